"""A muscle as a radar sees it: at a chosen range of its profiles, or in a recorded trace."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from vitals_ros.dsp.order import median, quantile
from vitals_ros.dsp.series import decimate
from vitals_ros.radar.fmcw import LIGHT_M_S
from vitals_ros.radar.limb import Beams, centred, is_alive, plain_echo, slow_steps
from vitals_ros.radar.shaking import glints, unwrapped
from vitals_ros.samples import RangeProfile, Signal, Trace
from vitals_ros.vitals.feed import Feed, Window
from vitals_ros.vitals.muscle.reading import Muscle
from vitals_ros.vitals.muscle.tracker import BACKGROUND_S, LEAST_S, WINDOW_S, Movement, MuscleTracker
from vitals_ros.vitals.muscle.tremor import BAND_HZ, SUSTAINED_S, find_tremor
from vitals_ros.vitals.reading import State

WARM_UP_S = 14.0  # nearly the slowest breath, which must be seen before it can be told from a contraction
_NEAR_BINS, _MOST_CHANNELS = 3, 8
_OTHER_M, _BODY_M = 0.2, 1.0  # from the chosen range to another part of the body, and to its farthest
_FASTEST_HZ = 250.0
_ECHO_OVER_NOISE = 4.0  # in power
_ALIVE_RAD = 0.04  # in a quarter of a second; a radar's own drift is less
_BREATH_REACHES = 0.003  # of the change in the chest's own bin, in power
_SHAKEN_RAD = 0.5
_LEAPS = 8.0  # in power, over the noise
_WRAPS_RAD, _MOST_WRAPPING = 2.6, 0.1  # a step this near half a turn may have been more


class _Watcher:
    def __init__(self) -> None:
        self._feed = Feed()
        self._tracker = MuscleTracker(WARM_UP_S)
        self._mm_per_rad = math.nan

    def read(self, now_s: float) -> list[Muscle]:
        window = self._feed.window(now_s)
        if window is None or window.duration_s < LEAST_S:
            return [Muscle(now_s, State.WARMING_UP if window else State.SENSOR_LOST)]
        window = window.last(BACKGROUND_S)
        if window.rate_hz > 1.5 * _FASTEST_HZ:
            values = decimate(window.stamps_s, window.values, _FASTEST_HZ)
            window = Window(window.stamps_s[-1] - np.arange(len(values))[::-1] / _FASTEST_HZ, values)
        found = self._movement(window)
        return [Muscle(now_s, found) if isinstance(found, State) else self._tracker.update(now_s, found)]

    def _movement(self, window: Window) -> Movement | State:
        raise NotImplementedError

    def _tune(self, carrier_hz: float) -> None:
        self._mm_per_rad = -1000 * LIGHT_M_S / carrier_hz / (4 * math.pi)  # phase grows with range

    def _mm(self, echo: np.ndarray) -> np.ndarray:
        return self._mm_per_rad * np.unwrap(np.angle(echo), axis=0)

    def _plain(self, window: Window, cells: np.ndarray, others_mm: np.ndarray) -> Movement:
        """Of an echo that is the limb's alone."""
        echo, moves = plain_echo(cells, int(WINDOW_S * window.rate_hz))
        own_mm = self._mm(echo)
        wraps = _wraps(echo[-int(2 * window.rate_hz) - 2 :])
        tremor = None if wraps else find_tremor(window.stamps_s, own_mm)
        return Movement(window.stamps_s, own_mm, others_mm, tremor, moving=wraps and moves, masked=wraps)


def _wraps(echo: np.ndarray) -> bool:
    return bool(np.mean(np.abs(np.angle(echo[1:] * echo[:-1].conj())) > _WRAPS_RAD) > _MOST_WRAPPING)


