"""Both heart-rate trackers, on signals made here so that each difficulty can be set apart."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from vitals_ros.vitals.feed import Window
from vitals_ros.vitals.heart import HeartbeatTracker, PulseTracker
from vitals_ros.vitals.heart_source import HeartSource
from vitals_ros.vitals.reading import Source, State

TRACKERS = [HeartbeatTracker, PulseTracker]


class Body:
    """Breaths and beats whose rates wander, with beats that hurry on each breath in."""

    def __init__(self, hr, rr=14, *, rate_hz=50, seconds=40, seed=0, arrhythmia=0.03):
        self.rate_hz, self.rng = rate_hz, np.random.default_rng(seed)
        self.time_s = np.arange(seconds * rate_hz) / rate_hz
        self.breaths = self._cycles(rr, 0.04)
        hr = hr(self.time_s) if callable(hr) else hr
        self.beats = self._cycles(hr * (1 + arrhythmia * np.sin(2 * np.pi * self.breaths)), 0.01)

    def _cycles(self, per_minute, wander):
        knots_s = np.arange(0, self.time_s[-1] + 5, 4)
        stray = np.interp(self.time_s, knots_s, self.rng.normal(0, wander, len(knots_s)))
        return self.rng.random() + np.cumsum(per_minute / 60 * (1 + stray)) / self.rate_hz

    def hr(self):
        return 6 * (self.beats[-1] - self.beats[-1 - 10 * self.rate_hz])

    def breath(self):
        """A parabola in and an exponential out. Its corners make harmonics far into the heart's band."""
        part = self.breaths % 1
        rest = np.exp(-0.6 / 0.22)
        return np.where(part < 0.4, part * (1 - part) / 0.24, (np.exp((0.4 - part) / 0.22) - rest) / (1 - rest))

    def wave(self, *harmonics):
        return sum(size * np.sin(2 * np.pi * order * self.beats) for order, size in enumerate(harmonics, 1))

    def bursts(self):
        since_s = self.time_s - np.interp(np.floor(self.beats), self.beats, self.time_s) - 0.1
        return np.exp(-0.5 * (since_s / 0.035) ** 2) * np.sin(2 * np.pi * 9 * since_s)

    def chest_mm(self, heart_mm=None, breath_mm=5):
        heart_mm = self.wave(0.1, 0.06, 0.03) + 0.05 * self.bursts() if heart_mm is None else heart_mm
        return breath_mm * self.breath() + heart_mm + self.rng.normal(0, 0.005, len(self.time_s))

    def face(self, pulse=None, breath=0.001):
        pulse = self.wave(6e-4, -2e-4) if pulse is None else pulse
        return breath * self.breath() + pulse + self.rng.normal(0, 6e-4, len(self.time_s))

    def seen_by(self, tracker):
        return self.chest_mm() if tracker is HeartbeatTracker else self.face()


def follow(tracker, signal, rate_hz, seconds, hint=None):
    """As a pod does it: an answer stands for as long as the tracker says that it may."""
    tracker, rates, updated_s = tracker(), [], -60
    for second in seconds:
        if second > updated_s + tracker.rest_s:
            rate, updated_s = tracker.update(signal[: second * rate_hz], rate_hz, hint, second - updated_s), second
        rates.append(rate)
    return rates


def assert_right(tracker, body, signal, hint=None, within=3):
    rate = tracker().update(signal, body.rate_hz, hint)
    assert rate is not None
    assert rate.per_minute == pytest.approx(body.hr(), abs=within)


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("hr", [31, 38.5, 47, 61.3, 77.7, 96, 118.4, 143, 171, 198])
def test_every_rate_is_read_with_no_bins_and_no_pull_toward_normal(tracker, hr):
    body = Body(hr, rr=9)
    assert_right(tracker, body, body.seen_by(tracker), within=max(1.5, 0.02 * hr))


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("rate_hz", [15, 20, 60, 200])
def test_the_sample_rate_is_the_sensors_own(tracker, rate_hz):
    body = Body(87, rate_hz=rate_hz)
    assert_right(tracker, body, body.seen_by(tracker))


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize(("hr", "rr"), [(72, 18), (80, 16), (120, 20), (90, 35), (125, 48)])
def test_a_heart_on_a_breathing_harmonic_or_below_the_third_is_read(tracker, hr, rr):
    body = Body(hr, rr)
    assert_right(tracker, body, body.seen_by(tracker), hint=rr)


