"""Breathing from traces, through the estimator's own interface."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from vitals_ros.samples import Signal, Trace
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.reading import State


def stamps(duration_s, rate_hz=20):
    return np.arange(int(duration_s * rate_hz) + 1) / rate_hz


def chest_mm(time_s, per_minute, depth_mm=6.0):
    """A quick breath in, a slower one out and a rest, so rich in harmonics. Rate and depth may be arrays."""
    share = np.cumsum(np.gradient(time_s) * per_minute / 60) % 1
    return depth_mm * np.where(share < 0.35, np.sin(share / 0.35 * np.pi / 2) ** 2, np.exp(-(share - 0.35) / 0.13))


def noise(time_s, size, seed=0):
    return size * np.random.default_rng(seed).normal(size=len(time_s))


def read(time_s, values, signal=Signal.CHEST_DEPTH, until_s=None):
    """Each second's vitals, by second."""
    estimator = VitalsEstimator()
    estimator.add_trace(Trace(signal, time_s, values[:, None]))
    return {second: estimator.read(second)[0] for second in range(1, int(until_s or time_s[-1]) + 1)}


def depth(time_s, lift_mm, **options):
    return read(time_s, 1500 - lift_mm + noise(time_s, 0.1), **options)


def rates(readings, from_s=0, to_s=np.inf):
    return [vitals.respiration.per_minute for second, vitals in readings.items() if from_s <= second <= to_s]


def states(readings, from_s=0, to_s=np.inf):
    return {vitals.respiration.state for second, vitals in readings.items() if from_s <= second <= to_s}


@settings(max_examples=15)
@given(st.floats(4, 60), st.floats(10, 40), st.integers(0, 1000))
def test_any_rate_is_measured_from_uneven_samples_and_none_is_wrong(per_minute, rate_hz, seed):
    time_s = np.cumsum(np.random.default_rng(seed).uniform(0.6, 1.4, int(64 * rate_hz)) / rate_hz)
    readings = depth(time_s, chest_mm(time_s, per_minute))
    assert rates(readings, 58) == pytest.approx([per_minute] * len(rates(readings, 58)), abs=0.6)
    assert all(abs(rate - per_minute) < 3 for rate in rates(readings) if rate)
    assert State.APNEA not in states(readings)


@pytest.mark.parametrize("per_minute", [12, 16, 20, 30])
def test_a_first_rate_comes_within_15_s(per_minute):
    time_s = stamps(15)
    assert rates(depth(time_s, chest_mm(time_s, per_minute)), 15) == [pytest.approx(per_minute, abs=1.5)]


def test_a_step_shows_within_20_s_and_the_old_rate_goes_within_5():
    time_s = stamps(70)
    readings = depth(time_s, chest_mm(time_s, np.where(time_s < 40, 16, 36)))
    assert rates(readings, 60) == pytest.approx([36] * 11, abs=1.5)
    assert all(rate is None or rate > 30 for rate in rates(readings, 46))


def test_a_stop_ends_the_number_within_5_s_and_is_apnea_until_breathing_is_back():
    time_s = stamps(150)
    readings = depth(time_s, chest_mm(time_s, 15, np.where((time_s < 32) | (time_s > 128), 6, 0)))
    assert not any(rates(readings, 37, 128))
    assert State.APNEA not in states(readings, 0, 39)
    assert states(readings, 43, 128) == {State.APNEA}
    assert rates(readings, 150) == [pytest.approx(15, abs=1)]


@pytest.mark.parametrize("seed", range(6))
def test_noise_does_not_bring_back_a_rate_that_has_stopped(seed):
    time_s = stamps(60)
    lift_mm = chest_mm(time_s, 33, np.where(time_s < 29, 2.5, 0)) + noise(time_s, 0.8, seed)
    readings = depth(time_s, lift_mm)
    assert rates(readings, 28, 28) == [pytest.approx(33, abs=1)]
    assert not any(rates(readings, 35))


def test_a_radar_does_not_keep_the_old_rate_as_a_harmonic_of_the_new():
    time_s = stamps(62, 50)
    echoes = np.exp(-2.5j * chest_mm(time_s, np.where(time_s < 28, 30, 10))) + noise(time_s, 0.02)
    readings = read(time_s, echoes, Signal.ECHO)
    assert all(rate is None or abs(rate - 10) < 3 for rate in rates(readings, 37))
    assert rates(readings, 62) == [pytest.approx(10, abs=1)]


def test_breathing_that_turns_shallow_is_no_apnea():
    time_s = stamps(70)
    readings = depth(time_s, chest_mm(time_s, 15, np.where(time_s < 32, 8, 1.2)))
    assert State.APNEA not in states(readings)
    assert rates(readings, 70) == [pytest.approx(15, abs=1)]


