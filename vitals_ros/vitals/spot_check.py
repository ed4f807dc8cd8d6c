"""One answer about the person at whom a pod points, as soon as it can be trusted."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from vitals_ros.samples import RangeProfile, RegionTraces, ThermalTraces
from vitals_ros.vitals.aiming import Target, find_target
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.fusion import HR_TOLERANCE, RR_TOLERANCE
from vitals_ros.vitals.guidance import Ending, Guidance, Instruction, Outcome
from vitals_ros.vitals.reading import Airflow, Reading, State, Thermal, Vitals
from vitals_ros.vitals.ticker import MAX_POLL_S, Ticker

AGREEING_READINGS = 3  # in a row, within half the tolerance
HEART_PATIENCE_S = 18.0  # of steady signal, after which breathing is given alone
AIRWAY_PATIENCE_S = 30.0  # likewise for airflow, while a face is in view
NEAREST_M, FURTHEST_M = 0.6, 2.5  # advice only: a confident answer from elsewhere stands
MOVING_MM_S = 30.0
MOVED_M = 0.1  # a chest that is this far from where it was may be another's, whatever its track
FLICKER_S = 0.25  # too short for a swing to someone else
LOOK_S = 1.5  # for the pose model to find whoever is in the middle, before a head is sent to their neighbour
HOLD_S = 2.0  # long enough to read "hold still"
SILENT_S, FIRST_SAMPLE_S = 3.0, 8.0


class _Spell:
    """An undisturbed look at one person. Its estimator has seen nothing else, so it can give nobody else's rate."""

    def __init__(self, stamp_s: float, target: Target | None, radar_offset_m: float) -> None:
        self.target, self.began_s, self.seen_s = target, stamp_s, stamp_s
        self.zero_s = math.floor(stamp_s)
        self.estimator = VitalsEstimator(radar_offset_m)
        self.readings: deque[Vitals] = deque(maxlen=AGREEING_READINGS)

    def is_of(self, target: Target) -> bool:
        own = self.target
        return bool(own and own.track_id == target.track_id and math.dist(own.position_m, target.position_m) < MOVED_M)

    def read(self, second: int) -> Vitals:
        track_id = self.target.track_id if self.target else 0
        found = (each for each in self.estimator.read(float(second - self.zero_s)) if each.track_id == track_id)
        self.readings.append(next(found, Vitals(second - self.zero_s)))
        return self.readings[-1]

    @property
    def respiration(self) -> Reading:
        return _settled([each.respiration for each in self.readings], RR_TOLERANCE)

    @property
    def heart(self) -> Reading:
        return _settled([each.heart for each in self.readings], HR_TOLERANCE)

    @property
    def thermal(self) -> Thermal:
        """The latest, but a lack of airflow must have lasted."""
        seen = [each.thermal or Thermal() for each in self.readings] or [Thermal()]
        lasted = sum(each.airflow is Airflow.ABSENT for each in seen) == AGREEING_READINGS
        return seen[-1] if lasted or seen[-1].airflow is Airflow.PRESENT else replace(seen[-1], airflow=Airflow.UNKNOWN)

    def is_complete(self, second: int) -> bool:
        """A chest's rate comes before a still nose is noticed, and must not be taken for the whole answer."""
        steady_s, thermal = second - self.began_s, self.thermal
        airway_unsettled = thermal.state is State.OK and thermal.airflow is Airflow.UNKNOWN
        if self.respiration.state is not State.OK or (airway_unsettled and steady_s < AIRWAY_PATIENCE_S):
            return self.respiration.state is State.APNEA
        return self.heart.state is State.OK or steady_s >= HEART_PATIENCE_S


