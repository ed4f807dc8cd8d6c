"""One part of a limb, placed by two keypoints and then followed, with the trunk and the room to compare it with."""

import cv2
import numpy as np

from vitals_ros.limbs import Limb
from vitals_ros.samples import CameraFrame
from vitals_ros.vision import pose
from vitals_ros.vision.geometry import Place, back_project, depth_near, sample
from vitals_ros.vision.patch import Patch

# The columns of a measurement. All are changes in millimetres; depths are toward the pod.
ROOM, TRUNK, SIDEWAYS, MUSCLES, ENDS = 0, slice(1, 7), slice(7, 9), slice(9, None, 2), slice(10, None, 2)
SURE = 0.3  # a keypoint's confidence; the depth image must bear it out too
LENGTH_M = (0.08, 0.7)
BELLY = (0.22, 0.68)  # shares of the length, from the joint nearer the trunk
SLIPS = (0.0, -0.3, 0.3)  # a pose may be this far out along a limb, so there is a belly, with its ends, for each
LEAST_PIXELS, LEAST_SEEN = 12, 0.6
MOST_SLOPE, LEAST_RADII = 1.0, 3.5  # seen more nearly end on, a muscle cannot be told from the joints
THIGH_OF_TRUNK = 0.85  # hip to knee, over shoulder to hip
SLACK_M = 0.08  # by which the pose model may miss a joint
OWN_SHARE = 0.4  # of the way to the same limb on the other side, which may stand out more
CLEAR_RADII = 1.6  # from that other limb, which hides this one if it is nearer
ROOM_CLEARANCE_M, ROOM_STRIDE = 0.25, 3
MOST_CHANGE_M = 0.05  # of a pixel of the trunk or the room; more is something else


class LimbRegion:
    """Raises LookupError if the limb is not in view. It is `plain` unless it is seen end on, or half hidden."""

    def __init__(self, frame: CameraFrame, keypoints: np.ndarray, limb: Limb) -> None:
        points = keypoints[:, 0] + 1j * keypoints[:, 1]
        near, far = (complex(points[joint]) for joint in limb.joints)
        depth_m = depth_near(frame, (near + far) / 2, abs(far - near) / 8)
        pixel_m = depth_m / frame.intrinsics.fx
        if keypoints[list(limb.joints), 2].min() < SURE or not LENGTH_M[0] < abs(far - near) * pixel_m < LENGTH_M[1]:
            raise LookupError("the limb is not in view")
        if limb.joints[0] in (pose.LEFT_HIP, pose.RIGHT_HIP):
            far = _knee(frame, points, near, far, pixel_m)
        rows, columns = frame.depth_m.shape
        needed = (near, near + BELLY[1] * (far - near))
        if not all(0 <= point.real < columns and 0 <= point.imag < rows for point in needed):
            raise LookupError("the limb runs out of the view")
        self.joints = near, far
        to_twin = complex(np.mean(points[list(limb.twin_joints)] - points[list(limb.joints)]))
        twin_px = (to_twin * 1j * abs(far - near) / (far - near)).real
        twin_m = depth_near(frame, (near + far) / 2 + to_twin, limb.radius_m / pixel_m / 4)
        behind = abs(twin_px) * pixel_m < CLEAR_RADII * limb.radius_m and twin_m < depth_m - limb.radius_m / 2
        near, far = _on_ridge(frame, near, far, limb.radius_m / pixel_m, SLACK_M / pixel_m, twin_px)
        depth_m = depth_near(frame, (near + far) / 2, limb.radius_m / pixel_m / 2)
        if not depth_m > 0:
            raise LookupError("the limb has no depth")
        length_m = abs(far - near) * depth_m / frame.intrinsics.fx
        radii = round(length_m / limb.radius_m)
        core = np.pad(np.ones((radii, 2), bool), ((round(max(SLIPS) * radii) + 1,), (1,)))
        place = Place((near + far) / 2, (far - near) / abs(far - near), depth_m)
        self.patch = patch = Patch(frame, place, limb.radius_m, core, max_tile_px=16)
        self._stamp_s = frame.stamp_s

        rows, columns = (np.indices(patch.shape).T + 0.5 - np.divide(patch.shape, 2)).T / patch.side  # in radii
        along = rows * limb.radius_m / length_m + 0.5
        # A pixel's depth is the less noisy the brighter it is.
        weights = np.nan_to_num(np.where(patch.surface & (np.abs(columns) < 0.85), patch.brightness, 0))
        zones = np.array([_zones(along - slip) * weights for slip in SLIPS], np.float32).reshape(len(SLIPS), 2, -1)
        enough = np.count_nonzero(zones, axis=2).min(axis=1) >= LEAST_PIXELS
        if not enough[0]:
            raise LookupError("too little of the limb is in view")
        self._limb = np.concatenate(zones[enough])
        belly = self._limb[0] > 0
        slope = np.polyfit(rows.ravel()[belly] * limb.radius_m, patch.depth_m.ravel()[belly], 1)[0]
        self.plain = not (behind or abs(slope) > MOST_SLOPE or length_m < LEAST_RADII * limb.radius_m)
        self._pixels, self._others = _other_zones(frame, points, pixel_m)
        self._first_m = frame.depth_m.ravel()[self._pixels]

    def measure(self, frame: CameraFrame) -> np.ndarray | None:
        """A row with the columns above, or None while the limb is hidden or has left its place."""
        patch = self.patch
        patch.follow(frame, frame.intensity.astype(np.float32), max(frame.stamp_s - self._stamp_s, 1e-3))
        self._stamp_s = frame.stamp_s
        limb_m, seen = _means(self._limb, patch.change_m.ravel(), patch.valid.ravel())
        if seen.min() < LEAST_SEEN:
            return None
        change_m = frame.depth_m.ravel()[self._pixels] - self._first_m
        others_m, _ = _means(self._others, change_m, np.abs(change_m) < MOST_CHANGE_M)
        here_m, first_m = (
            back_project(centre, patch.anchor.depth_m, frame.intrinsics)
            for centre in (patch.centre, patch.anchor.centre)
        )
        return 1000 * np.concatenate([-others_m, (here_m - first_m)[:2], -limb_m])


