"""Whose face is whose. The two cameras must sit within a few centimetres of each other, and look the same way."""

import cmath
import math
from collections.abc import Mapping

from vitals_ros.samples import FaceTrace

Chests = Mapping[int, tuple[float, float, float]]

HEAD_WIDTH_M = 0.16
_BELOW_M = (0.05, 0.65)  # from the eyes to wherever on the trunk the depth camera found breathing
_ASIDE_M = 0.25
_DEPTH_RATIO = (0.6, 1.5)  # of the face's distance, as its size suggests, to the chest's
FIRST_FACE_S = 20.0  # of something warm in view, after which a first face is a newcomer's
NEWCOMER_S = 60.0  # longer than the board waits before it calls a medic to someone with no rate
_SAME_PLACE, _SAME_SIZE = 0.75, 0.2  # in head widths


class Owners:
    """With no chest to go by, a lone face is the pod's, unless it is not where the casualty's was.

    Such a face may be a medic's. It counts only once it has kept one place for longer than a medic at work would.
    """

    def __init__(self) -> None:
        self._theirs: FaceTrace | None = None
        self._newcomer: FaceTrace | None = None
        self._warm_s = self._arrived_s = math.inf

    def read(
        self, now_s: float, faces: Mapping[int, FaceTrace], chests_m: Chests, *, anything_warm: bool
    ) -> dict[int, int]:
        """Track → face. Call it each second."""
        if anything_warm:
            self._warm_s = min(self._warm_s, now_s)
        lone = next(iter(faces.values())) if len(faces) == 1 and not chests_m else None
        if not (lone and self._newcomer and _in_one_place(lone, self._newcomer)):
            self._newcomer, self._arrived_s = lone, now_s
        owned = {0: lone.face_id} if lone and self._is_theirs(lone, now_s) else paired(faces, chests_m)
        if len(owned) == 1:
            self._theirs = faces[next(iter(owned.values()))]
        return owned

    def _is_theirs(self, face: FaceTrace, now_s: float) -> bool:
        if now_s - self._arrived_s >= NEWCOMER_S:
            return True
        if self._theirs is None:
            return now_s - self._warm_s < FIRST_FACE_S
        return face.face_id == self._theirs.face_id or _in_one_place(face, self._theirs)


def paired(faces: Mapping[int, FaceTrace], chests_m: Chests) -> dict[int, int]:
    """Track → face, for each pair of which neither could go with another."""
    pairs = [(track, face) for track in chests_m for face in faces if _fits(faces[face], chests_m[track])]
    return {track: face for track, face in pairs if sum(track == rival[0] or face == rival[1] for rival in pairs) == 1}


def _in_one_place(face: FaceTrace, before: FaceTrace) -> bool:
    """Someone who leans over a casualty is nearer, and so looks larger."""
    apart = math.hypot(face.x - before.x, face.y - before.y)
    return apart < _SAME_PLACE * before.width and abs(face.width - before.width) < _SAME_SIZE * before.width


def _fits(face: FaceTrace, chest_m: tuple[float, float, float]) -> bool:
    x_m, y_m, z_m = chest_m
    to_chest_m = (complex(x_m, y_m) - z_m * complex(face.x, face.y)) * cmath.exp(-1j * face.chin_rad)
    near, far = (ratio * z_m * face.width for ratio in _DEPTH_RATIO)
    return _BELOW_M[0] < to_chest_m.real < _BELOW_M[1] and abs(to_chest_m.imag) < _ASIDE_M and near < HEAD_WIDTH_M < far
