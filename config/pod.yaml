# The defaults, written by `make reference`. Copy this file, change what you need, and pass the copy:
#   vitals-ros pod --config FILE
#   ros2 launch vitals_ros pod.launch.py config:=FILE
/**:
  ros__parameters:
    config_version: 1

/**/tof_camera:
  ros__parameters:
    # Where frames come from; none if the pod lacks a camera. flexx2 uses the Royale SDK; pmd_ros, realsense, orbbec and topic listen to a ROS driver.
    source: "simulator"  # simulator or none or flexx2 or pmd_ros or realsense or orbbec or topic
    # What the simulator shows: a built-in scenario's name, or a YAML file.
    scenario: "steady"  # text
    # Unix time at which the scenario begins, the same for both sensors; 0 is when they start.
    start_time_s: 0.0  # a number from 0 to 2e+09
    # flexx2: a camera's id, or an .rrf recording. Empty is the first camera.
    device: ""  # text
    # flexx2: Royale's mode, which sets the range and frame rate.
    use_case: "Mode_9_30fps"  # text
    # flexx2: a fixed exposure, which suits heart rate; 0 is automatic.
    exposure_us: 0  # a whole number from 0 to 10000
    # A ROS driver's depth images. Empty is the source's usual topic.
    depth_topic: ""  # text
    # Its infrared images. Empty is the source's usual topic.
    intensity_topic: ""  # text
    # Its depth camera_info. Empty is the source's usual topic.
    info_topic: ""  # text

/**/radar:
  ros__parameters:
    # Where frames come from; external if another node publishes them, none if the pod lacks a radar.
    source: "simulator"  # simulator or none or ti_uart or dca1000 or cw_serial or external
    # What the simulator shows: a built-in scenario's name, or a YAML file.
    scenario: "steady"  # text
    # Unix time at which the scenario begins, the same for both sensors; 0 is when they start.
    start_time_s: 0.0  # a number from 0 to 2e+09
    # A TI radar's .cfg: a file, or a built-in one's name. Empty is iwr6843_azimuth, or iwr6843_dca1000.
    chirp_config: ""  # text
    # The serial port that takes a TI radar's commands.
    command_port: "/dev/ttyUSB0"  # text
    # The serial port that a TI or CW radar sends its data to.
    data_port: "/dev/ttyUSB1"  # text
    # Speed of data_port; 0 is 921600 for ti_uart, and 115200 for cw_serial.
    data_baud: 0  # a whole number from 0 to 1.2e+07
    # The DCA1000's IPv4 address.
    dca_address: "192.168.33.180"  # text
    # The pod's address that the DCA1000 sends to.
    dca_host_address: "192.168.33.30"  # text
    # UDP port of the DCA1000's commands, at both ends.
    dca_command_port: 4096  # a whole number from 1 to 65535
    # UDP port that the DCA1000's samples arrive at.
    dca_data_port: 4098  # a whole number from 1 to 65535
    # LVDS lanes: 4 for an xWR12xx or 14xx, otherwise 2.
    dca_lanes: 2  # a whole number from 2 to 4
    # The numbers on each line from a CW radar: i, and optionally q and time_s, time_ms or time_us.
    cw_columns: "i,q"  # text
    # A CW radar's frequency.
    cw_carrier_hz: 24125000000.0  # a number from 1e+08 to 1e+12

/**/thermal_camera:
  ros__parameters:
    # Where thermal frames come from.
    source: "none"  # none or simulator or lepton or topic
    # What the simulator shows: a built-in scenario's name, or a YAML file.
    scenario: "steady"  # text
    # Unix time at which the scenario begins, the same for both sensors; 0 is when they start.
    start_time_s: 0.0  # a number from 0 to 2e+09
    # A Lepton's video device. Empty is the first PureThermal board found.
    device: ""  # text
    # Another driver's radiometric images: `mono16`, or `32FC1` in kelvin or °C.
    topic: ""  # text
    # Of 16-bit pixels, counted from absolute zero. A Lepton's telemetry overrides it.
    kelvin_per_count: 0.01  # a number from 0.005 to 1
    # The angle of view, from left to right.
    view_deg: 57.0  # a number from 5 to 120
    # The reference emitter's temperature. 0 is none: temperatures are then good to ±5 °C, with no fever rule.
    emitter_c: 0.0  # a number from 0 to 45
    # Of the emitter's middle, in `thermal/image`.
    emitter_column: 148  # a whole number from 0 to 1000
    # Of the emitter's middle.
    emitter_row: 12  # a whole number from 0 to 1000
    # How wide the emitter is there.
    emitter_width_px: 10  # a whole number from 6 to 100

/**/roi_extractor:
  ros__parameters:
    # YOLO pose weights. Empty is those of `vitals-ros model`, or depth alone if there are none.
    model: ""  # text
    # Time between runs of the pose model; five times this in a view that has settled.
    pose_period_s: 1.0  # a number from 0.01 to 60
    # QoS of the camera's topics. Use best_effort only for a driver that offers nothing else: it loses frames.
    image_reliability: "reliable"  # reliable or best_effort

/**/vitals_estimator:
  ros__parameters:
    # The radar's range to a chest, less the camera's range to it.
    radar_offset_m: 0.0  # a number from -1 to 1
    # What its readings are marked as. A pod works it out from its sensors, unless this says simulated or replayed.
    origin: "unknown"  # unknown or live or simulated or replayed
    # The folder where readings wait for their receipts. Empty is ~/.local/state/vitals_ros/outbox.
    outbox: ""  # text
    # The most that wait; 3600 are an hour of one person. The oldest make room.
    outbox_readings: 50000  # a whole number from 10 to 1e+06
    # A folder to record into, as MCAP. Empty records nothing.
    record: ""  # text
    # Also record depth, infrared and thermal images, which show people.
    record_images: false  # true or false
    # The size at which a new file is begun.
    record_file_mb: 100.0  # a number from 0.01 to 100000
    # The most that this pod keeps in the folder. Its oldest files make room.
    record_cap_mb: 4000.0  # a number from 1 to 1e+09

/**/muscle_motion:
  ros__parameters:
    # The sensor that watches a muscle.
    source: "none"  # none or camera or radar
    # What the camera watches, on everyone in view.
    limb: "left_forearm"  # left_upper_arm or right_upper_arm or left_forearm or right_forearm or left_thigh or right_thigh or left_calf or right_calf
    # What the radar watches: its range to the muscle.
    range_m: 1.0  # a number from 0.05 to 30

/**/spot_check:
  ros__parameters:
    # Whether the pod offers the `measure` action.
    enabled: true  # true or false
    # When a check gives up, unless its goal says otherwise.
    timeout_s: 60.0  # a number from 1 to 600

/**/battery:
  ros__parameters:
    # The pod's fuel gauge; x120x is Geekworm's UPS family.
    source: "none"  # none or x120x
    # The I2C bus that the gauge is on.
    device: "/dev/i2c-1"  # text

/**/replay:
  ros__parameters:
    # The recording: an MCAP or rosbag2 file, or a folder of them.
    path: ""  # text
    # The topics to read, with commas between. Empty chooses them by type and name.
    topics: ""  # text
    # How many times faster than life. It changes no reading.
    speed: 1.0  # a number from 0.01 to 1000
    # For a recording of images: as `roi_extractor`'s.
    model: ""  # text
