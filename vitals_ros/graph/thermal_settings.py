"""The thermal camera's parameters."""

from dataclasses import dataclass

from vitals_ros.graph.declaration import NO_SENSOR, SIMULATOR, CaptureSettings, parameter_field

LEPTON, TOPIC = "lepton", "topic"


@dataclass(frozen=True, kw_only=True)
class ThermalSettings(CaptureSettings):
    source: str = parameter_field(
        NO_SENSOR, "Where thermal frames come from.", choices=(NO_SENSOR, SIMULATOR, LEPTON, TOPIC)
    )
