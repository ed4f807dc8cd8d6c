"""Reads a reference emitter, and doubts it: a wrong reference is worse than none."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

MOST_ERROR_K = 5.5  # the sensor's, with a little for the emitter's own
_FLAT_K = 0.25
_OUTLINE_K = 1.0
_STEADY_K = 0.2
_SETTLE_S, _RESETTLE_S = 8.0, 120.0


@dataclass(frozen=True)
class Emitter:
    """As it was installed."""

    set_c: float
    column: int
    row: int
    width_px: int

    def covers(self, place_px: complex) -> bool:
        return abs(place_px - complex(self.column, self.row)) < 0.75 * self.width_px


class EmitterWatch:
    """`doubt` says why the emitter is not trusted, and is empty while it is."""

    def __init__(self, emitter: Emitter) -> None:
        self.doubt = "has not been seen yet"
        self._emitter = emitter
        self._before_c: np.ndarray | None = None
        self._scene_k = 0.0  # how far the whole picture has drifted
        self._usual_k: float | None = None  # the emitter's error less that drift, which should hold still
        self._recent: deque[tuple[float, float]] = deque()

    def error_c(self, celsius: np.ndarray, stamp_s: float) -> float:
        """How much too warm the sensor reads, or NaN. Call it once a second, with the mean of that second."""
        if self._before_c is not None and self._before_c.shape == celsius.shape:
            self._scene_k += float(np.median((celsius - self._before_c)[::2, ::2]))
        self._before_c = celsius
        error_c, self.doubt = self._read(celsius)
        if self.doubt:
            self._recent.clear()
        elif not self._is_steady(error_c - self._scene_k, stamp_s):
            self.doubt = "is not steady: it is warming up or cooling, or something else is in its place"
        return math.nan if self.doubt else error_c

    def _read(self, celsius: np.ndarray) -> tuple[float, str]:
        emitter = self._emitter
        row, column, half_px = emitter.row, emitter.column, emitter.width_px / 2
        inner, outer = max(int(half_px / 2 - 0.25), 1), math.ceil(half_px) + 2
        if not (outer <= row < celsius.shape[0] - outer and outer <= column < celsius.shape[1] - outer):
            return math.nan, f"must lie {outer} pixels or more inside the picture"
        middle_c = celsius[row - inner : row + inner + 1, column - inner : column + inner + 1]
        around_c = celsius[[row - outer, row + outer, row, row], [column, column, column - outer, column + outer]]
        level_c = float(middle_c.mean())
        if np.ptp(middle_c) > _FLAT_K or np.sum(np.abs(around_c - level_c) > _OUTLINE_K) < 4:
            return math.nan, f"is hidden, or is not an even patch {emitter.width_px} pixels wide at that place"
        if abs(level_c - emitter.set_c) > MOST_ERROR_K:
            return math.nan, f"is not near {emitter.set_c:g} °C; check that it is on"
        return level_c - emitter.set_c, ""

    def _is_steady(self, against_scene_k: float, stamp_s: float) -> bool:
        """The sensor's drift moves the whole picture. What moves only the emitter is the emitter's own."""
        self._recent.append((stamp_s, against_scene_k))
        if self._usual_k is not None and abs(against_scene_k - self._usual_k) < _STEADY_K:
            self._usual_k += (against_scene_k - self._usual_k) / _RESETTLE_S  # a room warms and cools slowly
            self._recent.clear()
            return True
        settle_s = _SETTLE_S if self._usual_k is None else _RESETTLE_S
        while len(self._recent) > 1 and self._recent[1][0] <= stamp_s - settle_s:
            self._recent.popleft()
        settled = self._recent[0][0] <= stamp_s - settle_s and np.ptp([k for _, k in self._recent]) < _STEADY_K / 3
        if settled:
            self._usual_k = against_scene_k
        return bool(settled)
