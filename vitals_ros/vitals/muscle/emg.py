"""Fits normalised phase = A(1 - exp(-B·EMG)), the relation that Tsengwa (2023) found between a radar and an EMG."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import minimize_scalar

from vitals_ros.vitals.muscle.reading import RATE_HZ

LEAST_S = 5.0
B_RANGE = (0.01, 100.0)  # from a straight line to a switch
_SMOOTH = 5  # samples at RATE_HZ, of both signals
_RAW_HZ = 90.0  # a slower signal can only be an envelope
_REST = 0.05  # of the EMG's range
_LEAST_CONTRAST = 1.5  # of its highest level over its lowest
_DRIFT_S = 2.0


@dataclass(frozen=True, eq=False)
class EmgFit:
    """Both signals run from 0 at rest to 1 at their highest, so A and B have no units."""

    a: float
    b: float
    r_squared: float
    raw: bool
    times_s: np.ndarray
    emg: np.ndarray
    phase: np.ndarray

    def curve(self, emg: np.ndarray) -> np.ndarray:
        return -self.a * np.expm1(-self.b * emg)


def fit_emg(times_s: np.ndarray, displacement_mm: np.ndarray, emg_rows: np.ndarray) -> EmgFit:
    """`times_s` are on a grid of RATE_HZ, with gaps. The rows hold time and EMG, raw or as an envelope."""
    emg_rows = emg_rows[
        (emg_rows[:, 0] > times_s.min(initial=np.inf) - 1) & (emg_rows[:, 0] < times_s.max(initial=0) + 1)
    ]
    shared = np.zeros(len(times_s), bool)
    if len(emg_rows) > 2:
        after = np.searchsorted(emg_rows[:, 0], times_s).clip(1, len(emg_rows) - 1)
        shared = np.maximum(np.abs(emg_rows[after, 0] - times_s), np.abs(emg_rows[after - 1, 0] - times_s)) < 0.6
    if np.count_nonzero(shared) < LEAST_S * RATE_HZ:
        raise ValueError(
            f"the EMG and the measured displacement share under {LEAST_S:g} s; check that its times count from the "
            "recording's first sample, or give --reference-offset"
        )
    level, raw = _envelope(*emg_rows.T)
    times_s, moved = times_s[shared], uniform_filter1d(displacement_mm[shared], _SMOOTH)
    emg = np.interp(times_s, emg_rows[:, 0], level)
    low, high = np.quantile(emg, (0.05, 0.995))
    if high - low <= 1e-9 * abs(high) or (raw and high < _LEAST_CONTRAST * low):
        raise ValueError("the EMG shows no contraction while the displacement is measured")
    emg = ((emg - low) / (high - low)).clip(0)
    phase = _from_rest(times_s, moved, emg < _REST)
    if not np.ptp(phase):
        raise ValueError("the displacement does not change, so there is nothing to fit")
    phase *= np.sign(np.cov(phase, emg)[0, 1]) or 1  # the skin may move either way
    phase /= max(np.quantile(phase, 0.995), 0.1 * np.ptp(phase))

    def solved(log_b: float) -> tuple[float, float]:
        """The sum of squared errors, and the best A for this B."""
        shape = -np.expm1(-np.exp(log_b) * emg)
        a = float(shape @ phase / (shape @ shape))
        return float(np.sum((phase - a * shape) ** 2)), a

    log_b = minimize_scalar(lambda log_b: solved(log_b)[0], bounds=np.log(B_RANGE), method="bounded").x
    error, a = solved(log_b)
    return EmgFit(a, float(np.exp(log_b)), float(1 - error / phase.var() / len(phase)), raw, times_s, emg, phase)


def _envelope(times_s: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, bool]:
    """And whether they were raw: then they swing fast about a level that does not rise with the swing."""
    rate_hz = len(times_s) / max(np.ptp(times_s), 1e-9)
    width = max(round(rate_hz * _SMOOTH / RATE_HZ), 1)
    level = uniform_filter1d(values, width)
    swing = np.sqrt(uniform_filter1d((values - level) ** 2, width).clip(0))
    follows = np.cov(level, swing)[0, 1] > 0.7 * level.std() * swing.std()
    raw = bool(np.mean(swing**2) > 0.3 * values.var() and not follows)
    if raw and rate_hz < _RAW_HZ:
        raise ValueError(f"the EMG looks raw, but {rate_hz:.0f} samples a second are too few; give its envelope")
    return (swing if raw else level), raw


def _from_rest(times_s: np.ndarray, values: np.ndarray, resting: np.ndarray) -> np.ndarray:
    """Less the line through their levels at rest, as a body drifts by as much as a muscle swells."""
    times_at_rest_s, at_rest = times_s[resting], values[resting]
    cuts = np.flatnonzero(np.diff(times_at_rest_s // _DRIFT_S)) + 1
    knots = [[np.median(part) for part in np.split(each, cuts)] for each in (times_at_rest_s, at_rest)]
    return values - np.interp(times_s, knots[0], knots[1])
