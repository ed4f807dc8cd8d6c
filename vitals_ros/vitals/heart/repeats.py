"""Evidence of a heart rate from each beat's likeness to the one before.

Beat intervals swing with breathing, which smears a spectrum's harmonics. Here each second of the signal finds its own
interval, and a rate collects the seconds whose intervals lie near it.
"""

import numpy as np
from scipy import fft

from vitals_ros.vitals.heart.candidates import PER_OCTAVE, RATES
from vitals_ros.vitals.heart.views import RATE_HZ, REGISTER_HZ, SPAN_S

MOST_NEW_S = 4  # that one span of the views has enough before them to be judged
BLEND = np.array([np.interp(np.log(RATES / 60), np.log(REGISTER_HZ), row) for row in np.eye(3)], np.float32)

_LAGS = np.arange(7, 200)
_SIZE = 288
_SPANS = (SPAN_S - np.arange(MOST_NEW_S, 0, -1))[:, None] * RATE_HZ + np.arange(RATE_HZ - _SIZE, RATE_HZ)
_THRICE = round(np.log2(3) * PER_OCTAVE)
_RATES_AND_MULTIPLES = RATES[0] * 2 ** (np.arange(len(RATES) + _THRICE) / PER_OCTAVE)
_STEADY_SCORE, _SWINGING_SCORE = 1.0, 1.6  # that a true beat is expected to reach

# The columns of `evidence` for: swinging intervals, the same at twice and three times the rate, and steady intervals.
KINDS = np.array([0, PER_OCTAVE, _THRICE, len(_RATES_AND_MULTIPLES)])[:, None] + np.arange(len(RATES))
COLUMNS = int(KINDS.max()) + 1


def _intervals(spread: float) -> np.ndarray:
    """The chance of each lag at each rate."""
    lags = _LAGS[:, None]
    distance = np.log(lags / RATE_HZ * _RATES_AND_MULTIPLES / 60) / np.hypot(spread, 0.4 / lags)
    chance = np.exp(-0.5 * distance**2) + 1e-12
    return (chance / chance.sum(axis=0)).astype(np.float32)


_STEADY, _SWINGING = _intervals(0.025)[:, : len(RATES)].copy(), _intervals(0.06)


def likeness(views: np.ndarray, new_s: int) -> np.ndarray:
    """Correlations of each new second with what came before it: views × registers × seconds × lags."""
    spans = views.take(_SPANS[-new_s:], axis=-1)
    products = fft.rfft(spans[..., -RATE_HZ:], _SIZE) * fft.rfft(spans).conj()
    return fft.irfft(products, _SIZE)[..., RATE_HZ + _LAGS[0] : RATE_HZ + _LAGS[-1] + 1] / RATE_HZ


def evidence(scores: np.ndarray) -> np.ndarray:
    """Log likelihood ratios in COLUMNS, from likenesses in units of their usual size."""
    rows = np.minimum(scores, 20).reshape(-1, len(_LAGS))
    pooled = [
        np.log(np.exp(expected * rows) @ intervals) - 0.4 * expected**2
        for intervals, expected in ((_SWINGING, _SWINGING_SCORE), (_STEADY, _STEADY_SCORE))
    ]
    return np.concatenate(pooled, axis=1).reshape(*scores.shape[:-1], COLUMNS)
