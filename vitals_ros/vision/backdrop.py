"""What a camera adds to all its pixels at once, measured on the still scene behind a face.

The lamp flickers and the depth's zero wanders by as much as a pulse, and no mean over the face removes either.
"""

import cv2
import numpy as np

from vitals_ros.samples import CameraFrame
from vitals_ros.vision.geometry import block_means

CELLS_ACROSS = 16
BEHIND_M = 0.15  # nearer cells may be the person's own chest, which moves with the heart
LEAST_CELLS = 8
SLOW_S = 1.0  # a cell is judged by how far it strays in this time, as breathing hardly shows from frame to frame
MEMORY_S = 5.0
LEVEL_S = 1800.0  # each passer-by leaves an error in the level, and those must not add up over hours
TINY = 1e-14


class CommonMode:
    """Adds up the changes that many cells share. It stays put unless they show more than their own noise."""

    def __init__(self) -> None:
        self.level = 0.0
        self._last = self._stray = self._stray_power = self._step_power = np.empty(0)
        self._shared_power = self._age_s = 0.0

    def update(self, cells: np.ndarray, step_s: float) -> None:
        """`cells` is NaN where there is nothing to go by."""
        if cells.shape != self._last.shape:
            self._last = cells
            self._stray, self._stray_power, self._step_power = np.zeros((3, len(cells)))
        steps, self._last = cells - self._last, cells
        known = np.isfinite(steps).nonzero()[0]
        steps = steps[known]
        if len(known) < LEAST_CELLS or step_s <= 0 or not np.count_nonzero(steps):
            return
        self._age_s += step_s
        fresh = min(step_s / min(self._age_s, MEMORY_S), 1)
        middle = _ranked(steps, 0.5)
        stray = self._stray[known] * max(1 - step_s / SLOW_S, 0) + (steps - middle)
        power = self._stray_power[known]
        power = np.where(power > 0, power + fresh * (stray**2 - power), stray**2 + power.max())
        self._stray_power[known] = power
        weights = 1 / (np.maximum(power, _ranked(power, 0.25)) + TINY)
        weights /= weights.sum()
        shared = float(weights @ steps)
        self._stray[known] = stray + (middle - shared)
        step_power = self._step_power[known]
        self._step_power[known] = step_power = step_power + fresh * ((steps - shared) ** 2 - step_power)
        self._shared_power += fresh * (shared**2 - self._shared_power)
        noise = float(weights**2 @ step_power)
        self.level *= max(1 - step_s / LEVEL_S, 0)
        self.level += shared * min(max(2 - 4 * noise / (self._shared_power + TINY), 0), 1)


class Backdrop:
    def __init__(self) -> None:
        self.log_gain, self.offset_m = CommonMode(), CommonMode()

    def update(self, frame: CameraFrame, intensity: np.ndarray, face_m: float, step_s: float) -> None:
        side = max(intensity.shape[1] // CELLS_ACROSS, 1)
        valid = (frame.depth_m > 0).view(np.uint8)
        share = block_means(valid.astype(np.float32), side).ravel()
        share[share < 0.5] = np.nan  # too dim, or saturated
        depth_m = block_means(cv2.copyTo(frame.depth_m, valid), side).ravel() / share
        light = block_means(intensity, side).ravel().astype(float)
        behind = np.where((depth_m > face_m + BEHIND_M) & (light > 0), 1.0, np.nan)
        self.log_gain.update(np.log(light * behind), step_s)
        self.offset_m.update(depth_m * behind, step_s)


def _ranked(values: np.ndarray, share: float) -> float:
    """A quantile, at a fraction of NumPy's overhead."""
    rank = int(share * len(values))
    return float(np.partition(values, rank)[rank])
