"""Whose face is whose. The two cameras must sit within a few centimetres of each other, and look the same way."""

import cmath
from collections.abc import Mapping

from vitals_ros.samples import FaceTrace

HEAD_WIDTH_M = 0.16
_BELOW_M = (0.05, 0.65)  # from the eyes to wherever on the trunk the depth camera found breathing
_ASIDE_M = 0.25
_DEPTH_RATIO = (0.6, 1.5)  # of the face's distance, as its size suggests, to the chest's


def owners(faces: Mapping[int, FaceTrace], chests_m: Mapping[int, tuple[float, float, float]]) -> dict[int, int]:
    """Track → face, for each pair of which neither could go with another. With no chests, a lone face is the pod's."""
    if not chests_m:
        return {0: next(iter(faces))} if len(faces) == 1 else {}
    pairs = [(track, face) for track in chests_m for face in faces if _fits(faces[face], chests_m[track])]
    return {track: face for track, face in pairs if sum(track == rival[0] or face == rival[1] for rival in pairs) == 1}


def _fits(face: FaceTrace, chest_m: tuple[float, float, float]) -> bool:
    x_m, y_m, z_m = chest_m
    to_chest_m = (complex(x_m, y_m) - z_m * complex(face.x, face.y)) * cmath.exp(-1j * face.chin_rad)
    near, far = (ratio * z_m * face.width for ratio in _DEPTH_RATIO)
    return _BELOW_M[0] < to_chest_m.real < _BELOW_M[1] and abs(to_chest_m.imag) < _ASIDE_M and near < HEAD_WIDTH_M < far
