"""Finds breathing surfaces and decoys from depth alone."""

from collections import deque
from dataclasses import dataclass

import cv2
import numpy as np

from vitals_ros.samples import CameraFrame
from vitals_ros.vision.geometry import MAX_SLOPE, Place, block_means
from vitals_ros.vision.motion import find_movers

CELL_RAD = 0.02  # 6 cm at 3 m
SAMPLE_S = 0.2
WINDOWS_S = (6.0, 16.0)  # by turns: one soon forgets a disturbance, the other holds the slowest breath
SHORTEST_WINDOW_S = 3.0
PERIOD_S = 1.0
SETTLED_PERIOD_S = 3.0  # with no disturbance to forget, so by the long window alone
SEARCH_S = 20.0  # without a find, after which nobody who breathes is there
LEAST_VALID_SHARE = 0.03
SAME_THING_M = 0.3
REMEMBER_S = 3.5  # longer than either period


@dataclass(frozen=True)
class Verdict:
    place: Place
    breathes: bool
    stamp_s: float
    doubtful: bool


class SurfaceSearch:
    """Keeps the last seconds of coarse depth, and gives a verdict on whatever moves in the same way twice running."""

    def __init__(self) -> None:
        self.searching = True
        self.decoys: list[Verdict] = []
        self._samples: deque[np.ndarray] = deque(maxlen=round(max(WINDOWS_S) / SAMPLE_S))
        self._open_sample((0, 0))
        self._recent: list[Verdict] = []
        self._sample_end_s = self._judged_s = self._blind_s = float("nan")
        self._turn = 0
        self._unconfirmed = False

    def step(self, frame: CameraFrame, settled: bool = False, busy: bool = False) -> list[Verdict]:
        """A settled view is judged less often. If this frame is `busy` with other work, judging waits a little."""
        now_s = frame.stamp_s
        side = max(1, min(round(CELL_RAD * frame.intrinsics.fx), min(frame.depth_m.shape) // 2))
        if not now_s - self._sample_end_s < PERIOD_S:  # the first frame, or the first after a gap
            self._samples.clear()
            self._open_sample(frame.depth_m.shape)
            self._sample_end_s, self._judged_s, self._blind_s = now_s + SAMPLE_S, now_s, now_s
        if now_s >= self._sample_end_s:
            sample = self._close_sample(side, frame.intrinsics.fx)
            while now_s >= self._sample_end_s:
                self._samples.append(sample)
                self._sample_end_s += SAMPLE_S
            if np.isfinite(sample).mean() < LEAST_VALID_SHARE:
                self.doubt(now_s)
        self._add_to_sample(frame.depth_m)
        self.searching = now_s - self._blind_s < SEARCH_S
        settled = settled and all(verdict.breathes for verdict in self._recent)  # the radar must never lose a decoy
        period_s = SETTLED_PERIOD_S if settled and not self._unconfirmed else PERIOD_S
        due = now_s - self._judged_s >= period_s + busy * SAMPLE_S
        if not due or len(self._samples) * SAMPLE_S < SHORTEST_WINDOW_S or min(frame.depth_m.shape) < 2:
            return []
        self._judged_s = now_s
        self._turn += 1
        return self._judge(frame, side, max(WINDOWS_S) if settled else WINDOWS_S[self._turn % 2])

    def doubt(self, now_s: float) -> None:
        """Start the search afresh: someone could have been missed just now."""
        self._blind_s = now_s

    def _open_sample(self, shape: tuple[int, ...]) -> None:
        self._total_m, self._count, self._added = np.zeros(shape, np.float32), np.zeros(shape, np.uint8), 0

    def _add_to_sample(self, depth_m: np.ndarray) -> None:
        if self._added < 255:  # what a byte can count; only a stalled clock brings more
            valid = (depth_m > 0).view(np.uint8)
            cv2.accumulate(depth_m, self._total_m, valid)
            self._count += valid
            self._added += 1

    def _close_sample(self, side: int, focal_px: float) -> np.ndarray:
        """Each pixel is averaged over time first, so that one that flickers on a slope does not move its cell."""
        count = self._count
        mean_m = self._total_m / np.maximum(count, 1)
        self._open_sample(count.shape)
        share = block_means((count > 0).astype(np.float32), side)
        share[share < 0.7] = np.nan
        cells_m = block_means(mean_m, side) / share
        # A cell that holds an outline turns the least sideways motion into a large change of depth.
        variance = block_means(mean_m**2, side) / share - cells_m**2
        cells_m[variance > (cells_m * (MAX_SLOPE * side / focal_px)) ** 2 / 12] = np.nan
        return 1000 * cells_m

    def _judge(self, frame: CameraFrame, side: int, window_s: float) -> list[Verdict]:
        now_s, camera = frame.stamp_s, frame.intrinsics
        window = np.array(list(self._samples)[-round(window_s / SAMPLE_S) :])
        fresh = []
        for mover in find_movers(window, side / camera.fx):
            place = Place(mover.centre * side + (side - 1) * (0.5 + 0.5j), 1j, mover.depth_m)
            fresh.append(Verdict(place, mover.breathes, now_s, mover.rounded))
        self._recent = [old for old in self._recent if now_s - old.stamp_s < REMEMBER_S]
        repeated = []
        for verdict in fresh:
            near = [old for old in self._recent if old.place.distance_m(verdict.place, camera) < SAME_THING_M]
            if near and all(old.breathes == verdict.breathes for old in near):
                repeated.append(verdict)
        self._recent += fresh
        self._unconfirmed = len(repeated) < len(fresh)
        decoys = [verdict for verdict in repeated if not verdict.breathes]
        if any(decoy.doubtful for decoy in decoys):
            self.doubt(now_s)
        self.decoys = decoys + [
            old
            for old in self.decoys
            if now_s - old.stamp_s < REMEMBER_S
            and all(old.place.distance_m(new.place, camera) >= SAME_THING_M for new in decoys)
        ]
        return repeated
