"""What a scenario file may say of heat. docs/thermal.md describes each key."""

from typing import Annotated, Literal

from pydantic import Field

from vitals_ros.simulation.section import Interval, Section

Offset = Annotated[float, Field(ge=-3, le=3)]


class Warmth(Section):
    eyes_c: float = Field(default=36.0, ge=20, le=43)
    eyes_c_per_hour: float = Field(default=0.0, ge=-10, le=10)
    breathes_by: Literal["nose", "mouth"] = "nose"
    wears: Literal["nothing", "mask", "scarf", "glasses"] = "nothing"
    obstructed: tuple[Interval, ...] = ()  # no air passes, and the chest moves on


class Emitter(Section):
    """As its installer would describe it, and then what befalls it."""

    set_c: float = Field(default=35.0, ge=25, le=45)
    column: int = Field(default=148, ge=0, lt=160)
    row: int = Field(default=12, ge=0, lt=120)
    width_px: int = Field(default=10, ge=6, le=40)
    hidden: tuple[Interval, ...] = ()  # by a hand
    off_s: float | None = Field(default=None, ge=0)  # from then on it cools


class WarmThing(Section):
    """A bottle, a heater or a sunlit stone: unevenly warm, and perhaps pulsing at a breath's pace."""

    distance_m: float = Field(default=1.5, ge=0.4, le=5)
    offset_m: tuple[Offset, Offset] = (0.0, 0.0)
    size_m: tuple[Annotated[float, Field(ge=0.02, le=1)], Annotated[float, Field(ge=0.02, le=1)]] = (0.16, 0.24)
    surface_c: float = Field(default=36.0, ge=-30, le=120)
    swing_c: float = Field(default=0.0, ge=0, le=10)
    per_minute: float = Field(default=15.0, gt=0, le=100)


class ThermalScene(Section):
    air_c: float = Field(default=20.0, ge=-30, le=50)
    emitter: Emitter | None = None
    things: tuple[WarmThing, ...] = ()
    shutter_period_s: float = Field(default=180.0, ge=5, le=3600)
