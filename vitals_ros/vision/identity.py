"""Whether two places are on one body. Too strict a rule makes ghosts, and too lax a one loses or swaps people."""

import numpy as np

from vitals_ros.samples import Intrinsics
from vitals_ros.vision.geometry import Place
from vitals_ros.vision.looks import MAX_LEAN_DEG

SAME_PERSON_M = 0.35  # between chests
ONE_CHEST_M = 0.18  # less than a trunk is thick, so two tracks this near follow one person
SPINE_M = np.linspace(-0.2, 0.3, 11)  # below the chest, from the neck to the hips
TOUCHING_M = 0.25  # two people's spines are further apart than this, across the image
LEG_M = 0.9


def is_same_chest(one: Place, other: Place, camera: Intrinsics) -> bool:
    return one.distance_m(other, camera) < SAME_PERSON_M


def is_turned_reading(one: Place, other: Place, camera: Intrinsics) -> bool:
    """Whether two poses put one body different ways up, as when the model takes legs for a trunk."""
    turned = abs(np.angle(one.down / other.down, deg=True)) > MAX_LEAN_DEG
    if not turned or abs(one.depth_m - other.depth_m) > LEG_M:
        return False
    gap_px = np.abs(_spine(one, camera)[:, None] - _spine(other, camera)).min()
    return bool(gap_px * min(one.depth_m, other.depth_m) / camera.fx < TOUCHING_M)


def is_on_trunk(place: Place, chest: Place, camera: Intrinsics) -> bool:
    """Whether a place is on the trunk of a pose. A belly can be as far from its chest as a neighbour is."""
    gap_px = np.abs(_spine(chest, camera) - place.centre).min()
    return bool(gap_px * chest.depth_m / camera.fx < TOUCHING_M and abs(place.depth_m - chest.depth_m) < SAME_PERSON_M)


def _spine(chest: Place, camera: Intrinsics) -> np.ndarray:
    return chest.centre + chest.down * SPINE_M * camera.fx / chest.depth_m
