"""The estimator, given the traces of made-up faces."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vitals_ros.samples import FaceTrace, Signal, ThermalTraces, Trace
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.reading import Airflow, Fever, Reading, Source, State, Thermal, Vitals
from vitals_ros.vitals.thermal_owners import Owners, paired
from vitals_ros.vitals.thermal_temperature import FaceTemperature
from vitals_ros.vitals.thermal_view import ThermalView

FACE = FaceTrace(1, 0.0, -0.15, 0.16, 24.0, math.pi / 2, True, 36.0, 0.5, np.zeros(8, np.float32))
NOSE, MOUTH = np.eye(8)[1], np.eye(8)[6]


def wave(time_s, per_minute=18):
    return math.sin(2 * math.pi * per_minute / 60 * time_s)


def frames(second, rng, *faces, air_c=20.0):
    """Each face is its trace, and a function of time that gives its tiles."""
    for time_s in second - np.arange(9)[::-1] / 9:
        seen = (replace(face, change_c=(tiles(time_s) + rng.normal(0, 0.01, 8)).astype("f4")) for face, tiles in faces)
        yield ThermalTraces(time_s, tuple(seen), air_c, math.nan, bool(faces))


def run(duration_s, tiles, chest_mm=None, face=FACE, air_c=20.0):
    estimator, rng, readings = VitalsEstimator(), np.random.default_rng(0), []
    for second in range(1, duration_s + 1):
        for frame in frames(second, rng, (face, tiles), air_c=air_c):
            estimator.add_thermal(frame)
            if chest_mm:
                depth_mm = 900 + chest_mm(frame.stamp_s) + rng.normal(0, 0.1, (1, 1))
                estimator.add_trace(Trace(Signal.CHEST_DEPTH, np.array([frame.stamp_s]), depth_mm))
        readings += estimator.read(second)
    return readings


def stops(time_s):
    return 0.3 * NOSE * wave(time_s) * (time_s < 20)


def chest(time_s):
    return 3 * wave(time_s)


@settings(max_examples=6, deadline=None)
@given(st.floats(8, 60), st.sampled_from([1, 6]))
def test_the_nose_or_the_mouth_alone_gives_the_rate(per_minute, tile):
    last = run(30, lambda time_s: 0.15 * np.eye(8)[tile] * wave(time_s, per_minute))[-1]
    assert (last.respiration.per_minute, last.respiration.sources) == (pytest.approx(per_minute, abs=1), Source.THERMAL)
    assert (last.thermal.airflow, last.heart.state, last.breathing.depth_mm) == (Airflow.PRESENT, State.UNKNOWN, None)


def test_a_moving_chest_with_a_still_nose_keeps_its_rate_and_has_no_airflow():
    readings = run(40, stops, chest)
    assert readings[18].respiration.sources == Source.DEPTH | Source.THERMAL
    assert {each.respiration.state for each in readings[15:]} == {State.OK}
    assert 33 <= next(each.stamp_s for each in readings if each.thermal.airflow is Airflow.ABSENT) <= 37
    assert (readings[-1].respiration.sources, readings[-1].thermal.airflow) == (Source.DEPTH, Airflow.ABSENT)


@pytest.mark.parametrize(
    "change",
    [
        {"tiles": lambda time_s: 0.3 * wave(time_s) * (NOSE if time_s < 20 else MOUTH)},
        {"face": replace(FACE, bare=False)},
        {"face": replace(FACE, width_px=15.0)},
        {"face": replace(FACE, movement_mm_s=15.0)},
        {"air_c": 30.0},
        {"chest_mm": lambda time_s: chest(time_s) * (time_s < 20)},
    ],
    ids=["mouth", "covered", "distant", "restless", "warm air", "apnea"],
)
def test_airflow_is_not_called_absent_without_all_the_evidence(change):
    readings = run(40, **{"tiles": stops, "chest_mm": chest} | change)
    assert Airflow.ABSENT not in {each.thermal.airflow for each in readings}


def test_alone_a_still_nose_is_a_presumed_apnea_and_a_covered_one_is_not():
    last = run(34, stops)[-1]
    assert (last.respiration, last.thermal.airflow) == (
        Reading(State.APNEA, None, 0.6, Source.THERMAL),
        Airflow.UNKNOWN,
    )
    assert run(34, stops, face=replace(FACE, bare=False))[-1].respiration.state is State.WEAK_SIGNAL


def test_alone_a_face_has_no_temperature_until_it_has_breathed_and_then_keeps_it():
    assert {each.thermal.face_c for each in run(12, lambda _: 0 * NOSE)} == {None}
    last = run(34, stops)[-1]
    assert (last.respiration.state, last.thermal.face_c) == (State.APNEA, pytest.approx(36.3, abs=0.1))


def test_a_still_nose_does_not_outweigh_a_body_that_moves():
    view, rng = ThermalView(), np.random.default_rng(0)
    for second in range(1, 35):
        for frame in frames(second, rng, (FACE, stops)):
            view.add(frame)
        (last,) = view.join(second, [Vitals(second, 0, Reading(State.MOTION))], {}, only_sensor=False)
    assert last.respiration.state is State.MOTION


def test_each_of_two_people_gets_their_own_face_and_a_third_gets_none():
    view, rng = ThermalView(), np.random.default_rng(0)
    left = replace(FACE, x=-0.4), lambda time_s: 0.3 * NOSE * wave(time_s, 15)
    right = replace(FACE, face_id=2, x=0.4, eyes_c=38.0), lambda time_s: 0.3 * NOSE * wave(time_s, 30)
    chests_m = {5: (0.4, 0.15, 1.0), 6: (0.0, 0.1, 2.5), 7: (-0.4, 0.15, 1.0)}
    for second in range(1, 20):
        for frame in frames(second, rng, left, right):
            view.add(frame)
        readings = view.join(second, [Vitals(second, track) for track in chests_m], chests_m, only_sensor=False)
    assert [each.respiration.per_minute for each in readings] == [
        pytest.approx(30, abs=1),
        None,
        pytest.approx(15, abs=1),
    ]
    assert [each.thermal.face_c and round(each.thermal.face_c) for each in readings] == [38, None, 36]


def test_a_face_that_could_be_anothers_is_nobodys():
    below, beside = (0.0, 0.15, 1.0), (0.5, 0.15, 1.0)
    assert paired({1: FACE}, {4: below, 5: beside}) == {4: 1}
    assert paired({1: FACE}, {4: below, 5: (0.15, 0.2, 1.1)}) == {}
    assert paired({1: FACE, 2: replace(FACE, x=0.1)}, {4: below}) == {}
    assert paired({1: FACE}, {4: (0.0, -0.45, 1.0)}) == {}  # beyond the brow


def other(**change):
    return replace(FACE, face_id=2, **change)


@pytest.mark.parametrize(
    ("before", "after", "first_s"),
    [
        ([FACE], lambda t: [other(x=0.03)], 30),
        ([FACE], lambda t: [replace(FACE, x=t / 100)], 30),
        ([FACE], lambda t: [other(x=0.3)], 90),
        ([FACE], lambda t: [other(width=0.24)], 90),
        ([FACE], lambda t: [other(x=0.3 + 0.2 * (t // 40 % 2))], None),
        ([FACE], lambda t: [FACE, other(x=0.3)], None),
        ([], lambda t: [FACE], 90),
    ],
    ids=["found again", "followed", "elsewhere", "leaning over", "at work", "two", "beside a body with no face"],
)
def test_a_face_that_comes_later_speaks_for_the_casualty_only_after_a_minute_in_one_place(before, after, first_s):
    owners, owned_s = Owners(), []
    for second in range(150):
        faces = {face.face_id: face for face in (before if second < 30 else after(second))}
        owned_s += [second] * len(owners.read(second, faces, {}, anything_warm=True))
    assert next((second for second in owned_s if second >= 30), None) == first_s


def test_a_medics_breath_does_not_end_a_casualtys_apnea():
    estimator, rng, states = VitalsEstimator(), np.random.default_rng(0), []
    medic = other(x=0.3), lambda time_s: 0.3 * NOSE * wave(time_s)
    for second in range(1, 55):
        for frame in frames(second, rng, (FACE, lambda _: 0 * NOSE) if second < 25 else medic):
            estimator.add_thermal(frame)
        (last,) = estimator.read(second)
        states.append(last.respiration.state)
    assert State.APNEA in states and State.OK not in states
    assert last.thermal == Thermal(State.WEAK_SIGNAL)


def test_an_empty_view_and_a_silent_camera_say_so():
    estimator, rng = VitalsEstimator(), np.random.default_rng(0)
    for second in range(1, 9):
        for frame in frames(second, rng):
            estimator.add_thermal(frame)
        (last,) = estimator.read(second)
    assert (last.respiration.state, last.thermal) == (State.NO_SUBJECT, Thermal(State.NO_SUBJECT))
    (last,) = estimator.read(10)
    assert (last.respiration.state, last.thermal) == (State.SENSOR_LOST, Thermal(State.SENSOR_LOST))
    assert VitalsEstimator().read(1)[0].thermal is None


def temperature(true_c, duration_s=6, *, referenced=True, width_px=36.0, c_per_hour=0.0):
    """By a sensor that is 3 °C out, and drifts by 6 °C an hour."""
    face = FaceTemperature()
    for second in range(duration_s):
        error_c = 3 + second / 600
        eyes_c = 20 + 0.98 * (true_c + c_per_hour * second / 3600 - 20) + error_c
        seen = replace(FACE, eyes_c=eyes_c, width_px=width_px)
        face.add(second, seen, 20 + error_c, error_c if referenced else math.nan)
        thermal = face.read(second)
    return thermal


@pytest.mark.parametrize(
    ("true_c", "near", "far"),
    [
        (36.95, Fever.PASS, Fever.UNKNOWN),
        (37.05, Fever.RETEST, Fever.RETEST),
        (37.35, Fever.RETEST, Fever.RETEST),
        (37.45, Fever.FAIL, Fever.FAIL),
    ],
)
def test_the_fever_rule_needs_the_emitter_and_to_pass_a_near_face(true_c, near, far):
    close, distant, alone = temperature(true_c), temperature(true_c, width_px=16), temperature(true_c, referenced=False)
    assert (close.fever, distant.fever, alone.fever) == (near, far, Fever.UNKNOWN)
    assert (close.face_c, close.referenced, alone.referenced) == (pytest.approx(true_c), True, False)
    assert close.uncertainty_c < 0.7 < distant.uncertainty_c < 5 <= alone.uncertainty_c


def test_a_trend_is_the_persons_and_not_the_sensors():
    assert temperature(36, 300).trend_c_per_hour == pytest.approx(0, abs=0.01)
    assert temperature(36, 300, c_per_hour=-2).trend_c_per_hour == pytest.approx(-2, abs=0.05)
    assert temperature(36, 100, c_per_hour=-2).trend_c_per_hour is None
    assert temperature(36, 300, referenced=False).trend_c_per_hour is None
