"""Order statistics of short, finite signals. NumPy's own spend ten times longer on checks than on the answer."""

import numpy as np


def quantile(values: np.ndarray, share: float) -> float:
    place = share * (len(values) - 1)
    below = int(place)
    above = min(below + 1, len(values) - 1)
    ordered = np.sort(values)
    return float(ordered[below] + (place - below) * (ordered[above] - ordered[below]))


def median(values: np.ndarray) -> float:
    return quantile(values, 0.5)
