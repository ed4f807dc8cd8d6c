"""A thermal camera's pixels as temperatures, and back."""

import math

import cv2
import numpy as np

ZERO_C_IN_K = 273.15
MOST_COLUMNS = 320  # a larger picture is binned
LEAST_SIDE_PX = 24
_SCENE_C = (-60.0, 100.0)  # what the middling pixel of a scene with people in it can be


def celsius_of(pixels: np.ndarray, kelvin_per_count: float) -> np.ndarray:
    """Whole numbers are counts. Others are kelvin or °C, which no such scene could mix up."""
    factor = math.ceil(pixels.shape[1] / MOST_COLUMNS)
    rows, columns = pixels.shape[0] // factor, pixels.shape[1] // factor
    if min(rows, columns) < LEAST_SIDE_PX:
        raise ValueError(f"a thermal image of {pixels.shape[1]}×{pixels.shape[0]} pixels is too small to show a face")
    values: np.ndarray = pixels.astype(np.float32)
    known = np.abs(values) < 1e6
    if known.mean() < 0.5:
        raise ValueError("most of the thermal image's pixels are not numbers")
    usual = float(np.median(values[known]))
    values[~known] = usual
    counted = pixels.dtype.kind == "u"
    scale, zero = kelvin_per_count if counted else 1.0, ZERO_C_IN_K if counted or usual > 150 else 0.0
    if not _SCENE_C[0] < usual * scale - zero < _SCENE_C[1]:
        advice = "check that its output is radiometric" + ", and kelvin_per_count" * counted
        raise ValueError(f"the scene would be at {usual * scale - zero:.0f} °C; {advice}")
    if factor > 1:
        values = cv2.resize(values[: rows * factor, : columns * factor], (columns, rows), interpolation=cv2.INTER_AREA)
    return values * np.float32(scale) - np.float32(zero)


def centikelvin(celsius: np.ndarray) -> np.ndarray:
    return np.clip(np.rint((celsius + ZERO_C_IN_K) * 100), 0, 2**16 - 1).astype(np.uint16)
