"""The speed benchmark's own parts. Nothing here is timed."""

from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from bench.speed import published, tape
from bench.speed.takes import Studio, Take, person
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.vitals.baselines.spud import Spud

TAKE = Take("brief", 1, {"people": [person(20, 70)]})


def test_a_tape_is_rendered_once_with_every_frame(tmp_path, monkeypatch):
    studio = Studio(tmp_path, Path())
    assert (len(list(studio.frames(TAKE))), len(list(studio.profiles(TAKE)))) == (30, 50)
    monkeypatch.setattr(tape, "write", lambda *_: pytest.fail("rendered again"))
    assert next(studio.frames(TAKE)).depth_m.shape == (172, 224)


def test_the_published_regions_jump_with_their_keypoints(tmp_path):
    frame = next(Studio(tmp_path, Path()).frames(TAKE))
    keypoints = TAKE.truth.people[0].keypoints_px(0) @ (1, 1j)
    (here,), (beside,) = (published.regions(frame, keypoints + step).people for step in (0, 1))
    chest_mm = 1000 * TAKE.truth.people[0].chest_position_m(0)[2]
    assert [np.nanmedian(lung) for lung in (here.left_lung_mm, here.right_lung_mm)] == pytest.approx(
        [chest_mm] * 2, abs=60
    )
    assert np.nanmedian(here.face_depth_mm) == pytest.approx(chest_mm, abs=150)
    assert here.face_intensity.mean() != beside.face_intensity.mean()
    assert published.regions(frame, None).people == ()


def test_the_published_design_is_right_when_its_keypoints_are():
    take, design = Take("longer", 26, TAKE.plan), published.Design("")
    keypoints = take.truth.people[0].keypoints_px(0) @ (1, 1j)
    design.run(
        take,
        islice(SimulatedCamera(take.scenario).frames(), 30 * take.duration_s),
        lambda frame: published.regions(frame, keypoints),
        Spud(),
    )
    assert [mark.right for mark in design.marks if mark.vital == "rr"] == [True]
