"""Thermal frames in, face traces out."""

import cmath
import math
from itertools import count

import numpy as np

from vitals_ros.samples import FaceTrace, ThermalFrame, ThermalTraces
from vitals_ros.vision.thermal_emitter import Emitter, EmitterWatch
from vitals_ros.vision.thermal_face import LEAST_CONTRAST_K, find_faces
from vitals_ros.vision.thermal_track import FaceTrack

LEPTON_VIEW_DEG = 57.0
_LOOK_S = 1.0  # faces and the emitter are sought in the mean of this long a run of frames
_FORGET_S = 6.0
_SIGHTINGS = 3  # noise can look like a face once
_LEAST_WARM_PX = 20
_LIVING_C = 30.0  # in a scene as warm as this, a person may not stand out at all


class ThermalExtractor:
    def __init__(self, view_deg: float = LEPTON_VIEW_DEG, emitter: Emitter | None = None) -> None:
        self.emitter = EmitterWatch(emitter) if emitter else None
        self._installed = emitter
        self._view = 2 * math.tan(math.radians(view_deg / 2))
        self._tracks: dict[int, FaceTrack] = {}
        self._ids = count(1)
        self._last = ThermalFrame(-math.inf, np.empty((0, 0), np.float32))
        self._sum_c, self._summed, self._looked_s = np.empty((0, 0), np.float32), 0, -math.inf
        self._background_c = self._error_c = math.nan
        self._anything_warm = True

    def process(self, frame: ThermalFrame) -> ThermalTraces | None:
        """None for a picture that repeats, as it does while the shutter is closed: it would pass for a held breath."""
        last, self._last = self._last, frame
        celsius, stamp_s = frame.celsius, frame.stamp_s
        if np.array_equal(celsius, last.celsius):
            return None
        if celsius.shape != last.celsius.shape or not 0 < stamp_s - last.stamp_s < _FORGET_S:
            self._tracks, self._summed, self._looked_s, self._error_c = {}, 0, stamp_s, math.nan
        self._sum_c = self._sum_c + celsius if self._summed else celsius
        self._summed += 1
        changes_c = {face_id: track.follow(celsius, stamp_s) for face_id, track in self._tracks.items()}
        if stamp_s - self._looked_s >= _LOOK_S and self._summed > 2:
            self._look(self._sum_c / np.float32(self._summed), frame)
            self._summed, self._looked_s = 0, stamp_s
        faces = tuple(
            self._trace(face_id, track, change_c)
            for face_id, track in self._tracks.items()
            if track.sightings >= _SIGHTINGS and not track.pulses and (change_c := changes_c.get(face_id)) is not None
        )
        return ThermalTraces(stamp_s, faces, self._background_c, self._error_c, self._anything_warm)

    def _look(self, mean_c: np.ndarray, frame: ThermalFrame) -> None:
        self._background_c = background_c = float(np.percentile(mean_c[::2, ::2], 20))
        warm_px = np.count_nonzero(mean_c > background_c + LEAST_CONTRAST_K)
        self._anything_warm = bool(warm_px >= _LEAST_WARM_PX or background_c > _LIVING_C - 5)
        if self.emitter:
            self._error_c = self.emitter.error_c(mean_c, frame.stamp_s)
        for face in find_faces(mean_c, background_c):
            if self._installed and self._installed.covers(face.centre_px):
                continue
            if track := next((track for track in self._tracks.values() if track.is_at(face)), None):
                track.confirm(face, frame.celsius, frame.stamp_s)
            else:
                self._tracks[next(self._ids)] = FaceTrack(face, frame.celsius, background_c, frame.stamp_s)
        self._tracks = {
            face_id: track
            for face_id, track in self._tracks.items()
            if frame.stamp_s - track.recognised_s < (_FORGET_S if track.sightings >= _SIGHTINGS else 1.5 * _LOOK_S)
        }

    def _trace(self, face_id: int, track: FaceTrack, change_c: np.ndarray) -> FaceTrace:
        rows, columns = self._last.celsius.shape
        face, pixel = track.face, self._view / columns
        place = (track.centre_px - complex(columns - 1, rows - 1) / 2) * pixel
        fresh = track.recognised_s == self._looked_s
        return FaceTrace(
            face_id=face_id,
            x=place.real,
            y=place.imag,
            width=face.width_px * pixel,
            width_px=face.width_px,
            chin_rad=cmath.phase(face.chinward),
            bare=fresh and face.bare and track.covers_airway,
            eyes_c=face.eyes_c if fresh else math.nan,
            movement_mm_s=track.movement_mm_s,
            change_c=change_c,
        )
