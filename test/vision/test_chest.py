"""The body's shift, on frames drawn here so that the truth is plain."""

import numpy as np
import pytest

from vitals_ros.samples import CameraFrame, Intrinsics
from vitals_ros.vision.chest import Chest, Leak
from vitals_ros.vision.geometry import Place

ROW, COLUMN = np.mgrid[:100, :120]
BODY = (abs(COLUMN - 60) < 22) & (abs(ROW - 55) < 30)
DEPTH_M = np.where(BODY, 1.2, 2.0)
LIGHT = (np.where(BODY, 800, 200) + 60 * np.sin(COLUMN / 3) * np.cos(ROW / 4)).astype("u2")


def follow(depths_m):
    """The chest at the end, and the span of its shift."""
    rng, chest, shifts_mm = np.random.default_rng(0), None, []
    for tick, depth_m in enumerate(depths_m):
        noisy_m = (depth_m + rng.normal(0, 1e-3, ROW.shape)).astype("f4")
        frame = CameraFrame(tick / 30, noisy_m, LIGHT, Intrinsics(100, 100, 60, 50))
        chest = chest or Chest(frame, Place(60 + 50j, 1j, 1.2))
        chest.update(frame, LIGHT.astype("f4"), 1 / 30)
        shifts_mm.append(chest.shift_mm)
    return chest, np.ptp(shifts_mm)


@pytest.mark.parametrize(("share", "noise_mm"), [(0, 0.5), (0.3, 0.5), (1.5, 0.3)])
def test_the_breaths_share_of_the_shift_is_learnt_in_spite_of_noise(share, noise_mm):
    leak, rng = Leak(), np.random.default_rng(0)
    for breath_mm in np.sin(2 * np.pi * 0.3 * np.arange(1800) / 30):
        error_mm = rng.normal(0, noise_mm)
        leak.learn(breath_mm - error_mm, share * breath_mm + error_mm, 1 / 30)
    assert leak.shift_mm(1) - leak.shift_mm(0) == pytest.approx(share, abs=0.15)


def test_the_blurred_rim_of_a_passer_by_does_not_shift_the_body():
    covers = (np.clip((tick - 70 - COLUMN) / 4, 0, 1) ** 2 for tick in range(150))
    chest, span_mm = follow(DEPTH_M * (1 - cover) + 0.8 * cover for cover in covers)
    assert chest.patch.hidden > 0.9 and span_mm < 0.5


def test_glare_does_not_shift_the_body():
    rng = np.random.default_rng(1)
    glare = [np.where(rng.random(ROW.shape) < 0.2, np.nan, rng.normal(DEPTH_M, 0.04)) for _ in range(60)]
    chest, span_mm = follow([DEPTH_M] * 60 + glare)
    assert 0.15 < chest.patch.seen < 0.5 and span_mm < 0.5
