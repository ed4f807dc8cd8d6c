"""What a radar says of one person."""

import math
from dataclasses import replace

import numpy as np

from vitals_ros.dsp.filters import band_pass
from vitals_ros.dsp.series import decimate
from vitals_ros.radar.activity import Activity
from vitals_ros.radar.chest import REACH_M, chest_phase_rad
from vitals_ros.radar.phase import EchoFit, Phase, echo_phase, fit_echo
from vitals_ros.samples import RangeProfile
from vitals_ros.vitals.breaths import RATE_HZ, Breaths, Kind, find_breaths
from vitals_ros.vitals.feed import Feed, Window
from vitals_ros.vitals.folded import unfold
from vitals_ros.vitals.heart_source import HeartSource
from vitals_ros.vitals.reading import Reading, Source, State, Vitals
from vitals_ros.vitals.respiration import RespirationTracker

_LIGHT_M_S = 299_792_458.0
_CANDIDATES = 3
_REFIT_S, _SETTLED_S = 4.0, 20.0  # once a window is this long, a few more seconds hardly move its fit
_SWAY_SHOWS = 0.4  # correlation of the radar's waveform with the camera's shift; below it, subtracting only adds noise
_HEART_ALONE = 0.95  # the confidence that a heartbeat needs while no breath has shown that anyone is there


class Radar:
    """The recent range profiles, which all the people in view share."""

    def __init__(self) -> None:
        self._feed = Feed()
        self.activity = Activity()
        self.range_m = np.empty(0)
        self.mm_per_rad = math.nan
        self.window: Window | None = None

    @property
    def ever_heard(self) -> bool:
        return len(self.range_m) > 0

    def add(self, profile: RangeProfile) -> None:
        if not np.isfinite(profile.echoes).all():
            return
        self.range_m = profile.range_m
        self.mm_per_rad = 1000 * _LIGHT_M_S / profile.carrier_hz / (4 * math.pi)
        self._feed.append(profile.stamp_s, np.asarray(profile.echoes, np.complex64))

    def advance(self, now_s: float) -> None:
        self.window = self._feed.window(now_s)
        if self.window:
            self.activity.update(self.window.last(3.0).values)


class PhaseView:
    """Both rates from one phase history."""

    def __init__(self, *, in_mm: bool) -> None:
        self.respiration = RespirationTracker(Kind.ECHO, in_mm=in_mm)
        self._folded = RespirationTracker(Kind.ECHO, in_mm=False)
        self._heart = HeartSource(Source.RADAR)
        self.waveform = np.empty(0)
        self._breathing_fit: EchoFit | None = None
        self._fitted_s = -math.inf
        self._reading = Reading()

    def disturb(self, now_s: float) -> Vitals:
        return Vitals(now_s, 0, self.respiration.disturb(now_s)[0], self._heart.disturb(now_s))

    def read_echoes(
        self, now_s: float, cells: Window, scale: float = 1.0, shift: Window | None = None, chest: Window | None = None
    ) -> Vitals:
        """`chest` has the same stamps as `cells`, and all the cells that the heartbeat may be in."""
        if not cells.values.imag.any():
            return self._read_one_channel(now_s, cells)
        kept = self._breathing_fit
        if kept and (len(kept.components) != cells.values.shape[1] or not self.respiration.has_seen_breathing):
            kept = None
        if kept and self._reading.state is not State.OK and not kept.still_echoes(cells.last(5.0).values):
            self.respiration.forget()
        # Stillness means something only on the scale on which the breathing was seen.
        lull = kept and self._reading.state is not State.OK
        if kept and (lull or (now_s - self._fitted_s < _REFIT_S and cells.duration_s > _SETTLED_S)):
            fit = kept
        else:
            fit, self._fitted_s = fit_echo(cells.values), now_s
        phase = echo_phase(cells.values, cells.rate_hz, fit, fine=self._heart.is_due(now_s))
        if chest and chest.values.shape[1] > 1 and np.ptp(phase.smooth_rad) > 2 * math.pi:
            whole_rad = chest_phase_rad(chest.values, chest.rate_hz)
            # Only the whole chest's phase keeps up with a sway, as it must for the camera's measure to cancel it. It
            # slips at rest, but a lull is none while the echo circles on, about another centre than the fit's.
            whole = fit.still_turns(cells.last(4.0).values) if lull else shift is not None
            phase = Phase(whole_rad, whole_rad if whole else phase.smooth_rad, phase.magnitude)
        vitals = self.read(now_s, cells.stamps_s, phase, scale, shift)
        self._reading = vitals.respiration
        self._breathing_fit = fit if self._reading.state is State.OK else kept
        return vitals

    def _read_one_channel(self, now_s: float, cells: Window) -> Vitals:
        """A folded breath's harmonics pass for a heartbeat, and its size is no distance, so only its rate is given."""
        self.waveform = decimate(cells.stamps_s, cells.values[:, 0].real, RATE_HZ)
        reading, breathing = unfold(*self._folded.update(now_s, self.waveform), self.waveform)
        return Vitals(now_s, 0, reading, Reading(), breathing)

    def read(
        self, now_s: float, stamps_s: np.ndarray, phase: Phase, scale: float = 1.0, shift: Window | None = None
    ) -> Vitals:
        self.waveform = decimate(stamps_s, phase.smooth_rad * scale, RATE_HZ)
        if shift:
            self.waveform = _less_body_shift(self.waveform, stamps_s[-1], shift)
        backup = None if phase.magnitude is None else decimate(stamps_s, phase.magnitude, RATE_HZ)
        respiration, breathing = self.respiration.update(now_s, self.waveform, backup=backup)
        heartbeat = Window(stamps_s, phase.fine_rad * scale)
        heart = self._heart.update(now_s, heartbeat, respiration.per_minute)
        if heart.per_minute and heart.confidence < _HEART_ALONE and not self.respiration.has_seen_breathing:
            heart = Reading(State.WEAK_SIGNAL)
        return Vitals(now_s, 0, respiration, heart, breathing)


