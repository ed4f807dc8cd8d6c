"""What the thermal camera adds to the readings of the sensors that watch the chest."""

import math
from dataclasses import dataclass, field, replace

from vitals_ros.samples import FaceTrace, ThermalTraces
from vitals_ros.vitals.feed import KEEP_S, SILENT_S
from vitals_ros.vitals.fusion import RR_TOLERANCE, fuse
from vitals_ros.vitals.reading import Airflow, Breathing, Reading, Source, State, Thermal, Vitals
from vitals_ros.vitals.respiration import APNEA_S
from vitals_ros.vitals.thermal_breath import ThermalBreath
from vitals_ros.vitals.thermal_owners import Chests, Owners
from vitals_ros.vitals.thermal_temperature import FaceTemperature

BLOCKED_S, BLOCKED_BREATHS = 15.0, 2.0  # the longer of the two; a chest that stops loses its rate sooner
_GONE_S = 8.0
_SEARCH_S = 6.0


@dataclass
class _Face:
    trace: FaceTrace
    seen_s: float
    breath: ThermalBreath = field(default_factory=ThermalBreath)
    temperature: FaceTemperature = field(default_factory=FaceTemperature)
    chest_rates: list[tuple[float, int]] = field(default_factory=list)  # when its owner's chest had one, and whose
    is_a_persons: bool = False


class ThermalView:
    def __init__(self) -> None:
        self._faces: dict[int, _Face] = {}
        self._owners = Owners()
        self._frames: list[ThermalTraces] = []  # those that no reading has reached yet
        self._first_s, self._last_s, self._anything_warm = math.inf, -math.inf, True

    def add(self, traces: ThermalTraces) -> None:
        if not all(math.isfinite(face.x + face.y + face.width + face.chin_rad) for face in traces.faces):
            raise ValueError("a face in the thermal traces has no place, width or direction")
        self._frames.append(traces)

    def join(self, now_s: float, readings: list[Vitals], chests_m: Chests, *, only_sensor: bool) -> list[Vitals]:
        """`readings` owe nothing to this camera yet. `chests_m` has the place of each person that they tell of."""
        self._take_frames(now_s)
        live = now_s - self._last_s <= SILENT_S
        breaths = {face_id: face.breath.read(now_s) for face_id, face in self._faces.items()}
        temperatures = {face_id: face.temperature.read(now_s) for face_id, face in self._faces.items()}
        traces = {face_id: face.trace for face_id, face in self._faces.items() if live}
        owned = self._owners.read(now_s, traces, chests_m, anything_warm=live and self._anything_warm)
        joined = []
        for vitals in readings:
            if only_sensor and live:
                vitals = Vitals(now_s)
            if (face_id := owned.get(vitals.track_id)) is not None:
                joined.append(_joined(vitals, self._faces[face_id], *breaths[face_id], temperatures[face_id]))
                continue
            state = self._faceless_state(now_s, vitals) if live else State.SENSOR_LOST
            respiration = Reading(state) if only_sensor else vitals.respiration
            joined.append(replace(vitals, respiration=respiration, thermal=Thermal(state)))
        return joined

    def _faceless_state(self, now_s: float, vitals: Vitals) -> State:
        if now_s - self._first_s < _SEARCH_S:
            return State.WARMING_UP
        someone = self._anything_warm or vitals.track_id or vitals.respiration.sources
        return State.WEAK_SIGNAL if someone else State.NO_SUBJECT

    def _take_frames(self, now_s: float) -> None:
        due = [frame for frame in self._frames if frame.stamp_s <= now_s]
        self._frames = [frame for frame in self._frames if now_s < frame.stamp_s < now_s + KEEP_S]
        for frame in due:
            if frame.stamp_s <= self._last_s:
                continue
            self._first_s, self._last_s = min(self._first_s, frame.stamp_s), frame.stamp_s
            self._anything_warm = frame.anything_warm
            for trace in frame.faces:
                if trace.face_id not in self._faces:
                    self._forget_at(trace, frame)
                    self._faces[trace.face_id] = _Face(trace, frame.stamp_s)
                face = self._faces[trace.face_id]
                face.trace, face.seen_s = trace, frame.stamp_s
                face.breath.add(frame.stamp_s, trace, frame.background_c)
                face.temperature.add(frame.stamp_s, trace, frame.background_c, frame.error_c)
        self._faces = {face_id: face for face_id, face in self._faces.items() if now_s - face.seen_s < _GONE_S}

    def _forget_at(self, new: FaceTrace, frame: ThermalTraces) -> None:
        """A face that has moved is found anew, and must not be its own rival."""
        shown = {trace.face_id for trace in frame.faces}
        self._faces = {
            face_id: face
            for face_id, face in self._faces.items()
            if face_id in shown or math.hypot(face.trace.x - new.x, face.trace.y - new.y) > new.width
        }


def _joined(vitals: Vitals, face: _Face, nose: Reading, breathing: Breathing, thermal: Thermal) -> Vitals:
    now_s, chest = vitals.stamp_s, vitals.respiration
    face.chest_rates = [
        (at_s, track_id) for at_s, track_id in face.chest_rates if track_id == vitals.track_id and now_s - at_s < KEEP_S
    ]
    airflow = Airflow.PRESENT if nose.per_minute else Airflow.UNKNOWN
    if chest.per_minute:
        face.chest_rates.append((now_s, vitals.track_id))
        needed_s = max(BLOCKED_S, BLOCKED_BREATHS * 60 / chest.per_minute)
        # A rate is itself made of the last 8 s or more, so the chest need not have had one throughout.
        moved = sum(now_s - at_s < needed_s for at_s, _ in face.chest_rates) >= needed_s / 2
        if moved and face.breath.is_still(now_s, needed_s, slowest_hz=0.5 * chest.per_minute / 60):
            airflow, nose = Airflow.ABSENT, Reading(State.WEAK_SIGNAL)
    moved_lately = bool(face.chest_rates) and now_s - face.chest_rates[-1][0] < APNEA_S
    if nose.state is State.APNEA and (moved_lately or chest.state in (State.MOTION, State.WARMING_UP)):
        nose = Reading(State.WEAK_SIGNAL)
    respiration = fuse([chest, nose], RR_TOLERANCE)
    # A warm thing can have a face's looks, so a temperature waits for a breath, or for the depth camera's person.
    face.is_a_persons |= bool(vitals.track_id or respiration.per_minute)
    if thermal.state is State.OK and not face.is_a_persons:
        thermal = Thermal(State.WEAK_SIGNAL)
    if respiration.sources != Source.THERMAL:
        breathing = vitals.breathing if respiration.sources else Breathing(vitals.breathing.waveform)
    return replace(vitals, respiration=respiration, breathing=breathing, thermal=replace(thermal, airflow=airflow))
