"""Heart rate from the brightness of a face."""

from collections import deque
from typing import NamedTuple

import numpy as np

from vitals_ros.dsp.filters import band_pass, detrend
from vitals_ros.vitals.heart.breathing import Breathing
from vitals_ros.vitals.heart.calm import BREAK_S, LONGEST_REST_S, is_readable, seconds_since_break, trust_by_second
from vitals_ros.vitals.heart.candidates import RATES, TOLERANCE, in_range, nearness, within_breathing
from vitals_ros.vitals.heart.oscillator import Belief, likelihoods
from vitals_ros.vitals.heart.smoothing import moving_mean
from vitals_ros.vitals.heart.spectrum import Spectrum
from vitals_ros.vitals.rate import Rate

_CONFIDENCE_TO_START, _CONFIDENCE_TO_GO_ON = 0.8, 0.5
_FAR_OFF, _SURE = 0.2, 0.9  # confidences that the next seconds will hardly carry across those
_AVERAGE_S = 12
_LARGEST_RMS = 2e-3  # no pulse changes a face's brightness by more
_TROUBLING_BREATH_RMS = 8e-4  # a smaller breath is too noisy to subtract
_HARMONIC_BREATH_RMS = 3.7e-4  # a breath this large can have a harmonic of a faint pulse's size
_HARMONIC_SHARE = 0.3  # of a breath's size
_BLINK_SIGMAS = 3.5
_BREATH_SPREAD = 1.1  # single breaths are up to this much faster than their mean
_HOPELESS_NOISE = 1e-6  # per Hz
_REVIEWS_S = (11, 20)  # a window that has grown to this shows the noise better, so its seconds are all judged again
_REMEMBERED_S = 40


class _Nod(NamedTuple):
    """A head nods with each breath, and so changes its brightness."""

    per_minute: float
    rms: float


class PulseTracker:
    """Call `update` each second, or after `rest_s`. It remembers, so a window may start afresh after a break."""

    WINDOW_S = 32.0

    def __init__(self) -> None:
        self._last: Rate | None = None
        self._beliefs = deque([Belief.at_first()], maxlen=_REMEMBERED_S)  # after each second
        self._unseen_s = _REMEMBERED_S  # since the last of them
        self.is_disturbed = False
        self.rest_s = 0  # for which the last answer may stand without an update

    def update(
        self, brightness: np.ndarray, rate_hz: int, breaths_per_minute: float | None = None, elapsed_s: int = 1
    ) -> Rate | None:
        """`brightness` is relative (I / mean - 1), evenly sampled, and ends `elapsed_s` after the last one did."""
        self._unseen_s = min(self._unseen_s + elapsed_s, _REMEMBERED_S)
        self.is_disturbed = False
        brightness = brightness[len(brightness) % rate_hz :][-round(self.WINDOW_S * rate_hz) :]
        rate = self._estimate(brightness, rate_hz, breaths_per_minute) if is_readable(brightness, rate_hz) else None
        last = self._last if elapsed_s <= 1 + LONGEST_REST_S else None
        goes_on = rate and last and abs(rate.per_minute - last.per_minute) < TOLERANCE
        least = _CONFIDENCE_TO_GO_ON if goes_on else _CONFIDENCE_TO_START
        self._last = rate if rate and rate.confidence >= least else None
        settled = (rate.confidence if rate else 0) < _FAR_OFF or (rate and rate.confidence > _SURE)
        self.rest_s = LONGEST_REST_S if settled else int(self._last is None)
        return self._last

    def _estimate(self, brightness: np.ndarray, rate_hz: int, breaths_per_minute: float | None) -> Rate | None:
        trust = trust_by_second(brightness, rate_hz)
        calm_s = seconds_since_break(trust)
        self.is_disturbed = calm_s == 0
        if calm_s < BREAK_S:
            return None
        if trust.min() < 1:
            brightness = (np.diff(brightness, prepend=brightness[0]) * trust.repeat(rate_hz)).cumsum()
        brightness, nod = _without_breaths(detrend(brightness), rate_hz, breaths_per_minute)
        spectrum = Spectrum(_without_blinks(brightness, rate_hz, trust), rate_hz, float(trust.mean()))
        spectrum.mute(_BREATH_SPREAD * (breaths_per_minute or 0) / 60)
        if spectrum.noise[-1] > _HOPELESS_NOISE:
            return None
        plausible = _plausible(nod, spectrum)
        self._follow(spectrum, trust, plausible)
        rate = _recent_rate(np.array([belief.chances for belief in list(self._beliefs)[-min(_AVERAGE_S, calm_s) :]]))
        if not in_range(rate.per_minute) or spectrum.line(rate.per_minute / 60)[0] > _LARGEST_RMS**2:
            return None
        return _fundamental(rate, spectrum, plausible)

    def _follow(self, spectrum: Spectrum, trust: np.ndarray, plausible: np.ndarray) -> None:
        """What was the newest second is judged again, now that the filters can see what followed it."""
        growing = any(len(trust) - self._unseen_s < review_s <= len(trust) for review_s in _REVIEWS_S)
        count = len(trust) if growing else min(self._unseen_s + 1, len(trust))
        for _ in range(min(count - self._unseen_s, len(self._beliefs) - 1)):
            self._beliefs.pop()
        if self._unseen_s == _REMEMBERED_S:
            self._beliefs.append(Belief.at_first())
        else:
            for _ in range(self._unseen_s - count):
                self._beliefs.append(self._beliefs[-1].a_second_later())
        for likelihood, trusted in zip(likelihoods(spectrum, trust[-count:], plausible), trust[-count:], strict=True):
            self._beliefs.append(self._beliefs[-1].a_second_later(likelihood, float(trusted)))
        self._unseen_s = 0


