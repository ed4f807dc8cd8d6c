"""What a thermal camera and a watch on a muscle add to a casualty's row. Neither is ever shown once it is stale."""

import math
from dataclasses import dataclass
from enum import IntEnum

from vitals_ros.triage.report import plausible

MOVED_LATELY_S = 60.0
UNREFERENCED_C = 5.0  # the least uncertainty of a Lepton with no reference emitter in view


class Fever(IntEnum):
    UNKNOWN = 0
    PASS = 1
    RETEST = 2
    FAIL = 3


@dataclass(frozen=True)
class Temperature:
    face_c: float
    uncertainty_c: float
    referenced: bool
    trend_c_per_hour: float | None = None
    fever: Fever = Fever.UNKNOWN


@dataclass(frozen=True)
class Stillness:
    duration_s: float  # whole seconds since the watched muscle last moved, or else since the watch began
    has_moved: bool
    tremor_hz: float | None = None

    @property
    def moved_lately(self) -> bool:
        return self.has_moved and self.duration_s < MOVED_LATELY_S


@dataclass(frozen=True)
class ThermalReport:
    pod_id: str
    track_id: int
    stamp_s: float
    temperature: Temperature | None = None
    airflow: bool | None = None  # False only while the chest moves


@dataclass(frozen=True)
class MuscleReport:
    pod_id: str
    track_id: int
    stamp_s: float
    measured: bool = False
    contracted: bool = False
    tremor_hz: float | None = None


class Extras:
    def __init__(self, stale_s: float) -> None:
        self._stale_s = stale_s
        self._temperature: Temperature | None = None
        self._tremor_hz: float | None = None
        self._temperature_s = self._watched_s = self._still_since_s = -math.inf
        self._has_moved = False

    def add_thermal(self, report: ThermalReport, now_s: float) -> None:
        self._temperature, self._temperature_s = report.temperature and _checked(report.temperature), now_s

    def add_muscle(self, report: MuscleReport, now_s: float) -> None:
        if not report.measured:
            return
        if report.contracted or now_s - self._watched_s >= self._stale_s:  # nobody knows what they did in a gap
            self._still_since_s, self._has_moved = now_s, report.contracted
        self._watched_s, self._tremor_hz = now_s, plausible(report.tremor_hz, 0, 50)

    def temperature(self, now_s: float) -> Temperature | None:
        return self._temperature if now_s - self._temperature_s < self._stale_s else None

    def stillness(self, now_s: float) -> Stillness | None:
        if now_s - self._watched_s >= self._stale_s:
            return None
        return Stillness(float(math.floor(now_s - self._still_since_s)), self._has_moved, self._tremor_hz)


def _checked(given: Temperature) -> Temperature | None:
    """Whoever sent it, nobody is cleared of fever without a reference."""
    if plausible(given.face_c, 0, 60) is None or plausible(given.uncertainty_c, 0, 50) is None:
        return None
    trend = plausible(given.trend_c_per_hour, -100, 100)
    if given.referenced:
        return Temperature(given.face_c, given.uncertainty_c, True, trend, given.fever)
    return Temperature(given.face_c, max(given.uncertainty_c, UNREFERENCED_C), False, trend)
