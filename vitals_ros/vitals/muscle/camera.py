"""A muscle as the camera sees it, on everyone whose pose is known."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from vitals_ros.dsp.order import median
from vitals_ros.limbs import LIMBS, Limb
from vitals_ros.samples import CameraFrame
from vitals_ros.vision.frames import Repeats, checked
from vitals_ros.vision.limb import ENDS, MUSCLES, ROOM, SIDEWAYS, TRUNK, LimbRegion
from vitals_ros.vitals.feed import SILENT_S, Feed
from vitals_ros.vitals.muscle.reading import RATE_HZ, Muscle
from vitals_ros.vitals.muscle.tracker import (
    BACKGROUND_S,
    LEAST_S,
    MOST_NOISE_MM,
    MOST_TRAVEL_MM,
    Movement,
    MuscleTracker,
    without,
)
from vitals_ros.vitals.muscle.tremor import find_tremor
from vitals_ros.vitals.reading import State

WARM_UP_S = 8.0
_SEARCH_S = 3.0  # the first pose takes about this long
_RETRY_S = 1.0
_LOST_S = 1.0  # without sight of the limb, before it is placed anew
_MISPLACED_S = 12.0  # longer than two looks of the pose model at a settled view
_SIDEWAYS_MM = 8.0  # in a second
_LEAST_STEP_MM = 0.4  # to show that the muscle is not where the pose puts it
_SHAKEN = 0.5  # the room's tremor over the limb's, above which it is the pod that shakes


class LimbWatcher:
    """Watches one of LIMBS. Give it every frame, and the newest poses as they come."""

    def __init__(self, limb: str) -> None:
        self._limb = LIMBS[limb]
        self._people: dict[int, _Person] = {}
        self._view: object = None
        self._repeats = Repeats()
        self._first_s, self._live_s = math.inf, -math.inf

    def add_poses(self, skeletons: Mapping[int, np.ndarray]) -> None:
        """Everyone's 17 × 3 keypoints, by track."""
        for keypoints in skeletons.values():
            if keypoints.shape != (17, 3) or not np.isfinite(keypoints).all():
                raise ValueError("a pose must be 17 keypoints, each with a finite place and confidence")
        self._people = {track_id: self._people.get(track_id) or _Person(self._limb) for track_id in skeletons}
        for track_id, person in self._people.items():
            person.keypoints = skeletons[track_id]

    def add(self, frame: CameraFrame) -> None:
        frame = checked(frame)
        if self._repeats.is_repeat(frame):
            return
        if (view := (frame.depth_m.shape, frame.intrinsics)) != self._view:
            self._view, self._people = view, {}
        self._first_s, self._live_s = min(self._first_s, frame.stamp_s), frame.stamp_s
        for person in self._people.values():
            person.add(frame)

    def read(self, now_s: float) -> list[Muscle]:
        if now_s - self._live_s > SILENT_S:
            return [Muscle(now_s, State.SENSOR_LOST, track_id) for track_id in self._people or [0]]
        nobody = Muscle(now_s, State.NO_SUBJECT if now_s - self._first_s > _SEARCH_S else State.WARMING_UP)
        return [person.read(now_s, track_id) for track_id, person in self._people.items()] or [nobody]


