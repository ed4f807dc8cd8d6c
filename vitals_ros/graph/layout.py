"""Which processes make a pod, a command post and the demo. The command and the launch files both run these."""

import itertools
import json
import os
import re
import socket
import time
import uuid
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from vitals_ros.graph.board_settings import BoardSettings
from vitals_ros.graph.config import Config
from vitals_ros.graph.declaration import LIVE, NO_SENSOR, REPLAYED, SIMULATED, SIMULATOR, SetupError
from vitals_ros.graph.muscle_settings import CAMERA, RADAR
from vitals_ros.graph.settings import NODES, POD_NODES, validated

DEMO_SCENARIOS = ("steady", "climbing", "apnea")
DEMO_FOLDER_PREFIX = "vitals_ros_demo_"
MAX_DEMO_PODS = 30  # each is a process that renders its own frames
MAX_POD_ID_LENGTH = 64
RESTART_DELAY_S = 1.0  # of a process that has died
SENSORS = ("tof_camera", "radar", "thermal_camera")

# The help of the command's options, and of the launch files' arguments of the same names.
OPTIONS = {
    "id": "the pod's name and ROS namespace; by default, made from the host's name and address",
    "config": "a file of parameters, such as an edited copy of one in config/",
    "camera": "where camera frames come from; by default the simulator, or none beside a real radar",
    "radar": "where radar frames come from; by default the simulator, or none beside a real camera",
    "thermal": "where thermal frames come from; by default none",
    "muscle": "the sensor that watches a muscle for contractions and tremor; by default none",
    "scenario": "what the simulator shows: a built-in scenario's name, or a YAML file",
    "model": "YOLO pose weights; by default those of `vitals-ros model`, or depth alone if there are none",
    "record": "record region traces, range profiles, vitals and diagnostics into this folder, as MCAP",
    "record_images": "also record depth, infrared and thermal images, which show people",
    "replay": "play an MCAP or rosbag2 recording in place of sensors, and end with it",
    "separate": "run each node in a process of its own",
    "journal": "the incident's file, carried on if it exists; by default ~/.local/state/vitals_ros/incident.db",
    "host": "the web board's IP address; by default loopback. Beyond it, the board demands a login",
    "port": f"the web board's port; by default {BoardSettings.port}, and 0 is any free one",
    "foxglove": "also serve the graph to Foxglove; by default on loopback",
    "pods": "how many pods; they take turns at a steady casualty, one whose breathing climbs, and one who stops",
}


@dataclass(frozen=True)
class Process:
    namespace: str
    nodes: Config  # every parameter of each node that it runs
    log_level: str = "info"

    @property
    def name(self) -> str:
        only_node = list(self.nodes) if len(self.nodes) == 1 else []
        return ".".join(filter(None, [self.namespace.strip("/"), *only_node]))

    @property
    def endless(self) -> bool:
        """Whether it is restarted when it ends."""
        return "replay" not in self.nodes

    @property
    def arguments(self) -> list[str]:
        """For `vitals_ros.nodes.process`."""
        ros_arguments = ["--ros-args", "-r", f"__ns:={self.namespace}", "--log-level", self.log_level]
        return [*self.nodes, "--parameters", json.dumps(self.nodes), *ros_arguments]


def pod(
    pod_id: str,
    config: Config,
    *,
    camera: str = "",
    radar: str = "",
    thermal: str = "",
    muscle: str = "",
    scenario: str = "",
    model: str = "",
    record: str = "",
    record_images: bool = False,
    replay: str = "",
    separate: bool = False,
) -> list[Process]:
    """An option that is not empty overrides the config."""
    options: Config = {
        "tof_camera": {"source": camera, "scenario": scenario},
        "radar": {"source": radar, "scenario": scenario},
        "thermal_camera": {"source": thermal, "scenario": scenario},
        "muscle_motion": {"source": muscle},
        "roi_extractor": {"model": model},
        "vitals_estimator": {"record": record, "record_images": record_images},
        "replay": {"path": replay, "model": model},
    }
    nodes = {node: _complete(node, config, options.get(node, {})) for node in POD_NODES}
    replaying = nodes.pop("replay")
    if replaying["path"]:
        if camera or radar or thermal or muscle or scenario or record or record_images:
            raise SetupError("a replay takes no sensor, scenario or record: the recording is its only source")
        return [Process(_namespace(pod_id or f"{default_pod_id()}_replay"), {"replay": replaying})]

    estimator = nodes["vitals_estimator"]
    if estimator["record_images"] and not estimator["record"]:
        raise SetupError("recording images needs a folder to record into: give --record too")
    _part_real_from_simulated(nodes, options)
    if estimator["origin"] not in (SIMULATED, REPLAYED):
        estimator["origin"] = _origin([nodes[sensor] for sensor in SENSORS])
    running = _needed(nodes)
    groups = [{node: values} for node, values in running.items()] if separate else [running]
    return [Process(_namespace(pod_id or default_pod_id()), group) for group in groups]