@pytest.mark.parametrize("hr", [66, 92])
def test_a_second_harmonic_above_the_first_does_not_double_the_rate(hr):
    body = Body(hr, rr=11)
    assert_right(HeartbeatTracker, body, body.chest_mm(body.wave(0.1, 0.2, 0.04)))


FAINT_BEATS = {
    "smooth, from a slow radar": ({"hr": 83, "rate_hz": 20}, lambda body: body.wave(0.2)),
    "bursts whose intervals swing": ({"hr": 68, "arrhythmia": 0.13}, lambda body: 0.08 * body.bursts()),
    "slow, mostly its second harmonic": ({"hr": 48, "rr": 11}, lambda body: body.wave(0.1, 0.2, 0.04)),
}


@pytest.mark.parametrize("rate_hz", [20, 50])
def test_a_beat_that_is_one_sine_is_mostly_read_and_never_halved(rate_hz):
    rng, time_s, errors = np.random.default_rng(rate_hz), np.arange(30 * rate_hz) / rate_hz, []
    for rr, hr in rng.uniform((10, 45), (30, 170), (30, 2)):
        chest_mm = 2.5 * np.sin(2 * np.pi * rr / 60 * time_s) + 0.15 * np.sin(2 * np.pi * hr / 60 * time_s)
        if rate := HeartbeatTracker().update(chest_mm + rng.normal(0, 0.02, len(time_s)), rate_hz, rr):
            errors.append(abs(rate.per_minute - hr))
    assert len(errors) >= 24
    assert max(errors) < 5


@pytest.mark.parametrize(("plan", "beat_mm"), FAINT_BEATS.values(), ids=FAINT_BEATS)
def test_a_faint_beat_is_read_under_rounded_breaths(plan, beat_mm):
    body = Body(**plan)
    chest_mm = body.chest_mm(beat_mm(body), breath_mm=0) + 2.5 * np.sin(2 * np.pi * body.breaths)
    assert_right(HeartbeatTracker, body, chest_mm, within=5)


@pytest.mark.parametrize(("plan", "beat_mm"), FAINT_BEATS.values(), ids=FAINT_BEATS)
def test_a_faint_beat_under_sharp_breaths_may_be_declined_but_is_not_misread(plan, beat_mm):
    body = Body(**plan)
    rate = HeartbeatTracker().update(body.chest_mm(beat_mm(body)), body.rate_hz)
    assert rate is None or rate.per_minute == pytest.approx(body.hr(), abs=5)


@pytest.mark.parametrize("hr", [45, 110])
def test_a_heart_is_read_when_breathing_has_stopped(hr):
    body = Body(hr)
    assert_right(HeartbeatTracker, body, body.chest_mm(breath_mm=0))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tracker", TRACKERS)
def test_a_number_is_gone_five_seconds_after_the_last_beat(tracker, seed):
    body = Body(lambda time_s: np.where(time_s < 40, 70 + 20 * seed, 1e-6), seconds=52, seed=seed)
    rates = follow(tracker, body.seen_by(tracker), 50, range(39, 53), hint=14)
    assert rates[0] is not None
    assert rates[6:] == [None] * 8


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize(("before", "after"), [(70, 110), (130, 80)])
def test_after_a_step_the_old_rate_is_gone_in_five_seconds_and_the_new_one_comes(tracker, before, after):
    body = Body(lambda time_s: np.where(time_s < 40, before, after), seconds=60)
    rates = follow(tracker, body.seen_by(tracker), 50, range(39, 61), hint=14)
    assert rates[0].per_minute == pytest.approx(before, abs=3)
    assert all(rate is None or abs(rate.per_minute - before) > 5 for rate in rates[6:])
    assert rates[-1].per_minute == pytest.approx(after, abs=3)