class _Person:
    def __init__(self, limb: Limb) -> None:
        self.keypoints = np.zeros((17, 3))
        self._limb = limb
        self._region: LimbRegion | None = None
        self._feed, self._tracker = Feed(), MuscleTracker(WARM_UP_S)
        self._tried_s = self._agreed_s = self._lost_s = -math.inf

    def add(self, frame: CameraFrame) -> None:
        now_s = frame.stamp_s
        if self._region:
            if (row := self._region.measure(frame)) is not None:
                self._feed.append(now_s, row)
            if self._agrees(self._region):
                self._agreed_s = now_s
            if now_s - max(self._feed.last_s, self._tried_s) > _LOST_S or now_s - self._agreed_s > _MISPLACED_S:
                self._region, self._lost_s = None, now_s
        elif now_s - self._tried_s >= _RETRY_S:
            self._tried_s = self._agreed_s = now_s
            with suppress(LookupError):
                self._region = LimbRegion(frame, self.keypoints, self._limb)
                self._feed, self._tracker = Feed(), MuscleTracker(WARM_UP_S)

    def read(self, now_s: float, track_id: int) -> Muscle:
        if now_s - self._lost_s < LEAST_S or (self._region and now_s - max(self._feed.last_s, self._tried_s) > 0.5):
            return Muscle(now_s, State.MOTION, track_id)
        if self._region is None:
            return Muscle(now_s, State.NO_SUBJECT, track_id)
        window = self._feed.window(now_s)
        if window is None or window.duration_s < LEAST_S:
            return Muscle(now_s, State.WARMING_UP, track_id)
        window = window.last(BACKGROUND_S)
        return self._tracker.update(now_s, _movement(window.stamps_s, window.values, self._region.plain), track_id)

    def _agrees(self, region: LimbRegion) -> bool:
        """Whether the pose still puts the limb where it is followed, to half its length."""
        near, far = region.patch.carry(np.array(region.joints))
        x, y, _ = self.keypoints[list(self._limb.joints)].mean(axis=0)
        return bool(abs(complex(x, y) - (near + far) / 2) < abs(far - near) / 2)


def _movement(stamps_s: np.ndarray, rows: np.ndarray, plain: bool) -> Movement:
    """The muscle is measured against a blend of the limb's ends and the trunk whose shares add up to one.

    So a shift of the whole body cancels even if it is the first. Tremor moves all the limb: only the room is left out.
    Of the places where the muscle may be, it is at the one that swells most, or else where the pose puts it.
    """
    trunk_mm = rows[:, TRUNK][:, rows[:, TRUNK].any(axis=0)]
    shaking_mm = (_quieter(each_mm, each_mm - rows[:, ROOM]) for each_mm in rows[:, MUSCLES].T)
    tremor = next(filter(None, (find_tremor(stamps_s, each_mm) for each_mm in shaking_mm)), None)
    room = find_tremor(stamps_s, rows[:, ROOM]) if tremor else None
    spans_mm = np.ptp(rows[stamps_s > stamps_s[-1] - 1], axis=0)
    shaken = tremor and room and room.rms_mm > _SHAKEN * tremor.rms_mm
    moving = bool(shaken or np.hypot(*spans_mm[SIDEWAYS]) > _SIDEWAYS_MM or spans_mm[ENDS][0] > MOST_TRAVEL_MM)
    places = []
    for muscle_mm, ends_mm in zip(rows[:, MUSCLES].T, rows[:, ENDS].T, strict=True):
        others_mm = np.column_stack([trunk_mm - ends_mm[:, None], rows[:, SIDEWAYS], rows[:, ROOM]])
        around_mm = without(ends_mm, trunk_mm)  # a limb that rests on the trunk rises with each breath
        places.append(Movement(stamps_s, muscle_mm - ends_mm, others_mm, tremor, moving, False, around_mm, plain))
    return max(places, key=_swelling_mm) if stamps_s[-1] - stamps_s[0] >= WARM_UP_S else places[0]


def _quieter(*signals_mm: np.ndarray) -> np.ndarray:
    """Much of a camera's noise is common to all its pixels, but a dark room has more of its own."""
    return min(signals_mm, key=lambda signal_mm: np.diff(signal_mm).std())


def _swelling_mm(movement: Movement) -> float:
    """The level, over its usual, halfway up its highest step. It is negative where the ends lie on the muscle."""
    (heights_mm, noise_mm), level_mm = movement.edges, movement.displacement_mm - median(movement.displacement_mm)
    if noise_mm > MOST_NOISE_MM:
        return 0.0
    steps = (at for at, mm in heights_mm.items() if abs(mm) > _LEAST_STEP_MM)
    return max((level_mm[at - RATE_HZ // 2 : at + RATE_HZ // 2].mean() for at in steps), key=abs, default=0.0)
