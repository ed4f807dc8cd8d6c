"""One source's view of a person's heart, second by second."""

import math
from collections.abc import Callable

import numpy as np

from vitals_ros.vitals.feed import Window
from vitals_ros.vitals.heart import HeartbeatTracker, PulseTracker
from vitals_ros.vitals.reading import Reading, Source, State

_SHORTEST_S = 4.75
_WARM_UP_S = 20.0
_FORGOTTEN_S = 60.0  # longer than any tracker remembers
_SLOWEST_HZ = 8  # of sampling; below it a fast heart aliases to a slow one


class HeartSource:
    """Gives a tracker the evenly sampled windows that it needs. No window reaches back across a disturbance."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._tracker = HeartbeatTracker() if source is Source.RADAR else PulseTracker()
        self._calm_since_s = self._updated_s = -math.inf
        self._standing: Reading | None = None

    def disturb(self, now_s: float) -> Reading:
        self._calm_since_s, self._standing = now_s, None
        return Reading(State.MOTION)

    def is_due(self, now_s: float) -> bool:
        """If not, `update` will repeat its last reading, and use neither the window's values nor the breathing rate."""
        return self._standing is None or not 0 <= now_s - self._updated_s < self._tracker.rest_s + 0.5

    def update(
        self,
        now_s: float,
        window: Window,
        breaths_per_minute: float | None,
        to_waveform: Callable[[np.ndarray, float], np.ndarray] = lambda values, _: values,
    ) -> Reading:
        window = window.last(min(self._tracker.WINDOW_S + 0.5, now_s - self._calm_since_s))
        if window.duration_s < _SHORTEST_S:
            self._standing = None
            return Reading(State.WARMING_UP)
        if self._standing and not self.is_due(now_s):
            return self._standing
        reading = Reading(State.WEAK_SIGNAL if window.duration_s > _WARM_UP_S else State.WARMING_UP)
        self._standing = None
        if (rate_hz := round(window.rate_hz)) < _SLOWEST_HZ:
            return reading
        if not np.isfinite(waveform := to_waveform(_on_grid(window, rate_hz, now_s), rate_hz)).all():
            return reading
        elapsed_s, self._updated_s = round(min(abs(now_s - self._updated_s), _FORGOTTEN_S)), now_s
        if rate := self._tracker.update(waveform, rate_hz, breaths_per_minute, elapsed_s):
            reading = Reading(State.OK, rate.per_minute, rate.confidence, self._source)
        self._standing = Reading(State.MOTION) if self._tracker.is_disturbed else reading
        return self._standing


def _on_grid(window: Window, rate_hz: int, now_s: float) -> np.ndarray:
    """Whole seconds up to one sample before now, so that each window's samples fall on the last one's."""
    count = int(now_s - window.stamps_s[0] + 0.25) * rate_hz
    at_s = now_s - np.arange(count, 0, -1) / rate_hz
    if window.values.ndim == 1:
        return np.interp(at_s, window.stamps_s, window.values)
    place = np.interp(at_s, window.stamps_s, np.arange(len(window.stamps_s)))
    before = np.minimum(place.astype(int), len(window.stamps_s) - 2)
    rows = window.values.astype(np.float32)
    return rows[before] + (rows[1:] - rows[:-1])[before] * (place - before).astype(np.float32)[:, None]
