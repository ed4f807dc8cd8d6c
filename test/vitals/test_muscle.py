"""Contractions, tremor and states, from made-up traces and from the simulator's frames and chirps."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vitals_ros.limbs import LIMBS
from vitals_ros.radar.fmcw import LIGHT_M_S, range_profile
from vitals_ros.samples import RangeProfile, Signal, Trace
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.radar import SimulatedRadar
from vitals_ros.simulation.scenario import Scenario, load_scenario
from vitals_ros.simulation.truth import Truth
from vitals_ros.vitals.muscle.camera import LimbWatcher
from vitals_ros.vitals.muscle.radar import RangeWatcher, TraceWatcher
from vitals_ros.vitals.muscle.tremor import find_tremor
from vitals_ros.vitals.reading import State

RAD_PER_MM = -4 * np.pi * 60e9 / LIGHT_M_S / 1000
TIMES_S = np.arange(0, 30, 0.02)
ARM = {"posture": "supine", "distance_m": 0.9, "turn_deg": 90, "offset_m": (0.2, 0)}


def pulse(start_s, end_s):
    return np.clip((TIMES_S - start_s) / 0.2, 0, 1) * np.clip((end_s - TIMES_S) / 0.3 + 1, 0, 1)


def of_trace(toward_mm, noise_mm=0.02, echo=False):
    rng, watcher = np.random.default_rng(0), TraceWatcher(60e9)
    phase = RAD_PER_MM * (toward_mm + noise_mm * rng.standard_normal(len(TIMES_S)))
    if echo:  # beside clutter that is stronger than the limb
        values = 3 - 2j + np.exp(1j * phase) + 0.02 * rng.standard_normal((len(phase), 2)) @ (1, 1j)
    watcher.add(Trace(Signal.ECHO if echo else Signal.PHASE, TIMES_S, (values if echo else phase)[:, None]))
    return [watcher.read(second)[0] for second in range(1, 31)]


def watch(watcher, samples, seconds, before=lambda sample: None):
    readings = []
    for sample in samples:
        while sample.stamp_s > len(readings) + 1:
            readings.append(watcher.read(len(readings) + 1)[0])
        if len(readings) >= seconds:
            return readings
        watcher.add(sample)
        before(sample)


def by_camera(limb, seconds, events=(), **person):
    """The keypoints are the true ones, 3 cm out, and with the limb's a third of the way up it.

    The bench and the graph's test use the pose model's.
    """
    scenario = Scenario(people=[ARM | person], events=events)
    watcher = LimbWatcher(limb)
    keypoints = np.column_stack([Truth(scenario).people[0].keypoints_px(0) + 5, np.ones(17)])
    joints = [*LIMBS[limb].joints]
    keypoints[joints] -= np.diff(keypoints[joints], axis=0) / 3
    return watch(watcher, SimulatedCamera(scenario).frames(), seconds, lambda _: watcher.add_poses({4: keypoints}))


def by_radar(scenario, range_m, seconds):
    radar = SimulatedRadar(scenario)
    return watch(RangeWatcher(range_m), (range_profile(*frame, radar.config) for frame in radar.frames()), seconds)


def found_s(readings):
    return [reading.stamp_s for reading in readings for _ in range(reading.contractions)]


@pytest.mark.parametrize("echo", [False, True])
def test_each_contraction_counts_once_at_its_size(echo):
    readings = of_trace(pulse(17, 19) + pulse(24, 25), echo=echo)
    assert found_s(readings) == [18, 25]
    assert np.mean(readings[18].displacement_mm) - np.mean(readings[16].displacement_mm) == pytest.approx(1, abs=0.15)
    assert not any(reading.tremor for reading in readings)


def test_a_muscle_that_draws_away_counts_once_too():
    assert len(found_s(of_trace(-pulse(17, 19)))) == 1


@settings(max_examples=10)
@given(st.floats(4, 60), st.floats(0.2, 12))
def test_a_breath_is_no_contraction_and_no_tremor(per_minute, depth_mm):
    scenario = Scenario(people=[{"breathing": {"per_minute": per_minute, "depth_mm": depth_mm, "irregularity": 0.2}}])
    readings = of_trace(Truth(scenario).people[0].waveform_mm(TIMES_S))
    assert not any(reading.contractions or reading.tremor for reading in readings)


def test_noise_that_could_hide_a_millimetre_is_a_weak_signal():
    assert {reading.state for reading in of_trace(pulse(20, 22), noise_mm=1.2)[15:]} == {State.WEAK_SIGNAL}


@given(st.floats(3.2, 13.5), st.integers(0, 1000))
def test_a_tremor_has_its_frequency_and_size_despite_lost_frames(hz, seed):
    rng = np.random.default_rng(seed)
    times_s = np.arange(0, 8, 1 / 30)[rng.random(240) > 0.05]
    wave_mm = 0.6 * 2**0.5 * np.sin(2 * np.pi * hz * times_s) + 3 * np.sin(1.5 * times_s)
    tremor = find_tremor(times_s, wave_mm + rng.normal(0, 0.2, len(times_s)))
    assert (tremor.hz, tremor.rms_mm) == (pytest.approx(hz, abs=0.2), pytest.approx(0.6, abs=0.12))


def test_a_frequency_that_could_be_an_alias_is_withheld():
    times_s = np.arange(0, 8, 1 / 15)
    tremor = find_tremor(times_s, np.sin(2 * np.pi * 10 * times_s))  # it would read 5 Hz
    assert tremor.hz is None and tremor.rms_mm == pytest.approx(0.71, abs=0.1)


def test_a_short_burst_is_not_sustained():
    assert not any(reading.tremor for reading in of_trace(pulse(20, 22) * np.sin(2 * np.pi * 7 * TIMES_S)))


def test_the_camera_finds_the_chosen_limbs_contraction_and_then_a_shiver():
    contractions = [
        {"limb": f"{side}_forearm", "start_s": s, "end_s": s + 1.5} for side, s in (("right", 9), ("left", 12))
    ]
    readings = by_camera("left_forearm", 23, contractions=contractions, movements=[{"kind": "shiver", "start_s": 15}])
    assert found_s(readings) in ([13], [14])
    assert readings[-1].track_id == 4
    assert 6 < readings[-1].tremor.hz < 10 and readings[-1].tremor.rms_mm == pytest.approx(0.8, abs=0.25)


def test_the_camera_tells_of_motion_and_of_frozen_frames():
    events = [{"kind": "shake", "start_s": 3, "end_s": 6}, {"kind": "camera_frozen", "start_s": 6}]
    readings = by_camera("left_forearm", 9, events)
    assert [readings[second - 1].state for second in (5, 9)] == [State.MOTION, State.SENSOR_LOST]


def test_a_limb_out_of_view_is_no_subject():
    assert by_camera("left_calf", 3)[-1].state is State.NO_SUBJECT


def test_the_radar_finds_a_contraction_and_a_tremor_on_a_breathing_person():
    calf = {"limb": "left_calf"}
    person = {"posture": "supine", "distance_m": 1.8, "offset_m": (0, -0.8)}
    person |= {"contractions": [calf | {"start_s": 17, "end_s": 19}], "tremors": [calf | {"start_s": 22, "hz": 5}]}
    scenario = Scenario(people=[person], tilt_deg=45)
    range_m = float(np.linalg.norm(Truth(scenario).people[0].muscle_position_m("left_calf")))
    readings = by_radar(scenario, range_m, 30)
    assert found_s(readings) in ([18], [19])
    assert readings[-1].tremor.hz == pytest.approx(5, abs=0.2)


def test_the_radar_does_not_vouch_for_stillness_in_a_chests_bin_or_an_empty_room():
    assert by_radar(load_scenario("steady"), 1.3, 16)[-1].state is State.WEAK_SIGNAL
    assert by_radar(load_scenario("empty"), 1.3, 4)[-1].state is State.NO_SUBJECT


def test_a_range_beyond_the_bins_is_refused():
    with pytest.raises(ValueError, match=r"span 0.50 to 2.00 m, not 3"):
        RangeWatcher(3).add(RangeProfile(0, np.ones((1, 16), np.complex64), np.linspace(0.5, 2, 16), 60e9))


@settings(max_examples=15)
@given(st.integers(1, 3), st.integers(1, 12), st.sampled_from([1, 3, 10, 400]), st.sampled_from([0, 1e-6, 1e6]))
def test_any_shape_of_noise_gives_no_finding(channels, bins, rate_hz, scale):
    rng, watcher = np.random.default_rng(bins), RangeWatcher(1.0)
    for stamp_s in np.arange(0, 16 if rate_hz < 100 else 3, 1 / rate_hz):
        echoes = (scale * rng.standard_normal((channels, bins, 2)) @ (1, 1j)).astype(np.complex64)
        watcher.add(RangeProfile(stamp_s, echoes, 1 + 0.05 * np.arange(bins), 60e9))
    assert watcher.read(stamp_s)[0].state is not State.OK