def _fundamental(rate: Rate, spectrum: Spectrum, plausible: np.ndarray) -> Rate | None:
    """What was followed may be a strong second harmonic. A clear line at half its rate says so; a faint one, maybe."""
    half = rate.per_minute / 2
    clear_of_breathing = np.interp(half, RATES, plausible, left=0)
    power, over_noise = spectrum.line(half / 60)
    if clear_of_breathing < 0.3 or over_noise < 1.5 or power < 0.1 * spectrum.line(rate.per_minute / 60)[0]:
        return rate
    return Rate(half, 0.9 * rate.confidence) if over_noise > 4 and clear_of_breathing > 0.8 else None


def _without_breaths(brightness: np.ndarray, rate_hz: int, hint: float | None) -> tuple[np.ndarray, _Nod | None]:
    whole = np.ones(len(brightness), np.float32)
    breathing = Breathing(band_pass(brightness, rate_hz, 0.15, 3), rate_hz, whole)
    if (breath_hz := breathing.find_hz(hint)) is None:
        return brightness, None
    rms = breathing.size(breath_hz)
    if not hint and 60 * breath_hz > RATES[0] and rms < _LARGEST_RMS:
        return brightness, None  # it may as well be a slow pulse
    if rms > _TROUBLING_BREATH_RMS:
        brightness = Breathing(brightness, rate_hz, whole).removed(breath_hz)
    return brightness, _Nod(hint or 60 * breath_hz, rms)


def _plausible(nod: _Nod | None, spectrum: Spectrum) -> np.ndarray:
    """For each of RATES, how far it is clear of what remains of breathing."""
    if nod is None:
        return np.ones(len(RATES))
    twice, thrice = nearness(2 * nod.per_minute, 0.07), nearness(3 * nod.per_minute, 0.07)
    trouble = min(nod.rms / _HARMONIC_BREATH_RMS, 1) ** 4  # a faint breath has fainter harmonics still
    plausible = (1 - trouble * (0.4 * twice + 0.15 * thrice)) * (within_breathing(nod.per_minute) < 0.7)
    if nod.rms > _TROUBLING_BREATH_RMS:
        return plausible
    # It was left in, so a pulse on its second harmonic must outdo the evidence that the harmonic alone would give.
    noise = np.interp(nod.per_minute / 30, spectrum.hz, spectrum.noise)
    return plausible * np.exp(-twice * (_HARMONIC_SHARE * nod.rms) ** 2 / noise)


def _without_blinks(brightness: np.ndarray, rate_hz: int, trust: np.ndarray) -> np.ndarray:
    middles = np.arange(rate_hz // 2, len(brightness), rate_hz // 2)
    around = np.sort(brightness.take(middles[:, None] + np.arange(-rate_hz, rate_hz + 1), mode="clip"))
    excess = brightness - np.interp(np.arange(len(brightness)), middles, around[:, rate_hz])  # over a moving median
    height = abs(moving_mean(excess, int(0.17 * rate_hz)))
    usual = np.sort(height[trust.repeat(rate_hz) > 0])
    blinks = height > _BLINK_SIGMAS * 1.48 * usual[len(usual) // 2]
    if not blinks.any():
        return brightness
    blinking = moving_mean(blinks.astype(float), int(0.3 * rate_hz)) > 0
    return brightness - blinking * moving_mean(excess, int(0.1 * rate_hz))


def _recent_rate(chances: np.ndarray) -> Rate:
    """The mean rate of the rhythm that is there now, over as much of the last seconds as it has been there."""
    now = RATES[chances[-1].argmax()]
    same = abs(np.log(RATES / now)) < 0.15
    recent = chances[:, same].astype(float) + 1e-30
    mean = recent.sum(axis=0) @ RATES[same] / recent.sum()
    # A mean over the seconds strays about half as far as any one of them.
    near = recent[:, abs(RATES[same] - mean) < 2 * TOLERANCE].sum() / recent.sum()
    return Rate(float(mean), float(min(near * recent[-1].sum(), 0.99)))
