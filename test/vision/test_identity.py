"""One track for each person, and it stays theirs."""

from itertools import takewhile

import numpy as np
import pytest

from bench.cases import cases
from vitals_ros.samples import Locator
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.raycast import INTRINSICS
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.truth import Truth
from vitals_ros.vision import search, surfaces
from vitals_ros.vision.extractor import RegionExtractor
from vitals_ros.vision.geometry import Place, Sighting
from vitals_ros.vision.pose import load_pose_model

UP, DOWN = -1j, 1j
SEATED = Scenario(people=[{"distance_m": 2}])


def frames(scenario, end_s, every=1):
    shots = takewhile(lambda frame: frame.stamp_s < end_s, SimulatedCamera(scenario).frames())
    return list(shots)[::every]


def place(x_m, y_m, z_m=2.0, down=DOWN):
    return Place(complex(INTRINSICS.cx, INTRINSICS.cy) + complex(x_m, y_m) * INTRINSICS.fx / z_m, down, z_m)


def pose(score, *where):
    return Sighting(place(*where), None, np.ones((17, 3)), score)


@pytest.fixture(scope="module")
def seated():
    return frames(SEATED, 5, every=3)


def last_people(monkeypatch, shots, poses, verdicts=lambda stamp_s: []):
    """With what each look and each verdict finds given here, as functions of the stamp."""
    monkeypatch.setattr(search, "look", lambda model, frame, down, at=None: poses(frame.stamp_s))
    monkeypatch.setattr(surfaces.SurfaceSearch, "step", lambda self, frame, *_, **__: verdicts(frame.stamp_s))
    return list(map(RegionExtractor(object(), pose_period_s=0.2).process, shots))[-1].people


@pytest.mark.parametrize("from_s", [0, 2], ids=["at once", "later"])
@pytest.mark.parametrize(
    ("other", "count"),
    [
        (pose(0.75, 0, 0.95, 2.65, UP), 1),  # the shins for a chest, with the floor between them
        (pose(0.77, 0, 0.34, 1.67, UP), 1),  # a foot for a face
        (pose(0.6, 0.35, 0.4, 2, -1), 1),
        (pose(0.6, 0.45, 0.4, 2, UP), 2),  # someone else, head to toe
        (pose(0.6, 0.1, 0, 2.6), 2),  # sitting behind
        (pose(0.6, 0, 0.3, 3.1, 1), 2),  # lying well behind
        (pose(0.85, 0.35, 0.4, 2, -1), 2),  # plainly a person, across their lap
    ],
)
def test_a_body_read_another_way_up_is_no_second_person(monkeypatch, seated, other, count, from_s):
    monkeypatch.setattr(search, "SWEEP_REST_S", (0, 0))
    real, seen = pose(0.88, 0, 0.12), set()
    monkeypatch.setattr(search, "look", lambda model, frame, *_: [other] * (frame.stamp_s >= from_s) + [real])
    poses = search.PoseSearch(None, 0.2)
    for frame in seated:
        seen.update(poses.step(frame, [each.chest for each in seen], []))
    assert real in seen and len(seen) == count


def test_the_track_of_someone_who_brushes_past_does_not_settle_on_a_neighbour(weights):
    people = [
        {"distance_m": 2.5, "offset_m": (0.1, -0.1), "leaves_s": 2},
        {"distance_m": 2.4, "offset_m": (0.7, -0.1)},
    ]
    scenario = Scenario(people=people)
    traces = list(map(RegionExtractor(load_pose_model(weights)).process, frames(scenario, 5)))
    leaver, stayer = Truth(scenario).people
    assert {person.track_id for each in traces for person in each.people} == {1, 2}
    assert [person.track_id for person in traces[-1].people] == [2]
    for each in traces:
        for person in each.people:
            truth = leaver if person.track_id == 1 else stayer
            assert np.linalg.norm(truth.chest_position_m(each.stamp_s) - person.position_m) < 0.3


@pytest.mark.parametrize("name", ["side-04", "side-06"])
def test_someone_in_profile_gets_a_pose_and_so_need_not_breathe_to_be_found(weights, name):
    (scenario,) = (case.scenario for case in cases(1) if case.name == name)
    extractor = RegionExtractor(load_pose_model(weights))
    (person,) = list(map(extractor.process, frames(scenario, 4, every=2)))[-1].people
    assert person.locator is Locator.POSE
    assert person.position_m == pytest.approx(Truth(scenario).people[0].chest_position_m(4), abs=0.3)


def test_someone_who_walks_out_of_view_is_not_reported_where_they_were(weights):
    scenario = Scenario(people=[{"distance_m": 2, "offset_m": (0.6, -0.1), "leaves_s": 1.5}])
    traces, truth = map(RegionExtractor(load_pose_model(weights)).process, frames(scenario, 4)), Truth(scenario)
    off_m = [truth.people[0].chest_position_m(each.stamp_s) - p.position_m for each in traces for p in each.people]
    assert len(off_m) > 30 and np.linalg.norm(off_m, axis=1).max() < 0.3


def test_a_pose_takes_over_the_depth_track_on_its_belly(monkeypatch, seated):
    (person,) = last_people(
        monkeypatch,
        seated,
        lambda stamp_s: [pose(0.9, 0, 0.02)] * (stamp_s > 1),
        lambda stamp_s: [surfaces.Verdict(place(0, 0.4), True, stamp_s, False)] * (stamp_s < 0.5),
    )
    assert (person.track_id, person.locator) == (1, Locator.POSE)


def test_a_still_persons_track_does_not_move_to_a_neighbours_breath(monkeypatch, seated):
    def verdicts(stamp_s):
        return [surfaces.Verdict(place(0.45 * (stamp_s > 1), 0.12), True, stamp_s, False)]

    people = last_people(monkeypatch, seated, lambda stamp_s: [], verdicts)
    assert people[0].track_id == 1 and abs(people[0].position_m[0]) < 0.1
