"""The movement of a whole chest, for the heartbeat.

A chest is many scatterers, and each breathes by its own amount. Where they share a cell they beat against each other,
which spreads breathing over the heart's band. Across enough cells these beats average out, and the heartbeat adds up.
"""

import numpy as np

from vitals_ros.radar.phase import turned_rad

REACH_M = 0.1  # of a chest's echoes, before and behind the strongest
_FIT_POINTS = 400
_COMPONENTS = 5
_FAINT = 0.1  # of the strongest component's power: a fainter one is not raised to match it, as its noise would be too
_JERKY_RAD, _JERKY_OVER_USUAL = 0.25, 3.0  # a change of speed from one sample to the next that is no resting chest's


def chest_phase_rad(echoes: np.ndarray, rate_hz: float) -> np.ndarray:
    """From samples × cells whose echoes turn full circles. A shorter arc needs its centre fitted: see `fit_echo`."""
    before, points, after = _calm_triples(echoes, rate_hz)
    powers, components = _principal(points - points.mean(axis=0))
    evening = (components / np.sqrt(powers + _FAINT * powers[-1] + 1e-30))[:, -_COMPONENTS:]
    steps = np.concatenate([points - before, after - points]) @ evening
    # Still clutter is the mean along the way. A mean over time would lean to where the chest rests between breaths.
    travel = (steps.real**2 + steps.imag**2).reshape(2, len(points), -1).sum(axis=(0, 2))
    clutter = points[0] + travel @ (points - points[0]) / (travel.sum() + 1e-30)
    # An arm or the floor may echo more, but the heart is under the skin that moves most.
    speeds, components = _principal(steps)
    weights = evening @ (components * (speeds / (speeds[-1] + 1e-30)) ** 0.25)
    return turned_rad(((echoes - clutter) @ weights).astype(complex), rate_hz)


def _calm_triples(echoes: np.ndarray, rate_hz: float) -> np.ndarray:
    """Runs of three samples to fit on: 3 × runs × cells. While a pod shakes, clutter moves and would pass for chest."""
    stride = len(echoes) // _FIT_POINTS + 1
    triples = echoes.take(np.arange(0, max(len(echoes) - 2, 1), stride) + np.arange(3)[:, None], axis=0, mode="clip")
    moving = triples - triples[1].mean(axis=0)
    first, second = np.einsum("prc,prc->pr", moving[1:], moving[:-1].conj())
    span = min(int(rate_hz / stride) + 1, len(first))
    jerk_rad = np.convolve(abs(np.angle(second * first.conj())), np.full(span, 1 / span), "same")
    jerky = jerk_rad > max(_JERKY_RAD, _JERKY_OVER_USUAL * np.sort(jerk_rad)[len(jerk_rad) // 3])
    if not jerky.any():
        return triples
    calm = np.convolve(jerky, np.ones(span), "same") == 0
    return triples[:, calm] if calm.sum() > len(calm) / 4 else triples


def _principal(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    powers, components = np.linalg.eigh(samples.conj().T @ samples)
    return np.maximum(powers, 0), components
