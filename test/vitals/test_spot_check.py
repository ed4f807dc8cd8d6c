import math
from dataclasses import replace

import cv2
import numpy as np
import pytest

from vitals_ros.samples import FaceTrace, Locator, PersonTrace, RangeProfile, RegionTraces, ThermalTraces
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.truth import Truth
from vitals_ros.vision.extractor import RegionExtractor
from vitals_ros.vision.pose import load_pose_model
from vitals_ros.vitals.guidance import Outcome
from vitals_ros.vitals.reading import Airflow, Fever, State
from vitals_ros.vitals.spot_check import SpotCheck

RATE_HZ = 10


def person(time_s, rr=15, at=(0, 0, 1.5), track_id=1, speed=1.0, hidden=False):
    noise = np.random.default_rng([round(time_s * RATE_HZ), track_id]).normal(0, 0.04, (2, 6))
    lungs = noise + (math.nan if hidden else 3 * math.sin(math.tau * time_s * rr / 60))
    return PersonTrace(track_id, Locator.POSE, at, *lungs, np.full(4, np.nan), np.full(4, np.nan), 0.0, speed)


def run(people, timeout_s=45.0, echo=None, face=None):
    """`people` gives who is in view at each time, or None for no frame. Returns the ending, when, and what was said."""
    check, said = SpotCheck(0.0, timeout_s), []
    for time_s in np.arange(0.05, 99, 1 / RATE_HZ).tolist():
        if (seen := people(time_s)) is not None:
            check.add_regions(RegionTraces(1.7e9 + time_s, tuple(seen)))
        if echo:
            check.add_profile(RangeProfile(1.7e9 + time_s, echo(time_s), np.linspace(1, 2, 11), 60e9))
        if face:
            check.add_thermal(ThermalTraces(1.7e9 + time_s, (face(time_s),), 20.0, 0.0, True))
        if ending := check.advance(time_s):
            return ending, time_s, said
        said.append(check.guidance.text)
    pytest.fail("it never ended")


def breathing_echo(time_s):
    noise = np.random.default_rng(round(time_s * RATE_HZ)).normal(0, 0.01, (11, 2)) @ [1, 1j]
    return (noise + (np.arange(11) == 5) * np.exp(3j * math.sin(math.tau * time_s / 4)))[None].astype(np.complex64)


def test_breathing_is_given_when_the_heart_is_declined():
    ending, time_s, _ = run(lambda t: [person(t)])
    assert (ending.outcome, ending.heart.per_minute) == (Outcome.MEASURED, None)
    assert ending.respiration.per_minute == pytest.approx(15, abs=1) and time_s < 20


def test_apnea_is_an_answer_and_waits_for_no_heart():
    ending, time_s, _ = run(lambda t: [person(t, rr=0)])
    assert (ending.outcome, ending.respiration.state) == (Outcome.MEASURED, State.APNEA) and 10 < time_s < 15


def test_slow_breathing_is_no_apnea():
    assert run(lambda t: [person(t, rr=5)], 60)[0].respiration.per_minute == pytest.approx(5, abs=1)


@pytest.mark.parametrize(
    "after",
    [
        lambda t: [person(t, 0, track_id=2), person(t, 30, (0.8, 0, 1.5))],
        lambda t: [person(t, 0, (0, 0, 1.8))],
        lambda t: [person(t, 0, hidden=t < 17.5)],
        lambda t: [person(t, 0, speed=200 * (t < 17.5))],
    ],
    ids=["another track", "the same track elsewhere", "after a gap", "after a movement"],
)
def test_the_next_person_never_gets_the_last_one_s_rate(after):
    ending, time_s, _ = run(lambda t: [person(t, 30)] if t < 17 else after(t))
    assert ending.respiration.state is State.APNEA and time_s > 27


def test_of_several_it_is_the_one_in_the_middle_and_not_the_nearest():
    ending, *_ = run(lambda t: [person(t, 30, (0.3, 0, 0.9)), person(t, 12, (-0.1, 0, 2), track_id=2)])
    assert ending.respiration.per_minute == pytest.approx(12, abs=1)


@pytest.mark.parametrize(
    ("people", "words"),
    [
        (lambda t: [], "nobody in view"),
        (lambda t: [person(t, at=(0, 0, 3.2))], "closer"),
        (lambda t: [person(t, at=(0, 0, 0.4))], "further"),
        (lambda t: [person(t, hidden=True)], "chest out of view"),
        (lambda t: [person(t, speed=80)], "hold still"),
        (lambda t: [person(t, at=(0.6, 0, 2))], "aim right"),
        (lambda t: [person(t, at=(-0.4, -0.4, 2))], "aim left and up"),
        (lambda t: [person(t, at=(-0.25, 0, 2)), person(t, at=(0.3, 0, 2), track_id=2)], "several people"),
        (lambda t: [person(t, at=(math.nan, 0, 2))], "nobody in view"),
    ],
)
def test_it_says_what_to_do_and_why_it_gave_up(people, words):
    ending, _, said = run(people, timeout_s=5)
    assert all(words in text for text in said[20:]) and words in ending.reason
    assert (ending.outcome, ending.respiration.per_minute) == (Outcome.TIMED_OUT, None)


