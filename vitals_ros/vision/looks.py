"""One look for people by pose: turn the image, run the model, and keep what has a person's size."""

import numpy as np

from vitals_ros.samples import CameraFrame
from vitals_ros.vision import pose
from vitals_ros.vision.geometry import Place, Sighting, back_project, depth_near, sample

SURE = 0.5  # a keypoint's confidence
MAX_LEAN_DEG = 50.0  # the model knows upright people; what it says of others is often far off
SHOULDERS_M = (0.05, 0.65)  # from a child on their side to a large adult
TRUNK_M = (0.2, 0.85)
NECK_M = (0.06, 0.5)  # from the shoulders to the face
CHEST_BELOW_SHOULDERS_M = 0.2
CLOSE_VIEW_M = 2.0


def to_grey(intensity: np.ndarray) -> np.ndarray:
    """As a photograph would look: the camera's own light falls off too steeply to be shown in proportion."""
    white = max(float(np.percentile(intensity[::3, ::3], 99)), 1.0)
    return (255 * np.sqrt(np.minimum(intensity.astype(np.float32) / white, 1))).astype(np.uint8)


def find_poses(
    model: pose.PoseModel, grey: np.ndarray, down: complex, centre: complex | None = None, side_px: float = np.inf
) -> list[pose.Pose]:
    """People whose feet lie roughly towards `down`, in the whole image or in a square of it."""
    rows, columns = grey.shape
    step = down * -1j
    width = abs(step.real) * columns + abs(step.imag) * rows
    height = abs(step.imag) * columns + abs(step.real) * rows
    if centre is None or side_px >= max(rows, columns):
        centre = complex(columns - 1, rows - 1) / 2
        shape = (round(min(height, max(rows, columns))), round(min(width, max(rows, columns))))
    else:
        shape = (max(round(side_px), 1),) * 2
    found = []
    for each in model.detect(sample(grey, centre, step, shape, 0)):
        upright = each.keypoints[:, 0] + 1j * each.keypoints[:, 1]
        if abs(np.angle(_body_axis(upright, each.keypoints[:, 2]) * -1j, deg=True)) <= MAX_LEAN_DEG:
            points = centre + step * (upright - complex(shape[1] - 1, shape[0] - 1) / 2)
            found.append(pose.Pose(np.column_stack([points.real, points.imag, each.keypoints[:, 2]]), each.score))
    return found


def look(model: pose.PoseModel, frame: CameraFrame, down: complex, at: Place | None = None) -> list[Sighting]:
    """Look at the whole frame, or closely at one place."""
    grey = to_grey(frame.intensity)
    if at is None:
        poses = find_poses(model, grey, down)
    else:
        poses = find_poses(model, grey, down, at.centre, CLOSE_VIEW_M * frame.intrinsics.fx / at.depth_m)
    return [sighting for each in poses if (sighting := locate(each, frame))]


def locate(found: pose.Pose, frame: CameraFrame) -> Sighting | None:
    """The chest and face of a pose, or None if no person has those measurements."""
    points, confidence = found.keypoints[:, 0] + 1j * found.keypoints[:, 1], found.keypoints[:, 2]
    left, right = points[pose.LEFT_SHOULDER], points[pose.RIGHT_SHOULDER]
    axis = _body_axis(points, confidence)
    if confidence[[pose.LEFT_SHOULDER, pose.RIGHT_SHOULDER]].max() < SURE or not abs(axis):
        return None
    camera, neck, down = frame.intrinsics, (left + right) / 2, axis / abs(axis)
    neck_m = depth_near(frame, neck + 0.15 * axis, abs(left - right) / 5)
    if not neck_m > 0:
        return None
    pixel_m = neck_m / camera.fx
    least_m = 0.0 if _has_hips(confidence) else SHOULDERS_M[0]  # in profile, one shoulder hides the other
    if not least_m <= abs(left - right) * pixel_m <= SHOULDERS_M[1]:
        return None

    def length_m(point: complex) -> float:
        """From the neck. A depth that is far off belongs to the background or to something in front."""
        depth_m = depth_near(frame, point, 0.03 / pixel_m)
        depth_m = depth_m if abs(depth_m - neck_m) < 0.6 else neck_m
        return float(np.linalg.norm(back_project(point, depth_m, camera) - back_project(neck, neck_m, camera)))

    below_px = CHEST_BELOW_SHOULDERS_M / pixel_m
    if _has_hips(confidence):
        inside = 0 <= (neck + axis).real < frame.depth_m.shape[1] and 0 <= (neck + axis).imag < frame.depth_m.shape[0]
        if inside and not TRUNK_M[0] <= length_m(neck + axis) <= TRUNK_M[1]:
            return None
        below_px = min(below_px, 0.45 * abs(axis)) if inside else below_px
    centre = neck + down * below_px
    chest_m = depth_near(frame, centre, 0.08 / pixel_m)
    chest = Place(complex(centre), complex(down), chest_m if abs(chest_m - neck_m) < 0.25 else neck_m)

    face = None
    if confidence[pose.NOSE] >= SURE:
        eyes = (points[pose.LEFT_EYE] + points[pose.RIGHT_EYE]) / 2
        middle = complex(eyes + points[pose.NOSE]) / 2
        if length_m(middle) > NECK_M[1]:
            return None
        face_m = depth_near(frame, middle, 0.03 / pixel_m)
        if abs(face_m - neck_m) < NECK_M[1] and length_m(middle) >= NECK_M[0]:
            face = Place(middle, complex(down), face_m)
    return Sighting(chest, face, found.keypoints, found.score)


def _has_hips(confidence: np.ndarray) -> bool:
    return bool(confidence[[pose.LEFT_HIP, pose.RIGHT_HIP]].min() >= SURE)


def _body_axis(points: np.ndarray, confidence: np.ndarray) -> complex:
    """From the shoulders to the hips, or to where the hips would be."""
    left, right = points[pose.LEFT_SHOULDER], points[pose.RIGHT_SHOULDER]
    neck = (left + right) / 2
    if _has_hips(confidence):
        return complex((points[pose.LEFT_HIP] + points[pose.RIGHT_HIP]) / 2 - neck)
    from_head = neck - points[: pose.LEFT_SHOULDER].mean()
    if abs(left - right) < abs(from_head):  # seen from the side
        return complex(2 * from_head)
    across = 1.3j * (left - right)
    return complex(across if (across * np.conj(from_head)).real >= 0 else -across)