@pytest.mark.parametrize("tracker", TRACKERS)
def test_a_small_step_is_followed_as_fast_as_the_mean_of_ten_seconds_moves(tracker):
    body = Body(lambda time_s: np.where(time_s < 40, 90, 104), seconds=56)
    rates = follow(tracker, body.seen_by(tracker), 50, range(45, 57), hint=14)
    for second, rate in enumerate(rates, 45):
        assert rate is None or np.interp(second, [40, 50], [90, 104]) - 5 < rate.per_minute < 104 + 5
    assert rates[-1].per_minute == pytest.approx(104, abs=3)


@pytest.mark.parametrize("tracker", TRACKERS)
def test_a_climbing_rate_is_followed(tracker):
    body = Body(lambda time_s: 80 + 0.7 * time_s)
    assert_right(tracker, body, body.seen_by(tracker), within=5)


@pytest.mark.parametrize("tracker", TRACKERS)
def test_noise_of_any_colour_gives_no_number(tracker):
    rng, rates = np.random.default_rng(0), []
    for memory in [0, 0.8, 0.97, 0.999] * 8:
        noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=1600)) + rng.normal(0, 0.1, 1600)
        rates += follow(tracker, 0.0017 * noise, 20, [6, 15, 30, 55, 80])
    assert sum(rate is not None for rate in rates) <= 1


@pytest.mark.parametrize(
    ("tracker", "hinted"), [(HeartbeatTracker, False), (HeartbeatTracker, True), (PulseTracker, True)]
)
def test_breathing_without_a_heartbeat_gives_no_number(tracker, hinted):
    rates = []
    for rr in range(6, 61, 3):
        body = Body(70, rr, seed=rr)
        signal = body.chest_mm(0) if tracker is HeartbeatTracker else body.face(0, breath=0.004)
        rates += follow(tracker, signal, 50, [10, 20, 30, 40], rr if hinted else None)
    assert rates == [None] * len(rates)


@pytest.mark.parametrize("hint", [None, 25])
@pytest.mark.parametrize("bend", [0.3, 1.0, 2.0])
def test_a_machines_harmonic_is_not_a_heart(bend, hint):
    time_s = np.arange(40 * 20) / 20
    travel = 4 * np.sin(2 * np.pi * 25 / 60 * time_s)
    phase = travel + bend * np.sin(travel + 1) + np.random.default_rng(0).normal(0, 0.01, len(time_s))
    assert follow(HeartbeatTracker, phase, 20, range(8, 41, 4), hint) == [None] * 9


@pytest.mark.parametrize("rate_hz", [8, 10, 12])
def test_the_edge_of_a_slow_radars_band_is_not_a_line(rate_hz):
    noises = np.random.default_rng(0).normal(size=(12, 34 * rate_hz))
    assert [HeartbeatTracker().update(noise, rate_hz) for noise in noises] == [None] * 12


def test_a_heart_is_read_twelve_seconds_after_a_lurch():
    body = Body(84)
    lurch_mm = np.cumsum(body.rng.normal(0, 5, len(body.time_s)) * (abs(body.time_s - 24) < 4))
    assert_right(HeartbeatTracker, body, body.chest_mm() + lurch_mm, hint=14)


def shaken(body, tracker, from_s, until_s):
    size = 0.5 if tracker is HeartbeatTracker else 0.01
    spoiled = (body.time_s > from_s) & (body.time_s < until_s)
    return body.seen_by(tracker) + body.rng.normal(0, size, len(spoiled)) * spoiled


