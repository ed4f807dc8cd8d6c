# A pod's sensors; goes in /etc/vitals_ros. config/pod.yaml has every parameter.
/**:
  ros__parameters:
    config_version: 1

/**/tof_camera:
  ros__parameters:
    source: flexx2

/**/radar:
  ros__parameters:
    source: ti_uart
    # 99-vitals-ros.rules makes these names.
    command_port: /dev/vitals_ros/radar_command
    data_port: /dev/vitals_ros/radar_data
