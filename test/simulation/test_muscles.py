"""Limbs that move by themselves."""

import numpy as np
import pytest

from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.raycast import project
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.truth import Truth


def test_a_contraction_lifts_its_own_muscle_by_its_size_and_nothing_else():
    person = {"posture": "supine", "distance_m": 1.0, "turn_deg": 90, "offset_m": (0.2, 0)}
    tense = Scenario(people=[person | {"contractions": [{"limb": "left_forearm", "start_s": 1, "size_mm": 2}]}])
    before, after = (next(SimulatedCamera(each).frames(2)).depth_m for each in (Scenario(people=[person]), tense))
    (truth,) = Truth(tense).people
    assert truth.contraction_mm("left_forearm", [0.5, 2]).tolist() == [0, 2]
    for limb, lift_mm in (("left_forearm", 2), ("right_forearm", 0), ("left_upper_arm", 0)):
        column, row = project(truth.muscle_position_m(limb)).round().astype(int)
        around = np.s_[row - 1 : row + 2, column - 1 : column + 2]
        assert 1000 * np.nanmean(before[around] - after[around]) == pytest.approx(lift_mm, abs=0.25)


def test_an_unknown_limb_is_refused():
    with pytest.raises(ValueError, match="must be one of left_upper_arm"):
        Scenario(people=[{"tremors": [{"limb": "tail"}]}])
