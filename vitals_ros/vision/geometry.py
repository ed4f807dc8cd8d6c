"""Between pixels and metres."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from vitals_ros.samples import CameraFrame, Intrinsics

MAX_SLOPE = 3.0  # a steeper surface is an edge, where pixels fly


@dataclass(frozen=True, eq=False)
class Place:
    """Where a part of a body is. Image points and directions are complex numbers, x + iy, in pixels."""

    centre: complex
    down: complex  # of length 1, from the head to the feet
    depth_m: float

    def position_m(self, camera: Intrinsics) -> np.ndarray:
        return back_project(self.centre, self.depth_m, camera)

    def distance_m(self, other: "Place", camera: Intrinsics) -> float:
        return math.dist(self.position_m(camera).tolist(), other.position_m(camera).tolist())


@dataclass(frozen=True, eq=False)
class Sighting:
    """A person found in a frame, by pose if there are keypoints and else by depth alone."""

    chest: Place
    face: Place | None = None
    keypoints: np.ndarray | None = None
    score: float = 0.0


def back_project(point: complex, depth_m: float, camera: Intrinsics) -> np.ndarray:
    return depth_m * np.array([(point.real - camera.cx) / camera.fx, (point.imag - camera.cy) / camera.fy, 1.0])


def depth_near(frame: CameraFrame, point: complex, radius_px: float) -> float:
    """The median valid depth around a point, or NaN."""
    x, y, radius = round(point.real), round(point.imag), max(1, round(radius_px))
    window = frame.depth_m[max(y - radius, 0) : max(y + radius + 1, 0), max(x - radius, 0) : max(x + radius + 1, 0)]
    valid = window[window > 0]
    return float(np.median(valid)) if valid.size else float("nan")


def sample(image: np.ndarray, centre: complex, step: complex, shape: tuple[int, ...], outside: float) -> np.ndarray:
    """A patch around a centre, in which one column to the right is `step` in the image."""
    corner = centre - step * complex(shape[1] - 1, shape[0] - 1) / 2
    matrix = np.array([[step.real, -step.imag, corner.real], [step.imag, step.real, corner.imag]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, matrix, (shape[1], shape[0]), flags=flags, borderValue=(outside,))


def solve(normal: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Small normal equations, at a fraction of NumPy's overhead. Zeros if they are singular."""
    return cv2.solve(normal, target.astype(np.float64)[:, None], flags=cv2.DECOMP_CHOLESKY)[1].ravel()


def block_means(image: np.ndarray, side: int) -> np.ndarray:
    rows, columns = image.shape[0] // side, image.shape[1] // side
    return cv2.resize(image[: rows * side, : columns * side], (columns, rows), interpolation=cv2.INTER_AREA)


def relief(depth: np.ndarray) -> np.ndarray:
    """The span of depth among each pixel's neighbours, leaving out those that are NaN."""
    kernel = np.ones((3, 3), np.uint8)
    missing = np.isnan(depth)
    far = cv2.dilate(np.where(missing, np.float32(0), depth), kernel)
    near = cv2.erode(np.where(missing, np.float32(1e9), depth), kernel)
    return np.where(missing, np.inf, far - near)
