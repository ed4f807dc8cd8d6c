"""How the estimator puts a camera's people and a radar's bins together."""

import numpy as np
import pytest

from vitals_ros.samples import Locator, PersonTrace, RangeProfile, RegionTraces
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.reading import Source, State

RANGE_M = np.arange(60) * 0.05
RAD_PER_MM = 4 * np.pi / 5.0  # at 60 GHz


def breath(per_minute, depth_mm=5.0, until_s=np.inf):
    return lambda time_s: depth_mm / 2 * np.sin(2 * np.pi * per_minute / 60 * min(time_s, until_s))


class Scene:
    """`people` and `targets` map a range in metres to a movement in mm, for the camera and for the radar."""

    def __init__(self, people=None, targets=None, decoys_m=(), sway=lambda _: 0.0, left=1.0, camera_noise_mm=0.3):
        self.people, self.targets, self.decoys_m, self.sway = people, targets, decoys_m, sway
        self.left, self.camera_noise_mm = left, camera_noise_mm
        self.speed_mm_s = 1.0
        self.estimator, self.now_s, self.rng = VitalsEstimator(), 0, np.random.default_rng(0)

    def run(self, duration_s):
        for _ in range(duration_s):
            for time_s in self.now_s + np.arange(1, 26) / 25:
                if self.people is not None:
                    self.estimator.add_regions(self._regions(time_s))
                if self.targets is not None:
                    self.estimator.add_profile(self._profile(time_s))
            self.now_s += 1
            vitals = self.estimator.read(self.now_s)
        return vitals

    def _regions(self, time_s):
        traces, hidden = [], np.full(4, np.nan)
        for track_id, (range_m, move) in enumerate(self.people.items(), 1):
            left, right = move(time_s) * np.array([[self.left], [1]]) + self.rng.normal(0, self.camera_noise_mm, (2, 6))
            place_m = (0, 0, range_m)
            body = (self.sway(time_s), self.speed_mm_s)
            traces.append(PersonTrace(track_id, Locator.POSE, place_m, left, right, hidden, hidden, *body))
        return RegionTraces(time_s, tuple(traces), self.decoys_m)

    def _profile(self, time_s):
        echoes = 5 + self.rng.normal(0, 0.02, (2, len(RANGE_M), 2)) @ [1, 1j]
        for range_m, move in self.targets.items():
            turn = np.exp(1j * RAD_PER_MM * (move(time_s) + self.sway(time_s)))
            echoes += np.exp(-(((RANGE_M - range_m) / 0.05) ** 2)) * turn / range_m**2
        return RangeProfile(time_s, echoes.astype(np.complex64), RANGE_M, 60e9)


def test_a_pod_that_has_heard_nothing_says_so():
    (vitals,) = VitalsEstimator().read(1)
    assert vitals.respiration.state is vitals.heart.state is State.SENSOR_LOST


def test_an_empty_scene_is_no_subject():
    (vitals,) = Scene({}, {}).run(30)
    assert (vitals.track_id, vitals.respiration.state, vitals.heart.state) == (0, State.NO_SUBJECT, State.NO_SUBJECT)


@pytest.mark.parametrize(("lost", "left"), [("people", Source.RADAR), ("targets", Source.DEPTH)])
def test_either_sensor_carries_on_alone_and_the_loss_of_both_is_said(lost, left):
    scene = Scene({1.5: breath(20)}, {1.5: breath(20)})
    assert scene.run(20)[0].respiration.sources == Source.DEPTH | Source.RADAR
    setattr(scene, lost, None)
    (vitals,) = scene.run(10)
    assert (vitals.track_id, vitals.respiration.sources) == (1, left)
    assert vitals.respiration.per_minute == pytest.approx(20, abs=0.5)
    scene.people = scene.targets = None
    assert scene.run(2)[0].respiration.state is State.SENSOR_LOST


def test_radar_alone_finds_the_chest_and_stays_on_it_through_apnea():
    scene = Scene(targets={1.2: breath(18, until_s=25), 2.4: breath(30)})
    (vitals,) = scene.run(25)
    assert (vitals.distance_m, vitals.respiration.per_minute) == pytest.approx((1.2, 18), abs=0.3)
    assert scene.run(30)[0].respiration.state is State.APNEA


def test_the_camera_guides_the_radar_past_a_stronger_echo_and_the_offset_is_learnt():
    scene = Scene({2.0: breath(14)}, {0.8: breath(30), 2.15: breath(14)})
    (vitals,) = scene.run(50)
    assert vitals.respiration.sources == Source.DEPTH | Source.RADAR
    assert scene.estimator.radar_offset_m == pytest.approx(0.15, abs=0.05)


