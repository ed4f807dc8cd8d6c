"""A tremor, which is one line in the spectrum, or a shiver, which fills a band."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vitals_ros.dsp.order import median
from vitals_ros.dsp.series import decimate, sample_rate_hz
from vitals_ros.vitals.muscle.reading import Tremor

SUSTAINED_S = 5.0  # all through which it must last
BAND_HZ = (3.0, 14.0)
SHIVER_HZ = (3.7, 12.3)  # nearly all tremor lies here too
LEAST_RMS_MM = 0.18  # above any harmonic of a heartbeat
_LOWEST_HZ, _STEP_HZ, _LINE_HZ = 1.5, 0.1, 0.6
_FASTEST_HZ = 60.0  # of sampling
_LINE_OVER_FLOOR, _BAND_OVER_SIDES = 16.0, 4.0
_SLOW_S = 0.15  # a Gaussian this wide follows breathing, and leaves 3 Hz alone
_PARTS, _LEAST_PART = 4, 0.25  # each part of the window has this share of the parts' mean power


def find_tremor(stamps_s: np.ndarray, displacement_mm: np.ndarray) -> Tremor | None:
    """In the last SUSTAINED_S. The spectrum is taken at the samples' own stamps, as interpolation would dull it."""
    recent = stamps_s > stamps_s[-1] - SUSTAINED_S
    rate_hz = sample_rate_hz(stamps_s)
    if recent.all() or rate_hz < 3 * BAND_HZ[0]:
        return None
    stamps_s, displacement_mm = stamps_s[recent], displacement_mm[recent]
    if rate_hz > 2 * _FASTEST_HZ:
        displacement_mm, rate_hz = decimate(stamps_s, displacement_mm, _FASTEST_HZ), _FASTEST_HZ
        stamps_s = np.arange(len(displacement_mm)) / rate_hz
    fast_mm = displacement_mm - gaussian_filter1d(displacement_mm, _SLOW_S * rate_hz, mode="nearest")
    hz = np.arange(_LOWEST_HZ, min(rate_hz / 2, 1.3 * BAND_HZ[1]), _STEP_HZ)
    waves = np.exp(-2j * np.pi * hz[:, None] * (stamps_s - stamps_s[0]))
    density = _density(waves, fast_mm, rate_hz)
    found = _band(hz, density) or _line(hz, density)
    if found is None:
        return None
    inside, floor = found
    excess = density[inside] - floor
    rms_mm = float(np.sqrt(max(excess.sum(), 0) * _STEP_HZ))
    parts = np.array_split(np.arange(len(fast_mm)), _PARTS)
    powers = [_density(waves[inside][:, part], fast_mm[part], rate_hz).sum() for part in parts]
    if rms_mm < LEAST_RMS_MM or min(powers) < _LEAST_PART * np.mean(powers):
        return None
    centre_hz = float(np.average(hz[inside], weights=np.maximum(excess, 0)))
    return Tremor(centre_hz if rate_hz - centre_hz > SHIVER_HZ[1] else None, rms_mm)


def _density(waves: np.ndarray, signal: np.ndarray, rate_hz: float) -> np.ndarray:
    """In mm² a hertz."""
    taper = np.hanning(len(signal) + 2)[1:-1]
    return 2 * np.abs(waves @ (signal * taper)) ** 2 / (rate_hz * (taper @ taper) + 1e-30)


def _line(hz: np.ndarray, density: np.ndarray) -> tuple[np.ndarray, float] | None:
    """Its frequencies, and the noise under them. A line with a stronger one below it is a harmonic."""
    peak = int(np.argmax(density))
    if BAND_HZ[0] <= hz[peak] <= BAND_HZ[1]:
        floor = median(density[hz >= BAND_HZ[0]]) / np.log(2)
        if density[peak] > _LINE_OVER_FLOOR * floor:
            return np.abs(hz - hz[peak]) <= _LINE_HZ, floor
    return None


def _band(hz: np.ndarray, density: np.ndarray) -> tuple[np.ndarray, float] | None:
    """As `_line`. Noise is level or falls with frequency, and a shiver stands above both its sides."""
    below, above = hz < SHIVER_HZ[0] - 0.2, hz > SHIVER_HZ[1] + 0.2
    inside = (hz >= SHIVER_HZ[0]) & (hz <= SHIVER_HZ[1])
    if np.count_nonzero(above) * _STEP_HZ < 1:
        return None
    floor = float(max(density[below].mean(), density[above].mean()))
    return (inside, floor) if median(density[inside]) / np.log(2) > _BAND_OVER_SIDES * floor else None
