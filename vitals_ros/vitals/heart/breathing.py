"""Breathing as an intruder: its harmonics reach into the heart's band, and can be larger than the heartbeat."""

import numpy as np
from scipy import fft

from vitals_ros.vitals.heart.smoothing import smoothed

_BAND_HZ = (0.07, 1.1)
_LEAST_SHARE = 0.25  # of the power below 5 Hz
_LEAST_SHARE_IF_FAST = 0.4  # where it could be a slow heart in a still chest, which keeps less in its fundamental
_HARMONICS = 12
_COARSE_HZ = 10  # enough for the first three harmonics, which time each breath
_SIZE = 1024  # of the coarse spectrum, and of the table of one breath
_HZ = fft.rfftfreq(_SIZE, 1 / _COARSE_HZ)
_ALLOWED = (_BAND_HZ[0] < _HZ) & (_BAND_HZ[1] > _HZ)
_TIMING_ORDERS = np.arange(1, 4, dtype=np.float32)[:, None]


class Breathing:
    """The slow rhythm in a signal of whole seconds. `trust` weighs each sample."""

    def __init__(self, signal: np.ndarray, rate_hz: int, trust: np.ndarray) -> None:
        self._signal, self._rate_hz, self._trust = signal, rate_hz, trust
        self._edges_s = np.arange(len(signal) + 1) / rate_hz
        self._coarse_edges_s = np.arange(len(signal) * _COARSE_HZ // rate_hz + 1) / _COARSE_HZ
        self._coarse = self._coarsened(signal * trust)
        self._spectrum = fft.rfft(self._coarse, _SIZE)
        self._power = self._spectrum.real**2 + self._spectrum.imag**2

    def find_hz(self, hint_per_minute: float | None) -> float | None:
        """The rate of the rhythm that dominates, if one does. A hint narrows the search, and vouches for it."""
        hinted = _ALLOWED & (abs(60 * _HZ - (hint_per_minute or 0)) < 0.25 * (hint_per_minute or 0))
        vouched = hinted.any()
        peak_hz = float(_HZ[np.where(hinted if vouched else _ALLOWED, self._power / np.maximum(_HZ, 0.2), -1).argmax()])
        least = _LEAST_SHARE_IF_FAST if peak_hz > 0.5 else _LEAST_SHARE
        return peak_hz if vouched or self._power @ _around(peak_hz) > least * self._power.sum() else None

    def size(self, hz: float) -> float:
        """The root mean square of the rhythm at `hz`."""
        return float(np.sqrt(2 * self._power @ _around(hz) ** 2 / _SIZE / (len(self._coarse) * self._trust.mean())))

    def removed(self, hz: float) -> np.ndarray:
        """The signal less the mean breath, stretched and scaled to fit each breath.

        A breath's harmonics fade smoothly. What one of them has beyond its neighbours is left in: it may be the heart.
        """
        phase, depth = self._each_breath(hz)
        at_s, from_s = self._edges_s[1:] - 0.5 / self._rate_hz, self._coarse_edges_s[1:] - 0.5 / _COARSE_HZ
        turns = np.append(0, np.cumsum((phase[1:] - phase[:-1] + np.pi) % (2 * np.pi) - np.pi)) / (2 * np.pi)
        turns = np.interp(at_s, np.append(from_s, from_s[-1] + 1), np.append(turns, turns[-1] + hz))
        place, depth = (turns * _SIZE).astype(int) % _SIZE, np.interp(at_s, from_s, depth)

        count = min(_HARMONICS, int(0.45 * self._rate_hz / hz))
        weights = depth * self._trust
        sizes = fft.rfft(np.bincount(place, self._signal * weights, _SIZE))[: count + 1] / (depth @ weights + 1e-12)
        heights = np.concatenate([[np.inf, np.inf], abs(sizes[1:]), [0, 0]])
        limit = np.maximum(np.maximum(0.4 * heights[:-4], heights[1:-3]), np.maximum(heights[3:-1], heights[4:]))
        sizes[1:] *= np.minimum(1, 1.3 * limit / (heights[2:-2] + 1e-30))
        return (self._signal - depth * fft.irfft(sizes * _SIZE, _SIZE)[place]).astype(np.float32)

    def _each_breath(self, hz: float) -> tuple[np.ndarray, np.ndarray]:
        """Phase and depth, by Gauss-Newton steps on the harmonics that the heart is least likely to share."""
        signal, trust = self._coarse, self._coarsened(self._trust)
        phase = np.angle(fft.ifft(self._spectrum * _around(hz), _SIZE)[: len(signal)]).astype(np.float32)
        depth = np.ones_like(signal)
        for _ in range(2):
            angles = _TIMING_ORDERS * phase
            cosines, sines = np.cos(angles), np.sin(angles)
            weighted = 2 * signal * depth / (depth**2 @ trust + 1e-12)
            even, odd = cosines @ weighted, sines @ weighted
            breath = even @ cosines + odd @ sines
            slope = (odd * _TIMING_ORDERS[:, 0]) @ cosines - (even * _TIMING_ORDERS[:, 0]) @ sines
            products = [(signal - trust * depth * breath) * slope, signal * breath, trust * slope**2, trust * breath**2]
            sums = smoothed(np.array(products), max(3, int(0.7 * _COARSE_HZ / hz)))
            late, deep = sums[:2] / np.maximum(sums[2:], 1e-20)
            phase = phase + np.minimum(np.maximum(late / depth, -0.5), 0.5)
            depth = np.minimum(np.maximum(deep, 0.5), 2)
        return phase, depth

    def _coarsened(self, signal: np.ndarray) -> np.ndarray:
        area = np.zeros(len(signal) + 1)
        signal.cumsum(dtype=float, out=area[1:])
        area = np.interp(self._coarse_edges_s, self._edges_s, area)
        return ((area[1:] - area[:-1]) * (_COARSE_HZ / self._rate_hz)).astype(np.float32)


def _around(centre_hz: float) -> np.ndarray:
    return np.exp(-0.5 * np.minimum((_HZ / centre_hz - 1) / 0.3, 8) ** 2)
