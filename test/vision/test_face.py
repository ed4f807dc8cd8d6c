"""A face's tiles, on frames drawn here so that each intruder can be set apart."""

import numpy as np
import pytest

from vitals_ros.samples import CameraFrame, Intrinsics
from vitals_ros.vision.backdrop import CommonMode
from vitals_ros.vision.face import Face
from vitals_ros.vision.geometry import Place

TIME_S = np.arange(240) / 30
PULSE = 5e-4 * np.sin(2 * np.pi * 1.5 * TIME_S)
STILL = np.zeros(len(TIME_S))
ROW, COLUMN = np.mgrid[:96, :128]


def film(flicker=STILL, offset_m=STILL, slide_px=STILL, wall_m=2.0, top_px=48, dead=()):
    """The errors in the face's mean relative brightness and its mean depth in mm, and the share of the pulse kept."""
    rng, face, rows = np.random.default_rng(0), None, []
    for time_s, pulse, gain, offset, slide in zip(TIME_S, PULSE, flicker, offset_m, slide_px, strict=True):
        x, y = COLUMN - 64 - slide, ROW - top_px
        head = np.clip(10 * (1 - np.hypot(x / 22, y / 28)), 0, 1)
        eyes = np.exp(-(((abs(x) - 9) / 4) ** 2) - ((y + 5) / 2) ** 2)
        skin = 900 * (1 - 0.8 * eyes) * (1 + pulse + 0.002 * slide)
        light = (head * skin + (1 - head) * 300) * (1 + gain) + rng.normal(0, 0.7, x.shape)
        depth_m = np.where(head > 0, 0.7, wall_m) + offset + rng.normal(0, 3e-4, x.shape)
        for pixel in dead:
            light[pixel], depth_m[pixel] = 0, np.nan
        frame = CameraFrame(time_s, depth_m.astype("f4"), light.round().astype("u2"), Intrinsics(200, 200, 64, 48))
        face = face or Face(frame, Place(complex(64, top_px), 1j, 0.7))
        face.update(frame, frame.intensity.astype("f4"), 1 / 30)
        rows.append((np.log(np.nanmean(face.intensity)) - pulse, np.nanmean(face.depth_mm)))
    errors, pulse = np.diff(rows[120:], axis=0), np.diff(PULSE[120:])
    return *errors.std(axis=0) / np.sqrt(2), 1 + errors[:, 0] @ pulse / (pulse @ pulse)


def test_lamp_flicker_and_depth_jitter_are_measured_on_the_wall_and_the_pulse_stays():
    flicker, offset_m = np.random.default_rng(1).normal(0, 1e-3, (2, len(TIME_S)))
    light, depth_mm, kept = film(flicker, offset_m)
    assert light < flicker.std() / 10
    assert kept == pytest.approx(1, abs=0.25)
    assert depth_mm < 0.05


def test_what_is_as_near_as_the_chest_is_no_reference():
    flicker = np.random.default_rng(1).normal(0, 1e-3, len(TIME_S))
    assert film(flicker, wall_m=0.8)[0] == pytest.approx(1e-3, rel=0.25)


@pytest.mark.parametrize("scene", [{}, {"dead": [(56, 58), (60, 72)]}, {"top_px": 12}], ids=["whole", "dead", "cut"])
def test_a_swaying_head_keeps_its_brightness(scene):
    assert film(slide_px=2 * np.sin(2 * np.pi * 1.1 * TIME_S), **scene)[0] < 1e-4  # its shading alone is 4.6e-4


def test_an_error_in_the_backdrops_level_fades_within_hours():
    common, rng = CommonMode(), np.random.default_rng(0)
    levels_m = []
    for tick in range(720):
        common.update(rng.normal(0.03 * (tick >= 5), 1e-5, 50), 10.0)
        levels_m.append(common.level)
    assert max(levels_m) > 0.025 and abs(levels_m[-1]) < 0.002