class RadarView(PhaseView):
    """Finds a person's bin, and stays on it for as long as it shows them breathe, or stop."""

    def __init__(self) -> None:
        super().__init__(in_mm=True)
        self._range_m: float | None = None
        self._confirmed_s = -math.inf

    def look(self, now_s: float, radar: Radar, prior: np.ndarray, body_shift: Window | None = None) -> Vitals:
        """`prior` weighs each bin. `body_shift` is the camera's measure of movement that is not breathing, in mm."""
        if radar.window is None:
            return _without_number(now_s, State.SENSOR_LOST)
        window = radar.window.last(now_s - self.respiration.calm_since_s)
        if window.duration_s < 2:
            return _without_number(now_s, State.WARMING_UP)
        if (index := self._choose_bin(now_s, radar, window, prior)) is None:
            return _without_number(now_s, State.NO_SUBJECT)
        if self._range_m != radar.range_m[index]:
            self._range_m, self._fitted_s = float(radar.range_m[index]), -math.inf
        own = (abs(radar.range_m - radar.range_m[index]) <= REACH_M) & (prior > 0)  # never a neighbour's heart
        chest = Window(window.stamps_s, window.values[:, :, own].reshape(len(window.values), -1))
        vitals = self.read_echoes(now_s, _cells(window, index), radar.mm_per_rad, body_shift, chest)
        if vitals.respiration.state in (State.OK, State.APNEA):
            self._confirmed_s = now_s
        if len(radar.range_m) == 1:  # a CW radar has no range, nor other bins to show what an empty one is like
            return vitals
        if not (self.respiration.has_seen_breathing or radar.activity.stands_out(index)):
            return _without_number(now_s, State.NO_SUBJECT if window.duration_s > 10 else State.WARMING_UP)
        return replace(vitals, distance_m=self._range_m)

    def _choose_bin(self, now_s: float, radar: Radar, window: Window, prior: np.ndarray) -> int | None:
        held = None if self._range_m is None else int(np.abs(radar.range_m - self._range_m).argmin())
        if held is not None and prior[held] <= 0:
            held = None
        candidates = radar.activity.peaks(radar.range_m, prior, _CANDIDATES)
        chosen = next(iter(candidates), None)
        # A chest that has just stopped is the least active thing about, and must be watched until it counts as apnea.
        if held is not None and self.respiration.has_seen_breathing and now_s - self._confirmed_s < 15:
            levels = radar.activity.level
            if chosen is None or self._reading.per_minute is None or levels[chosen] < 3 * levels[held]:
                return held
            # The same breathing in a much stronger echo is the chest itself, and this one its reflection.
            breaths = _breaths_in(window, chosen)
            return chosen if breaths and abs(60 * breaths.hz - self._reading.per_minute) < 1 else held
        lively = [index for index in candidates if radar.activity.stands_out(index)]
        if len(lively) > 1 and window.duration_s > 8:
            chosen = next((index for index in lively if _breaths_in(window, index)), chosen)
        if chosen is not None and self._range_m is not None and abs(radar.range_m[chosen] - self._range_m) > 0.15:
            self.respiration.forget()
        return chosen


def _breaths_in(window: Window, index: int) -> Breaths | None:
    phase = echo_phase(_cells(window, index).values, window.rate_hz)
    return find_breaths(decimate(window.stamps_s, phase.smooth_rad, RATE_HZ), Kind.ECHO)


def _cells(window: Window, index: int) -> Window:
    """Every channel of a bin and its two neighbours."""
    cells = window.values[:, :, max(index - 1, 0) : index + 2]
    return Window(window.stamps_s, cells.reshape(len(cells), -1))


def _less_body_shift(waveform_mm: np.ndarray, end_s: float, shift: Window) -> np.ndarray:
    """Subtract as much of the camera's shift as stands above the camera's noise, and shows in the waveform."""
    known = np.isfinite(shift.values)
    if known.sum() < 4 * RATE_HZ or shift.duration_s < 4:
        return waveform_mm
    stamps_s = shift.stamps_s[known]
    if len(shift_mm := decimate(stamps_s, shift.values[known], RATE_HZ)) < RATE_HZ:
        return waveform_mm
    slow_mm = band_pass(shift_mm, RATE_HZ, 1e-3, 1.0)
    trend_mm = np.polyval(np.polyfit(np.arange(len(shift_mm)), shift_mm, 1), np.arange(len(shift_mm)))
    trust = max(0.0, 1 - np.var(shift_mm - trend_mm - slow_mm) / (np.var(slow_mm) + 1e-12))
    at_s = end_s - np.arange(len(waveform_mm))[::-1] / RATE_HZ
    from_s = stamps_s[-1] - np.arange(len(shift_mm))[::-1] / RATE_HZ
    shift_mm = np.interp(at_s, from_s, slow_mm + trend_mm)
    # The radar may hear a part of the body that sways less than the chest, or none that moves at all.
    heard, seen = (band_pass(each, RATE_HZ, 0.05, 1.0) for each in (waveform_mm, shift_mm))
    if heard @ seen <= _SWAY_SHOWS * np.linalg.norm(heard) * np.linalg.norm(seen):
        return waveform_mm
    return waveform_mm - trust * min(heard @ seen / (seen @ seen), 1) * shift_mm


def _without_number(now_s: float, state: State) -> Vitals:
    return Vitals(now_s, 0, Reading(state), Reading(state))