class SpotCheck:
    """Add samples as they come, and `advance` several times a second until there is an ending.

    `now_s` is a monotonic clock. With no depth camera, it is a check of whoever is found, and gives no aim.
    """

    def __init__(self, now_s: float, timeout_s: float, radar_offset_m: float = 0.0) -> None:
        self._began_s = self._polled_s = now_s
        self._timeout_s, self._radar_offset_m = timeout_s, radar_offset_m
        self._ticker = Ticker(0.0, now_s)
        self._listened_s = 0.0  # leaves out this process's own stalls, which are no silence of the sensors
        self._heard_s: dict[str, float] = {}
        self._first_frame_s = self._moved_s = -math.inf
        self._target: Target | None = None
        self._spell: _Spell | None = None
        self.stamp_s = 0.0  # of the latest frame, or with no camera of the latest sample

    def add_regions(self, regions: RegionTraces) -> None:
        stamp_s = regions.stamp_s
        if self._hear("camera", stamp_s):
            self._spell, self._first_frame_s = None, stamp_s
        self.stamp_s, self._target = stamp_s, find_target(regions)
        if self._spell and stamp_s - self._spell.seen_s > FLICKER_S and not self._is_clear():
            self._spell = None
        if self._target and self._is_clear():
            if self._spell and not self._spell.is_of(self._target):
                self._disturb()
            self._spell = self._spell or _Spell(stamp_s, self._target, self._radar_offset_m)
            self._spell.seen_s = stamp_s
        if self._spell:
            self._spell.estimator.add_regions(replace(regions, stamp_s=stamp_s - self._spell.zero_s))

    def add_profile(self, profile: RangeProfile) -> None:
        if spell := self._spell_for("radar", profile.stamp_s):
            spell.estimator.add_profile(replace(profile, stamp_s=profile.stamp_s - spell.zero_s))

    def add_thermal(self, traces: ThermalTraces) -> None:
        if spell := self._spell_for("thermal camera", traces.stamp_s):
            spell.estimator.add_thermal(replace(traces, stamp_s=traces.stamp_s - spell.zero_s))

    def advance(self, now_s: float) -> Ending | None:
        self._listened_s += min(now_s - self._polled_s, MAX_POLL_S)
        self._polled_s = now_s
        if reason := self._silence():
            return Ending(Outcome.SENSOR_LOST, reason)
        for second in self._ticker.due(now_s):
            if ending := self._read(second):
                return ending
        if now_s - self._began_s < self._timeout_s:
            return None
        if self._spell and self._spell.respiration.state is State.OK:
            return self._ending(Outcome.MEASURED)
        guidance = self.guidance
        obstacle = "too little steady signal" if guidance.instruction is Instruction.MEASURING else guidance.text
        return self._ending(Outcome.TIMED_OUT, f"no breathing rate in {self._timeout_s:.3g} s ({obstacle})")

    @property
    def guidance(self) -> Guidance:
        target, spell = self._target, self._spell
        steady_s = self.stamp_s - spell.began_s if spell else 0.0
        if "camera" not in self._heard_s:
            distance_m = spell.readings[-1].distance_m if spell and spell.readings else None
            advice = self._advice(distance_m) if self._heard_s else Instruction.WAITING
            return Guidance(advice, None, distance_m, steady_s)
        if (not target or target.obstacle) and self.stamp_s - self._first_frame_s < LOOK_S:
            return Guidance(Instruction.WAITING)
        if not target:
            return Guidance(Instruction.NOBODY)
        return Guidance(target.obstacle or self._advice(target.distance_m), target.aim, target.distance_m, steady_s)

    def _hear(self, sensor: str, stamp_s: float) -> bool:
        """Whether it is the sensor's first sample, or its clock has gone back."""
        if not math.isfinite(stamp_s):
            raise ValueError(f"{stamp_s} is not a time stamp")
        first, self._heard_s[sensor] = sensor not in self._heard_s, self._listened_s
        if stepped := self._ticker.hear(sensor, stamp_s):
            self._spell, self._first_frame_s, self._moved_s = None, -math.inf, -math.inf
        return first or stepped

    def _spell_for(self, sensor: str, stamp_s: float) -> _Spell | None:
        """For the sample of a sensor that cannot aim."""
        self._hear(sensor, stamp_s)
        if "camera" not in self._heard_s:
            self.stamp_s = stamp_s
            self._spell = self._spell or _Spell(stamp_s, None, self._radar_offset_m)
        return self._spell if self._spell and stamp_s >= self._spell.began_s else None

    def _is_clear(self) -> bool:
        return bool(self._target and not self._target.obstacle)

    def _disturb(self) -> None:
        self._spell, self._moved_s = None, self.stamp_s

    def _silence(self) -> str:
        """The radar cannot stand in for a camera that is lost, as it cannot say whom the pod now points at."""
        if not self._heard_s:
            return "no samples come from a camera or a radar" if self._listened_s > FIRST_SAMPLE_S else ""
        sensor = next(name for name in ("camera", "radar", "thermal camera") if name in self._heard_s)
        return f"the {sensor} has stopped" if self._listened_s - self._heard_s[sensor] > SILENT_S else ""

    def _read(self, second: int) -> Ending | None:
        if not (spell := self._spell) or second <= spell.began_s:
            return None
        vitals = spell.read(second)
        if vitals.respiration.state is State.MOTION or (vitals.movement_mm_s or 0) > MOVING_MM_S:
            self._disturb()
            return None
        if sum(each.respiration.state is State.SENSOR_LOST for each in spell.readings) == AGREEING_READINGS:
            return Ending(Outcome.SENSOR_LOST, "the samples are frozen, or keep breaking off")
        return self._ending(Outcome.MEASURED) if spell.is_complete(second) else None

    def _ending(self, outcome: Outcome, reason: str = "") -> Ending:
        if not (spell := self._spell):
            return Ending(outcome, reason)
        return Ending(outcome, reason, spell.respiration, spell.heart, self.guidance.distance_m, spell.thermal)

    def _advice(self, distance_m: float | None) -> Instruction:
        if distance_m and not NEAREST_M <= distance_m <= FURTHEST_M:
            return Instruction.FURTHER if distance_m < NEAREST_M else Instruction.CLOSER
        if self.stamp_s - self._moved_s < HOLD_S:
            return Instruction.HOLD_STILL
        state = self._spell.readings[-1].respiration.state if self._spell and self._spell.readings else State.UNKNOWN
        troubles = {State.NO_SUBJECT: Instruction.NOBODY, State.WEAK_SIGNAL: Instruction.WEAK_SIGNAL}
        steady = self._spell and self.stamp_s - self._spell.began_s > HOLD_S  # a first second is too short to judge
        return troubles.get(state, Instruction.MEASURING) if steady else Instruction.MEASURING


def _settled(readings: Sequence[Reading], tolerance: float) -> Reading:
    """The latest, unless it is a rate that has not lasted. An apnea has already waited 10 s."""
    latest = readings[-1] if readings else Reading()
    rates = [each.per_minute for each in readings if each.per_minute is not None]
    lasted = len(rates) == AGREEING_READINGS and max(rates) - min(rates) <= tolerance / 2
    return latest if lasted or latest.per_minute is None else Reading(State.WEAK_SIGNAL)
