"""A face's temperature: how sure it is, where it is going, and the screening rule."""

import math
from collections import deque

import numpy as np

from vitals_ros.samples import FaceTrace
from vitals_ros.vitals.reading import Fever, State, Thermal

PASS_C, FAIL_C = 37.0, 37.4  # the screening kiosk's thresholds (Goryachev 2021)
SENSOR_C = 5.0  # a Lepton's accuracy in high gain, by its data sheet
SCREENING_WIDTH_PX = 30.0  # of a face; with fewer pixels, the corner of an eye reads too cool to clear anyone
_REFERENCED_C = 0.3  # the emitter's own error, the skin's emissivity, and the sensor's gain and pattern
_EMISSIVITY = 0.98
_BLUR_C, _HALF_BLUR_PX = 2.0, 15.0  # the most that cooler skin around the eyes takes off, and the width for half of it
_COVERED_PX = 20.0  # eyes are placed less surely above a mask: as if the face were no wider than this
_MEAN_S, _FEWEST = 5.0, 3
_TREND_S, _SHORTEST_TREND_S = 900.0, 240.0
_STEADY_C = 0.05  # an error that may last for minutes, and so does not average out of a trend
_MOST_TREND_ERROR_C_PER_HOUR = 1.0


class FaceTemperature:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, float, float, float]] = deque()  # stamp, eyes, the sensor's error, width
        self._history: deque[tuple[float, float, float]] = deque()  # stamp, referenced temperature, width
        self._first_s = math.inf

    def add(self, stamp_s: float, face: FaceTrace, background_c: float, error_c: float) -> None:
        self._first_s = min(self._first_s, stamp_s)
        # Skin reflects a little of the room in place of its own heat.
        eyes_c = background_c + (face.eyes_c - background_c) / _EMISSIVITY
        if math.isfinite(eyes_c) and face.width_px > 0 and not (self._recent and stamp_s - self._recent[-1][0] < 0.5):
            self._recent.append(
                (stamp_s, eyes_c, error_c, face.width_px if face.bare else min(face.width_px, _COVERED_PX))
            )

    def read(self, now_s: float) -> Thermal:
        while self._recent and self._recent[0][0] <= now_s - _MEAN_S:
            self._recent.popleft()
        if len(self._recent) < _FEWEST:
            return Thermal(State.WARMING_UP if now_s - self._first_s < _MEAN_S else State.WEAK_SIGNAL)
        _, eyes_c, errors_c, widths_px = np.transpose(self._recent)
        width_px = float(np.median(widths_px))
        blur_c = _BLUR_C / (1 + (width_px / _HALF_BLUR_PX) ** 2)
        corrected_c = (eyes_c - errors_c)[np.isfinite(errors_c)]
        if len(corrected_c) < _FEWEST or not math.isfinite(errors_c[-1]):
            # No trend either: the sensor drifts faster than a body does.
            return Thermal(State.OK, float(np.median(eyes_c)), math.hypot(SENSOR_C, blur_c))
        face_c = float(np.median(corrected_c))
        uncertainty_c = math.hypot(_REFERENCED_C, 2 * corrected_c.std()) + blur_c  # which errs only one way
        self._history.append((now_s, face_c, width_px))
        return Thermal(State.OK, face_c, uncertainty_c, True, self._trend(now_s, width_px), _fever(face_c, width_px))

    def _trend(self, now_s: float, width_px: float) -> float | None:
        """From readings at this same distance, since a face that comes closer reads warmer."""
        while self._history[0][0] < now_s - _TREND_S:
            self._history.popleft()
        if now_s - self._history[0][0] < _SHORTEST_TREND_S:
            return None
        history = np.array(self._history)
        stamps_s, faces_c, _ = history[np.abs(history[:, 2] / width_px - 1) < 0.07].T
        if len(stamps_s) < _SHORTEST_TREND_S / 2:
            return None
        hours = (stamps_s - stamps_s.mean()) / 3600
        slope = float(hours @ faces_c / (hours @ hours))
        error = math.hypot(_STEADY_C, (faces_c - slope * hours).std()) / (math.sqrt(12) * hours.std())
        return slope if error < _MOST_TREND_ERROR_C_PER_HOUR else None


def _fever(face_c: float, width_px: float) -> Fever:
    """Blur only ever cools, so a distant face can fail, but cannot pass."""
    if face_c > FAIL_C:
        return Fever.FAIL
    if face_c > PASS_C:
        return Fever.RETEST
    return Fever.PASS if width_px >= SCREENING_WIDTH_PX else Fever.UNKNOWN
