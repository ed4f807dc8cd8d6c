"""Finds faces in a thermal picture, any way up: a round warm head on a body, with warm eyes above a cooler nose.

Only differences of temperature are used, as the sensor's level is unknown. Warmth is a share of the difference between
a head's warmest point and the background.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from vitals_ros.vision.thermal_pattern import EYES, LIPS, NOSE, Match, best_match, sample, softened

FACE_WIDTH_M = 0.16  # of an adult's head
LEAST_CONTRAST_K = 3.0  # against the background
LEAST_WIDTH_PX = 9.0
EYES_C = (22.0, 48.0)  # all that a living face can read, on a sensor that is 5 °C out
_BODY, _HEAD, _SKIN = 0.12, 0.3, 0.75  # the least warmth of each; hair and masks lie between the last two
_WARMER_EYE = 0.97
_LEAST_LIKENESS, _LEAST_NEAR_LIKENESS = 8.0, 6.0  # a near face shows more that is its own
_LEAST_SPOT_K = 0.1
_COOLED_K = 1.0  # a face with no part this much cooler than its eyes is in air too warm to show a breath
_MOST_PEAKS = 24
_PLAIN_PX, _NEAR_PX = 17.0, 21.0
_SQUARE = (np.linspace(-1, 1, 5) + 1j * np.linspace(-1, 1, 5)[:, None]).ravel()
_WIDE = (np.linspace(-1, 1, 13) + 1j * np.linspace(-1, 1, 13)[:, None]).ravel()
_RING = np.exp(2j * np.pi * np.arange(20) / 20)
_SHOULDERS = np.array([[-0.7], [0.7]]) + np.array([1.4j, 1.8j])
_NECK = 1j * np.linspace(0.5, 1.6, 12)  # from the chin to the breastbone
_LOWER_FACE = np.array([-0.2 + 0.25j, 0.2 + 0.25j, -0.13 + 0.42j, 0.13 + 0.42j, LIPS, 0.56j])


@dataclass(frozen=True)
class Face:
    """Places and directions in the picture are complex: column + j row."""

    centre_px: complex  # between the eyes
    width_px: float
    chinward: complex  # of length one
    bare: bool
    eyes_c: float  # of the warmer one; NaN if their corners do not stand out
    contrast_k: float  # of that eye over the background, whether or not they do


def find_faces(celsius: np.ndarray, background_c: float) -> list[Face]:
    faces: list[Face] = []
    for head_px, width_px, contrast_k in _heads(celsius, background_c):
        if all(abs(head_px - face.centre_px) > 0.7 * face.width_px for face in faces):
            face = _face_on((celsius - background_c) / contrast_k, head_px, width_px, background_c, contrast_k)
            faces += [face] if face else []
    return faces


def _heads(celsius: np.ndarray, background_c: float) -> Iterator[tuple[complex, float, float]]:
    """The middle, width and contrast of the largest warm disc around each warm patch's peak."""
    smooth = cv2.GaussianBlur(celsius, (0, 0), 0.6)
    warm = smooth > max(EYES_C[0], background_c + LEAST_CONTRAST_K)
    rows, columns = np.nonzero(warm & (smooth >= cv2.dilate(smooth, np.ones((9, 9), np.uint8))))
    all_rows, all_columns = np.arange(smooth.shape[0])[:, None], np.arange(smooth.shape[1])
    for index in np.argsort(-smooth[rows, columns])[:_MOST_PEAKS]:
        row, column = int(rows[index]), int(columns[index])
        peak_c = float(smooth[row, column])
        contrast_k = peak_c - background_c
        if peak_c > EYES_C[1] or not _is_warmest(smooth, column, row, background_c + 0.62 * contrast_k):
            continue  # such as a fold of cloth that leads on to a neck
        inside = (smooth > background_c + _HEAD * contrast_k).astype(np.uint8)
        radii_px = cv2.distanceTransform(inside, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
        radii_px *= (all_rows - row) ** 2 + (all_columns - column) ** 2 < (0.8 * np.minimum(radii_px, 1e4)) ** 2
        _, radius_px, _, middle_px = cv2.minMaxLoc(radii_px)
        # With few pixels a hand can pass for a face, so a small face must be the warmest part of its whole body.
        plain = 2 * radius_px > _PLAIN_PX or _is_warmest(smooth, column, row, background_c + 0.2 * contrast_k)
        if plain and LEAST_WIDTH_PX <= 2 * radius_px < len(smooth):
            yield complex(*middle_px), 2 * radius_px - 0.5, contrast_k


def _is_warmest(celsius: np.ndarray, column: int, row: int, floor_c: float) -> bool:
    """Of all that can be reached from a pixel without going below a temperature."""
    patch = (celsius > floor_c).astype(np.uint8)
    cv2.floodFill(patch, None, (column, row), (2,))
    return bool(celsius[patch == 2].max() <= celsius[row, column])


def _face_on(
    warmth: np.ndarray, head_px: complex, width_px: float, background_c: float, contrast_k: float
) -> Face | None:
    # A head stands clear of all but its body, and its chin is on the body's side.
    around = sample(warmth, head_px + width_px * _RING) > 0.15
    if not 0 < around.mean() < 0.6:
        return None
    bodyward = _RING[around].sum()
    ways = _RING[(1j * _RING * bodyward.conjugate()).real > 0.55 * abs(bodyward)]
    least = _LEAST_NEAR_LIKENESS if width_px > _NEAR_PX else _LEAST_LIKENESS
    if abs(bodyward) < 0.5 or (match := _match(warmth, head_px, width_px * ways)).likeness < least:
        return None

    def at(places: np.ndarray) -> np.ndarray:
        return sample(warmth, match.centre_px + match.across_px * places)

    eyes = at(EYES[:, None] + 0.06 * _SQUARE).max(axis=1)
    brows = at(EYES[:, None] + np.array([-0.14j, -0.2j])).mean(axis=1)
    if (
        eyes.min() < 0.9
        or eyes.max() < _WARMER_EYE
        or brows.min() < _SKIN
        or not _is_body(at(_NECK), at(_SHOULDERS), width_px)
    ):
        return None
    eyes_show = (eyes - brows).min() * contrast_k > _LEAST_SPOT_K
    aside = abs(((match.centre_px - head_px) / match.across_px).real)
    cooled = (eyes.mean() - at(np.append(_LOWER_FACE, NOSE)).min()) * contrast_k > _COOLED_K
    bare = cooled and aside < 0.22 and at(_LOWER_FACE).min() > _SKIN
    if not (bare or eyes_show):
        return None
    eyes_k, chinward = contrast_k * float(eyes.max()), 1j * match.across_px / abs(match.across_px)
    eyes_c = background_c + eyes_k if eyes_show else math.nan
    return Face(match.centre_px, width_px, chinward, bool(bare), eyes_c, eyes_k)


def _is_body(neck: np.ndarray, shoulders: np.ndarray, width_px: float) -> bool:
    """It joins the head with no cold gap, is broad on both sides, and is nowhere warmer than the face.

    A near face's may lie beyond the picture.
    """

    def warm(warmth: np.ndarray) -> np.ndarray:
        return (warmth > _BODY) | (warmth < -1) & (width_px > _NEAR_PX)

    return bool(warm(neck).all() and warm(shoulders).any(axis=1).all() and max(neck.max(), shoulders.max()) < 1.02)


def _match(warmth: np.ndarray, head_px: complex, acrosses_px: np.ndarray) -> Match:
    width_px = abs(acrosses_px[0])
    warmth = softened(warmth, width_px)
    match = best_match(warmth, head_px + 0.3 * width_px * _WIDE[np.abs(_WIDE) < 1.05], acrosses_px)
    for step in (0.03, 0.012):
        turns = np.outer([1, 1 - 2 * step, 1 + 2 * step], np.exp(3j * step * np.arange(-1, 2))).ravel()
        match = best_match(warmth, match.centre_px + step * width_px * _SQUARE, match.across_px * turns)
    return match