class RangeWatcher(_Watcher):
    """Watches the bin nearest to `range_m`."""

    def __init__(self, range_m: float) -> None:
        super().__init__()
        self._range_m = range_m
        self._view: object = None

    def add(self, profile: RangeProfile) -> None:
        view = (profile.echoes.shape, profile.range_m.tobytes(), profile.carrier_hz)
        if view != self._view:
            self._aim(profile)
            self._view = view
        row = np.concatenate([profile.echoes[:_MOST_CHANNELS, self._near].ravel(), profile.echoes[0]])
        if np.isfinite(row).all():
            self._feed.append(profile.stamp_s, row)

    def _aim(self, profile: RangeProfile) -> None:
        range_m = profile.range_m
        apart_m = np.abs(range_m - self._range_m)
        if not apart_m.min() <= max(np.abs(np.diff(range_m)), default=0.1):
            raise ValueError(
                f"the radar's bins span {range_m.min():.2f} to {range_m.max():.2f} m, not {self._range_m:g}"
            )
        nearest = int(apart_m.argmin())
        self._near = np.arange(max(nearest - _NEAR_BINS, 0), min(nearest + _NEAR_BINS + 1, len(range_m)))
        self._chosen, self._apart_m = nearest - int(self._near[0]), apart_m
        self._feed, self._tracker = Feed(), MuscleTracker(WARM_UP_S)
        self._tune(profile.carrier_hz)

    def _movement(self, window: Window) -> Movement | State:
        count, rate_hz = len(self._apart_m), window.rate_hz
        near = window.values[:, :-count].reshape(len(window.values), -1, len(self._near))
        room = window.values[:, -count:]
        power = np.mean(np.abs(room) ** 2, axis=0)
        noise = quantile(np.mean(np.abs(np.diff(room, axis=0)) ** 2, axis=0), 0.25) / 2 if count > 8 else 0.0
        change = np.abs(slow_steps(room, rate_hz)) ** 2
        activity = change.mean(axis=0)
        alive = (self._apart_m < _BODY_M) & (activity > noise + _ALIVE_RAD**2 * power)
        if not alive.any() or np.mean(np.abs(near[-int(rate_hz) :, :, self._chosen]) ** 2) < _ECHO_OVER_NOISE * noise:
            return State.NO_SUBJECT

        others = alive & (self._apart_m > _OTHER_M)
        others_mm = np.empty((len(room), 0))
        if others.any():
            others_mm = self._mm(centred(room[:, np.argmax(activity * others)]))[:, None]
        # What is beyond the body's reach moves only when the pod does.
        fixed = (self._apart_m > _BODY_M / 2) & (power > 10 * noise)
        lately = np.mean(np.abs(np.diff(room[-int(rate_hz) - 2 :: 2, fixed], axis=0)) ** 2, axis=0)
        if np.count_nonzero(fixed) > 4 and quantile((lately - 2 * noise) / power[fixed], 0.25) > _SHAKEN_RAD**2:
            return Movement(window.stamps_s, np.zeros(len(room)), others_mm, moving=True)
        # A chest is always on the move, and a muscle seldom: the median is the chest's.
        usual = np.median(change, axis=0) * (self._apart_m < _BODY_M)
        here = usual[self._near[self._chosen]]
        breathes = here > noise and here > _BREATH_REACHES * usual.max()

        beams = Beams(near, self._chosen, rate_hz)
        shaking, shakes = beams.shaking(SUSTAINED_S)
        # A shiver moves all of the body, so no beam sets it apart. But the echo leaps from each frame to the next.
        leaps = median(np.abs(np.diff(room[-int(rate_hz) - 2 :, self._near[self._chosen]])) ** 2)
        if found := self._trembling(window, near, shaking, shakes or leaps > max(_LEAPS * noise, here)):
            return found
        movement = self._beamed(window, beams, near, others_mm, breathes)
        # Beside the trunk, what lives in the bin need not be a limb.
        cells = near[:, :, max(self._chosen - 1, 0) : self._chosen + 2].reshape(len(near), -1)
        vouched = self._apart_m[usual.argmax()] > _OTHER_M and is_alive(cells, rate_hz, noise)
        return replace(movement, masked=movement.masked or shakes, vouched=vouched)  # a tremor's onset is like a step

    def _trembling(self, window: Window, near: np.ndarray, echo: np.ndarray, may_wrap: bool) -> Movement | None:
        stamps_s, nothing = window.last(SUSTAINED_S + 0.3).stamps_s, np.empty((len(echo), 0))
        recent = slice(-len(stamps_s), None)
        phases: Iterable[np.ndarray | None] = [] if _wraps(echo[recent]) else [np.unwrap(np.angle(echo[recent]))]
        if may_wrap:
            echoes = glints(near[recent].reshape(len(stamps_s), -1), echo[recent])
            phases = chain(phases, (unwrapped(stamps_s, each, BAND_HZ) for each in echoes))
        for phase in phases:
            if phase is not None and (tremor := find_tremor(stamps_s, self._mm_per_rad * phase)):
                own_mm = np.pad(self._mm_per_rad * phase, (len(echo) - len(phase), 0), "edge")
                return Movement(window.stamps_s, own_mm, nothing, tremor, masked=True)
        return None

    def _beamed(
        self, window: Window, beams: Beams, near: np.ndarray, others_mm: np.ndarray, breathes: bool
    ) -> Movement:
        stamps_s = window.stamps_s
        if (stepping := beams.stepping()) is not None:
            # Cancelling a chest bends the arc, perhaps the wrong way. A muscle rests for longer than it works.
            own_mm = self._mm(stepping)
            recent_mm = own_mm[-int(0.6 * WINDOW_S * window.rate_hz) :]
            return Movement(stamps_s, own_mm * (np.sign(np.mean((recent_mm - median(recent_mm)) ** 3)) or 1), others_mm)
        if breathes:  # the beam that cancels the chest may cancel the limb too
            return Movement(stamps_s, self._mm(beams.still()), others_mm, masked=True)
        return self._plain(window, near[:, :, self._chosen], others_mm)


class TraceWatcher(_Watcher):
    """A trace has no other bins to compare with, so it must be of the limb alone. Nor does it tell its carrier."""

    def __init__(self, carrier_hz: float) -> None:
        super().__init__()
        self._tune(carrier_hz)

    def add(self, trace: Trace) -> None:
        if trace.signal not in (Signal.PHASE, Signal.ECHO):
            raise ValueError("muscle motion needs a trace of phase_rad, or of i and q")
        whole = np.isfinite(trace.values).all(axis=1)
        self._feed.extend(trace.stamps_s[whole], trace.values[whole, :_MOST_CHANNELS])

    def _movement(self, window: Window) -> Movement | State:
        stamps_s, values, nothing = window.stamps_s, window.values, np.empty((len(window.values), 0))
        if not np.iscomplexobj(values):
            own_mm = self._mm_per_rad * values[:, 0]
            return Movement(stamps_s, own_mm, nothing, find_tremor(stamps_s, own_mm))
        return self._plain(window, values, nothing)
