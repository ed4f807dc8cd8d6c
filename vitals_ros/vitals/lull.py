"""Whether breathing that was seen still goes on. A long window shows a rate well after its last breath."""

import math
from collections import deque

import numpy as np

from vitals_ros.dsp.rhythm import Rhythm
from vitals_ros.vitals.breaths import latest
from vitals_ros.vitals.feed import KEEP_S

_REMEMBERED = 15  # rhythms, of which one comes each second


class Lull:
    """Breaths from before a lull count again only once a new one shows, so that noise cannot bring them back."""

    def __init__(self) -> None:
        self.since_s = -math.inf
        self._rhythms: deque[Rhythm] = deque(maxlen=_REMEMBERED)

    def expect(self, rhythm: Rhythm) -> None:
        self._rhythms.append(rhythm)

    def watch(self, now_s: float, waveform: np.ndarray) -> bool:
        """Whether the latest seconds show a lull."""
        rhythm = self._rhythms[-1]
        if (last := latest(waveform, rhythm)).is_clean or last.stir > 1:
            self.since_s = -math.inf
            return False
        # A rhythm's amplitude is a mean over its window, so the stillness itself wears it down.
        alike = (earlier for earlier in self._rhythms if abs(earlier.hz / rhythm.hz - 1) < 0.1)
        longest = latest(waveform, max(alike, key=lambda earlier: earlier.amplitude), cycles=4)
        spans = [last, latest(waveform, rhythm, cycles=2), longest]  # the more noise, the longer it takes to tell
        if last.is_there and not longest.is_lull:
            self.since_s = -math.inf
            return False
        still = next((span for span in spans if span.is_lull), None)
        if still and self.since_s < now_s - KEEP_S:
            self.since_s = now_s - still.duration_s
        return still is not None