def readings(tracker, signal, seconds, disturbed=()):
    """By second, through the source that feeds a tracker, from samples at 50 Hz."""
    source = HeartSource(Source.RADAR if tracker is HeartbeatTracker else Source.INTENSITY)
    windows = {s: Window(np.arange(50 * s) / 50, signal[: 50 * s]) for s in seconds}
    return {s: source.disturb(s) if s in disturbed else source.update(s, window, 14) for s, window in windows.items()}


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize(("after", "within_s"), [(84, 7), (120, 15)])
@pytest.mark.parametrize("told", [False, True])
def test_shaking_takes_the_number_away_and_calm_brings_the_present_rate(tracker, after, within_s, told):
    body = Body(lambda time_s: np.where(time_s < 30, 84, after), seconds=52)
    said = readings(tracker, shaken(body, tracker, 25, 35), range(20, 53), range(26, 36) if told else ())
    assert said[25].per_minute == pytest.approx(84, abs=3)
    assert {said[second].state for second in range(30, 36)} == {State.MOTION}
    assert all(abs((said[second].per_minute or after) - after) < 5 for second in range(36, 53))
    assert all(said[second].per_minute for second in range(35 + within_s, 53))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tracker", TRACKERS)
def test_a_heart_that_stopped_during_shaking_does_not_get_its_rate_back(tracker, seed):
    body = Body(lambda time_s: np.where(time_s < 28, 70 + 20 * seed, 1e-6), seconds=50, seed=seed)
    said = readings(tracker, shaken(body, tracker, 25, 31), range(24, 51))
    assert said[25].per_minute
    assert not any(said[second].per_minute for second in range(30, 51))


@pytest.mark.parametrize("tracker", TRACKERS)
def test_nothing_is_remembered_after_a_minute_without_samples(tracker):
    body, used = Body(84, seconds=20), tracker()
    assert used.update(body.seen_by(tracker), 50, 14)
    later = Body(110, seconds=20, seed=1).seen_by(tracker)
    assert used.update(later, 50, 14, elapsed_s=60) == tracker().update(later, 50, 14)


@pytest.mark.parametrize("tracker", TRACKERS)
def test_the_same_signal_reads_the_same_and_takes_the_same_memory_however_often_it_has_come(tracker):
    signal, used, ends = Body(84).seen_by(tracker), tracker(), []
    for _ in range(4):
        rates = [used.update(np.roll(signal, -50 * second), 50, 14, elapsed_s=2) for second in range(2, 41, 2)]
        ends.append((rates[-1].per_minute, len(pickle.dumps(used))))
    assert ends[3] == pytest.approx(ends[2], rel=1e-3)


@given(st.floats(-9, 9), st.floats(-1e3, 1e3), st.sampled_from([-1, 1]))
def test_a_radars_units_and_sign_do_not_matter(exponent, offset, sign):
    chest_mm = Body(75, seconds=20).chest_mm()
    expected = HeartbeatTracker().update(chest_mm, 50)
    rate = HeartbeatTracker().update(sign * 10**exponent * (chest_mm + offset), 50)
    assert rate.per_minute == pytest.approx(expected.per_minute, abs=0.1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("kind", ["flat", "ramp", "step", "spike", "frozen"])
@given(st.integers(8, 200), st.floats(0, 45), st.floats(-8, 3), st.none() | st.floats(0, 100))
def test_a_lifeless_window_gives_no_number_and_no_error(tracker, kind, rate_hz, seconds, exponent, hint):
    index = np.arange(int(seconds * rate_hz))
    middle = len(index) // 2
    signal = {
        "flat": np.ones(len(index)),
        "ramp": index / 1000,
        "step": index > middle,
        "spike": index == middle,
        "frozen": np.random.default_rng(0).normal(size=len(index)) * (index < middle),
    }[kind]
    assert tracker().update(10**exponent * signal, rate_hz, hint) is None
