"""What a scenario file may say of heat."""

from pydantic import Field

from vitals_ros.simulation.section import Section


class Warmth(Section):
    eyes_c: float = Field(default=36.0, ge=20, le=43)


class ThermalScene(Section):
    air_c: float = Field(default=20.0, ge=-30, le=50)