def test_the_radar_avoids_what_the_camera_calls_a_decoy():
    assert Scene({}, {1.5: breath(20)}).run(30)[0].respiration.state is State.OK
    assert Scene({}, {1.5: breath(20)}, decoys_m=(1.5,)).run(30)[0].respiration.state is State.NO_SUBJECT


def test_sway_that_the_camera_measures_is_taken_out_of_the_radar():
    scene = Scene({1.5: breath(24, 3)}, {1.5: breath(24, 3)}, sway=breath(9, 14), camera_noise_mm=60)
    reading = scene.run(35)[0].respiration
    assert (reading.per_minute, reading.sources) == (pytest.approx(24, abs=0.5), Source.RADAR)


def test_a_neighbour_at_the_same_range_does_not_lend_their_breathing():
    still, breathing = Scene({1.5: breath(12, 0), 1.52: breath(25)}, {1.5: breath(25)}).run(30)
    assert still.respiration.state is State.APNEA
    assert breathing.respiration.per_minute == pytest.approx(25, abs=0.5)


def test_a_radar_without_range_speaks_for_the_person_whose_breathing_it_shows(monkeypatch):
    scene = Scene({1.0: breath(12), 2.5: breath(25)}, {1.5: breath(25)})
    ranged = scene._profile
    monkeypatch.setattr(scene, "_profile", lambda t: RangeProfile(t, ranged(t).echoes[:, 30:31], np.zeros(1), 60e9))
    assert [vitals.respiration.sources for vitals in scene.run(25)] == [Source.DEPTH, Source.DEPTH | Source.RADAR]


def test_a_radar_that_loses_the_breath_does_not_overrule_a_camera_that_counts_it():
    scene = Scene({1.5: breath(20)}, {1.5: breath(20, until_s=21)})
    scene.run(20)
    assert {scene.run(1)[0].respiration.state for _ in range(20)} == {State.OK}


def test_a_noisy_camera_does_not_bring_back_the_rate_from_before_an_apnea():
    scene = Scene({2.5: breath(32, 1.5, until_s=30)}, {2.5: breath(32, 3, until_s=30)}, camera_noise_mm=6)
    scene.run(34)
    assert not any(scene.run(1)[0].respiration.per_minute for _ in range(7))
    scene.targets = None
    assert not any(scene.run(1)[0].respiration.per_minute for _ in range(25))


def test_someone_who_goes_leaves_no_number_behind():
    scene = Scene({1.5: breath(20)}, {1.5: breath(20)})
    scene.run(20)
    scene.people, scene.targets = {}, {}
    for _ in range(5):
        scene.run(1)
    for _ in range(30):
        (vitals,) = scene.run(1)
        assert vitals.track_id == 0
        assert vitals.respiration.state not in (State.OK, State.APNEA)


def test_asymmetry_compares_the_lungs():
    assert Scene({1.5: breath(20)}, left=0.5).run(25)[0].breathing.asymmetry == pytest.approx(-1 / 3, abs=0.05)


def test_a_plain_breath_keeps_its_rate_while_the_body_moves_but_a_stop_ends_it():
    scene = Scene({1.5: breath(20, until_s=33)}, {1.5: breath(20, until_s=33)})
    scene.run(25)
    scene.speed_mm_s = 60
    (vitals,) = scene.run(7)
    assert vitals.respiration.per_minute == pytest.approx(20, abs=1)
    assert vitals.respiration.sources is Source.DEPTH
    assert vitals.heart.state is State.MOTION
    scene.run(3)
    assert {scene.run(1)[0].respiration.state for _ in range(15)} == {State.MOTION}


def test_no_rate_is_first_found_while_the_body_moves():
    scene = Scene({1.5: breath(20)})
    scene.speed_mm_s = 60
    assert scene.run(30)[0].respiration.state is State.MOTION


def test_a_sway_that_the_radar_does_not_hear_is_not_added_to_it():
    def sway(time_s):
        return 6 * np.sin(2 * np.pi * 0.45 * time_s)

    scene = Scene({1.5: lambda _: 0.0}, {1.5: lambda time_s: breath(15)(time_s) - sway(time_s)}, sway=sway)
    scene.camera_noise_mm = 20
    assert scene.run(30)[0].respiration.per_minute == pytest.approx(15, abs=1)


def test_a_decoys_faint_ghost_at_another_range_is_nobody():
    scene = Scene({}, {0.4: breath(28), 2.4: breath(28)}, decoys_m=(0.4,))
    assert {scene.run(1)[0].respiration.state for _ in range(30)} <= {State.WARMING_UP, State.NO_SUBJECT}
