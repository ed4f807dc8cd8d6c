"""One part of a limb, placed by two keypoints and then followed, with the trunk and the room to compare it with."""

import cv2
import numpy as np

from vitals_ros.limbs import Limb
from vitals_ros.samples import CameraFrame
from vitals_ros.vision import pose
from vitals_ros.vision.geometry import Place, back_project, depth_near, sample
from vitals_ros.vision.patch import Patch

# The columns of a measurement. All are changes in millimetres; depths are toward the pod.
MUSCLE, ENDS, ROOM, SIDEWAYS, TRUNK = 0, 1, 2, slice(3, 5), slice(5, 11)
SURE = 0.3  # a keypoint's confidence; the depth image must bear it out too
LENGTH_M = (0.08, 0.7)
BELLY = (0.22, 0.68)  # shares of the length, from the joint nearer the trunk
LEAST_PIXELS, LEAST_SEEN = 12, 0.6
MOST_SLOPE, LEAST_RADII = 1.0, 3.5  # seen more nearly end on, a muscle cannot be told from the joints
THIGH_OF_TRUNK = 0.85  # hip to knee, over shoulder to hip
SLACK_M = 0.08  # by which the pose model may miss a joint
ROOM_CLEARANCE_M, ROOM_STRIDE = 0.25, 3
MOST_CHANGE_M = 0.05  # of a pixel of the trunk or the room; more is something else


class LimbRegion:
    """Raises LookupError if the limb is not in view."""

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
        if not all(0 <= joint.real < columns and 0 <= joint.imag < rows for joint in (near, far)):
            raise LookupError("the limb runs out of the view")
        self.joints = near, far
        near, far = _on_ridge(frame, near, far, limb.radius_m / pixel_m, SLACK_M / pixel_m)
        depth_m = depth_near(frame, (near + far) / 2, limb.radius_m / pixel_m / 2)
        if not depth_m > 0:
            raise LookupError("the limb has no depth")
        length_m = abs(far - near) * depth_m / frame.intrinsics.fx
        core = np.zeros((round(length_m / limb.radius_m) + 2, 4), bool)
        core[1:-1, 1:3] = True
        place = Place((near + far) / 2, (far - near) / abs(far - near), depth_m)
        self.patch = patch = Patch(frame, place, limb.radius_m, core, max_tile_px=16)
        self._stamp_s = frame.stamp_s

        rows, columns = (np.indices(patch.shape).T + 0.5 - np.divide(patch.shape, 2)).T / patch.side  # in radii
        along = rows * limb.radius_m / length_m + 0.5
        on_limb = patch.surface & (np.abs(columns) < 0.85) & (np.abs(along - 0.5) < 0.6)
        zones = [(along > BELLY[0]) & (along < BELLY[1]), (along < BELLY[0] - 0.12) | (along > BELLY[1] + 0.12)]
        # A pixel's depth is the less noisy the brighter it is.
        self._limb = np.array([np.where(on_limb & zone, patch.brightness, 0).ravel() for zone in zones], np.float32)
        self._limb = np.nan_to_num(self._limb)
        if np.count_nonzero(self._limb, axis=1).min() < LEAST_PIXELS:
            raise LookupError("too little of the limb is in view")
        belly = self._limb[0] > 0
        slope = np.polyfit(rows.ravel()[belly] * limb.radius_m, patch.depth_m.ravel()[belly], 1)[0]
        self.end_on = abs(slope) > MOST_SLOPE or length_m < LEAST_RADII * limb.radius_m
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
        return 1000 * np.concatenate([-limb_m, -others_m[:1], (here_m - first_m)[:2], -others_m[1:]])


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
    frame: CameraFrame, near: complex, far: complex, radius_px: float, slack_px: float
) -> tuple[complex, complex]:
    """Moves both joints sideways to where the line between them is nearest to the pod, for what lies beside it."""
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
