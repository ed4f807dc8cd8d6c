"""Which seconds of a signal can be trusted. A spoiled second says nothing, for a rate or against it."""

import numpy as np

_USUAL_RANK = 0.3  # so that up to 70 % of a window may be spoiled
_ROUGH, _SPOILED = 3.0, 6.0  # times the usual roughness: trust falls from 1 to 0 between them
_FROZEN = 1e-4  # of the usual roughness
LONGEST_REST_S = 2  # for which an answer stands unchecked; any longer, and a heart that stops would be noticed later
BREAK_S = 3  # this many spoiled seconds in a row are a break, which no number outlasts


def is_readable(signal: np.ndarray, rate_hz: int) -> bool:
    """Long enough, and not frozen: levelling would raise a filter's own ringing to the size of a heartbeat."""
    if len(signal) < 4 * rate_hz:
        return False
    steps = signal[1:] - signal[:-1]
    last = steps[-round(1.5 * rate_hz) :]
    return bool(last.max() - last.min() > 1e-9 * abs(steps).max())


def trust_by_second(signal: np.ndarray, rate_hz: int) -> np.ndarray:
    """From 0 to 1, for a signal of whole seconds. Shaking, shivering and a lurch are rougher than a body at rest."""
    seconds = signal.reshape(-1, rate_hz)
    roughness = np.sort(abs(seconds[:, 1:] - seconds[:, :-1]))[:, rate_hz // 2]  # a median, which spikes leave alone
    roughness /= np.sort(roughness)[int(_USUAL_RANK * len(roughness))] + 1e-9 * roughness.max() + 1e-30
    trust = np.minimum((_SPOILED - roughness) / (_SPOILED - _ROUGH), 1)
    return np.where((trust > 0) & (roughness > _FROZEN), trust, 0).astype(np.float32)


def trust_by_sample(trust: np.ndarray, rate_hz: int) -> np.ndarray:
    """It fades in over the first second, and out before each spoiled one, as a sudden edge would ring."""
    edges = np.concatenate([trust[:1] * 0, np.minimum(trust[1:], trust[:-1]), trust[-1:]])[:, None]
    return (edges[:-1] + (edges[1:] - edges[:-1]) * (np.arange(rate_hz, dtype=np.float32) / rate_hz)).ravel()


def seconds_since_break(trust: np.ndarray) -> int:
    """All of them, if there was none."""
    breaks = np.flatnonzero(np.convolve(trust, np.ones(BREAK_S), "valid") < 0.5)
    return len(trust) - BREAK_S - int(breaks[-1]) if len(breaks) else len(trust)
