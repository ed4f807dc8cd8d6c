"""One person through time: when their regions are placed anew, and when they are given up."""

import math

import numpy as np

from vitals_ros.samples import CameraFrame, Intrinsics, Locator, PersonTrace
from vitals_ros.vision import face
from vitals_ros.vision.chest import LEAST_SEEN, LEFT_LUNG, RIGHT_LUNG, Chest
from vitals_ros.vision.geometry import Place, Sighting
from vitals_ros.vision.identity import SAME_PERSON_M

GONE_S = 2.5  # with empty space where the chest was
HIDDEN_S = 60.0  # behind something, or in glare
DISAGREEMENTS = 3  # sightings in a row that must disagree before regions move
CHEST_SLACK_M = 0.12
FACE_SLACK_M = 0.05
MAX_MISMATCH = 0.25


class Seam:
    """Carries a series on from its last values when its source is replaced."""

    def __init__(self, size: int, relative: bool = False) -> None:
        self._relative = relative
        self._last = np.full(size, np.nan)
        self._offset = np.full(size, np.nan)
        self._open = True

    def cut(self) -> None:
        self._offset[:] = np.nan
        self._open = True

    def join(self, values: np.ndarray) -> np.ndarray:
        if self._open:
            new = np.isnan(self._offset) & np.isfinite(values)
            if np.count_nonzero(new):
                last = np.where(np.isnan(self._last), values, self._last)[new]
                self._offset[new] = last / values[new] if self._relative else last - values[new]
                self._open = bool(np.isnan(self._offset).any())
        joined = values * self._offset if self._relative else values + self._offset
        np.copyto(self._last, joined, where=np.isfinite(joined))
        return joined


class Track:
    def __init__(self, track_id: int, frame: CameraFrame, sighting: Sighting) -> None:
        self.id = track_id
        self.locator = Locator.DEPTH if sighting.keypoints is None else Locator.POSE
        self.chest = Chest(frame, sighting.chest)
        self.face = face.Face(frame, sighting.face) if sighting.face else None
        self.position_m = self._origin_m = _position_m(sighting.chest, frame.intrinsics)
        self.credit = 0  # verdicts that it moves as a chest does, less those that it does not
        self._keypoints = sighting.keypoints  # in the chest's anchor frame
        self._seen_s = self._present_s = frame.stamp_s
        self._chest_doubts = self._face_doubts = 0
        self._lungs = Seam(2 * self.chest.tiles_mm[LEFT_LUNG].size)
        self._shift = Seam(1)
        self._face_intensity, self._face_depth = Seam(face.TILES, relative=True), Seam(face.TILES, relative=True)

    def update(self, frame: CameraFrame, intensity: np.ndarray, step_s: float) -> PersonTrace:
        chest = self.chest
        chest.update(frame, intensity, step_s)
        if chest.patch.gone < 0.5:
            self._present_s = frame.stamp_s
        if chest.patch.seen >= LEAST_SEEN:
            self._seen_s = frame.stamp_s
        brightness = distance_mm = np.full(face.TILES, np.nan)
        if self.face:
            self.face.update(frame, intensity, step_s)
            brightness = self._face_intensity.join(self.face.intensity)
            distance_mm = self._face_depth.join(self.face.depth_mm)
        lungs = self._lungs.join(np.concatenate([chest.tiles_mm[LEFT_LUNG], chest.tiles_mm[RIGHT_LUNG]], axis=None))
        self.position_m = _position_m(chest.patch.place, frame.intrinsics)
        return PersonTrace(
            self.id,
            self.locator,
            self.position_m,
            left_lung_mm=lungs[: len(lungs) // 2],
            right_lung_mm=lungs[len(lungs) // 2 :],
            face_intensity=brightness,
            face_depth_mm=distance_mm,
            body_shift_mm=float(self._shift.join(np.array([chest.shift_mm]))[0]),
            movement_mm_s=chest.movement_mm_s,
        )

    def has_ended(self, stamp_s: float) -> bool:
        return stamp_s - self._present_s > GONE_S or stamp_s - self._seen_s > HIDDEN_S

    def has_travelled(self) -> bool:
        return math.dist(self._origin_m, self.position_m) > SAME_PERSON_M

    def is_away(self) -> bool:
        """Whether there is empty space where the chest was, so that the track's place is nobody's."""
        return self.chest.patch.gone >= 0.5 and self.chest.patch.seen < LEAST_SEEN

    def is_covered(self) -> bool:
        """Whether something well in front hides the chest. A person seen there is then someone else."""
        patch = self.chest.patch
        return patch.hidden + patch.gone - patch.mismatch > 0.3

    def skeleton(self) -> np.ndarray | None:
        return None if self._keypoints is None else self._carried(self._keypoints)

    def observe(self, frame: CameraFrame, sighting: Sighting) -> None:
        """Take note of a new sighting of this person. The regions move only if they have been wrong for long."""
        if self.is_covered():
            return
        by_pose = sighting.keypoints is not None
        patch = self.chest.patch
        apart = patch.place.distance_m(sighting.chest, frame.intrinsics) > CHEST_SLACK_M * (1 if by_pose else 2)
        misplaced = apart and (by_pose or self.locator is Locator.DEPTH)
        self._chest_doubts = self._chest_doubts + 1 if misplaced or patch.mismatch > MAX_MISMATCH else 0
        upgrade = by_pose and self.locator is Locator.DEPTH
        if upgrade or patch.gone > 0.5 or self._chest_doubts >= DISAGREEMENTS:
            self.chest = Chest(frame, sighting.chest)
            self.locator = Locator.POSE if by_pose else Locator.DEPTH
            self._keypoints, self._chest_doubts = None, 0
            self._lungs.cut()
            self._shift.cut()
        if sighting.keypoints is not None:
            self._keypoints = self._carried(sighting.keypoints, inverse=True)
        if sighting.face:
            wrong = self.face is None or (
                self.face.patch.seen < 0.6
                or self.face.patch.place.distance_m(sighting.face, frame.intrinsics) > FACE_SLACK_M
            )
            self._face_doubts = self._face_doubts + 1 if wrong else 0
            if self.face is None or self._face_doubts >= DISAGREEMENTS:
                self.face, self._face_doubts = face.Face(frame, sighting.face), 0
                self._face_intensity.cut()
                self._face_depth.cut()

    def _carried(self, keypoints: np.ndarray, inverse: bool = False) -> np.ndarray:
        points = self.chest.patch.carry(keypoints[:, 0] + 1j * keypoints[:, 1], inverse)
        return np.column_stack([points.real, points.imag, keypoints[:, 2]])


def _position_m(place: Place, camera: Intrinsics) -> tuple[float, float, float]:
    x, y, z = place.position_m(camera).tolist()
    return x, y, z
