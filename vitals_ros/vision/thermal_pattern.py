"""How a face looks in heat, and the place in a picture that looks most like it.

Places on a face are complex, in head widths from between the eyes: across + j toward the chin.
"""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from scipy.special import ndtr

EYES = np.array([-0.1, 0.1], complex)
NOSE, LIPS = 0.21j, 0.44j
_GRID = (np.linspace(-0.24, 0.24, 9) + 1j * np.linspace(-0.18, 0.48, 12)[:, None]).ravel()
_PLACES = _GRID[np.abs(_GRID.real) < 0.29 - 0.33 * _GRID.imag]  # a face narrows to its chin
_SKIN_MOTTLE = 0.004
_EYES_WARMTH = 0.94  # the least, once softened; lips are a warm line too, but not the warmest of a face
_BLUR_PX = 0.7  # of the lens
_DETAIL = 0.035  # in head widths; faces differ in what is finer
_NOTHING_C = -273.0


@dataclass(frozen=True)
class Match:
    """Places and directions in the picture are complex: column + j row."""

    likeness: float  # how far the eyes and the nose stand out, over all that no face's features explain
    centre_px: complex
    across_px: complex  # one head width


def sample(celsius: np.ndarray, places_px: np.ndarray, interpolation: int = cv2.INTER_CUBIC) -> np.ndarray:
    """Beyond the picture's edge, nothing is warm."""
    grid = np.atleast_2d(places_px)
    columns, rows = grid.real.astype(np.float32), grid.imag.astype(np.float32)
    return cv2.remap(celsius, columns, rows, interpolation, borderValue=(_NOTHING_C,)).reshape(places_px.shape)


def softened(warmth: np.ndarray, width_px: float) -> np.ndarray:
    """As `best_match` needs it, for a head of this width."""
    variance = (_DETAIL * width_px) ** 2 - _BLUR_PX**2
    return cv2.GaussianBlur(warmth, (0, 0), variance**0.5) if variance > 0 else warmth


def best_match(warmth: np.ndarray, centres_px: np.ndarray, acrosses_px: np.ndarray) -> Match:
    """Of every centre with every direction. `warmth` is 0 for the background, and 1 for the head's warmest point."""
    solver, features = _model(round(abs(acrosses_px[0])))
    offsets_px = (acrosses_px[:, None] * _PLACES).astype(np.complex64).ravel()
    seen = sample(warmth, centres_px.astype(np.complex64)[:, None] + offsets_px, cv2.INTER_LINEAR)
    seen = seen.reshape(-1, len(_PLACES))
    sizes = seen @ solver
    misfit = np.sqrt(np.mean((seen - sizes @ features) ** 2, axis=1) + _SKIN_MOTTLE**2)
    eyes, nose, cloth = sizes[:, :3].T
    likeness = (np.minimum(eyes, 0.15) + 0.5 * np.clip(nose, -1, eyes) + np.minimum(cloth + 0.05, 0)) / misfit
    likeness *= seen[:, _PLACES.imag < 0.01].min(axis=1) > 0.7
    likeness *= seen[:, np.abs(_PLACES.imag) < 0.01].max(axis=1) > _EYES_WARMTH
    centre, across = divmod(int(likeness.argmax()), len(acrosses_px))
    return Match(float(likeness.max()), complex(centres_px[centre]), complex(acrosses_px[across]))


@lru_cache(maxsize=128)
def _model(width_px: int) -> tuple[np.ndarray, np.ndarray]:
    """A face's features as a lens shows them at this size, and what finds the size of each."""
    blur = max(_BLUR_PX / width_px, _DETAIL)
    across, down = _PLACES.real, _PLACES.imag

    def spots(place: complex, wide: float, high: float) -> np.ndarray:
        seen_wide, seen_high = np.hypot([wide, high], blur)
        sides = sum(np.exp(-(((across - side * place.real) / seen_wide) ** 2) / 2) for side in (-1, 1))
        return sides * np.exp(-(((down - place.imag) / seen_high) ** 2) / 2) * wide * high / seen_wide / seen_high

    eyes, nose, cloth = spots(EYES[1], 0.06, 0.05), -spots(NOSE, 0.07, 0.085) / 2, -ndtr((down - 0.12) / blur)
    others = [spots(LIPS, 0.1, 0.03), spots(0.2 - 0.12j, 0.09, 0.03), np.tanh((down + 0.05) / 0.1)]
    features = np.array([eyes, nose, cloth, *others, np.ones_like(across), across, across**2], np.float32)
    return np.linalg.pinv(features), features
