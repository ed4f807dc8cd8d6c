"""The body's shift, on frames drawn here so that the truth is plain."""

import numpy as np
import pytest

from vitals_ros.samples import CameraFrame, Intrinsics
from vitals_ros.vision.chest import Chest, Leak
from vitals_ros.vision.geometry import Place

ROW, COLUMN = np.mgrid[:100, :120]


@pytest.mark.parametrize(("share", "noise_mm"), [(0, 0.5), (0.3, 0.5), (1.5, 0.3)])
def test_the_breaths_share_of_the_shift_is_learnt_in_spite_of_noise(share, noise_mm):
    leak, rng = Leak(), np.random.default_rng(0)
    for breath_mm in np.sin(2 * np.pi * 0.3 * np.arange(1800) / 30):
        error_mm = rng.normal(0, noise_mm)
        leak.learn(breath_mm - error_mm, share * breath_mm + error_mm, 1 / 30)
    assert leak.shift_mm(1) - leak.shift_mm(0) == pytest.approx(share, abs=0.15)


def test_the_blurred_rim_of_a_passer_by_does_not_shift_the_body():
    rng, chest, shifts_mm = np.random.default_rng(0), None, []
    body = (abs(COLUMN - 60) < 22) & (abs(ROW - 55) < 30)
    light = (np.where(body, 800, 200) + 60 * np.sin(COLUMN / 3) * np.cos(ROW / 4)).astype("u2")
    for tick in range(150):
        covered = np.clip((tick - 70 - COLUMN) / 4, 0, 1) ** 2
        depth_m = np.where(body, 1.2, 2.0) * (1 - covered) + 0.8 * covered + rng.normal(0, 1e-3, ROW.shape)
        frame = CameraFrame(tick / 30, depth_m.astype("f4"), light, Intrinsics(100, 100, 60, 50))
        chest = chest or Chest(frame, Place(60 + 50j, 1j, 1.2))
        chest.update(frame, light.astype("f4"), 1 / 30)
        shifts_mm.append(chest.shift_mm)
    assert chest.patch.hidden > 0.9 and np.ptp(shifts_mm) < 0.5
