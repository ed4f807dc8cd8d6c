"""One source's view of a person's breathing, second by second: a rate, a pause, or why neither."""

import math
from dataclasses import replace

import numpy as np

from vitals_ros.dsp.filters import band_pass, detrend
from vitals_ros.dsp.order import median
from vitals_ros.vitals.breaths import RATE_HZ, Breaths, Kind, find_breaths, latest
from vitals_ros.vitals.lull import Lull
from vitals_ros.vitals.reading import Breathing, Reading, Source, State

APNEA_S = 10.0
WITNESSED, PRESUMED = 0.9, 0.6  # confidence in an apnea: breathing was seen to stop, or was never seen
_SHORTEST_S = 8.0
_WARM_UP_S = 20.0
_REMEMBER_S = 30.0
_STILL_SHARE = 0.25  # of the breathing before; a heartbeat and a body's own drift stay below it
_SHALLOWEST_SHARE = 0.08
_EXPECT_S = 10.0
_FAINTEST_MM = 0.3  # trough to peak
_HEARTBEAT_MM = 0.7
_SLOWEST_HEART_HZ = 28 / 60
_RMS_OF_DEPTH = 0.35
_LURCH_DEPTHS = 4.0  # a sigh is two or three breaths deep
_LURCH_MM = 80.0