def _zones(along: np.ndarray) -> np.ndarray:
    """The muscle's belly, and the limb's two ends."""
    beyond = np.maximum(BELLY[0] - along, along - BELLY[1])
    return np.array([beyond < 0, (beyond > 0.12) & (beyond < 0.37)])


def _knee(frame: CameraFrame, points: np.ndarray, hip: complex, knee: complex, pixel_m: float) -> complex:
    """With the feet out of view, a pose puts the knee halfway up the thigh, where the muscle would cancel itself."""
    shoulders, hips = (points[[pose.LEFT_SHOULDER, pose.RIGHT_SHOULDER]], points[[pose.LEFT_HIP, pose.RIGHT_HIP]])
    least_px, length_px = THIGH_OF_TRUNK * abs(shoulders.mean() - hips.mean()), abs(knee - hip)
    rise_m = depth_near(frame, knee, length_px / 8) - depth_near(frame, hip, length_px / 8)
    side_on = abs(rise_m) < 0.5 * length_px * pixel_m
    return hip + (knee - hip) * max(least_px / length_px, 1) if side_on else knee


def _means(weights: np.ndarray, values: np.ndarray, valid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row of weights: the mean, which is zero of nothing, and the share of the weight that is valid."""
    total = weights @ valid.astype(np.float32) + 1e-9
    return weights @ np.where(valid, values, np.float32(0)) / total, total / (weights.sum(axis=1) + 1e-9)


def _on_ridge(
    frame: CameraFrame, near: complex, far: complex, radius_px: float, slack_px: float, twin_px: float
) -> tuple[complex, complex]:
    """Moves both joints sideways to where the line between them is nearest to the pod, for what lies beside it.

    The same limb of the other side is `twin_px` to the side.
    """
    step, rows = (far - near) / abs(far - near) * -1j, max(round(abs(far - near)), 2)
    side, slack = max(round(1.2 * radius_px), 1), max(round(slack_px), 1)
    strip = sample(cv2.medianBlur(frame.depth_m, 3), (near + far) / 2, step, (rows, 2 * (slack + side) + 1), np.nan)
    middle, radius_m = strip[:, side:-side], radius_px * np.nanmin([*strip[rows // 2], 10]) / frame.intrinsics.fx
    beside = (strip[:, : -2 * side], strip[:, 2 * side :])
    ridge = np.nan_to_num([((each - middle) / radius_m).clip(-1, 0.7) for each in beside]).sum(axis=0)
    shifts = np.unique(np.linspace(-slack, slack, 17).round())
    pairs = np.array(np.meshgrid(shifts, shifts)).reshape(2, -1)
    lines = (np.linspace(pairs[0], pairs[1], rows) + slack).round().astype(int)
    scores = np.take_along_axis(ridge, lines, axis=1).mean(axis=0) - 0.2 * np.mean((pairs / slack) ** 2, axis=0)
    if abs(twin_px) > radius_px:  # else one lies on the other
        scores[pairs.mean(axis=0) / twin_px > OWN_SHARE] = -np.inf
    near_shift, far_shift = pairs[:, scores.argmax()].tolist()
    return near + step * near_shift, far + step * far_shift


def _other_zones(frame: CameraFrame, points: np.ndarray, pixel_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Pixels, and their weights in the room and in six parts of the trunk, which breathe by different amounts."""
    zones = np.ones(frame.depth_m.shape, np.uint8)
    hull = cv2.convexHull(_polygon(points))
    cv2.fillConvexPoly(zones, hull, (0,))
    cv2.polylines(zones, [hull], True, (0,), int(np.clip(2 * ROOM_CLEARANCE_M / pixel_m, 1, 1000)))
    zones[np.add.outer(*map(np.arange, zones.shape)) % ROOM_STRIDE > 0] = 0
    left, right = (
        np.linspace(points[shoulder], points[hip], 4)
        for shoulder, hip in ((pose.LEFT_SHOULDER, pose.LEFT_HIP), (pose.RIGHT_SHOULDER, pose.RIGHT_HIP))
    )
    spine = (left + right) / 2
    for number, (flank, row) in enumerate(((flank, row) for flank in (left, right) for row in range(3)), 2):
        edge = spine + 0.8 * (flank - spine)
        cv2.fillConvexPoly(zones, _polygon(np.array([*spine[row : row + 2], edge[row + 1], edge[row]])), (number,))
    pixels = np.flatnonzero((zones > 0) & np.isfinite(frame.depth_m))
    weights = (zones.ravel()[pixels] == np.arange(1, 8)[:, None]) * frame.intensity.ravel()[pixels]
    return pixels, weights.astype(np.float32)


def _polygon(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points.real, points.imag]).clip(-1e4, 1e4).round().astype(np.int32)
