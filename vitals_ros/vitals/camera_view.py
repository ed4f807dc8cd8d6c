"""What the camera alone says of one person."""

from dataclasses import replace

import numpy as np

from vitals_ros.dsp.filters import band_pass
from vitals_ros.dsp.series import bridge_gaps, decimate
from vitals_ros.samples import Locator, PersonTrace
from vitals_ros.vitals.breaths import RATE_HZ, Kind
from vitals_ros.vitals.feed import SILENT_S, Feed, Window
from vitals_ros.vitals.heart import PulseTracker
from vitals_ros.vitals.heart_source import HeartSource
from vitals_ros.vitals.reading import Breathing, Reading, Source, State, Vitals
from vitals_ros.vitals.respiration import RespirationTracker
from vitals_ros.vitals.skin import nodding_per_minute, pulse_waveform
from vitals_ros.vitals.tiles import breathing_waveform

_MOVING_MM_S = 30.0


def _pulse(rows: np.ndarray, rate_hz: float) -> np.ndarray:
    intensity, depth_mm = np.hsplit(rows, 2)
    return pulse_waveform(intensity, depth_mm, rate_hz)


def _nodding(window: Window) -> float | None:
    return nodding_per_minute(decimate(window.stamps_s, np.hsplit(window.values, 2)[1], RATE_HZ), RATE_HZ)


class FaceView:
    """Heart rate from rows that hold each tile's intensity, then each tile's depth."""

    def __init__(self) -> None:
        self.feed = Feed()
        self.heart = HeartSource(Source.INTENSITY)

    def read(self, now_s: float, breaths_per_minute: float | None = None) -> Reading:
        if (window := self.feed.window(now_s)) is None:
            return Reading(State.SENSOR_LOST)
        if breaths_per_minute is None and window.duration_s > 1 and self.heart.is_due(now_s):
            breaths_per_minute = _nodding(window.last(PulseTracker.WINDOW_S))
        return self.heart.update(now_s, window, breaths_per_minute, _pulse)


class CameraView:
    def __init__(self, track_id: int) -> None:
        self._track_id = track_id
        self._chest, self._face = Feed(), FaceView()
        self.body = Feed()  # shift, speed, x, y, z, and whether a pose placed the regions
        self.respiration = RespirationTracker(Kind.SWELLING)
        self._left_tiles = 0
        self.waveform_mm = np.empty(0)
        self.moving = False

    def add(self, stamp_s: float, person: PersonTrace) -> None:
        self._left_tiles = len(person.left_lung_mm)
        chest = np.concatenate([person.left_lung_mm, person.right_lung_mm], dtype=float)
        if np.isfinite(chest).any():
            self._chest.append(stamp_s, chest)
        if np.isfinite(person.face_intensity).any():
            self._face.feed.append(stamp_s, np.concatenate([person.face_intensity, person.face_depth_mm], dtype=float))
        posed = person.locator is Locator.POSE
        self.body.append(stamp_s, np.array([person.body_shift_mm, person.movement_mm_s, *person.position_m, posed]))

    def read(self, now_s: float) -> Vitals:
        self.moving = False
        _, body = self.body.between(now_s - 1, now_s)
        if not len(body):
            return Vitals(now_s, self._track_id, Reading(State.WEAK_SIGNAL), Reading(State.WEAK_SIGNAL))
        speeds_mm_s = body[np.isfinite(body[:, 1]), 1]
        movement_mm_s = float(speeds_mm_s.mean()) if len(speeds_mm_s) else None
        distance_m = float(np.linalg.norm(body[-1, 2:5]))
        self.moving = (movement_mm_s or 0) > _MOVING_MM_S
        respiration, breathing = self._read_chest(now_s, posed=bool(body[-1, 5]))
        if self.moving:
            heart = self._face.heart.disturb(now_s)
        else:
            heart = self._face.read(now_s, respiration.per_minute)
            if heart.state is State.SENSOR_LOST:  # frames come, so it is the face that is out of sight
                heart = Reading(State.WEAK_SIGNAL)
        return Vitals(now_s, self._track_id, respiration, heart, breathing, movement_mm_s, distance_m)

    def _read_chest(self, now_s: float, *, posed: bool) -> tuple[Reading, Breathing]:
        if window := self._chest.window(now_s):
            window = window.last(now_s - self.respiration.calm_since_s)
        if window is None or window.duration_s < 2:
            if self.moving:
                return self.respiration.disturb(now_s)
            return Reading(State.WARMING_UP if window else State.WEAK_SIGNAL), Breathing()
        tiles_mm = decimate(window.stamps_s, window.values, RATE_HZ)
        self.waveform_mm = bridge_gaps(breathing_waveform(tiles_mm, RATE_HZ), int(SILENT_S * RATE_HZ))
        if self.moving:
            return self.respiration.follow(now_s, self.waveform_mm)
        reading, breathing = self.respiration.update(now_s, self.waveform_mm, present=posed)
        if reading.per_minute and posed:
            breathing = replace(breathing, asymmetry=self._asymmetry(tiles_mm, reading.per_minute / 60))
        return reading, breathing

    def _asymmetry(self, tiles_mm: np.ndarray, hz: float) -> float | None:
        """From how far each side's tiles follow the breath. It needs most of both sides in view."""
        count = int(max(20, 3 / hz) * RATE_HZ)
        breath = band_pass(self.waveform_mm[-count:], RATE_HZ, hz / 2, 2 * hz)
        gains = (breath - breath.mean()) @ tiles_mm[-len(breath) :]
        left, right = gains[: self._left_tiles], gains[self._left_tiles :]
        if not min(len(left), len(right)) or min(np.isfinite(left).mean(), np.isfinite(right).mean()) < 0.7:
            return None
        left_gain, right_gain = (max(float(np.nanmean(side)), 0.0) for side in (left, right))
        return (left_gain - right_gain) / (left_gain + right_gain) if left_gain + right_gain else None
