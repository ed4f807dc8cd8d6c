"""Means over stretches of a signal or of a spectrum, along the last axis, at the same cost for any width."""

import numpy as np


def moving_mean(values: np.ndarray, span: int) -> np.ndarray:
    """Centred, over `span` samples made odd. Beyond its ends the signal counts as zero."""
    span, count = span | 1, values.shape[-1]
    area = np.zeros((*values.shape[:-1], count + span))
    area[..., span // 2 + 1 : span // 2 + 1 + count] = values
    np.add.accumulate(area, axis=-1, out=area)
    return ((area[..., span:] - area[..., :count]) / span).astype(values.dtype)


def smoothed(values: np.ndarray, span: int) -> np.ndarray:
    """Under a triangle that is `span` samples wide at half its height."""
    return moving_mean(moving_mean(values, span), span)


class Stretches:
    """Fixed stretches of a spectrum whose bins are at `hz`."""

    def __init__(self, hz: np.ndarray, low_hz: np.ndarray, high_hz: np.ndarray) -> None:
        edges = np.clip(np.array([low_hz, high_hz]) / hz[1] - 0.5, 0, len(hz) - 1.001)
        self._whole = edges.astype(int)
        self._next, self._part = self._whole + 1, edges - self._whole
        self._bins = np.maximum(edges[1] - edges[0], 1e-9)

    @classmethod
    def around(cls, hz: np.ndarray) -> "Stretches":
        """For each bin, a span that widens with frequency and keeps clear of the slowest drift."""
        reach_hz = np.minimum(0.3 * hz + 0.3, np.maximum(hz - 0.25, 0.15))
        return cls(hz, hz - reach_hz, hz + reach_hz)

    def means(self, values: np.ndarray) -> np.ndarray:
        area = values.cumsum(axis=-1, dtype=float).take(self._whole, axis=-1)
        area += values.take(self._next, axis=-1) * self._part
        return ((area[..., 1, :] - area[..., 0, :]) / self._bins).astype(np.float32)
