"""A pod's vital signs, from whichever of its sensors are working."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from vitals_ros.dsp.filters import band_pass
from vitals_ros.samples import RangeProfile, RegionTraces, Signal, ThermalTraces, Trace
from vitals_ros.vitals.breaths import RATE_HZ
from vitals_ros.vitals.camera_view import CameraView
from vitals_ros.vitals.feed import KEEP_S, SILENT_S, Window
from vitals_ros.vitals.fusion import HR_TOLERANCE, RR_TOLERANCE, fuse
from vitals_ros.vitals.radar_view import Radar, RadarView
from vitals_ros.vitals.reading import Breathing, Reading, State, Vitals
from vitals_ros.vitals.thermal_view import ThermalView
from vitals_ros.vitals.trace_view import TraceView

_GONE_S = 2.0
_SEARCH_S = 25.0  # how long the radar waits for a searching camera to tell it what is not a person
_CHEST_M = 0.15  # how far a chest's echo may lie from where the camera puts it
_NEIGHBOUR_M = 0.4  # nearer in range than this, two things share the radar's bins
_GHOST_SHARE = 0.01  # of a decoy's moving echo; a fainter one at another range may be its shadow or its reflection
_PLAIN_BREATH_MM = 2.0
_SAME_CHEST = 0.9  # correlation of the two sensors' waveforms


@dataclass
class _Person:
    camera: CameraView
    radar: RadarView = field(default_factory=RadarView)
    distance_m: float | None = None
    position_m: tuple[float, float, float] = (math.nan, math.nan, math.nan)


class VitalsEstimator:
    """Add samples as they come, and `read` each whole second in turn.

    `radar_offset_m` is the radar's range to a chest less the camera's. It is refined while both see the same breathing.
    """

    def __init__(self, radar_offset_m: float = 0.0) -> None:
        self.radar_offset_m = radar_offset_m
        self._radar, self._radar_alone = Radar(), RadarView()
        self._people: dict[int, _Person] = {}
        self._traces: dict[Signal, TraceView] = {}
        self._frames: list[RegionTraces] = []  # those that no reading has reached yet
        self._frame = RegionTraces(-math.inf)
        self._searching_since_s = math.inf
        self._thermal: ThermalView | None = None

    def add_regions(self, regions: RegionTraces) -> None:
        self._frames.append(regions)

    def add_profile(self, profile: RangeProfile) -> None:
        self._radar.add(profile)

    def add_thermal(self, traces: ThermalTraces) -> None:
        self._thermal = self._thermal or ThermalView()
        self._thermal.add(traces)

    def add_trace(self, trace: Trace) -> None:
        if trace.signal not in self._traces:
            self._traces[trace.signal] = TraceView(trace.signal)
        self._traces[trace.signal].add(trace)

    def read(self, second_s: float) -> list[Vitals]:
        """One for each person, or one for the pod as a whole. No sample later than `second_s` is used."""
        readings = self._read_chests(second_s)
        if self._thermal is None:
            return readings
        chests_m = {track_id: person.position_m for track_id, person in self._people.items()}
        only_sensor = self._frame.stamp_s == -math.inf and not self._radar.ever_heard and not self._traces
        return self._thermal.join(second_s, readings, chests_m, only_sensor=only_sensor)

    def _read_chests(self, second_s: float) -> list[Vitals]:
        self._take_frames(second_s)
        self._radar.advance(second_s)
        camera_live = second_s - self._frame.stamp_s <= SILENT_S
        if not self._people:
            return [self._read_pod(second_s, camera_live)]
        self._radar_alone = RadarView()
        self._radar_alone.disturb(second_s)  # if they all go, what the radar heard of them is not someone else
        views = {
            track_id: person.camera.read(second_s) if camera_live else _both(second_s, State.SENSOR_LOST)
            for track_id, person in self._people.items()
        }
        for track_id, view in views.items():
            self._people[track_id].distance_m = view.distance_m or self._people[track_id].distance_m
        return [self._read_person(second_s, track_id, view) for track_id, view in views.items()]

    def _take_frames(self, now_s: float) -> None:
        due = [frame for frame in self._frames if frame.stamp_s <= now_s]
        self._frames = [frame for frame in self._frames if now_s < frame.stamp_s < now_s + KEEP_S]
        for frame in due:
            if frame.stamp_s <= self._frame.stamp_s:
                continue
            self._frame = frame
            self._searching_since_s = min(self._searching_since_s, frame.stamp_s) if frame.searching else math.inf
            for trace in frame.people:
                if trace.track_id not in self._people:
                    self._people[trace.track_id] = _Person(CameraView(trace.track_id))
                self._people[trace.track_id].camera.add(frame.stamp_s, trace)
                self._people[trace.track_id].position_m = trace.position_m
        # Only a working camera can say that someone has gone. While it is silent, the radar carries them on.
        self._people = {
            track_id: person
            for track_id, person in self._people.items()
            if self._frame.stamp_s - person.camera.body.last_s < _GONE_S
        }

    def _read_pod(self, now_s: float, camera_live: bool) -> Vitals:
        views = [trace.read(now_s) for trace in self._traces.values()]
        searching = camera_live and self._frame.searching
        waiting = searching and now_s - self._searching_since_s < _SEARCH_S
        if camera_live:
            state = State.WARMING_UP if waiting else State.WEAK_SIGNAL if searching else State.NO_SUBJECT
            views.append(_both(now_s, state))
        if self._radar.ever_heard:
            prior = np.ones(len(self._radar.range_m))
            for range_m in self._frame.decoy_ranges_m:
                prior[np.abs(self._radar.range_m - self.radar_offset_m - range_m) < _NEIGHBOUR_M] = 0
            if len(levels := self._radar.activity.level) == len(prior):
                prior[levels < _GHOST_SHARE * levels[prior == 0].max(initial=0)] = 0
            view = self._radar_alone.look(now_s, self._radar, prior)
            if view.heart.per_minute and not self._radar_alone.respiration.has_seen_breathing:
                view = replace(view, heart=Reading(State.WEAK_SIGNAL))  # nothing says that it is not a machine's hum
            if not waiting:
                views.append(view)
        return _merge(now_s, 0, views or [_both(now_s, State.SENSOR_LOST)])

    def _read_person(self, now_s: float, track_id: int, camera: Vitals) -> Vitals:
        person = self._people[track_id]
        radar = self._read_radar(now_s, person, camera)
        # A camera that cannot make out single breaths is slow to see them stop, and a radar is not.
        faint = camera.respiration.per_minute and camera.breathing.irregularity is None
        if faint and radar.respiration.state is not State.SENSOR_LOST and person.radar.respiration.in_lull:
            camera = replace(camera, respiration=Reading(State.WEAK_SIGNAL))
        return _merge(now_s, track_id, [camera, radar])

    def _read_radar(self, now_s: float, person: _Person, camera: Vitals) -> Vitals:
        if self._radar.window is None or person.distance_m is None:
            return _both(now_s, State.SENSOR_LOST)
        if camera.heart.state is State.MOTION or camera.respiration.state is State.MOTION:
            return person.radar.disturb(now_s)
        others_m = [other.distance_m for other in self._people.values() if other is not person and other.distance_m]
        others_m += self._frame.decoy_ranges_m
        range_m = self._radar.range_m - self.radar_offset_m
        off_m = np.abs(range_m - person.distance_m)
        prior = np.exp(-((off_m / _CHEST_M) ** 2) / 2) * (off_m < 3 * _CHEST_M)
        for other_m in others_m:
            prior[np.abs(range_m - other_m) < off_m] = 0
        has_range = len(range_m) > 1
        if not has_range:
            prior = np.ones(1)
        stamps_s, body = person.camera.body.between(now_s - KEEP_S, now_s)
        shift = Window(stamps_s, body[:, 0]) if len(stamps_s) else None
        view = person.radar.look(now_s, self._radar, prior, shift)

        crowded = not has_range or any(abs(other_m - person.distance_m) < _NEIGHBOUR_M for other_m in others_m)
        if view.respiration.state is State.APNEA:
            # The camera can lose breaths in its noise, but cannot count deep ones that are not there.
            if camera.breathing.irregularity is not None and (camera.breathing.depth_mm or 0) > _PLAIN_BREATH_MM:
                person.radar.respiration.forget()
                view = replace(view, respiration=Reading(State.WEAK_SIGNAL))
            elif not crowded:
                person.camera.respiration.note_apnea(now_s)
        same_chest = (
            view.respiration.state is camera.respiration.state is State.OK
            and _likeness(person.camera.waveform_mm, person.radar.waveform) > _SAME_CHEST
        )
        if same_chest and view.distance_m and not others_m:
            self.radar_offset_m += 0.05 * (view.distance_m - person.distance_m - self.radar_offset_m)
        return _both(now_s, State.WEAK_SIGNAL) if crowded and not same_chest else view


def _likeness(first: np.ndarray, second: np.ndarray) -> float:
    count = min(len(first), len(second), int(20 * RATE_HZ))
    first, second = (band_pass(waveform[-count:], RATE_HZ, 0.06, 1.2) for waveform in (first, second))
    return float(abs(first @ second) / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-12))


def _both(now_s: float, state: State) -> Vitals:
    return Vitals(now_s, 0, Reading(state), Reading(state))


def _merge(now_s: float, track_id: int, views: list[Vitals]) -> Vitals:
    """The first view's distance and movement stand, and the breathing of the first view that the result rests on."""
    respiration = fuse([view.respiration for view in views], RR_TOLERANCE)
    heart = fuse([view.heart for view in views], HR_TOLERANCE)
    behind = [view.breathing for view in views if view.respiration.sources & respiration.sources]
    waveform = next((view.breathing.waveform for view in views if view.breathing.waveform), ())
    breathing = behind[0] if behind else Breathing(waveform)
    distance_m = next((view.distance_m for view in views if view.distance_m), None)
    return Vitals(now_s, track_id, respiration, heart, breathing, views[0].movement_mm_s, distance_m)
