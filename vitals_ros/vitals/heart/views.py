"""Four ways to bring a heartbeat out of the last few seconds of a chest's velocity."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from vitals_ros.vitals.heart.smoothing import Stretches

RATE_HZ = 80
SPAN_S = 8
VIEWS = ("detail", "bursts", "motion", "jolts")
# Each view comes in three registers, filtered for hearts near 38, 76 and 152. A rate blends the two around it.
REGISTER_HZ = np.array([38, 76, 152]) / 60

_SIZE = (SPAN_S + 1) * RATE_HZ  # one more second, in which the newest samples are mirrored and fade
_HZ = fft.rfftfreq(_SIZE, 1 / RATE_HZ)
_FLOOR = Stretches.around(_HZ)
_POOL = 4  # samples that share one power


def views_of(velocities: np.ndarray, rate_hz: int) -> np.ndarray:
    """Views × registers × samples at RATE_HZ, from SPAN_S of the velocity with breathing and of that without.

    Each is at unit power throughout, so that a spike or a twitch counts for no more than a quiet beat.
    """
    fade, first_gains, gains = _filters(rate_hz)
    looped = np.concatenate([velocities, velocities[:, : -rate_hz - 1 : -1]], axis=1) * fade
    spectra = np.zeros((2, len(_HZ)), np.complex64)
    known = fft.rfft(looped)[:, : len(_HZ)]
    spectra[:, : known.shape[1]] = known

    waves = fft.ifft(spectra * first_gains, _SIZE)
    power = waves.real**2 + waves.imag**2
    even = waves[0].real / np.sqrt(_smoothed_power(power[0], _EVEN))
    loudness = np.log(np.convolve(power[1], _BURST, "same") + 1e-6 * power[1].mean() + 1e-20)
    detail, bursts = fft.rfft(np.array([even, loudness - loudness.mean()], np.float32))
    density = detail.real**2 + detail.imag**2
    detail /= np.sqrt(_FLOOR.means(density) + 1e-4 * density.mean() + 1e-12)

    waves = fft.ifft(np.array([detail, bursts, spectra[1], spectra[1]], np.complex64)[:, None] * gains, _SIZE)
    levelled = waves.real / np.sqrt(_smoothed_power(waves.real**2 + waves.imag**2, _LEVELLING))
    return levelled[..., : SPAN_S * RATE_HZ]


def _smoothed_power(power: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    pooled = power.reshape(*power.shape[:-1], -1, _POOL) @ _HALF_MEAN
    return (pooled @ triangles + 1e-20).repeat(_POOL, axis=-1)


def _triangle(span_s: float) -> np.ndarray:
    steps = np.arange(_SIZE // _POOL)
    heights = np.maximum(1 - abs(steps - steps[:, None]) * _POOL / RATE_HZ / span_s, 0)
    return (heights / heights.sum(axis=0)).astype(np.float32)


_HALF_MEAN = np.full(_POOL, 0.5 / _POOL, np.float32)  # a wave has half the power of its analytic signal
_EVEN, _LEVELLING = _triangle(0.3), np.array([_triangle(span_s) for span_s in (0.16, 0.6, 0.16, 0.21)])
_BURST = np.bartlett(11)[1:-1].astype(np.float32)


@lru_cache(maxsize=4)
def _filters(rate_hz: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    top_hz = 0.4 * rate_hz
    time_s = (np.arange((SPAN_S + 1) * rate_hz) + 0.5) / rate_hz
    fade = np.sin(np.pi / 2 * np.minimum(np.minimum(time_s, time_s[::-1]), 1)) ** 2
    slope = 1j * np.sin(2 * np.pi * _HZ / RATE_HZ)
    first = [_band(1, 30), slope * _band(min(5, top_hz / 2), 30)]
    second = [
        _band(2.1 * REGISTER_HZ, np.minimum(10 * REGISTER_HZ, top_hz)),
        _band(0.7 * REGISTER_HZ, 8),
        _band(0.7 * REGISTER_HZ, 30),
        slope * _band(1.3 * REGISTER_HZ, np.minimum(4 * REGISTER_HZ, top_hz)),
    ]
    return fade.astype(np.float32), np.array(first, np.complex64), np.array(second, np.complex64)


def _band(low_hz: ArrayLike, high_hz: ArrayLike) -> np.ndarray:
    """Gains between two soft edges; a row for each pair, if there are several."""
    low, high = (np.asarray(edge)[..., None] for edge in (low_hz, high_hz))
    return 2 / ((1 + (low / (_HZ + 1e-3)) ** 4) * (1 + (_HZ / high) ** 4))
