"""Whether a window holds a rhythm, or only noise of some colour.

Noise is any spectrum that is flat, or falls from a corner to a flat floor: sensor noise, drift and sway. A rhythm is
such a spectrum with a bump. The evidence is the log of the ratio of their best Whittle likelihoods, so a bump counts
only as far as no colour of noise explains it, and drift does not pass for slow breathing.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from vitals_ros.dsp.filters import band_pass, detrend
from vitals_ros.dsp.order import median

_OVERSAMPLING = 4
_TOP_HZ = 2.0
_LN_2 = math.log(2)  # the median of noise's power, over its mean
_SMOOTHING_LOSS = 3.5
_WANDER = 0.13  # half-width of an unsteady rhythm's bump, as a share of its frequency
# What a rarer explanation costs in evidence: a wide bump; drift; noise that falls from a corner as 1/f², or as 1/f⁴.
_WANDER_COST = 1.5
_DRIFT_COST = 1.0
_COLOUR_COSTS = (0.0, 4.0, 6.0)
_DRIFT_HZ = 0.02


@dataclass(frozen=True)
class Rhythm:
    hz: float
    evidence: float
    amplitude: float  # of the fundamental
    noise_density: float  # of the floor under the peak, in signal² per hertz
    white_density: float  # of the floor far above any breath
    share: float  # that the peak has of the power from half its frequency to two and a half times it
    on_flat_noise: bool  # the floor on both sides of the peak is no higher than that


@lru_cache(maxsize=64)
def _tables(count: int, rate_hz: float) -> tuple[np.ndarray, ...]:
    from_edge = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(1, from_edge / (0.08 * count))) ** 2
    hz = fft.rfftfreq(count * _OVERSAMPLING, 1 / rate_hz)
    hz = hz[hz < _TOP_HZ][_OVERSAMPLING:]  # detrending empties the bins below one cycle
    shapes = [(0, 1.0, 0.0)] + [
        (order, corner_hz, height)
        for order in (1, 2)
        for corner_hz in (_DRIFT_HZ, 0.1, 0.3, 0.8)
        for height in 4.0 ** np.arange(-2, 6)
    ]
    colours = np.array([1 + h * ((0.3**2 + c**2) / (hz**2 + c**2)) ** order for order, c, h in shapes])
    costs = np.array([_DRIFT_COST if (order, c) == (1, _DRIFT_HZ) else _COLOUR_COSTS[order] for order, c, _ in shapes])
    costs *= _OVERSAMPLING
    log_below = np.vstack([np.zeros(len(shapes)), np.log(colours).T.cumsum(axis=0)])  # summed over the lower bins
    return taper / np.sqrt(taper @ taper * rate_hz / 2), hz, 1 / colours.T.copy(), log_below, log_below[-1] + costs


def find_rhythms(signal: np.ndarray, rate_hz: float, low_hz: float, high_hz: float) -> list[Rhythm]:
    """The spectrum's dominant peaks between two frequencies, however weak their evidence.

    A peak that rides on a much larger, slower one is left out: it is a harmonic, or a heartbeat on a breath.
    """
    taper, hz, inverse, log_below, log_total = _tables(len(signal), rate_hz)
    whole_power = np.abs(fft.rfft(detrend(signal) * taper, len(signal) * _OVERSAMPLING)[_OVERSAMPLING:]) ** 2
    bins = len(hz)
    power = whole_power[:bins]
    if not (power.min() > 0 and (peaks := _dominant_peaks(power, hz, low_hz, high_hz))):
        return []

    total = power.dot(inverse)
    noise_cost = float((bins * np.log(total / bins) + log_total).min())
    step_hz = float(hz[1] - hz[0])
    white = median(power[hz.searchsorted(0.62 * _TOP_HZ, "right") :]) / _LN_2
    # Fast breaths have harmonics there too. Higher up they have few, but smoothing may have weakened the noise.
    white = min(white, _SMOOTHING_LOSS * median(whole_power[bins * 5 // 4 :]) / _LN_2)
    rhythms = []
    for peak in peaks:
        before, at, after = map(math.log, power[peak - 1 : peak + 2].tolist())
        peak_hz = float(hz[peak]) + (before - after) / (before - 2 * at + after) / 2 * step_hz
        leak_hz, own_hz = 1.5 * _OVERSAMPLING * step_hz, max(_OVERSAMPLING * step_hz, _WANDER * peak_hz)
        low, top, far = hz.searchsorted((peak_hz / 2, peak_hz + 0.5, 2.5 * peak_hz)).tolist()
        left, right, first, last = hz.searchsorted(peak_hz + np.array([-leak_hz, leak_hz, -own_hz, own_hz])).tolist()
        flat = median(np.concatenate([power[low:left], power[right:top]])) / _LN_2 < 2.2 * white
        share = float(power[first:last].sum() / power[min(first, low) : max(last, far)].sum())
        options = []
        for wander, cost in ((0, 0.0), (round(_WANDER * peak_hz / step_hz), _WANDER_COST)):
            start, stop = max(peak - 3 - wander, 0), min(peak + 4 + wander, bins)
            size, level = stop - start, float(power[start:stop].sum()) / (stop - start)
            scales = np.maximum(total - power[start:stop].dot(inverse[start:stop]), 1e-12 * total) / (bins - size)
            costs = (bins - size) * np.log(scales) + log_total - log_below[stop] + log_below[start]
            colour = costs.argmin()
            floor = float(scales[colour] / inverse[peak, colour])
            evidence = (noise_cost - float(costs[colour]) - size * math.log(level)) / _OVERSAMPLING - cost
            amplitude = math.sqrt(2 * max(level - floor, 0) * size * step_hz)
            options.append((evidence if amplitude else 0.0, amplitude, floor))
        rhythms.append(Rhythm(peak_hz, *max(options, key=lambda option: option[0]), white, share, flat))
    return rhythms


def _dominant_peaks(power: np.ndarray, hz: np.ndarray, low_hz: float, high_hz: float) -> list[int]:
    peaks = 1 + ((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:])).nonzero()[0]
    peaks = peaks[(-power[peaks]).argsort()[:8]]
    found = list(zip(peaks.tolist(), hz[peaks].tolist(), power[peaks].tolist(), strict=True))
    return [
        peak
        for peak, own_hz, own in found
        if low_hz <= own_hz <= high_hz and own > 0.5 * next(rival for _, at_hz, rival in found if at_hz > own_hz / 4.5)
    ][:3]


def repetition(signal: np.ndarray, rate_hz: float, hz: float) -> float:
    """Evidence that the signal repeats its shape from one cycle to the next, while their lengths vary a little.

    A spectrum needs five or six cycles to tell a rhythm from drift. On a clean signal this needs three.
    """
    wave = band_pass(signal, rate_hz, hz / 8, 2.5 * hz)
    slope = wave[1:] - wave[:-1]
    period = rate_hz / hz
    shortest, longest = int(0.8 * period), int(1.25 * period) + 1
    count = len(slope) - longest
    if count < 0.8 * period:
        return 0.0
    earlier = slope[np.arange(longest - shortest + 1)[:, None] + np.arange(count)]
    later = slope[-count:]
    cycles = round(count / period)
    starts = np.arange(cycles) * count // cycles
    products = np.add.reduceat(earlier * later, starts, axis=1)
    energies = np.add.reduceat(earlier * earlier + later * later, starts, axis=1)
    likeness = (2 * products / np.maximum(energies, 1e-30)).max(axis=0)
    return float(np.log(0.35 / (1.02 - likeness)).sum()) / cycles * count / period
