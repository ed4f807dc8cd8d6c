"""Elhadad (Vermont, 2020): a random forest labels each frame lungs-full or empty, and RR is the labels' FFT peak."""

import math
from collections.abc import Iterable

import numpy as np

from vitals_ros.radar.shape import FEATURES, echo_shapes
from vitals_ros.samples import RangeProfile, RegionTraces, Trace
from vitals_ros.vitals.baselines.common import evenly, fft_peak, reading, trailing
from vitals_ros.vitals.baselines.displacement import RATE_HZ, RR_BAND
from vitals_ros.vitals.baselines.forest import Forest
from vitals_ros.vitals.feed import Feed, Window
from vitals_ros.vitals.radar_view import Radar
from vitals_ros.vitals.reading import Source, State, Vitals

NAME = "echo-forest"
NEEDS_PROFILES = f"{NAME} reads the shape of an echo, so it needs a radar's range profiles"
_WINDOW_S = 30.0
_LEVEL_S = 15.0  # a belt's tension creeps, so each moment is held against the mean of these seconds around it
_BELT_GAP_S = 1.0


class Shapes:
    """The shape of the liveliest echo, for training and reading alike."""

    def __init__(self) -> None:
        self._radar = Radar()
        self._given_s = -math.inf

    def add(self, profile: RangeProfile) -> None:
        if len(profile.range_m) < 3:
            raise ValueError(NEEDS_PROFILES)
        self._radar.add(profile)

    def take(self, now_s: float) -> Window:
        """The frames since the last call, which is due each second."""
        radar = self._radar
        radar.advance(now_s)
        if radar.window is None:
            return Window(np.empty(0), np.empty((0, len(FEATURES))))
        new, self._given_s = radar.window.stamps_s > self._given_s, now_s
        chest_m = radar.range_m[radar.activity.level.argmax()]
        return Window(radar.window.stamps_s[new], echo_shapes(radar.window.values[new], radar.range_m, chest_m))


class EchoForest:
    def __init__(self, forest: Forest) -> None:
        self._forest, self._shapes, self._labels = forest, Shapes(), Feed()

    def add_profile(self, profile: RangeProfile) -> None:
        self._shapes.add(profile)

    def add_trace(self, trace: Trace) -> None:
        raise ValueError(NEEDS_PROFILES)

    def add_regions(self, regions: RegionTraces) -> None:
        raise ValueError(f"{NAME} reads one signal, and these are a camera's regions")

    def read(self, second_s: float) -> list[Vitals]:
        shapes = self._shapes.take(second_s)
        # Labels repeat, so the shapes go with them to show that the radar has not frozen.
        self._labels.extend(shapes.stamps_s, np.column_stack([self._forest.is_full(shapes.values), shapes.values]))
        window = trailing(self._labels, second_s, _WINDOW_S)
        return [Vitals(second_s, 0, reading(window if isinstance(window, State) else _rate(window), Source.RADAR))]


def _rate(window: Window) -> float | State:
    labels = window.values[:, 0]
    return fft_peak(evenly(window.stamps_s, labels, RATE_HZ), RATE_HZ, RR_BAND) if np.ptp(labels) else State.WEAK_SIGNAL


def shapes_of(profiles: Iterable[RangeProfile]) -> Window:
    """Of a whole recording, as `EchoForest` would see them."""
    shapes = Shapes()
    seconds: list[Window] = []
    for profile in profiles:
        while len(seconds) + 1 < profile.stamp_s:
            seconds.append(shapes.take(len(seconds) + 1))
        shapes.add(profile)
    seconds.append(shapes.take(len(seconds) + 1))
    return Window(np.concatenate([each.stamps_s for each in seconds]), np.vstack([each.values for each in seconds]))


def lungs_full(belt: np.ndarray, stamps_s: np.ndarray) -> np.ndarray:
    """1 or 0 at each stamp, from rows of time and a value that rises on a breath in; NaN where the belt is silent."""
    times_s, values = belt.T
    sums = np.append(0, np.cumsum(values))
    first, last = (times_s.searchsorted(stamps_s + offset_s) for offset_s in (-_LEVEL_S / 2, _LEVEL_S / 2))
    level = (sums[last] - sums[first]) / np.maximum(last - first, 1)
    after = times_s.searchsorted(stamps_s).clip(1, len(times_s) - 1)
    worn = (stamps_s >= times_s[0]) & (stamps_s <= times_s[-1]) & (times_s[after] - times_s[after - 1] <= _BELT_GAP_S)
    return np.where(worn, np.interp(stamps_s, times_s, values) > level + 1e-9 * np.abs(level), np.nan)
