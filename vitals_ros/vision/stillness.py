"""Tells when a view has long been the same, so that there is nothing new to find in it."""

import numpy as np

from vitals_ros.samples import CameraFrame
from vitals_ros.vision.geometry import block_means

SETTLED_S = 20.0  # enough to look at every angle, and for the slowest breath
CHECK_S = 0.5
CELLS_ACROSS = 16
CHANGE = 0.1  # of a cell's brightness; a breath changes it by a per cent or so
NOISE_COUNTS = 1.0


class Stillness:
    """Goes by brightness, which the camera's own lamp ties to distance, and which is far less noisy than depth."""

    def __init__(self) -> None:
        self._cells = np.empty(0)
        self._changed_s = self._checked_s = float("-inf")

    def is_settled(self, frame: CameraFrame) -> bool:
        if frame.stamp_s - self._checked_s >= CHECK_S:
            self._checked_s = frame.stamp_s
            side = max(1, min(frame.intensity.shape[1] // CELLS_ACROSS, frame.intensity.shape[0]))
            cells = block_means(frame.intensity.astype(np.float32), side)
            same = cells.shape == self._cells.shape and np.allclose(cells, self._cells, CHANGE, NOISE_COUNTS)
            if not same:
                self._cells, self._changed_s = cells, frame.stamp_s
        return frame.stamp_s - self._changed_s >= SETTLED_S