class RespirationTracker:
    def __init__(self, kind: Kind, *, in_mm: bool = True) -> None:
        self._kind, self._in_mm = kind, in_mm
        self._source = Source.RADAR if kind is Kind.ECHO else Source.DEPTH
        self._last: Breaths | None = None
        self._anchor_hz = math.inf  # the last rate that owed nothing to a backup
        self._last_s = self._confirmed_s = self.calm_since_s = self._stopped_s = -math.inf
        self._lull = Lull()
        self.in_lull = False  # the breathing that was seen has stopped, if only for one breath so far

    @property
    def has_seen_breathing(self) -> bool:
        return self._last is not None

    def forget(self) -> None:
        """The waveform is now of something else, whose stillness would be no apnea."""
        self._last, self.in_lull = None, False

    def note_apnea(self, now_s: float) -> None:
        """Breaths from before a stop, whoever saw it, must not come back as a rate through a long window."""
        self._stopped_s = now_s - APNEA_S

    def disturb(self, now_s: float) -> tuple[Reading, Breathing]:
        """Set aside all that came before now."""
        self.calm_since_s, self.in_lull = now_s, False
        return Reading(State.MOTION), Breathing()

    def follow(self, now_s: float, waveform: np.ndarray) -> tuple[Reading, Breathing]:
        """While the body moves, a known rate goes on for as long as each new breath is as plain as the last."""
        known = self._last if now_s - self._last_s < 1.5 else None
        if known and len(waveform) > _SHORTEST_S * RATE_HZ and latest(waveform, known.rhythm).is_clean:
            reading, breathing = self.update(now_s, waveform)
            if reading.per_minute and abs(reading.per_minute / 60 / known.hz - 1) < 0.1:
                return reading, breathing
            self._last = known
        return self.disturb(now_s)

    def update(
        self, now_s: float, waveform: np.ndarray, *, present: bool = False, backup: np.ndarray | None = None
    ) -> tuple[Reading, Breathing]:
        """The waveform is the chest's distance at RATE_HZ, ending now.

        `present` says that a person is known to be there, breathing or not. `backup` is a second waveform of the same
        chest, good only for showing that a known rate goes on.
        """
        if now_s - self._confirmed_s > _REMEMBER_S:
            self._last = None
        calm = int(min(len(waveform), (now_s - self.calm_since_s) * RATE_HZ))
        waveform = waveform[len(waveform) - calm :]
        if calm >= RATE_HZ and self._lurches(waveform):
            return self.disturb(now_s)
        if calm < _SHORTEST_S * RATE_HZ:
            return Reading(State.WARMING_UP), Breathing()

        shape = tuple((-band_pass(waveform[-int(30 * RATE_HZ) :], RATE_HZ, 0.03, 2.0)[-int(RATE_HZ) :]).tolist())
        if breaths := self._find(now_s, waveform, backup):
            self._last, self._last_s, self._confirmed_s = breaths, now_s, now_s
            self._lull.expect(breaths.rhythm)
            self.in_lull = False
            reading = Reading(State.OK, 60 * breaths.hz, breaths.confidence, self._source)
            return reading, Breathing(shape, breaths.depth if self._in_mm else None, breaths.irregularity)
        if confidence := self._apnea_confidence(now_s, waveform, present):
            self._confirmed_s = now_s
            self.note_apnea(now_s)
            return Reading(State.APNEA, None, confidence, self._source), Breathing(shape)
        return Reading(State.WARMING_UP if calm < _WARM_UP_S * RATE_HZ else State.WEAK_SIGNAL), Breathing(shape)

    def _find(self, now_s: float, waveform: np.ndarray, backup: np.ndarray | None) -> Breaths | None:
        self.in_lull = self._last is not None and self._lull.watch(now_s, waveform)
        waveform = waveform[-int(min(len(waveform), (now_s - max(self._stopped_s, self._lull.since_s)) * RATE_HZ)) :]
        if len(waveform) < _SHORTEST_S * RATE_HZ:
            return None
        last = self._last if now_s - max(self._last_s, self.calm_since_s + _SHORTEST_S) < _EXPECT_S else None
        breaths = find_breaths(waveform, self._kind, last.hz if last else None)
        if breaths:
            self._anchor_hz = breaths.hz
            return breaths if breaths.depth > self._faintest(breaths.hz) else None
        if backup is None or not last:
            return None
        if np.ptp(waveform[-int(max(4.0, 1 / last.hz) * RATE_HZ) :]) < 2 * _STILL_SHARE * last.depth:
            return None
        breaths = find_breaths(backup[-len(waveform) :], self._kind, last.hz)
        if not breaths or abs(breaths.hz / self._anchor_hz - 1) > 0.08:
            return None
        return replace(breaths, depth=last.depth, rhythm=last.rhythm)

    def _faintest(self, hz: float) -> float:
        """The least depth that counts as a breath. A still chest moves with a slow heart, and a radar sees it."""
        may_be_heart = self._source is Source.RADAR and hz > _SLOWEST_HEART_HZ
        if self._in_mm:
            return _HEARTBEAT_MM if may_be_heart else _FAINTEST_MM
        return _STILL_SHARE * self._last.depth if may_be_heart and self._last else 0.0

    def _lurches(self, waveform: np.ndarray) -> bool:
        halves = waveform[-min(len(waveform) // 4 * 4, int(2 * RATE_HZ)) :].reshape(-1, 4).sum(axis=1).tolist()
        moved = (max(halves) - min(halves)) / 4
        if self._in_mm and moved > _LURCH_MM:
            return True
        before = waveform[-int(20 * RATE_HZ) : -int(3 * RATE_HZ)]
        if not self._last or not len(before) or moved <= _LURCH_DEPTHS * self._last.depth:
            return False
        return bool(moved > _LURCH_DEPTHS * np.ptp(before) / 2)

    def _may_be_shallow(self, window: np.ndarray, noise: float, depth_before: float) -> bool:
        """Ten seconds are too few to give small breaths a rate, but enough to see them."""
        wave = band_pass(window, RATE_HZ, 0.08, 1.1)
        power = np.abs(np.fft.rfft(wave, 4 * len(wave))) ** 2 * 2 / len(wave) ** 2
        hz, peak = power.argmax() / 4 / APNEA_S, power.max()
        deep_enough = 2 * math.sqrt(2 * peak) > max(self._faintest(hz), _SHALLOWEST_SHARE * depth_before)
        return bool(hz > 0.15 and deep_enough and peak > max(0.6 * wave.var(), 8 * noise))

    def _apnea_confidence(self, now_s: float, waveform: np.ndarray, present: bool) -> float:
        count = int(APNEA_S * RATE_HZ)
        if len(waveform) < count or now_s - self._last_s < 3 or not (self._last or (present and self._in_mm)):
            return 0.0
        # The upper limit of what moves in the breathing band, once the sensor's own noise is allowed for.
        power = np.abs(np.fft.rfft(detrend(waveform[-count:]))) ** 2 * 2 / count**2
        band = power[1 : int(1.1 * APNEA_S) + 1]
        noise = median(power[len(band) + 1 : int(2.5 * APNEA_S)]) / math.log(2)
        moving = math.sqrt(max(band.sum() - noise * len(band), 0) + noise * math.sqrt(len(band)))
        if self._last:
            if self._may_be_shallow(waveform[-count:], noise, self._last.depth):
                return 0.0
            return WITNESSED if moving < _STILL_SHARE * _RMS_OF_DEPTH * self._last.depth else 0.0
        return PRESUMED if moving < _RMS_OF_DEPTH * _FAINTEST_MM else 0.0
