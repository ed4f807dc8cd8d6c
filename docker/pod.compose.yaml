# A pod. vitals-ros-pod.service starts it, and starts it again if it ends.
name: vitals-ros-pod
services:
  pod:
    image: vitals-ros
    pull_policy: never # it is built here, or loaded from a file
    command: [vitals-ros, pod, --id, "${POD_ID:-}", --config, /etc/vitals_ros/pod.yaml]
    init: true
    network_mode: host # DDS announces its own addresses, so it cannot be behind Docker's NAT
    env_file: /etc/vitals_ros/ros.env
    environment:
      PYTHONPATH: /opt/royale
      LD_LIBRARY_PATH: /opt/royale
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # With `devices:`, one missing sensor would keep the pod from starting, and a replugged one would stay lost.
    # So it sees the host's /dev, and may open only these kinds of device.
    device_cgroup_rules:
      - c 189:* rw # USB, for the camera
      - c 166:* rw # ttyACM
      - c 188:* rw # ttyUSB
      - c 81:* rw # video, for a thermal camera
      - c 89:* rw # I2C, for the battery
    group_add: [dialout, plugdev, video, "${I2C_GID:-dialout}"]
    volumes:
      - /dev:/dev
      - /etc/vitals_ros:/etc/vitals_ros:ro
      - /opt/royale:/opt/royale:ro # the camera's SDK, which may not be redistributed
      - home:/home/vitals # the outbox and the pose weights
    logging:
      driver: local # which is capped in size
volumes:
  home:
