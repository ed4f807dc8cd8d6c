"""From a region's recent movement, by either sensor, to a reading each second."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from vitals_ros.dsp.order import median
from vitals_ros.dsp.series import decimate, sample_rate_hz
from vitals_ros.vitals.muscle.edges import Edges, find_edges
from vitals_ros.vitals.muscle.reading import RATE_HZ, Muscle, Tremor
from vitals_ros.vitals.reading import State

WINDOW_S = 20.0  # in which edges and noise are measured
BACKGROUND_S = 40.0  # in which a chest shows most of what it can do
LEAST_S = 2.0  # for a displacement
SURE_NOISE_MM = 0.1  # more could hide a contraction of 1 mm, of which a region shows 0.5 to 0.9
MOST_NOISE_MM = 0.13  # more could pass for one
LEAST_RATE_HZ = 9.0  # a slower sensor shows neither a contraction's edge nor any tremor
MOST_TRAVEL_MM = 12.0  # in two seconds; no muscle swells by more
_SETTLING_S = 2.0  # after motion
_LATEST_S = 3.0  # an older edge that shows only now is the noise's doing
_SAME_EDGE_S = 0.7
_SAME_CONTRACTION_S = 1.5  # two rises this near, with no fall between them
_SAME_TREMOR_HZ = 1.0
_LEAK = 0.02  # a second, so that the level does not wander off
_LAG = round(0.3 * RATE_HZ)


@dataclass(frozen=True, eq=False)
class Movement:
    """Of the last BACKGROUND_S or less. Millimetres are toward the pod."""

    stamps_s: np.ndarray
    own_mm: np.ndarray
    others_mm: np.ndarray  # samples × any number of things whose motion may have leaked into it
    tremor: Tremor | None = None
    moving: bool = False  # the body or the pod
    masked: bool = False  # a contraction might not show, however quiet the signal
    around_mm: np.ndarray | None = None  # the rest of the limb, where the sensor can tell it apart
    vouched: bool = True  # else only a contraction can show that the sensor is on a muscle

    @cached_property
    def displacement_mm(self) -> np.ndarray:
        """Of the last WINDOW_S, at RATE_HZ."""
        even_mm = decimate(self.stamps_s, np.column_stack([self.own_mm, self.others_mm]), RATE_HZ)
        return without(even_mm[:, 0], even_mm[:, 1:])[-round(WINDOW_S * RATE_HZ) :]

    @cached_property
    def edges(self) -> Edges:
        return find_edges(self.displacement_mm)


class MuscleTracker:
    """Counts rises. Each contraction has one, even where a radar sees the muscle draw away and come back."""

    def __init__(self, warm_up_s: float) -> None:
        self._warm_up_s = warm_up_s
        self._moved_s = self._counted_s = -math.inf
        self._last_s, self._last_mm = -math.inf, 0.0
        self._tremor: Tremor | None = None

    def update(self, now_s: float, movement: Movement, track_id: int = 0) -> Muscle:
        stamps_s, displacement_mm = movement.stamps_s, movement.displacement_mm
        tremor = movement.tremor if _is_same(self._tremor, movement.tremor) else None  # chance seldom strikes twice
        self._tremor = movement.tremor
        times_s = stamps_s[-1] - (np.arange(len(displacement_mm))[::-1] + 0.5) / RATE_HZ
        if movement.moving or np.ptp(displacement_mm[-2 * RATE_HZ :]) > MOST_TRAVEL_MM:
            self._moved_s = now_s
        if now_s - self._moved_s <= _SETTLING_S:
            return Muscle(now_s, State.MOTION, track_id)
        second_mm = self._carried_on(now_s, times_s, displacement_mm)
        if stamps_s[-1] - stamps_s[0] < self._warm_up_s:
            return Muscle(now_s, State.WARMING_UP, track_id, second_mm)

        heights_mm, noise_mm = movement.edges
        if movement.masked or noise_mm > MOST_NOISE_MM or sample_rate_hz(stamps_s) < LEAST_RATE_HZ:
            return Muscle(now_s, State.OK if tremor else State.WEAK_SIGNAL, track_id, second_mm, tremor=tremor)
        count, risen_s = 0, -math.inf
        for at, height_mm in heights_mm.items():
            at_s = float(times_s[at])
            unseen_s = max(now_s - _LATEST_S, self._counted_s + _SAME_EDGE_S, self._moved_s + 1)
            if height_mm > 0 and at_s > max(unseen_s, risen_s + _SAME_CONTRACTION_S):
                if _is_shared(movement, at_s, height_mm):
                    self._moved_s = now_s
                    return Muscle(now_s, State.MOTION, track_id)
                count, self._counted_s = count + 1, at_s
            risen_s = at_s if height_mm > 0 else -math.inf
        sure = count or tremor or (noise_mm <= SURE_NOISE_MM and (movement.vouched or self._counted_s > self._moved_s))
        return Muscle(now_s, State.OK if sure else State.WEAK_SIGNAL, track_id, second_mm, count, tremor)

    def _carried_on(self, now_s: float, times_s: np.ndarray, displacement_mm: np.ndarray) -> tuple[float, ...]:
        """The last second. Each window has a level of its own, so it is joined to the second before."""
        grid_s = now_s - np.arange(2 * RATE_HZ)[::-1] / RATE_HZ
        before_mm, second_mm = np.interp(grid_s, times_s, displacement_mm).reshape(2, -1)
        level_mm = median(displacement_mm)
        if now_s - self._last_s < 1.5:
            level_mm += (1 - _LEAK) * (before_mm.mean() - self._last_mm - level_mm)
        second_mm = second_mm - level_mm
        self._last_s, self._last_mm = now_s, float(second_mm.mean())
        return tuple(second_mm.tolist())


def _is_same(before: Tremor | None, now: Tremor | None) -> bool:
    return before is not None and now is not None and abs((before.hz or 0) - (now.hz or 0)) < _SAME_TREMOR_HZ


def without(own_mm: np.ndarray, others_mm: np.ndarray) -> np.ndarray:
    """Less what the others predict of it. The fit is to changes, and leaves out the rare large ones: contractions."""
    if not others_mm.size:
        return own_mm
    smooth_mm = uniform_filter1d(np.column_stack([own_mm, others_mm]), 2 * _LAG, axis=0)
    steps_mm = smooth_mm[2 * _LAG :] - smooth_mm[: -2 * _LAG]
    own, others = steps_mm[:, 0], steps_mm[:, 1:]
    weights = np.ones(len(own))
    for _ in range(4):
        weighted = others.T * weights
        shares = np.linalg.solve(weighted @ others + 1e-3 * len(own) * np.eye(len(weighted)), weighted @ own)
        misfit = np.abs(own - others @ shares)
        weights = 1 / (1 + (misfit / (3 * median(misfit) + 1e-6)) ** 2) ** 2
    return own_mm - others_mm @ shares


def _is_shared(movement: Movement, at_s: float, height_mm: float) -> bool:
    """Whether the rest of the limb rose as well: then the limb was moved, and the muscle did not swell."""
    if movement.around_mm is None:
        return False
    since_s = movement.stamps_s - at_s
    before, after = (movement.around_mm[np.abs(since_s - middle_s) < 0.45] for middle_s in (-0.55, 0.55))
    return bool(len(before) and len(after) and after.mean() - before.mean() > max(0.75 * height_mm, 0.7))
