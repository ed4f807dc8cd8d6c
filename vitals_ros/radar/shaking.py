"""The phase of an echo that shakes by more than half a turn between frames, as a strong tremor or a shiver does."""

from collections.abc import Iterator

import numpy as np

from vitals_ros.radar.limb import centred

_SLOW_HZ, _SLOW_RAD = 1.0, 5.0  # what else moves the limb
_SHAKE_RAD, _NOISE_RAD = 2.5, 0.2
_PATHS = 24
_MOST_SURPRISE_RAD = 1.2  # RMS. A phase that is all chance gives 1.5
_ROUNDS, _SOURCES = 30, 8


def glints(cells: np.ndarray, echo: np.ndarray) -> Iterator[np.ndarray]:
    """Blends of samples × cells that draw a round circle: the one nearest to `echo`, then to the strongest source.

    A limb glints at several places, which swing by different amounts. Their sum has no phase to follow.
    """
    sources = np.linalg.svd(cells - cells.mean(axis=0), full_matrices=False)[0][:, :_SOURCES]
    for glint in (echo, sources[:, 0]):
        for _ in range(_ROUNDS):
            glint = centred(sources @ (sources.conj().T @ np.exp(1j * np.angle(glint))))
        yield glint


def unwrapped(stamps_s: np.ndarray, echo: np.ndarray, band_hz: tuple[float, float]) -> np.ndarray | None:
    """Adds the whole turns that best keep the phase in the band, or None if it cannot be kept there.

    Such a phase can be foretold from its past. The few paths that have been foretold best are carried along.
    """
    lag_s, (low_hz, high_hz) = np.subtract.outer(stamps_s, stamps_s), band_hz
    band = np.sinc((high_hz - low_hz) * lag_s) * np.cos(np.pi * (high_hz + low_hz) * lag_s)
    slow = np.exp(-((np.pi * _SLOW_HZ * lag_s) ** 2))
    factor = np.linalg.cholesky(_SHAKE_RAD**2 * band + _SLOW_RAD**2 * slow + _NOISE_RAD**2 * np.eye(len(echo)))
    surprises, costs = np.zeros((1, len(echo))), np.zeros(1)
    for at, (angle, row) in enumerate(zip(np.angle(echo), factor, strict=True)):
        nearest = (angle - surprises @ row + np.pi) % (2 * np.pi) - np.pi
        options = np.concatenate([nearest, nearest - np.copysign(2 * np.pi, nearest)]) / row[at]
        costs = np.tile(costs, 2) + options**2
        kept = costs.argsort()[:_PATHS]
        surprises, costs = surprises[kept % len(nearest)], costs[kept]
        surprises[:, at] = options[kept]
    missed_rad = np.sqrt(costs[0] / len(echo)) * factor[-1, -1]
    return factor @ surprises[0] if missed_rad < _MOST_SURPRISE_RAD else None
