"""The peak, width and distance of a chest's echo, frame by frame."""

import numpy as np

FEATURES = ("peak", "width_m", "distance_m")
_REACH_M = 0.15  # of a torso's echo, before and behind its liveliest bin


def echo_shapes(echoes: np.ndarray, range_m: np.ndarray, chest_m: float) -> np.ndarray:
    """Frames × `FEATURES`, from frames × channels × bins. The width is at half the peak's height."""
    heights = np.sqrt((np.abs(echoes).astype(float) ** 2).mean(axis=1))
    peaks = (heights * (np.abs(range_m - chest_m) <= _REACH_M)).argmax(axis=1)
    shapes = np.empty((len(heights), len(FEATURES)))
    for shape, row, peak in zip(shapes, heights, peaks, strict=True):
        near_m, far_m = (_foot_m(row[peak::step], range_m[peak::step]) for step in (-1, 1))
        shape[:] = row[peak], far_m - near_m, (near_m + far_m) / 2
    return shapes


def _foot_m(heights: np.ndarray, range_m: np.ndarray) -> float:
    """Where an echo has fallen to half of its first height, or the next one begins to rise."""
    for index in range(1, len(heights)):
        if heights[index] >= heights[index - 1]:
            return float(range_m[index - 1])
        if heights[index] <= heights[0] / 2:
            return float(np.interp(heights[0] / 2, heights[[index, index - 1]], range_m[[index, index - 1]]))
    return float(range_m[-1])
