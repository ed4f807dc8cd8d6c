# The command post. Its board is open to phones, so it needs a password first: see docs/deploy.md.
name: vitals-ros-post
services:
  coordinator:
    image: vitals-ros
    pull_policy: never # it is built here, or loaded from a file
    command: [vitals-ros, coordinator, --host, 0.0.0.0, --config, /etc/vitals_ros/coordinator.yaml]
    init: true
    restart: unless-stopped
    network_mode: host # DDS announces its own addresses, so it cannot be behind Docker's NAT
    env_file: /etc/vitals_ros/ros.env
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    volumes:
      - /etc/vitals_ros:/etc/vitals_ros:ro
      - home:/home/vitals # the journal and the password
    logging:
      driver: local # which is capped in size
volumes:
  home:
