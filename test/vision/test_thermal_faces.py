"""Simulated thermal frames, through the extractor."""

import math
from itertools import islice, takewhile

import numpy as np
import pytest

from vitals_ros.analysis import analyze
from vitals_ros.samples import ThermalFrame
from vitals_ros.simulation.scenario import Scenario, load_scenario
from vitals_ros.simulation.thermal import SimulatedThermalCamera
from vitals_ros.vision.thermal_emitter import Emitter, EmitterWatch
from vitals_ros.vision.thermal_extractor import ThermalExtractor
from vitals_ros.vision.thermal_face import find_faces
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.reading import Airflow, Fever

EMITTER = Emitter(35.0, 148, 12, 10)


def faces(*people, **thermal):
    frames = islice(SimulatedThermalCamera(Scenario(people=people, thermal=thermal)).frames(), 8)
    mean_c = np.mean([frame.celsius for frame in frames], axis=0)
    return find_faces(mean_c, float(np.percentile(mean_c, 20)))


def traces(duration_s, person, **thermal):
    frames = SimulatedThermalCamera(Scenario(people=[person], thermal=thermal)).frames()
    extractor = ThermalExtractor(emitter=EMITTER if "emitter" in thermal else None)
    return [extractor.process(frame) for frame in takewhile(lambda frame: frame.stamp_s < duration_s + 0.3, frames)]


@pytest.mark.parametrize(("turn_deg", "chinward"), [(0, 1j), (90, -1), (180, -1j)])
def test_a_face_is_found_any_way_up(turn_deg, chinward):
    (face,) = faces({"posture": "supine", "distance_m": 1.0, "turn_deg": turn_deg})
    assert face.bare
    assert abs(face.chinward - chinward) < 0.3


def test_lips_above_a_bare_neck_are_not_taken_for_eyes():
    """They were in this scene, and the neck for a nose that passed no air."""
    mean_c = np.mean(
        [frame.celsius for frame in islice(SimulatedThermalCamera(load_scenario("airway")).frames(), 9)], 0
    )
    (face,) = find_faces(mean_c, float(np.percentile(mean_c, 20)))
    assert face.centre_px == pytest.approx(74.5 + 32.3j, abs=1)
    assert face.eyes_c == pytest.approx(mean_c.max(), abs=0.2)


def test_what_is_not_a_bare_face_is_not_taken_for_one():
    assert [face.bare for face in faces({"distance_m": 0.9, "warmth": {"wears": "scarf"}})] == [False]
    assert faces({"distance_m": 0.9, "turn_deg": 180}) == []
    assert faces({"distance_m": 0.9, "warmth": {"wears": "glasses"}}) == []
    assert faces(things=[{"distance_m": 1.0}], emitter={}) == []


@pytest.fixture(scope="module")
def heat_k():
    """Of a person, above the room."""
    frames = islice(SimulatedThermalCamera(Scenario(people=[{"distance_m": 0.9}])).frames(), 8)
    mean_c = np.mean([frame.celsius for frame in frames], axis=0)
    return mean_c - np.float32(np.percentile(mean_c, 20))


@pytest.mark.parametrize(("below", "share"), [((0.9, 1.1), 0.0), ((1.3, 2.0), 1.2)], ids=["no neck", "a hotter body"])
def test_a_face_needs_a_body_that_could_be_its_own(heat_k, below, share):
    (face,) = find_faces(20 + heat_k, 20.0)
    top, bottom = (round(face.centre_px.imag + widths * face.width_px) for widths in below)
    changed_k = heat_k.copy()
    changed_k[top:bottom][heat_k[top:bottom] > 2] = share * face.contrast_k
    assert find_faces(20 + changed_k, 20.0) == []


@pytest.mark.parametrize(
    ("gain", "count"), [(lambda t: 0.02 * math.sin(1.5 * t), 0), (lambda t: 0.04 * (t > 4), 1)], ids=["pulse", "step"]
)
def test_a_likeness_of_a_face_that_warms_and_cools_is_no_face(heat_k, gain, count):
    extractor = ThermalExtractor()
    for time_s in np.arange(0, 8, 0.25).tolist():
        seen = extractor.process(ThermalFrame(time_s, 20 + time_s / 100 + heat_k * (1 + gain(time_s))))
    assert len(seen.faces) == count


def test_rate_and_temperature_ride_out_shutter_calibrations():
    person = {"distance_m": 0.6, "breathing": {"per_minute": 24}, "warmth": {"eyes_c": 38.2}}
    seen = traces(26, person, emitter={}, shutter_period_s=9)
    assert seen.count(None) > 12
    assert np.ptp([each.error_c for each in seen[120:] if each]) > 0.1
    for vitals in list(analyze(filter(None, seen), VitalsEstimator()))[17:]:
        assert vitals.respiration.per_minute == pytest.approx(24, abs=2)
        assert (vitals.thermal.face_c, vitals.thermal.fever) == (pytest.approx(38.2, abs=0.4), Fever.FAIL)


def test_a_head_that_nods_with_a_blocked_airway_shows_no_breath():
    person = {"distance_m": 0.8, "breathing": {"depth_mm": 12}, "warmth": {"obstructed": [{}]}}
    seen = list(filter(None, traces(27, person)))
    readings = list(analyze(seen, VitalsEstimator()))
    assert Airflow.PRESENT not in {each.thermal.airflow for each in readings}
    assert seen[-1].faces  # so the face was watched


def errors(emitter_c, width_px=10):
    """Each second's, by a sensor that is 2 °C out, and steps by another at 12 s."""
    watch, found = EmitterWatch(EMITTER), []
    for second in range(24):
        picture_c = np.full((120, 160), 20.0)
        picture_c[max(12 - width_px // 2, 0) : 13 + width_px // 2, 148 - width_px // 2 : 149 + width_px // 2] = (
            emitter_c(second)
        )
        found.append(watch.error_c(picture_c + 2 + (second >= 12), second))
    return [None if math.isnan(error) else round(error, 1) for error in found]


def test_the_emitter_is_trusted_once_steady_and_through_the_sensors_steps():
    assert errors(lambda _: 35) == [None] * 8 + [2] * 4 + [3] * 12


def test_an_emitter_that_is_hidden_cooling_or_something_else_is_not_trusted():
    assert errors(lambda second: 34 if 15 <= second < 18 else 35)[14:19] == [3, None, None, None, 3]
    assert errors(lambda second: 35 - 0.05 * max(second - 14, 0))[20:] == [None] * 4
    for never in (errors(lambda second: 33 + second / 20), errors(lambda _: 44), errors(lambda _: 35, width_px=20)):
        assert set(never) == {None}


@pytest.mark.parametrize(
    ("fate", "trusted_s"),
    [({"hidden": [{}]}, []), ({"hidden": [{"start_s": 11}]}, [10]), ({"off_s": 10}, [10, 13])],
    ids=["a hand from the start", "a hand later", "switched off"],
)
def test_a_simulated_emitter_is_dropped_when_it_fails(fate, trusted_s):
    camera, extractor = SimulatedThermalCamera(Scenario(thermal={"emitter": fate})), ThermalExtractor(emitter=EMITTER)
    seen = filter(None, map(extractor.process, takewhile(lambda frame: frame.stamp_s < 18, camera.frames())))
    errors_c = {int(each.stamp_s): each.error_c for each in seen}
    assert [second for second in (10, 13, 17) if math.isfinite(errors_c[second])] == trusted_s