def test_a_slow_heart_is_not_taken_for_breathing_in_apnea():
    time_s = stamps(130, 50)
    lift_mm = chest_mm(time_s, 15, np.where(time_s < 32, 6, 0)) + chest_mm(time_s, 52, 0.3)
    echoes = 2 + np.exp(-2.6j * lift_mm) + noise(time_s, 0.01) + 1j * noise(time_s, 0.01, seed=1)
    assert states(read(time_s, echoes, Signal.ECHO), 44) == {State.APNEA}


@pytest.mark.parametrize("memory", [0, 0.8, 0.97, 0.999])
def test_noise_of_any_colour_is_neither_breathing_nor_apnea(memory):
    time_s = stamps(120)
    wander_mm = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise(time_s, 1, seed=3))
    assert states(depth(time_s, wander_mm)) == {State.WARMING_UP, State.WEAK_SIGNAL}


@pytest.mark.parametrize("rad_per_mm", [0.44, 1.0])  # 10.5 and 24 GHz
def test_one_channel_gives_the_rate_or_none_at_any_distance(rad_per_mm):
    time_s, found = stamps(30, 50), []
    for rest_rad in np.linspace(0, np.pi, 8, endpoint=False):
        signal = np.cos(rest_rad + rad_per_mm * chest_mm(time_s, 15, 5)) + noise(time_s, 0.02)
        readings = read(time_s, signal.astype(complex), Signal.ECHO)
        assert not any(vitals.heart.per_minute or vitals.breathing.depth_mm for vitals in readings.values())
        found += filter(None, rates(readings))
    assert len(found) > 15
    assert found == pytest.approx([15] * len(found), abs=1)


def test_a_lurch_is_motion_and_the_rate_is_back_within_15_s():
    time_s = stamps(50)
    readings = depth(time_s, chest_mm(time_s, 18) + 120 * np.clip(time_s - 30, 0, 1))
    assert State.MOTION in states(readings, 31, 32)
    assert rates(readings, 46) == pytest.approx([18] * 5, abs=1)


def test_samples_that_stop_or_freeze_are_a_lost_sensor_not_apnea():
    time_s = stamps(30)
    assert states(depth(time_s, chest_mm(time_s, 15), until_s=50), 32) == {State.SENSOR_LOST}
    time_s = stamps(60)
    frozen_mm = np.where(time_s < 30, 1500 - chest_mm(time_s, 15) + noise(time_s, 0.1), 1500)
    assert states(read(time_s, frozen_mm), 36) == {State.SENSOR_LOST}


@pytest.mark.parametrize("burst_every_s", [1.0, 1.2, 1.45])
def test_samples_that_come_in_bursts_give_no_aliased_rate_and_no_apnea(burst_every_s):
    """An overloaded pod sees a fast breath only now and then, perhaps always at the same point."""
    time_s = stamps(70)
    kept = (time_s < 30) | (time_s % burst_every_s < 0.12)
    readings = depth(time_s[kept], chest_mm(time_s, 50)[kept])
    assert all(abs(rate - 50) < 3 for rate in rates(readings) if rate)
    assert states(readings, 36) <= {State.SENSOR_LOST, State.WARMING_UP}


def test_no_reading_uses_a_later_sample():
    time_s = stamps(40)
    values = 1500 - chest_mm(time_s, 22) + noise(time_s, 0.5)
    assert read(time_s[:501], values[:501]) == read(time_s, values, until_s=25)


def test_depth_irregularity_and_waveform_come_with_the_rate():
    time_s = stamps(40)
    lift_mm = chest_mm(time_s, 15, 7)
    readings = depth(time_s, lift_mm)
    assert readings[40].breathing.depth_mm == pytest.approx(7, rel=0.15)
    assert readings[40].breathing.irregularity < 0.03
    shown = np.concatenate([readings[second].breathing.waveform for second in range(21, 41)])
    assert np.corrcoef(shown, np.interp(20 + (np.arange(160) + 0.5) / 8, time_s, lift_mm))[0, 1] > 0.95


@given(st.sampled_from(Signal), st.lists(st.floats(allow_infinity=True, width=32), min_size=1, max_size=4))
def test_absurd_values_give_no_number_and_no_error(signal, levels):
    time_s = stamps(12)
    values = np.repeat(levels, len(time_s) // len(levels) + 1)[: len(time_s), None] + noise(time_s, 1e-3)[:, None]
    estimator = VitalsEstimator()
    columns = {Signal.FACE: np.hstack([values, values]), Signal.ECHO: values.astype(complex)}.get(signal, values)
    estimator.add_trace(Trace(signal, time_s, columns))
    for second in range(1, 13):
        (vitals,) = estimator.read(second)
        assert vitals.respiration.per_minute is vitals.heart.per_minute is None
