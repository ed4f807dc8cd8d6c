"""The muscle motion node's parameters."""

from dataclasses import dataclass

from vitals_ros.graph.declaration import NO_SENSOR, parameter_field

CAMERA, RADAR = "camera", "radar"


@dataclass(frozen=True, kw_only=True)
class MuscleSettings:
    source: str = parameter_field(NO_SENSOR, "The sensor that watches a muscle.", choices=(NO_SENSOR, CAMERA, RADAR))
