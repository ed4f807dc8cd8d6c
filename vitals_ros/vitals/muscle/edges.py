"""Sudden changes of level in a displacement. A muscle tenses in a fraction of a second; breath and drift are slower."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from vitals_ros.dsp.order import median, quantile
from vitals_ros.vitals.muscle.reading import RATE_HZ

LEAST_MM = 0.3  # a region's mean moves less than the top of its muscle
SIGNIFICANT = 5.0  # standard deviations of the noise
_CLEAR = 4.0
_RISE = 2 * round(0.07 * RATE_HZ)  # samples at an edge that count for neither level
_HOLD, _MOST_UNREST = round(0.45 * RATE_HZ), 0.25  # samples on each side, and their change as a share of the edge
_USUAL = 5 * RATE_HZ  # samples that show the level at rest
_SPANS_S = (0.2, 0.75)  # over which each level is averaged; a noisier signal needs longer
_WANTED_NOISE_MM = 0.045
_MOST_PER_S = 0.7  # more edges than this are a rhythm, and stay in the noise


class Edges(NamedTuple):
    heights_mm: dict[int, float]  # by sample, of those that stand clear of the noise
    noise_mm: float  # of a height: the sensor's, and whatever else keeps moving


def find_edges(displacement_mm: np.ndarray) -> Edges:
    """Takes out the highest edge, again and again. What is left shows the noise, however often the muscle works."""
    white_mm = 1.48 * median(np.abs(np.diff(displacement_mm))) / math.sqrt(2)
    span = int(np.clip(2 * (white_mm / _WANTED_NOISE_MM) ** 2, *np.multiply(_SPANS_S, RATE_HZ))) | 1
    reach, samples = span + _RISE // 2, np.arange(len(displacement_mm))
    left_mm, free, heights_mm = displacement_mm.copy(), np.ones(len(samples), bool), {}
    for _ in range(int(_MOST_PER_S * len(samples) / RATE_HZ)):
        contrast_mm = _contrast(left_mm, span) * free
        at = int(np.abs(contrast_mm).argmax())
        if abs(contrast_mm[at]) < LEAST_MM:
            break
        heights_mm[at] = float(contrast_mm[at])
        left_mm -= contrast_mm[at] * _rise(samples - at)
        free[max(at - _RISE - 3, 0) : at + _RISE + 4] = False
    for _ in range(3):  # the two edges of a short contraction each lower the other
        contrast_mm = _contrast(left_mm, span)
        for at in heights_mm:
            heights_mm[at] += 0.7 * contrast_mm[at]
            left_mm -= 0.7 * contrast_mm[at] * _rise(samples - at)
    while True:  # an edge that does not stand clear was noise, and goes back into it
        left_noise_mm = quantile(np.abs(_contrast(left_mm, span)[reach:-reach]), 0.7) / 1.04
        noise_mm = max(left_noise_mm, white_mm * math.sqrt(2 / span))
        if not (faint := [at for at, mm in heights_mm.items() if abs(mm) <= _CLEAR * noise_mm]):
            break
        for at in faint:
            left_mm += heights_mm.pop(at) * _rise(samples - at)
    hold = max(span, _HOLD)
    settled = range(hold + _RISE, len(samples) - hold - _RISE)  # a later edge may still be growing
    kept = {}
    for at, mm in sorted(heights_mm.items()):
        if abs(mm) > SIGNIFICANT * noise_mm and at in settled:
            # A breath that begins as suddenly goes on, or comes straight back.
            rests_mm = [displacement_mm[start : start + _HOLD] for start in (at - _RISE - _HOLD + 1, at + _RISE)]
            unrest_mm = max(abs(rest[: _HOLD // 2].mean() - rest[_HOLD // 2 :].mean()) for rest in rests_mm)
            steady = max(rest.std() for rest in rests_mm) < _MOST_UNREST * abs(mm) + 1.7 * white_mm
            if steady and unrest_mm < _MOST_UNREST * abs(mm) + 3 * white_mm * math.sqrt(4 / _HOLD):
                kept[at] = mm
    return Edges({at: mm for at, mm in kept.items() if not _ends_a_sag(displacement_mm, at, kept)}, noise_mm)


def _ends_a_sag(displacement_mm: np.ndarray, at: int, heights_mm: dict[int, float]) -> bool:
    """A rise back to the usual level, which no sudden fall had left. An echo fades so at the top of each breath."""
    start = max(at - _USUAL, 0)
    if heights_mm[at] < 0 or any(start <= other < at and mm < 0 for other, mm in heights_mm.items()):
        return False
    after_mm = displacement_mm[at + _RISE : at + _RISE + _HOLD].mean()
    return bool(after_mm - median(displacement_mm[start:at]) < heights_mm[at] / 2)


def _rise(samples: np.ndarray) -> np.ndarray:
    return (samples / _RISE + 0.5).clip(0, 1)


def _contrast(signal: np.ndarray, span: int) -> np.ndarray:
    """The mean after each sample less the mean before it. Zero at the ends."""
    means, shift = uniform_filter1d(signal, span), (span + _RISE) // 2
    contrast = np.zeros(len(signal))
    contrast[shift:-shift] = means[2 * shift :] - means[: -2 * shift]
    contrast[: shift + span // 2] = contrast[-shift - span // 2 :] = 0
    return contrast
