"""The thermal camera's parameters."""

from dataclasses import dataclass

from vitals_ros.graph.declaration import NO_SENSOR, SIMULATOR, CaptureSettings, parameter_field

LEPTON, TOPIC = "lepton", "topic"
EMITTER_C = (25.0, 45.0)


@dataclass(frozen=True, kw_only=True)
class ThermalSettings(CaptureSettings):
    source: str = parameter_field(
        NO_SENSOR, "Where thermal frames come from.", choices=(NO_SENSOR, SIMULATOR, LEPTON, TOPIC)
    )
    device: str = parameter_field("", "A Lepton's video device. Empty is the first PureThermal board found.")
    topic: str = parameter_field("", "Another driver's radiometric images: `mono16`, or `32FC1` in kelvin or °C.")
    kelvin_per_count: float = parameter_field(
        0.01, "Of 16-bit pixels, counted from absolute zero. A Lepton's telemetry overrides it.", limits=(0.005, 1.0)
    )
    view_deg: float = parameter_field(57.0, "The angle of view, from left to right.", limits=(5.0, 120.0))
    emitter_c: float = parameter_field(
        0.0,
        "The reference emitter's temperature. 0 is none: temperatures are then good to ±5 °C, with no fever rule.",
        limits=(0.0, EMITTER_C[1]),
    )
    emitter_column: int = parameter_field(148, "Of the emitter's middle, in `thermal/image`.", limits=(0, 1000))
    emitter_row: int = parameter_field(12, "Of the emitter's middle.", limits=(0, 1000))
    emitter_width_px: int = parameter_field(10, "How wide the emitter is there.", limits=(6, 100))

    def __post_init__(self) -> None:
        if self.source == TOPIC and not self.topic:
            raise ValueError("source is topic, so the parameter topic must name the images")
        if 0 < self.emitter_c < EMITTER_C[0]:
            raise ValueError(f"emitter_c must be 0, or near a face's temperature: {EMITTER_C[0]:g} to {EMITTER_C[1]:g}")