def coordinator(
    config: Config, *, journal: str = "", host: str = "", port: int | None = None, foxglove: bool = False
) -> list[Process]:
    """The bridge has a process of its own, so that a viewer's images never hold up the board."""
    if port is not None:
        config = config | {"triage_coordinator": config.get("triage_coordinator", {}) | {"port": port}}
    options: Config = {"triage_coordinator": {"journal": journal, "host": host}}
    if foxglove:
        options["foxglove_bridge"] = {}
    return [Process("/", {node: _complete(node, config, given)}) for node, given in options.items()]


def demo(pods: int, folder: str, *, port: int | None = None, foxglove: bool = False, **options: Any) -> list[Process]:
    """The journal and the outboxes go in `folder`, away from any real incident's. `options` are each pod's."""
    if not 1 <= pods <= MAX_DEMO_PODS:
        raise SetupError(f"the demo runs 1 to {MAX_DEMO_PODS} pods, not {pods}")
    names = [f"pod_{index + 1}" for index in range(pods)]
    places = " ".join(f"{name}={index % 6 * 8},{index // 6 * 10 + index % 2 * 4}" for index, name in enumerate(names))
    config: Config = {"triage_coordinator": {"places": places}, "vitals_estimator": {"outbox": folder}}
    port = _usual_port_if_free() if port is None else port
    processes = coordinator(config, journal=str(Path(folder, "incident.db")), port=port, foxglove=foxglove)
    for name, scenario in zip(names, itertools.cycle(DEMO_SCENARIOS)):
        processes += pod(name, config, scenario=scenario, **options)
    return [
        process if "foxglove_bridge" in process.nodes else replace(process, log_level="warn") for process in processes
    ]


def localhost_environment() -> dict[str, str]:
    """Variables that keep DDS on this machine."""
    if os.environ.get("ROS_DISTRO") == "humble":
        return {"ROS_LOCALHOST_ONLY": "1", "ROS_DISCOVERY_SERVER": ""}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": "", "ROS_DISCOVERY_SERVER": ""}


def default_pod_id() -> str:
    """The host's name, and the end of its MAC address: pods flashed from one image share a host name."""
    address = uuid.getnode()
    invented = address >> 40 & 1  # and so different at each start
    words = re.findall(r"[A-Za-z0-9]+", socket.gethostname().split(".")[0][:40])
    return "_".join(["pod", *words, *([] if invented else [f"{address & 0xFFFFFF:06x}"])])


def _usual_port_if_free() -> int:
    try:
        with socket.create_server((BoardSettings.host, BoardSettings.port)):
            return BoardSettings.port
    except OSError:
        return 0


def _namespace(pod_id: str) -> str:
    if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", pod_id) or len(pod_id) > MAX_POD_ID_LENGTH:
        raise SetupError(
            f"a pod's id is a ROS name such as pod_7, of at most {MAX_POD_ID_LENGTH} letters, digits and single "
            f"underscores, not {pod_id!r}"
        )
    return f"/{pod_id}"


def _part_real_from_simulated(nodes: Config, options: Config) -> None:
    """Only an option can put the simulator beside a real sensor. In a config, it may be a default left as copied."""
    if any(nodes[sensor]["source"] not in (SIMULATOR, NO_SENSOR) for sensor in SENSORS):
        for sensor in SENSORS:
            if nodes[sensor]["source"] == SIMULATOR and not options[sensor]["source"]:
                nodes[sensor]["source"] = NO_SENSOR


def _origin(sensors: list[dict[str, Any]]) -> str:
    """A device that is a regular file, such as an .rrf or a WAV, is a recording."""
    if any(sensor["source"] == SIMULATOR for sensor in sensors):
        return SIMULATED
    devices = [Path(sensor.get("device", "")).expanduser() for sensor in sensors if sensor["source"] != NO_SENSOR]
    return REPLAYED if any(each.is_file() or each.suffix.lower() in (".rrf", ".wav") for each in devices) else LIVE


def _needed(nodes: Config) -> Config:
    if all(nodes[sensor]["source"] == NO_SENSOR for sensor in SENSORS):
        raise SetupError("a pod needs a camera or a radar")
    now_s = time.time()
    for sensor in SENSORS:
        nodes[sensor]["start_time_s"] = nodes[sensor]["start_time_s"] or now_s
    idle = {
        node for node, values in nodes.items() if values.get("source") == NO_SENSOR or values.get("enabled") is False
    }
    if "tof_camera" in idle:
        idle.add("roi_extractor")
    watcher = nodes["muscle_motion"]["source"]
    if {CAMERA: "tof_camera", RADAR: "radar"}.get(watcher) in idle:
        raise SetupError(f"a muscle cannot be watched by the {watcher}, as this pod has none")
    return {node: values for node, values in nodes.items() if node not in idle}


def _complete(node: str, config: Config, options: dict[str, Any]) -> dict[str, Any]:
    given = config.get(node, {}) | {name: value for name, value in options.items() if value}
    return asdict(validated(NODES[node], node, given))
