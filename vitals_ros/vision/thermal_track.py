"""Follows one face to a small part of a pixel, and reads how each tile of it warms and cools.

A face's outline is many degrees high, and a breath a tenth of one. So a head that nods with each breath would pass for
airflow, were the tiles not moved with it.
"""

import math
from collections import deque

import numpy as np

from vitals_ros.vision.thermal_face import FACE_WIDTH_M, Face
from vitals_ros.vision.thermal_pattern import LIPS

_GRID = np.linspace(-0.84, 0.84, 15)  # in face widths: tiles are 2 cm apart
_PLACES = (_GRID + 1j * _GRID[:, None]).ravel()
_NOSTRILS = 0.29j
_LEAST_BLUR_PX = 0.75  # a tile of less would change as it slides from one pixel to the next
_MOST_MISFIT = 0.2  # of the face's own pattern
_STEEPEST = 0.22  # of the face's contrast, from one tile to the next
_MOST_STEPS = 8
_PULSE_K, _PULSE_SIGHTINGS = 0.3, 15


class FaceTrack:
    def __init__(self, face: Face, celsius: np.ndarray, background_c: float, stamp_s: float) -> None:
        self.face, self.centre_px, self.recognised_s = face, face.centre_px, stamp_s
        self.sightings = 1
        self._contrasts_k = deque([face.contrast_k], maxlen=_PULSE_SIGHTINGS)
        self.pulses = False  # a breath leaves the eyes as they are, so whatever warms and cools there is no face
        self._width_px, self._chinward = face.width_px, face.chinward
        self._path: deque[tuple[float, complex]] = deque()
        self._change_c = np.zeros(len(_PLACES))
        self._adopt(celsius)

        on_face = _PLACES / (face.chinward / 1j)  # across + j toward the chin
        contrast_k = float(self._pattern_c[np.abs(_PLACES) < 0.3].max()) - background_c
        level = np.hypot(*self._slopes) * face.width_px * (_GRID[1] - _GRID[0]) < _STEEPEST * contrast_k
        warm = self._pattern_c > background_c + 0.35 * contrast_k
        self._airway = (np.abs(on_face.real) < 0.27) & (np.abs(on_face.imag - 0.39) < 0.23) & level & warm
        self.covers_airway = all(self._airway[np.abs(on_face - place).argmin()] for place in (_NOSTRILS, LIPS))

    def is_at(self, face: Face) -> bool:
        return abs(face.centre_px - self.centre_px) < 0.5 * self._width_px

    def confirm(self, face: Face, celsius: np.ndarray, stamp_s: float) -> None:
        """The same face was recognised again, unless it has so changed that the tiles no longer lie on it."""
        turned = abs(face.chinward - self._chinward) > 0.5
        moved = abs(face.centre_px - self.centre_px) > 0.2 * self._width_px
        if not (turned or moved or abs(math.log(face.width_px / self._width_px)) > 0.2):
            self.face, self.recognised_s, self.sightings = face, stamp_s, self.sightings + 1
            self._contrasts_k.append(face.contrast_k)
            self.pulses = _swing(np.array(self._contrasts_k)) > _PULSE_K
            if self._path and self._path[-1][0] == stamp_s:
                self._adopt(celsius)

    def follow(self, celsius: np.ndarray, stamp_s: float) -> np.ndarray | None:
        """The change of each tile that may hold a nostril or the mouth. None if the face is hidden or has turned."""
        centre_px = self.centre_px
        for _ in range(_MOST_STEPS):
            difference_c = self._tiles(celsius, centre_px) - self._pattern_c
            fit = self._solver @ difference_c
            centre_px -= complex(fit[0], fit[1])
            if not 0.002 < math.hypot(fit[0], fit[1]) < self._width_px:
                break
        rest_c = difference_c - fit @ self._basis
        if not (rest_c.std() < _MOST_MISFIT * self._pattern_c.std() and abs(fit[3]) < 0.2):
            return None
        self.centre_px, self._change_c = centre_px, self._carried_c + rest_c
        self._path.append((stamp_s, centre_px))
        while self._path[0][0] < stamp_s - 0.5:
            self._path.popleft()
        return self._change_c[self._airway].astype(np.float32)

    @property
    def movement_mm_s(self) -> float:
        (then_s, then_px), (now_s, now_px) = self._path[0], self._path[-1]
        return 1000 * FACE_WIDTH_M * abs(now_px - then_px) / self._width_px / max(now_s - then_s, 0.25)

    def _adopt(self, celsius: np.ndarray) -> None:
        """Later frames are matched to this one. The tiles' series go on without a step."""
        self._carried_c, self._pattern_c = self._change_c, self._tiles(celsius, self.centre_px)
        self._slopes = [(self._tiles(celsius, self.centre_px + way) - self._pattern_c) * 100 for way in (0.01, 0.01j)]
        # A shift, and the sensor's own level and gain, which step at each shutter calibration.
        self._basis = np.array([*self._slopes, np.ones(len(_PLACES)), self._pattern_c - self._pattern_c.mean()])
        weights = np.exp(-((np.abs(_PLACES) / 0.7) ** 4))  # the shoulders move in their own way
        self._solver = np.linalg.pinv((self._basis * weights).T) * weights

    def _tiles(self, celsius: np.ndarray, centre_px: complex) -> np.ndarray:
        rows, columns = celsius.shape
        return (self._weights(centre_px.imag, rows) @ celsius @ self._weights(centre_px.real, columns).T).ravel()

    def _weights(self, centre_px: float, count: int) -> np.ndarray:
        blur_px = max(_LEAST_BLUR_PX, 0.05 * self._width_px)
        places_px = np.clip(centre_px + self._width_px * _GRID, 0, count - 1)
        weights = np.exp(-0.5 * np.minimum(((np.arange(count) - places_px[:, None]) / blur_px) ** 2, 60))
        return weights / weights.sum(axis=1, keepdims=True)


def _swing(values: np.ndarray) -> float:
    """The lesser of their greatest rise and their greatest fall, so that a step or a drift has none."""
    return float(min((values - np.minimum.accumulate(values)).max(), (np.maximum.accumulate(values) - values).max()))
