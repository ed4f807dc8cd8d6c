"""A sensor's recent samples, and whether they can be trusted to be live."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vitals_ros.dsp.series import Series, sample_rate_hz

KEEP_S = 60.0
SILENT_S = 1.5  # no sample for this long is a lost sensor, and a gap that long is not bridged
_HOLE_S = 0.55  # more than half of the fastest breath
_MOST_HOLES_S = 3.0  # in the last ten seconds
_FROZEN_S = 1.5
_CLIPPED_S = 5.0  # a lone value may rest at the end of its scale for part of a breath


@dataclass(frozen=True)
class Window:
    stamps_s: np.ndarray
    values: np.ndarray

    @property
    def duration_s(self) -> float:
        return float(self.stamps_s[-1] - self.stamps_s[0])

    @cached_property
    def rate_hz(self) -> float:
        return sample_rate_hz(self.stamps_s)

    def last(self, duration_s: float) -> "Window":
        start = self.stamps_s.searchsorted(self.stamps_s[-1] - duration_s)
        start = min(start, len(self.stamps_s) - 2)
        return Window(self.stamps_s[start:], self.values[start:])


def _is_ragged(window: Window) -> bool:
    """Samples that come in bursts alias a fast breath to a slow one, or to none."""
    steps_s = np.diff(window.last(10.0).stamps_s)
    return bool(steps_s[steps_s > _HOLE_S].sum() > _MOST_HOLES_S)


class Feed(Series):
    def __init__(self) -> None:
        super().__init__(keep_s=KEEP_S + 5)  # samples may arrive a little before they are asked about
        self._live_since_s = -np.inf

    def window(self, now_s: float) -> Window | None:
        """The unbroken run of samples that reaches now, or None if they stop, freeze or keep breaking off."""
        if self._is_frozen(now_s):
            self._live_since_s = now_s
        stamps_s, values = self.between(max(now_s - KEEP_S, self._live_since_s), now_s)
        if len(stamps_s) < 2 or now_s - stamps_s[-1] > SILENT_S:
            return None
        steps_s = stamps_s[1:] - stamps_s[:-1]
        if steps_s.max() <= _HOLE_S:
            return Window(stamps_s, values)
        gaps = np.flatnonzero(steps_s > SILENT_S)
        start = gaps[-1] + 1 if len(gaps) else 0
        if len(stamps_s) - start < 2:
            return None
        window = Window(stamps_s[start:], values[start:])
        if _is_ragged(window):
            self._live_since_s = now_s
            return None
        return window

    def _is_frozen(self, now_s: float) -> bool:
        stamps_s, values = self.between(now_s - KEEP_S, now_s)
        if len(stamps_s) < 2 or not np.array_equal(values[-1], values[-2]):
            return False
        limit_s = _CLIPPED_S if values[-1].size == 1 and not np.iscomplexobj(values) else _FROZEN_S
        recent = values[stamps_s >= now_s - limit_s]
        return bool(stamps_s[0] < now_s - limit_s and np.all(recent == values[-1]))
