"""Checks a file's stamps, and counts them from its first sample."""

import math
from collections import Counter

import numpy as np

from vitals_ros.recordings.recording import RecordingError

MAX_GAP_S = 3600.0
MAX_STEP_BACK_S = 1.0
MAX_USUAL_STEP_S = 1.0  # slower sampling cannot show breathing at 30 a minute
JUDGE_AFTER_STEPS = 20


class Timeline:
    def __init__(self, flaws: Counter[str]) -> None:
        self._flaws = flaws
        self._first_s: float | None = None
        self._last_s = 0.0
        self._steps = self._long_steps = self._not_forward = 0

    def place(self, stamp_s: float) -> float | None:
        """Seconds since the first sample, or None for a sample to pass over."""
        if not math.isfinite(stamp_s):
            self._flaws["samples with no time were passed over"] += 1
            return None
        if self._first_s is None:
            self._first_s = stamp_s
            return 0.0
        elapsed_s = round(stamp_s - self._first_s, 6)  # an epoch time is no finer, and must give the same result
        step_s = elapsed_s - self._last_s
        if step_s < -MAX_STEP_BACK_S:
            raise RecordingError(f"time goes back by {-step_s:g} s; sort the samples by time, or split the file here")
        if step_s > MAX_GAP_S:
            raise RecordingError(f"time jumps by {step_s:g} s; check its unit, or split the file here")
        self._steps += 1
        self._long_steps += step_s > MAX_USUAL_STEP_S
        self._not_forward += step_s <= 0
        if self._steps >= JUDGE_AFTER_STEPS:
            self._judge()
        if step_s <= 0:
            self._flaws["samples no later than the one before were passed over"] += 1
            return None
        self._last_s = elapsed_s
        return elapsed_s

    def place_all(self, stamps_s: np.ndarray) -> np.ndarray | None:
        """As `place`, for stamps that rise in ordinary steps. For any others it gives None, and takes none of them."""
        if not np.isfinite(stamps_s).all():
            return None
        first_s = float(stamps_s[0]) if self._first_s is None else self._first_s
        elapsed_s = np.rint((stamps_s - first_s) * 1e6) / 1e6
        steps_s = np.diff(elapsed_s) if self._first_s is None else np.diff(elapsed_s, prepend=self._last_s)
        if not ((steps_s > 0) & (steps_s <= MAX_USUAL_STEP_S)).all():
            return None
        self._first_s, self._last_s = first_s, float(elapsed_s[-1])
        self._steps += len(steps_s)
        return elapsed_s

    def finish(self) -> None:
        if self._first_s is None:
            raise RecordingError("there are no samples")
        self._judge()

    def _judge(self) -> None:
        if self._not_forward > 0.75 * self._steps:
            raise RecordingError("time mostly stands still or goes back; it needs more decimals, or sorting")
        if self._long_steps > 0.5 * self._steps:
            raise RecordingError(
                f"most samples are over {MAX_USUAL_STEP_S:g} s apart, too slow for breathing; "
                "if the time is not in seconds, name its unit (time_ms)"
            )
