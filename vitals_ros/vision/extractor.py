"""Camera frames in, each person's region traces out."""

import math
from dataclasses import replace
from itertools import combinations, count

import cv2
import numpy as np

from vitals_ros.samples import CameraFrame, Locator, RegionTraces
from vitals_ros.vision import overlay
from vitals_ros.vision.frames import Repeats, checked
from vitals_ros.vision.geometry import Place, Sighting
from vitals_ros.vision.identity import ONE_CHEST_M, SAME_PERSON_M, is_on_trunk, is_same_chest
from vitals_ros.vision.pose import PoseModel
from vitals_ros.vision.search import PoseSearch
from vitals_ros.vision.stillness import Stillness
from vitals_ros.vision.surfaces import SurfaceSearch, Verdict
from vitals_ros.vision.track import MAX_MISMATCH, Track

BODY_REACH_M = 0.5  # a surface that moves this near to someone's chest is part of them
PROVEN_CREDIT = 3  # from then on, wild motion is a restless person's
DECOY_CREDIT = -3
LONGEST_DEFERRAL_S = 0.25
RESTART_S = 1.0  # a stamp this far in the past means that the clock was set back, or a recording began again


class RegionExtractor:
    """Finds people by pose, or by their breathing where there is no pose or no model, and follows their regions.

    The same frames give the same traces: nothing depends on the wall clock.
    """

    def __init__(self, model: PoseModel | None, pose_period_s: float = 1.0) -> None:
        if not 0 < pose_period_s < math.inf:
            raise ValueError(f"pose_period_s must be a positive number of seconds, not {pose_period_s}")
        cv2.setNumThreads(1)  # for the whole process: on images this small, OpenCV's pool only spins
        self._model = model
        self._pose_period_s = pose_period_s
        self._ids = count(1)
        self._view: object = None
        self._stamp_s = -math.inf
        self._restart()

    def _restart(self) -> None:
        self._tracks: list[Track] = []
        self._surfaces = SurfaceSearch()
        self._stillness = Stillness()
        self._traces = RegionTraces(self._stamp_s, searching=True)
        self._repeats = Repeats()
        self._poses = PoseSearch(self._model, self._pose_period_s) if self._model else None

    def process(self, frame: CameraFrame) -> RegionTraces:
        frame = checked(frame)
        view = (frame.depth_m.shape, frame.intrinsics)
        if view != self._view or frame.stamp_s < self._stamp_s - RESTART_S:
            self._view, self._stamp_s = view, frame.stamp_s
            self._restart()
        step_s = max(frame.stamp_s - self._stamp_s, 1e-3)
        # A reading waits for the first frame past its second, so that one leaves slow work to the next.
        awaited = frame.stamp_s % 1 < step_s < LONGEST_DEFERRAL_S
        self._stamp_s = frame.stamp_s

        if self._repeats.is_repeat(frame) and np.isfinite(frame.depth_m).any():
            # Filters that settle on a frozen frame would look like a faint live signal, or like apnea.
            self._surfaces.doubt(frame.stamp_s)
            self._traces = replace(self._traces, stamp_s=frame.stamp_s, searching=not self._traces.people)
            return self._traces

        intensity = frame.intensity.astype(np.float32) if self._tracks else frame.intensity
        people = {track.id: track.update(frame, intensity, step_s) for track in self._tracks}
        settled, looked = self._stillness.is_settled(frame), False
        if self._poses and not awaited and self._poses.is_due(frame.stamp_s, settled):
            looked = True
            posed, unposed = self._places(Locator.POSE), self._places(Locator.DEPTH)
            self._take_poses(frame, self._poses.step(frame, posed, unposed))
        for verdict in self._surfaces.step(frame, settled, busy=looked or awaited):
            self._take_verdict(frame, verdict)
        self._tracks = [t for t in self._tracks if not t.has_ended(frame.stamp_s) and t.credit > DECOY_CREDIT]
        self._end_doubles()

        traces = tuple(people[track.id] for track in self._tracks if track.id in people and not track.is_away())
        ranges_m = sorted(float(np.linalg.norm(place.position_m(frame.intrinsics))) for place in self._decoys(frame))
        searching = not traces and (self._surfaces.searching or bool(self._tracks))
        self._traces = RegionTraces(frame.stamp_s, traces, tuple(ranges_m), searching)
        return self._traces

    def skeletons(self) -> dict[int, np.ndarray]:
        """The latest 17 × 3 keypoints of each track that has a pose, moved along with its chest since."""
        return {track.id: keypoints for track in self._tracks if (keypoints := track.skeleton()) is not None}

    def overlay(self, frame: CameraFrame) -> np.ndarray:
        """The frame as rgb8, with regions, keypoints, decoys, and how each person was found."""
        return overlay.draw(frame, self._tracks, self._decoys(frame))

    def _end_doubles(self) -> None:
        """Of two tracks on one chest, one that came from elsewhere may be another person's. Else the older stays."""
        for (older, here), (newer, there) in combinations([(t, t.position_m) for t in self._tracks], 2):
            if math.dist(here, there) < ONE_CHEST_M:
                ended = [track for track in (older, newer) if track.has_travelled()] or [newer]
                self._tracks = [track for track in self._tracks if track not in ended]

    def _places(self, locator: Locator) -> list[Place]:
        return [track.chest.patch.place for track in self._tracks if track.locator is locator]

    def _nearest(self, frame: CameraFrame, place: Place, within_m: float) -> Track | None:
        distances_m = [track.chest.patch.place.distance_m(place, frame.intrinsics) for track in self._tracks]
        return self._tracks[int(np.argmin(distances_m))] if distances_m and min(distances_m) < within_m else None

    def _unposed_on(self, frame: CameraFrame, chest: Place) -> Track | None:
        unposed = (track for track in self._tracks if track.locator is Locator.DEPTH)
        return next((t for t in unposed if is_on_trunk(t.chest.patch.place, chest, frame.intrinsics)), None)

    def _decoys(self, frame: CameraFrame) -> list[Place]:
        return [each.place for each in self._surfaces.decoys if not self._nearest(frame, each.place, BODY_REACH_M)]

    def _take_poses(self, frame: CameraFrame, sightings: list[Sighting]) -> None:
        observed = set()
        for sighting in sightings:
            track = self._nearest(frame, sighting.chest, SAME_PERSON_M) or self._unposed_on(frame, sighting.chest)
            if track is None:
                self._tracks.append(Track(next(self._ids), frame, sighting))
            elif track.id not in observed:
                track.observe(frame, sighting)
                observed.add(track.id)

    def _take_verdict(self, frame: CameraFrame, verdict: Verdict) -> None:
        track = self._nearest(frame, verdict.place, BODY_REACH_M if verdict.breathes else SAME_PERSON_M)
        if track is None:
            if verdict.breathes:
                self._tracks.append(Track(next(self._ids), frame, Sighting(verdict.place)))
        elif verdict.breathes:
            track.credit += 1
            patch = track.chest.patch
            # Further off it may be a neighbour's breath, and the track of someone who has stopped must not move there.
            own = is_same_chest(patch.place, verdict.place, frame.intrinsics)
            if own and (track.locator is Locator.DEPTH or patch.mismatch > MAX_MISMATCH):
                track.observe(frame, Sighting(verdict.place))
        elif track.locator is Locator.DEPTH and track.credit < PROVEN_CREDIT:
            track.credit -= 1
