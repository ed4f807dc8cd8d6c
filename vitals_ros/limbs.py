"""The parts of a limb that can be watched for muscle motion."""

from typing import NamedTuple


class Limb(NamedTuple):
    joints: tuple[int, int]  # COCO keypoints, the one nearer the trunk first
    twin_joints: tuple[int, int]  # of the other side
    radius_m: float  # of an adult's, halfway along


# Left and right are the person's own. COCO numbers each right joint straight after the left.
LIMBS = {
    f"{side}_{part}": Limb((near + right, near + 2 + right), (near + 1 - right, near + 3 - right), radius_m)
    for part, near, radius_m in (
        ("upper_arm", 5, 0.045),
        ("forearm", 7, 0.035),
        ("thigh", 11, 0.07),
        ("calf", 13, 0.05),
    )
    for right, side in enumerate(("left", "right"))
}
