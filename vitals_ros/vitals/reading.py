"""What a pod says about a person. A default-constructed value means unknown."""

import math
from dataclasses import dataclass, field
from enum import IntEnum, IntFlag


class State(IntEnum):
    UNKNOWN = 0
    WARMING_UP = 1
    OK = 2
    MOTION = 3
    WEAK_SIGNAL = 4
    NO_SUBJECT = 5
    APNEA = 6
    SENSOR_LOST = 7

    @property
    def label(self) -> str:
        return self.name.lower()


class Source(IntFlag):
    NONE = 0
    DEPTH = 1
    INTENSITY = 2
    RADAR = 4
    THERMAL = 8


@dataclass(frozen=True)
class Reading:
    """One vital sign. It has a number exactly when its state is OK."""

    state: State = State.UNKNOWN
    per_minute: float | None = None
    confidence: float = 0.0  # the chance that the number is within 3 (breathing) or 5 (heart) of the truth
    sources: Source = Source.NONE

    def __post_init__(self) -> None:
        if (self.state is State.OK) != (self.per_minute is not None):
            raise ValueError(f"a reading that is {self.state.label} cannot have the rate {self.per_minute}")
        if self.per_minute is not None and not math.isfinite(self.per_minute):
            raise ValueError(f"{self.per_minute} is not a rate")


@dataclass(frozen=True)
class Breathing:
    """How a person breathes, beside how often. None is not measured."""

    waveform: tuple[float, ...] = ()  # the second that ends at the stamp, evenly sampled; rises on a breath in
    depth_mm: float | None = None  # trough to peak, of the surface that the sensor sees
    irregularity: float | None = None  # standard deviation of the breaths' lengths over their mean
    asymmetry: float | None = None  # (left - right) / (left + right), of the lungs' depths


class Fever(IntEnum):
    UNKNOWN = 0
    PASS = 1
    RETEST = 2  # a thermometer decides
    FAIL = 3


class Airflow(IntEnum):
    UNKNOWN = 0
    PRESENT = 1
    ABSENT = 2  # the chest moves, the nose is clearly visible, and no air passes it or the mouth

    @property
    def flows(self) -> bool | None:
        return None if self is Airflow.UNKNOWN else self is Airflow.PRESENT


@dataclass(frozen=True)
class Thermal:
    """What a thermal camera says of a person. It has a temperature exactly when its state is OK."""

    state: State = State.UNKNOWN
    face_c: float | None = None  # of the inner corners of the eyes, not of the body's core
    uncertainty_c: float | None = None  # either way
    referenced: bool = False  # corrected by a reference emitter
    trend_c_per_hour: float | None = None
    fever: Fever = Fever.UNKNOWN
    airflow: Airflow = Airflow.UNKNOWN


@dataclass(frozen=True)
class Vitals:
    """One person at one whole second."""

    stamp_s: float
    track_id: int = 0  # 0 is the pod as a whole: nobody is in view, or only a radar or a trace tells of them
    respiration: Reading = field(default_factory=Reading)
    heart: Reading = field(default_factory=Reading)
    breathing: Breathing = field(default_factory=Breathing)
    movement_mm_s: float | None = None
    distance_m: float | None = None
    thermal: Thermal | None = None  # None without a thermal camera
