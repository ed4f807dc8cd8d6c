"""Evidence of a heart rate from spectral lines, judged against the coloured noise around them."""

from functools import lru_cache

import numpy as np
from scipy import fft

from vitals_ros.vitals.heart.candidates import PER_OCTAVE, RATES
from vitals_ros.vitals.heart.smoothing import Stretches
from vitals_ros.vitals.heart.views import RATE_HZ

WINDOW_S = 24
HARMONICS = np.arange(1, 6)
_BETWEEN = [1 / 2, 3 / 2, 5 / 2, 2 / 3, 4 / 3]  # lines here mean that the rate tried is itself a harmonic
_PADDED_S = 36
_LONGEST_CYCLE_S = 10
_WANDER = 0.03  # of a heart's rate, over the window
_STRENGTHS = np.array([0.3, 1.5, 6], np.float32)[:, None, None]  # of a line over the noise, all thought equally likely

# RATES are even in octaves, so each multiple of them is the same scale, shifted.
_STEPS = np.round(PER_OCTAVE * np.log2([*HARMONICS, *_BETWEEN])).astype(int)[:, None] + np.arange(len(RATES))
_LINES_HZ = RATES[0] / 60 * 2 ** (np.arange(_STEPS.min(), _STEPS.max() + 1) / PER_OCTAVE)
_PLACES = _STEPS - _STEPS.min()
_HZ = np.arange(20 * _PADDED_S) / _PADDED_S
_BEATS = (60 * RATE_HZ / RATES).round().astype(int)


def power_spectra(signals: np.ndarray, rate_hz: int) -> np.ndarray:
    """With the same bins at any `rate_hz`."""
    spectra = fft.rfft(signals, _PADDED_S * rate_hz)
    return spectra.real**2 + spectra.imag**2


def line_evidence(spectra: list[np.ndarray], sampled_hz: int, duration_s: int) -> np.ndarray:
    """Log likelihood ratios of a line whose frequency strays a little: spectra × (HARMONICS, then between) × RATES."""
    count, floor = _floor(sampled_hz)
    lines, bins = _lines(count, duration_s)
    log_power = np.log(np.array([spectrum[:count] for spectrum in spectra]) + 1e-20)
    height = lines.means(np.exp(np.minimum(log_power - floor.means(log_power) - np.euler_gamma, 15)))
    evidence = bins * (height * (_STRENGTHS / (1 + _STRENGTHS)) - np.log1p(_STRENGTHS))
    best = evidence.max(axis=0)
    pooled = best + np.log(np.exp(np.maximum(evidence - best, -30)).sum(axis=0) / len(_STRENGTHS))
    return tempered(pooled).take(_PLACES, axis=1)


def longer_cycle(spectra: np.ndarray, duration_s: int) -> np.ndarray:
    """For each view and each of RATES: how much better it repeats after some longer cycle than after one beat.

    Beats stray, so each is most like its neighbour. A machine's harmonic is most like itself a whole cycle later.
    """
    count = duration_s * RATE_HZ
    lags = np.arange(min(count // 2, _LONGEST_CYCLE_S * RATE_HZ), dtype=np.float32)
    likeness = fft.irfft(spectra)[:, : len(lags)] / (count - lags)
    later = np.maximum.accumulate(likeness[:, ::-1], axis=1)[:, ::-1].take(_BEATS * 5 // 4, axis=1, mode="clip")
    next_beat = likeness.take([_BEATS - 1, _BEATS, _BEATS + 1], axis=1, mode="clip").max(axis=1)
    return np.maximum(later - np.maximum(next_beat, 0), 0)


def tempered(evidence: np.ndarray) -> np.ndarray:
    """Large likelihood ratios are not to be taken at their word, as no body is quite like the model."""
    return 3 * np.arcsinh(evidence / 3)


@lru_cache(maxsize=4)
def _floor(sampled_hz: int) -> tuple[int, Stretches]:
    hz = _HZ[sampled_hz / 2 > _HZ]  # the silence beyond would make the band's edge look like a line
    return len(hz), Stretches.around(hz)


@lru_cache(maxsize=2 * WINDOW_S)
def _lines(count: int, duration_s: int) -> tuple[Stretches, np.ndarray]:
    """Each line's stretch, and the independent bins in it."""
    reach_hz = np.hypot(_WANDER * _LINES_HZ, 0.5 / duration_s)
    bins = 2 * reach_hz * duration_s * (reach_hz + _LINES_HZ < _HZ[count - 1])
    return Stretches(_HZ[:count], _LINES_HZ - reach_hz, _LINES_HZ + reach_hz), bins.astype(np.float32)
