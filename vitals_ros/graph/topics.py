"""Every topic, declared once for its publishers, its subscribers and the docs. Relative names are a pod's own."""

import re
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Topic:
    name: str
    type: str
    publisher: str
    description: str
    depth: int  # messages queued, so that a process that lags for a few seconds loses none
    latched: bool = False  # a late subscriber that asks for transient-local durability gets the queue

    def of(self, pod_id: str) -> "Topic":
        """A pod's own topic, as it is named from anywhere."""
        return replace(self, name=f"/{pod_id}/{self.name}")


def is_name(name: str) -> bool:
    """Whether ROS would take it as a topic's full name."""
    return bool(re.fullmatch(r"(/[A-Za-z_][A-Za-z0-9_]*)+", name))


DEPTH = Topic("depth/image", "sensor_msgs/Image", "tof_camera", "`32FC1` metres, NaN where invalid (REP 118)", 90)
INTENSITY = Topic("intensity/image", "sensor_msgs/Image", "tof_camera", "`mono16` infrared, with depth's stamp", 90)
CAMERA_INFO = Topic("depth/camera_info", "sensor_msgs/CameraInfo", "tof_camera", "Of both images, every frame", 1)
PROFILES = Topic("range_profile", "vitals_ros/RangeProfile", "radar", "Complex echoes, every frame", 250)
REGIONS = Topic("regions", "vitals_ros/RegionTraces", "roi_extractor", "Lung and face traces, every frame", 150)
KEYPOINTS = Topic("keypoints", "vitals_ros/Skeletons", "roi_extractor", "The latest poses, every frame", 5)
OVERLAY = Topic("overlay/image", "sensor_msgs/Image", "roi_extractor", "`rgb8`: poses and regions on intensity", 2)
THERMAL_IMAGE = Topic("thermal/image", "sensor_msgs/Image", "thermal_camera", "`mono16` hundredths of a kelvin", 30)
THERMAL_TRACES = Topic("thermal/traces", "vitals_ros/ThermalTraces", "thermal_camera", "Face traces, every frame", 50)
BATTERY = Topic("battery", "sensor_msgs/BatteryState", "battery", "Once a second; NaN where unknown", 10)
VITALS = Topic("/vitals", "vitals_ros/Vitals", "vitals_estimator", "Each person of every pod, once a second", 1000)
RESENT = Topic("/vitals/resent", "vitals_ros/Vitals", "vitals_estimator", "Readings that had no receipt", 1000)
THERMAL = Topic("/vitals/thermal", "vitals_ros/Thermal", "vitals_estimator", "Each face, once a second", 1000)
MUSCLE = Topic("/vitals/muscle", "vitals_ros/Muscle", "muscle_motion", "Each watched region, once a second", 1000)
RECEIPT = Topic("receipt", "vitals_ros/Receipt", "triage_coordinator", "In each pod's namespace, every 2 s", 5)
BOARD = Topic("triage/board", "vitals_ros/Board", "triage_coordinator", "2 to 6 times a second", 1, latched=True)
ALERTS = Topic("triage/alerts", "vitals_ros/Alert", "triage_coordinator", "Each trigger, once", 100, latched=True)
MARKERS = Topic(
    "triage/markers",
    "visualization_msgs/MarkerArray",
    "triage_coordinator",
    "The site in frame `map`, once a second",
    1,
)
TRANSFORMS = Topic(
    "/tf_static", "tf2_msgs/TFMessage", "triage_coordinator", "Placed pods, if `tf2_msgs` is installed", 1, latched=True
)
DIAGNOSTICS = Topic("/diagnostics", "diagnostic_msgs/DiagnosticArray", "every node", "Health and rates, at 1 Hz", 10)

ACT, DEPLOY = "triage/act", "triage/deploy"  # the coordinator's services

TOPICS = [topic for topic in list(globals().values()) if isinstance(topic, Topic)]
