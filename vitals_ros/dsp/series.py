"""A rolling record of unevenly stamped samples, read back on an even grid."""

import numpy as np

from vitals_ros.dsp.order import median


class Series:
    """The last `keep_s` seconds of a signal with any number of columns."""

    def __init__(self, keep_s: float) -> None:
        self._keep_s = keep_s
        self._stamps_s = np.empty(0)
        self._values = np.empty((0, 0))
        self._end = 0

    def extend(self, stamps_s: np.ndarray, values: np.ndarray) -> None:
        """Samples that repeat or precede an earlier stamp are dropped. A new shape starts the record afresh."""
        if values.shape[1:] != self._values.shape[1:] or values.dtype != self._values.dtype:
            self._stamps_s, self._values = np.empty(0), np.empty((0, *values.shape[1:]), values.dtype)
            self._end = 0
        if not (len(stamps_s) and self.last_s < stamps_s[0] <= stamps_s[-1] < np.inf and _rises(stamps_s)):
            stamps_s = np.where(np.isfinite(stamps_s), stamps_s, -np.inf)
            in_order = stamps_s > np.maximum.accumulate(np.append(self.last_s, stamps_s))[:-1]
            stamps_s, values = stamps_s[in_order], values[in_order]
        if self._end + len(stamps_s) > len(self._stamps_s):
            self._make_room(len(stamps_s))
        added = slice(self._end, self._end + len(stamps_s))
        self._stamps_s[added], self._values[added] = stamps_s, values
        self._end = added.stop

    def append(self, stamp_s: float, row: np.ndarray) -> None:
        fits = self._end < len(self._stamps_s) and (row.shape, row.dtype) == (
            self._values.shape[1:],
            self._values.dtype,
        )
        if fits and self.last_s < stamp_s < np.inf:
            self._stamps_s[self._end], self._values[self._end] = stamp_s, row
            self._end += 1
        else:
            self.extend(np.array([stamp_s]), row[None])

    @property
    def last_s(self) -> float:
        return float(self._stamps_s[self._end - 1]) if self._end else -np.inf

    def between(self, after_s: float, until_s: float) -> tuple[np.ndarray, np.ndarray]:
        """Stamps and values, as views that hold until the next sample is added."""
        start, stop = self._stamps_s[: self._end].searchsorted((after_s, until_s), side="right")
        return self._stamps_s[start:stop], self._values[start:stop]

    def _make_room(self, count: int) -> None:
        stamps_s, values = self.between(self.last_s - self._keep_s, np.inf)
        size = len(stamps_s) * 5 // 4 + count + 64
        self._stamps_s, self._values = np.empty(size), np.empty((size, *values.shape[1:]), values.dtype)
        self._end = len(stamps_s)
        self._stamps_s[: self._end], self._values[: self._end] = stamps_s, values


def _rises(stamps_s: np.ndarray) -> bool:
    return bool((stamps_s[1:] > stamps_s[:-1]).all())


def sample_rate_hz(stamps_s: np.ndarray) -> float:
    """The usual rate, which dropped samples do not lower."""
    steps_s = stamps_s[-400:][1:] - stamps_s[-400:][:-1]
    usual_s = steps_s[steps_s <= 1.5 * median(steps_s)]
    return float(len(usual_s) / usual_s.sum())


def _interpolate(at_s: np.ndarray, stamps_s: np.ndarray, values: np.ndarray) -> np.ndarray:
    if values.ndim == 1:
        return np.interp(at_s, stamps_s, values)
    position = np.interp(at_s, stamps_s, np.arange(len(stamps_s)))
    before = np.minimum(position.astype(int), len(stamps_s) - 2)
    return values[before] + (values[before + 1] - values[before]) * (position - before)[:, None]


def resample(stamps_s: np.ndarray, values: np.ndarray, rate_hz: float) -> np.ndarray:
    """Values on an even grid that ends at the last stamp, for a rate near the samples' own."""
    count = int((stamps_s[-1] - stamps_s[0]) * rate_hz + 1e-6) + 1
    return _interpolate(stamps_s[-1] - np.arange(count)[::-1] / rate_hz, stamps_s, values)


def decimate(stamps_s: np.ndarray, values: np.ndarray, rate_hz: float) -> np.ndarray:
    """Means over even steps that end at the last stamp. A step that touches a NaN is NaN."""
    count = int((stamps_s[-1] - stamps_s[0]) * rate_hz + 1e-6)
    edges_s = stamps_s[-1] - np.arange(count + 1)[::-1] / rate_hz
    # Each sample holds until halfway to the next. Joining them with lines would colour white noise more.
    bounds_s = np.concatenate([stamps_s[:1], (stamps_s[1:] + stamps_s[:-1]) / 2, stamps_s[-1:]])
    spans_s = (bounds_s[1:] - bounds_s[:-1]).reshape(-1, *[1] * (values.ndim - 1))

    def means(signal: np.ndarray) -> np.ndarray:
        area = np.zeros((len(bounds_s), *signal.shape[1:]), np.result_type(signal, float))
        np.cumsum(signal * spans_s, axis=0, out=area[1:])
        area = _interpolate(edges_s, bounds_s, area)
        return (area[1:] - area[:-1]) * rate_hz

    missing = np.isnan(values)
    if not missing.any():
        return means(values)
    return np.where(means(missing.astype(float)) > 0, np.nan, means(np.where(missing, 0, values)))


def bridge_gaps(signal: np.ndarray, longest: int) -> np.ndarray:
    """What follows the last run of more than `longest` NaNs, with the shorter runs filled in."""
    known = np.flatnonzero(np.isfinite(signal))
    breaks = np.flatnonzero(np.diff(known, append=len(signal)) > longest + 1)
    known = known[breaks[-1] + 1 :] if len(breaks) else known
    return np.interp(np.arange(known[0], len(signal)), known, signal[known]) if len(known) else np.empty(0)
