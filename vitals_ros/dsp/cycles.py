"""Counting the cycles of a smooth, centred wave."""

import numpy as np


def crossings(wave: np.ndarray, margin: float) -> np.ndarray:
    """Where the wave crosses zero on each swing from beyond one margin to beyond the other, in samples."""
    (beyond,), above = (np.abs(wave) > margin).nonzero(), wave > 0
    arrivals = beyond[1:][above[beyond[1:]] != above[beyond[:-1]]]
    (changes,) = (above[1:] != above[:-1]).nonzero()
    before = changes[changes.searchsorted(arrivals) - 1]
    return before + wave[before] / (wave[before] - wave[before + 1])


def swings(wave: np.ndarray, crossed: np.ndarray) -> np.ndarray:
    """Trough-to-peak height of each whole cycle between the crossings."""
    extremes = np.maximum.reduceat(np.abs(wave), crossed.astype(int) + 1)[:-1]
    return extremes[1:] + extremes[:-1]