def test_a_lost_sensor_ends_it_with_no_number():
    assert "no samples" in run(lambda t: None)[0].reason
    ending, time_s, _ = run(lambda t: [person(t)] if t < 14 else None, echo=breathing_echo)
    assert (ending.outcome, ending.respiration.per_minute) == (Outcome.SENSOR_LOST, None) and time_s < 18


def test_the_radar_answers_alone_only_where_there_is_no_camera():
    assert run(lambda t: None, echo=breathing_echo)[0].respiration.per_minute == pytest.approx(15, abs=1)
    assert run(lambda t: [], 25, echo=breathing_echo)[0].outcome is Outcome.TIMED_OUT


def feverish(time_s, breath_k=0.3, x=0.0):
    tiles = np.random.default_rng(round(time_s * RATE_HZ)).normal(0, 0.01, 8)
    tiles[1] += breath_k * math.sin(math.tau * time_s / 4)
    return FaceTrace(1, x, -0.3, 0.16, 24.0, math.pi / 2, True, 38.0, 0.5, tiles.astype(np.float32))


@pytest.mark.parametrize(
    ("chest", "face", "airflow", "fever"),
    [
        (True, feverish, Airflow.PRESENT, Fever.FAIL),
        (True, lambda t: feverish(t, breath_k=0), Airflow.ABSENT, Fever.FAIL),
        (True, lambda t: feverish(t, breath_k=0, x=0.5), Airflow.UNKNOWN, Fever.UNKNOWN),
        (False, feverish, Airflow.PRESENT, Fever.FAIL),
    ],
    ids=["open", "blocked", "a bystander's", "thermal alone"],
)
def test_a_thermal_camera_adds_the_airway_and_the_temperature(chest, face, airflow, fever):
    ending, time_s, _ = run(lambda t: [person(t, at=(0, 0, 1))] if chest else None, face=face)
    assert (ending.thermal.airflow, ending.thermal.fever) == (airflow, fever)
    assert ending.respiration.per_minute == pytest.approx(15, abs=1) and time_s < 28


def turned(frame, pan_rad, tilt_rad):
    """What a camera sees once it has yawed and then pitched about its own centre, and that rotation."""
    turn = cv2.Rodrigues(np.array([0, -pan_rad, 0.0]))[0] @ cv2.Rodrigues(np.array([-tilt_rad, 0, 0.0]))[0]
    lens, (rows, columns) = frame.intrinsics, np.indices(frame.depth_m.shape)
    x, y, z = np.tensordot(turn, [(columns - lens.cx) / lens.fx, (rows - lens.cy) / lens.fy, np.ones(rows.shape)], 1)
    at = np.float32(lens.cx + lens.fx * x / z), np.float32(lens.cy + lens.fy * y / z)
    depth_m, intensity = (cv2.remap(image, *at, cv2.INTER_NEAREST) for image in (frame.depth_m, frame.intensity))
    return replace(frame, depth_m=depth_m / z, intensity=intensity), turn


def test_a_head_that_follows_the_aim_centres_the_chest_and_gets_that_person_s_rate(weights):
    people = [
        {"distance_m": 2.2, "offset_m": (-0.45, -0.25), "breathing": {"per_minute": 24}},
        {"distance_m": 2.2, "offset_m": (0.85, -0.1), "breathing": {"per_minute": 12}},
    ]
    scenario = Scenario.model_validate({"people": people, "seed": 2})
    extractor, check, head_rad = RegionExtractor(load_pose_model(weights)), SpotCheck(0.0, 40.0), np.zeros(2)
    speed_rad = np.zeros(2)  # a frame
    for number, frame in enumerate(SimulatedCamera(scenario).frames()):
        head_rad += speed_rad
        if number % 3 and not speed_rad.any():  # saves time while the head rests
            continue
        view, turn = turned(frame, *head_rad)
        check.add_regions(extractor.process(view))
        if ending := check.advance(frame.stamp_s):
            break
        if number % 3 == 0:  # as often as feedback comes
            aim = check.guidance.aim
            off_rad = np.array([aim.pan_rad, aim.tilt_rad] if aim else [0, 0])
            speed_rad = np.clip(0.1 * off_rad, -0.02 / 3, 0.02 / 3) * (math.hypot(*off_rad) > 0.02)
    assert head_rad[0] > 0.15 and head_rad[1] < 0  # left, and up
    chest_m = turn.T @ Truth(scenario).people[0].chest_position_m(frame.stamp_s)
    assert math.hypot(*chest_m[:2]) < 0.15  # from 0.51
    assert ending.respiration.per_minute == pytest.approx(24, abs=3)
