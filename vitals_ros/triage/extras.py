"""What a thermal camera and a watch on a muscle add to a casualty's row. Neither is ever shown once it is stale."""

import math
from dataclasses import dataclass

from vitals_ros.triage.report import Origin, plausible
from vitals_ros.vitals.reading import Fever, Thermal

MOVED_LATELY_S = 60.0
UNREFERENCED_C = 5.0  # the least uncertainty of a Lepton with no reference emitter in view
OBSERVE_S = 10.0  # between journalled observations, while no finding changes
_FEVERS = {Fever.FAIL: "FEVER", Fever.RETEST: "use a thermometer", Fever.PASS: "no fever seen"}


@dataclass(frozen=True)
class Temperature:
    face_c: float
    uncertainty_c: float
    referenced: bool
    trend_c_per_hour: float | None = None
    fever: Fever = Fever.UNKNOWN

    @property
    def bounds_c(self) -> tuple[float, float]:
        return self.face_c - self.uncertainty_c, self.face_c + self.uncertainty_c

    @property
    def text(self) -> str:
        """With no reference it is a range, since a single figure would be read as a thermometer's."""
        if not self.referenced:
            low_c, high_c = self.bounds_c
            return f"{math.floor(low_c)} to {math.ceil(high_c)} °C, cannot show fever"
        trend = "" if self.trend_c_per_hour is None else f"{self.trend_c_per_hour:+.1f} an hour"
        figure = f"{self.face_c:.1f} ±{self.uncertainty_c:.1f} °C"
        return ", ".join(filter(None, [figure, trend, _FEVERS.get(self.fever)]))


@dataclass(frozen=True)
class Stillness:
    duration_s: float  # whole seconds since the watched muscle last moved, or else since the watch began
    has_moved: bool
    tremor_hz: float | None = None

    @property
    def moved_lately(self) -> bool:
        return self.has_moved and self.duration_s < MOVED_LATELY_S

    @property
    def text(self) -> str:
        span = f"{self.duration_s:.0f} s" if self.duration_s < 120 else f"{self.duration_s // 60:.0f} min"
        tremor = f", tremor or shivering at {self.tremor_hz:.0f} Hz" if self.tremor_hz else ""
        return (f"last moved {span} ago" if self.has_moved else f"not moved in {span}") + tremor


@dataclass(frozen=True)
class Observation:
    """One moment of a casualty, for the journal. None is not measured."""

    time_s: float  # Unix time on the coordinator's clock
    pod_id: str
    origin: Origin
    temperature: Temperature | None = None
    airflow: bool | None = None
    stillness: Stillness | None = None


def remarks(temperature: Temperature | None, stillness: Stillness | None) -> list[str]:
    return ([f"face {temperature.text}"] if temperature else []) + ([stillness.text] if stillness else [])


@dataclass(frozen=True)
class ThermalReport:
    pod_id: str
    track_id: int
    stamp_s: float
    temperature: Temperature | None = None
    airflow: bool | None = None  # False only while the chest moves

    def may_be_of(self, track_id: int, *, alone: bool) -> bool:
        """A face with no track may be a bystander's, even beside a pod's only casualty."""
        return track_id == self.track_id


@dataclass(frozen=True)
class MuscleReport:
    pod_id: str
    track_id: int
    stamp_s: float
    measured: bool = False
    contracted: bool = False
    tremor_hz: float | None = None

    def may_be_of(self, track_id: int, *, alone: bool) -> bool:
        """A radar's watch knows no track, so it can only be of someone who is `alone` at their pod."""
        return track_id == self.track_id or (alone and not self.track_id)


class Extras:
    def __init__(self, stale_s: float) -> None:
        self._stale_s = stale_s
        self._temperature: Temperature | None = None
        self._airflow: bool | None = None
        self._tremor_hz: float | None = None
        self._thermal_s = self._watched_s = self._still_since_s = self._observed_s = -math.inf
        self._has_moved = False
        self._findings: tuple[object, ...] = ()

    def add(self, report: ThermalReport | MuscleReport, now_s: float) -> None:
        if isinstance(report, ThermalReport):
            self._temperature, self._airflow = report.temperature and _checked(report.temperature), report.airflow
            self._thermal_s = now_s
        elif report.measured:
            if report.contracted or now_s - self._watched_s >= self._stale_s:  # nobody knows what they did in a gap
                self._still_since_s, self._has_moved = now_s, report.contracted
            self._watched_s, self._tremor_hz = now_s, plausible(report.tremor_hz, 0, 50)

    def take_observation(self, now_s: float, time_s: float, pod_id: str, origin: Origin) -> Observation | None:
        """One every OBSERVE_S while anything is measured, and one at each change of a finding."""
        temperature, stillness = self.temperature(now_s), self.stillness(now_s)
        airflow = self._airflow if now_s - self._thermal_s < self._stale_s else None
        findings = temperature and temperature.fever, airflow, stillness and (self._still_since_s, not self._tremor_hz)
        due = findings != self._findings or now_s - self._observed_s >= OBSERVE_S
        if not due or findings == (None, None, None):
            return None
        self._findings, self._observed_s = findings, now_s
        return Observation(time_s, pod_id, origin, temperature, airflow, stillness)

    def temperature(self, now_s: float) -> Temperature | None:
        return self._temperature if now_s - self._thermal_s < self._stale_s else None

    def stillness(self, now_s: float) -> Stillness | None:
        if now_s - self._watched_s >= self._stale_s:
            return None
        return Stillness(float(math.floor(now_s - self._still_since_s)), self._has_moved, self._tremor_hz)


def temperature_of(thermal: Thermal) -> Temperature | None:
    if thermal.face_c is None or thermal.uncertainty_c is None:
        return None
    trend = thermal.trend_c_per_hour
    return _checked(Temperature(thermal.face_c, thermal.uncertainty_c, thermal.referenced, trend, thermal.fever))


def _checked(given: Temperature) -> Temperature | None:
    """Whoever sent it, nobody is cleared of fever without a reference."""
    if plausible(given.face_c, 0, 60) is None or plausible(given.uncertainty_c, 0, 50) is None:
        return None
    if given.referenced:
        trend = plausible(given.trend_c_per_hour, -100, 100)
        return Temperature(given.face_c, given.uncertainty_c, True, trend, given.fever)
    return Temperature(given.face_c, max(given.uncertainty_c, UNREFERENCED_C), False)
