import cv2
import numpy as np
import pytest

from vitals_ros.vision.codes import read_codes


def held_up(texts, pixels_per_module, turn_deg):
    """As a depth camera of 224 × 172 would show them: dim, soft and noisy."""
    scene = np.full((172 * 4, 224 * 4), 120.0)
    for index, text in enumerate(texts):
        size = round(4 * pixels_per_module)
        code = np.kron(np.pad(cv2.QRCodeEncoder.create().encode(text), 2, constant_values=255), np.ones((size, size)))
        left = 60 + 400 * index if len(texts) > 1 else 220
        scene[130 : 130 + len(code), left : left + len(code)] = 60 + 3 * code
    scene = cv2.warpAffine(scene, cv2.getRotationMatrix2D((448, 344), turn_deg, 1), scene.shape[::-1], borderValue=120)
    image = cv2.resize(cv2.GaussianBlur(scene, (0, 0), 2), (224, 172), interpolation=cv2.INTER_AREA)
    return (image + np.random.default_rng(0).normal(0, 6, image.shape)).astype(np.uint16)


@pytest.mark.parametrize("turn_deg", [0, 25, 200])
def test_a_qr_code_is_read_at_three_pixels_a_module(turn_deg):
    assert read_codes(held_up(["MCI-004217"], 3, turn_deg)) == ["MCI-004217"]


def test_two_codes_are_both_told_and_none_is_invented():
    assert read_codes(held_up(["A1", "B2"], 3.25, 0)) == ["A1", "B2"]
    assert read_codes(held_up([], 3, 0)) == read_codes(np.zeros((16, 16), np.uint8)) == []
