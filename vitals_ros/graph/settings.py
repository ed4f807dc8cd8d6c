"""Each node's parameters, declared once: nodes, config files and the docs all come from these classes."""

import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from difflib import get_close_matches
from typing import Any, TypeVar

from vitals_ros.graph.battery_settings import BatterySettings
from vitals_ros.graph.camera_settings import CameraSettings
from vitals_ros.graph.check_settings import CheckSettings
from vitals_ros.graph.coordinator_settings import CoordinatorSettings
from vitals_ros.graph.declaration import ORIGINS, UNKNOWN, SetupError, parameter_field
from vitals_ros.graph.foxglove_settings import FoxgloveSettings
from vitals_ros.graph.muscle_settings import MuscleSettings
from vitals_ros.graph.radar_settings import RadarSettings
from vitals_ros.graph.thermal_settings import ThermalSettings

Settings = TypeVar("Settings")


@dataclass(frozen=True, kw_only=True)
class ExtractorSettings:
    model: str = parameter_field(
        "", "YOLO pose weights. Empty is those of `vitals-ros model`, or depth alone if there are none."
    )
    pose_period_s: float = parameter_field(
        1.0, "Time between runs of the pose model; five times this in a view that has settled.", limits=(0.01, 60.0)
    )
    image_reliability: str = parameter_field(
        "reliable",
        "QoS of the camera's topics. Use best_effort only for a driver that offers nothing else: it loses frames.",
        choices=("reliable", "best_effort"),
    )


@dataclass(frozen=True, kw_only=True)
class EstimatorSettings:
    radar_offset_m: float = parameter_field(
        0.0, "The radar's range to a chest, less the camera's range to it.", limits=(-1.0, 1.0)
    )
    origin: str = parameter_field(
        UNKNOWN,
        "What its readings are marked as. A pod works it out from its sensors, unless this says simulated or replayed.",
        choices=ORIGINS,
    )
    outbox: str = parameter_field(
        "", "The folder where readings wait for their receipts. Empty is ~/.local/state/vitals_ros/outbox."
    )
    outbox_readings: int = parameter_field(
        50_000, "The most that wait; 3600 are an hour of one person. The oldest make room.", limits=(10, 1_000_000)
    )
    record: str = parameter_field("", "A folder to record into, as MCAP. Empty records nothing.")
    record_images: bool = parameter_field(False, "Also record depth, infrared and thermal images, which show people.")
    record_file_mb: float = parameter_field(100.0, "The size at which a new file is begun.", limits=(0.01, 1e5))
    record_cap_mb: float = parameter_field(
        4000.0, "The most that this pod keeps in the folder. Its oldest files make room.", limits=(1.0, 1e9)
    )


@dataclass(frozen=True, kw_only=True)
class ReplaySettings:
    path: str = parameter_field("", "The recording: an MCAP or rosbag2 file, or a folder of them.")
    topics: str = parameter_field("", "The topics to read, with commas between. Empty chooses them by type and name.")
    speed: float = parameter_field(
        1.0, "How many times faster than life. It changes no reading.", limits=(0.01, 1000.0)
    )
    model: str = parameter_field("", "For a recording of images: as `roi_extractor`'s.")


POD_NODES: dict[str, type] = {
    "tof_camera": CameraSettings,
    "radar": RadarSettings,
    "thermal_camera": ThermalSettings,
    "roi_extractor": ExtractorSettings,
    "vitals_estimator": EstimatorSettings,
    "muscle_motion": MuscleSettings,
    "spot_check": CheckSettings,
    "battery": BatterySettings,
    "replay": ReplaySettings,
}
COORDINATOR_NODES: dict[str, type] = {"triage_coordinator": CoordinatorSettings, "foxglove_bridge": FoxgloveSettings}
NODES = POD_NODES | COORDINATOR_NODES


def validated(kind: type[Settings], node: str, values: Mapping[str, Any]) -> Settings:
    """The node's settings, with defaults for whatever `values` leaves out."""
    declared = parameters(kind)
    try:
        for name in values:
            require_known("parameter", name, list(declared))
        return kind(**{name: _checked(declared[name], value) for name, value in values.items()})
    except ValueError as error:
        raise SetupError(f"{node}: {error}") from None


def parameters(kind: type) -> dict[str, Field[Any]]:
    return {parameter.name: parameter for parameter in fields(kind)}


def require_known(what: str, name: object, known: list[str]) -> None:
    if name not in known:
        hint = " or ".join(get_close_matches(str(name), known, n=1) or known)
        raise SetupError(f"there is no {what} {name!r}; did you mean {hint}?")


def describe(parameter: Field[Any]) -> str:
    about = parameter.metadata
    if "source" not in about:
        return str(about["description"])
    return f"{about['description']} {'Local addition' if about['local'] else 'Source'}: {about['source']}."


def constraint(parameter: Field[Any]) -> str:
    """What values are allowed, in words."""
    if choices := parameter.metadata.get("choices"):
        return " or ".join(choices)
    kind = {str: "text", bool: "true or false", int: "a whole number", float: "a number"}[type(parameter.default)]
    limits = parameter.metadata.get("limits")
    return f"{kind} from {limits[0]:g} to {limits[1]:g}" if limits else kind


def _checked(parameter: Field[Any], value: Any) -> Any:
    kind = type(parameter.default)
    if kind is float and type(value) is int and abs(value) < 2**53:
        value = float(value)
    low, high = parameter.metadata.get("limits", (-math.inf, math.inf))
    allowed = type(value) is kind and value in parameter.metadata.get("choices", [value])
    if not allowed or (kind is not str and not low <= value <= high):
        raise SetupError(f"{parameter.name} must be {constraint(parameter)}, not {value!r}")
    return value
