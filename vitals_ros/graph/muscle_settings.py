"""The muscle motion node's parameters."""

from dataclasses import dataclass

from vitals_ros.graph.declaration import NO_SENSOR, parameter_field
from vitals_ros.limbs import LIMBS

CAMERA, RADAR = "camera", "radar"


@dataclass(frozen=True, kw_only=True)
class MuscleSettings:
    source: str = parameter_field(NO_SENSOR, "The sensor that watches a muscle.", choices=(NO_SENSOR, CAMERA, RADAR))
    limb: str = parameter_field("left_forearm", "What the camera watches, on everyone in view.", choices=tuple(LIMBS))
    range_m: float = parameter_field(1.0, "What the radar watches: its range to the muscle.", limits=(0.05, 30.0))
