"""The thermal camera's own topic."""

from vitals_ros.graph.topics import Topic

THERMAL_TRACES = Topic("thermal/traces", "vitals_ros/ThermalTraces", "thermal_camera", "Face traces, every frame", 50)
