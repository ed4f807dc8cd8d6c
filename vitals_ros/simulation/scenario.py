"""What a scenario file may say. docs/simulator.md describes each key."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError, field_validator, model_validator

from vitals_ros.limbs import LIMBS
from vitals_ros.simulation.section import Interval, Section
from vitals_ros.simulation.thermal_scenario import ThermalScene, Warmth
from vitals_ros.yaml_file import read_yaml

BUILT_IN = Path(__file__).parent / "scenarios"

Posture = Literal["seated", "floor", "standing", "supine", "side", "prone"]
LYING = ("supine", "side", "prone")
Offset = Annotated[float, Field(ge=-3, le=3)]


class Episode(Interval):
    kind: str
    strength: float = Field(default=1.0, gt=0, le=10)


class Movement(Episode):
    kind: Literal["sway", "head_sway", "shiver"]


class Event(Episode):
    kind: Literal[
        "shake", "medic", "sunlight", "exposure", "camera_silent", "camera_frozen", "radar_silent", "radar_frozen"
    ]

    @model_validator(mode="after")
    def _medic_passes(self) -> "Event":
        if self.kind == "medic" and math.isinf(self.end_s):
            raise ValueError("a medic needs an end_s, by which to have crossed")
        return self


class LimbMotion(Interval):
    limb: str

    @field_validator("limb")
    @classmethod
    def _known(cls, limb: str) -> str:
        if limb not in LIMBS:
            raise ValueError(f"must be one of {', '.join(LIMBS)}")
        return limb


class Contraction(LimbMotion):
    size_mm: float = Field(default=1.0, gt=0, le=10)


class Tremor(LimbMotion):
    hz: float = Field(default=6.0, ge=1, le=25)
    size_mm: float = Field(default=0.5, gt=0, le=5)  # RMS


class Rhythm(Section):
    per_minute: tuple[tuple[float, Annotated[float, Field(ge=2, le=300)]], ...]  # (time_s, rate), joined by lines
    wander: float = Field(default=0.03, ge=0, le=0.2)
    pauses: tuple[Interval, ...] = ()

    @field_validator("per_minute", mode="before")
    @classmethod
    def _constant(cls, value: Any) -> Any:
        return ((0.0, value),) if isinstance(value, int | float) and not isinstance(value, bool) else value

    @model_validator(mode="after")
    def _in_order(self) -> "Rhythm":
        if not self.per_minute or any(a[0] >= b[0] for a, b in pairwise(self.per_minute)):
            raise ValueError("per_minute must be a number, or [time_s, rate] pairs with rising times")
        return self

    def planned(self, time_s: float) -> float:
        times_s, rates = zip(*self.per_minute, strict=True)
        return float(np.interp(time_s, times_s, rates))


class Breath(Rhythm):
    per_minute: tuple[tuple[float, Annotated[float, Field(ge=2, le=100)]], ...] = ((0.0, 15.0),)
    depth_mm: float = Field(default=6.0, gt=0, le=30)
    irregularity: float = Field(default=0.05, ge=0, le=0.5)
    asymmetry: float = Field(default=0.0, ge=-1, le=1)
    belly: float = Field(default=0.8, ge=-2, le=2)


class Heart(Rhythm):
    per_minute: tuple[tuple[float, Annotated[float, Field(ge=15, le=300)]], ...] = ((0.0, 72.0),)
    wander: float = Field(default=0.02, ge=0, le=0.2)
    depth_mm: float = Field(default=0.25, ge=0, le=1)
    irregularity: float = Field(default=0.015, ge=0, le=0.3)
    sinus_arrhythmia: float = Field(default=0.03, ge=0, le=0.2)
    second_harmonic: float = Field(default=0.7, ge=0, le=4)
    pulse: float = Field(default=0.001, ge=0, le=0.02)


class Placed(Section):
    distance_m: float = Field(default=1.5, ge=0.4, le=5)
    offset_m: tuple[Offset, Offset] = (0.0, 0.0)
    turn_deg: float = Field(default=0.0, ge=-360, le=360)


class Figure(Placed):
    posture: Posture = "seated"
    height_m: float = Field(default=1.72, ge=0.9, le=2.1)
    girth: float = Field(default=1.0, ge=0.75, le=1.4)
    skin: float = Field(default=0.55, ge=0.1, le=1)  # albedos in the near infrared
    clothes: float = Field(default=0.45, ge=0.03, le=1)
    jacket: bool = False
    blanket: Literal["none", "to_neck", "over_head"] = "none"
    hidden_lung: Literal["none", "left", "right"] = "none"


class Person(Figure):
    breathing: Breath = Breath()
    heart: Heart = Heart()
    movements: tuple[Movement, ...] = ()
    contractions: tuple[Contraction, ...] = ()
    tremors: tuple[Tremor, ...] = ()
    warmth: Warmth = Warmth()
    leaves_s: float | None = Field(default=None, ge=0)


class Decoy(Placed):
    kind: Literal["fan", "sheet", "plate"]
    per_minute: float = Field(default=15.0, gt=0, le=300)
    travel_mm: float = Field(default=8.0, ge=0, le=60)


class Scenario(Section):
    version: Literal[1] = 1
    description: str = ""
    seed: int = Field(default=0, ge=0)
    tilt_deg: float | None = Field(default=None, ge=0, le=90)
    radar_offset_m: tuple[Offset, Offset, Offset] = (0.0, 0.04, 0.0)
    lost_frames: float = Field(default=0.01, ge=0, le=0.9)
    people: tuple[Person, ...] = ()
    mannequins: tuple[Figure, ...] = ()
    decoys: tuple[Decoy, ...] = ()
    thermal: ThermalScene = ThermalScene()
    events: tuple[Event, ...] = ()

    def during(self, kind: str, time_s: float) -> Event | None:
        return next((event for event in self.events if event.kind == kind and event.covers(time_s)), None)


def built_in_scenarios() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.yaml"))


def load_scenario(name_or_path: str | Path) -> Scenario:
    """A built-in scenario by name, or else a YAML file. Raises ValueError, with one line that names the fault."""
    name = str(name_or_path)
    path = BUILT_IN / f"{name}.yaml" if name in built_in_scenarios() else Path(name)
    try:
        content = read_yaml(path)
        if not isinstance(content, dict) or "version" not in content:
            raise ValueError("expected a YAML mapping with `version: 1`")
        return Scenario.model_validate(content)
    except FileNotFoundError:
        fault = f"no such file, and not one of {', '.join(built_in_scenarios())}"
    except OSError as error:
        fault = error.strerror or str(error)
    except ValidationError as error:
        first = error.errors()[0]
        reason = "unknown key" if first["type"] == "extra_forbidden" else first["msg"].removeprefix("Value error, ")
        fault = f"{'.'.join(map(str, first['loc']))}: {reason}"
    except ValueError as error:
        fault = str(error)
    printable = "".join(letter if letter.isprintable() else " " for letter in fault)
    raise ValueError(f"scenario {name!r}: {' '.join(printable.split())}")
