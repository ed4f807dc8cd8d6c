"""A sensor that is off the muscle must find it or say so, and a radar must follow a limb that shakes hard."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vitals_ros.limbs import LIMBS
from vitals_ros.radar.shaking import unwrapped
from vitals_ros.samples import CameraFrame, Intrinsics, RangeProfile
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.truth import Truth
from vitals_ros.vision.limb import ENDS, MUSCLES, LimbRegion
from vitals_ros.vitals.muscle.camera import LimbWatcher
from vitals_ros.vitals.muscle.radar import RangeWatcher
from vitals_ros.vitals.muscle.tracker import Movement, MuscleTracker
from vitals_ros.vitals.reading import State

TIMES_S, RANGES_M, RAD_PER_MM = np.arange(0, 24, 0.02), np.arange(0.6, 2, 0.045), -2.515
WANDER_MM = 0.15 * np.sin(0.5 * TIMES_S)
FURNITURE = (1.0, 0.8, 30, 0 * TIMES_S)


def step(start_s, rise_s=0.2):
    return np.clip((TIMES_S - start_s) / rise_s, 0, 1)


def in_band(seed):
    spectrum, hz = np.fft.rfft(np.random.default_rng(seed).standard_normal(1200)), np.fft.rfftfreq(1200, 0.02)
    wave = np.fft.irfft(spectrum * (hz > 4) * (hz < 12))
    return wave / wave.std()


def by_radar(seconds, *targets, chest_m=1.6, body_mm=0):
    """Aimed at 1 m. A target is a range, a phase step between channels, a strength and a displacement."""
    rng, watcher = np.random.default_rng(0), RangeWatcher(1.0)
    echoes = 0.1 * rng.standard_normal((len(TIMES_S), 4, len(RANGES_M), 2)) @ (1, 1j)
    for range_m, across_rad, strength, toward_mm in (*targets, (chest_m, 0, 10, 3 * np.sin(1.5 * TIMES_S) + body_mm)):
        pattern = np.outer(np.exp(1j * across_rad * np.arange(4)), np.exp(-(((RANGES_M - range_m) / 0.05) ** 2)))
        turn_rad = RAD_PER_MM * toward_mm + 0.04 * np.sin(0.3 * TIMES_S)  # with the radar's drift
        echoes += strength * np.exp(1j * turn_rad)[:, None, None] * pattern
    for stamp_s, each in zip(TIMES_S, echoes, strict=True):
        watcher.add(RangeProfile(stamp_s, each, RANGES_M, 60e9))
    return [watcher.read(second)[0] for second in seconds]


def test_the_radar_tells_a_limb_at_rest_from_furniture():
    assert by_radar([16], FURNITURE)[0].state is State.WEAK_SIGNAL
    assert by_radar([16], FURNITURE, (1.0, -0.3, 3, WANDER_MM))[0].state is State.OK


def test_beside_the_trunk_the_radar_vouches_only_once_the_muscle_has_shown_itself():
    readings = by_radar([16, 18, 21], (1.0, -0.3, 3, WANDER_MM + step(17) - step(19)), chest_m=1.16)
    assert [(r.state, r.contractions) for r in readings] == [(State.WEAK_SIGNAL, 0), (State.OK, 1), (State.OK, 0)]


@pytest.mark.parametrize(("fall_s", "count"), [(1.6, 0), (0.1, 1)])
def test_a_rise_back_to_rest_counts_only_after_a_sudden_fall(fall_s, count):
    own_mm = 0.5 * (step(19, 0.1) - step(17, fall_s)) + np.random.default_rng(0).normal(0, 0.03, len(TIMES_S))
    seen = TIMES_S <= 21
    reading = MuscleTracker(8).update(21, Movement(TIMES_S[seen], own_mm[seen], np.empty((seen.sum(), 0))))
    assert (reading.state, reading.contractions) == (State.OK, count)


def test_a_tremor_that_wraps_the_phase_has_its_frequency_and_its_onset_is_no_contraction():
    swing_mm = step(15.2, 0.5) * np.sin(2 * np.pi * 11 * TIMES_S)
    glints = [(1.0, -0.3, 3, WANDER_MM + 1.3 * swing_mm), (1.04, 0.5, 2, WANDER_MM + 1.7 * swing_mm)]
    *onset, _, later = by_radar([16, 17, 18, 22, 23], FURNITURE, *glints)
    assert not any(reading.state is State.OK for reading in onset)
    assert later.tremor.hz == pytest.approx(11, abs=0.1) and 0.85 < later.tremor.rms_mm < 1.3


def test_the_radar_finds_a_shiver_that_began_before_it_looked():
    shiver_mm = 0.8 * in_band(0)
    tremor = by_radar([19, 20], FURNITURE, (1.0, -0.3, 3, shiver_mm), body_mm=shiver_mm)[-1].tremor
    assert (tremor.hz, tremor.rms_mm) == (pytest.approx(8, abs=1), pytest.approx(0.8, abs=0.15))


@settings(max_examples=3)
@given(st.integers(0, 1000))
def test_whole_turns_are_put_back_despite_lost_frames_but_never_into_noise(seed):
    rng = np.random.default_rng(seed)
    kept = np.flatnonzero(rng.random(250) > 0.01)
    phase = 2.2 * in_band(seed)[kept] + rng.normal(0, 0.05, len(kept))
    assert np.ptp((unwrapped(TIMES_S[kept], np.exp(1j * phase), (3, 14)) - phase)[10:-10]) < 1e-6
    assert unwrapped(TIMES_S[kept], np.exp(2j * np.pi * rng.random(len(kept))), (3, 14)) is None


def test_in_doubtful_noise_a_contraction_counts_but_stillness_is_not_vouched_for():
    noise_mm, nothing = np.random.default_rng(0).normal(0, 0.45, len(TIMES_S)), np.empty((len(TIMES_S), 0))
    still, tensed = (MuscleTracker(8).update(24, Movement(TIMES_S, noise_mm + mm, nothing)) for mm in (0, step(22)))
    assert (still.state, tensed.state, tensed.contractions) == (State.WEAK_SIGNAL, State.OK, 1)


def by_camera(limb, tilt_deg, slip=0.0):
    """Whether the limb is in plain view, and how much shows of a swelling of 5 mm."""
    person = {"posture": "supine", "distance_m": 1.2, "turn_deg": 90, "offset_m": (0.3, 0)}
    person["contractions"] = [{"limb": limb, "start_s": 0.5, "end_s": 2, "size_mm": 5}]
    scenario = Scenario(people=[person], tilt_deg=tilt_deg)
    camera, points, joints = SimulatedCamera(scenario), Truth(scenario).people[0].keypoints_px(0), [*LIMBS[limb].joints]
    points[joints] += slip * np.diff(points[joints], axis=0)
    region = LimbRegion(next(camera.frames()), np.column_stack([points, np.ones(17)]), LIMBS[limb])
    row = region.measure(next(camera.frames(1)))
    return region.plain, max(row[MUSCLES] - row[ENDS])


def test_the_camera_finds_the_muscle_when_the_pose_slips_along_the_limb():
    assert by_camera("left_forearm", 70, slip=0.3) == (True, pytest.approx(4, abs=1.5))


def test_the_camera_keeps_to_the_far_thigh_but_does_not_vouch_for_it_behind_the_near_one():
    assert by_camera("right_thigh", 35)[1] > 2  # the near one's ridge gives 1.3
    assert not by_camera("right_thigh", 25)[0]


def test_the_watcher_refuses_the_frames_that_the_extractor_does():
    with pytest.raises(ValueError, match="not calibrated"):
        LimbWatcher("left_calf").add(CameraFrame(0, np.ones((4, 4)), np.ones((4, 4)), Intrinsics(0, 0, 0, 0)))
