"""Filters for short windows. They look both ways within the window, and so add no delay."""

from functools import lru_cache

import numpy as np
from scipy import fft


@lru_cache(maxsize=64)
def _lines(count: int) -> np.ndarray:
    """A level and a slope, orthonormal."""
    ramp = np.arange(count) - (count - 1) / 2
    return np.array([np.full(count, count**-0.5), ramp / (np.linalg.norm(ramp) or 1)])


@lru_cache(maxsize=64)
def _fourth_powers(count: int, rate_hz: float) -> np.ndarray:
    return (np.arange(count) * (rate_hz / 2 / count) + 1e-9) ** 4


def detrend(signal: np.ndarray) -> np.ndarray:
    lines = _lines(len(signal))
    return signal - lines.dot(signal).dot(lines)


def band_pass(signal: np.ndarray, rate_hz: float, low_hz: float, high_hz: float) -> np.ndarray:
    """Butterworth gains on a cosine transform, whose mirrored ends keep the newest samples usable."""
    hz4 = _fourth_powers(len(signal), rate_hz)
    return fft.idct(fft.dct(detrend(signal)) / ((1 + low_hz**4 / hz4) * (1 + hz4 * hz4 / high_hz**8)))


def moving_mean(signal: np.ndarray, count: int) -> np.ndarray:
    """Centred, over an odd number of samples along the first axis."""
    half = count // 2
    padded = np.concatenate([signal[:1]] * half + [signal] + [signal[-1:]] * half)
    return sum((padded[start : start + len(signal)] for start in range(1, count)), padded[: len(signal)]) / count
