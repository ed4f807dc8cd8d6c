"""Makes camera frames of a bag's depth, infrared and camera_info messages."""

import math
from collections import Counter, deque
from typing import Any

import numpy as np

from vitals_ros.samples import CameraFrame, Intrinsics

PAIRING_SLOP_S = 0.005  # some drivers stamp the two images of a frame apart
MAX_WAITING = 30  # images of one kind that wait for the other
MAX_PIXELS = 2**22
EIGHT_BIT_GAIN = 16  # as a live pod's, so that binning keeps fractions of a count
ASSUMED_VIEW_DEG = 60  # across; rates do not depend on it
NO_LENS = f"frames had no camera_info, so a view {ASSUMED_VIEW_DEG} degrees wide was assumed, and distances are rough"
UNPAIRED = "images with no partner of the same stamp were passed over"
_DEPTH = {"32FC1": "f4", "16UC1": "u2", "mono16": "u2"}
_INTENSITY = {"mono16": "u2", "16UC1": "u2", "mono8": "u1", "8UC1": "u1", "32FC1": "f4"}


class FrameAssembler:
    """Each method takes a decoded message, and raises ValueError if it is of no use."""

    def __init__(self, flaws: Counter[str], *, has_intensity: bool, has_info: bool) -> None:
        self._flaws = flaws
        self._has_intensity, self._has_info = has_intensity, has_info
        self._info: Any = None
        self._depths: deque[tuple[float, np.ndarray]] = deque()
        self._intensities: deque[tuple[float, np.ndarray]] = deque()

    def add_info(self, info: Any, stamp_s: float) -> None:
        self._info = info

    def add_depth(self, image: Any, stamp_s: float) -> CameraFrame | None:
        depth_m = _pixels(image, "depth", _DEPTH).astype(np.float32)
        if image.encoding != "32FC1":  # millimetres, and 0 where invalid
            depth_m /= 1000
            depth_m[depth_m == 0] = np.nan
        if not self._has_intensity:
            return self._frame(stamp_s, depth_m, np.zeros(depth_m.shape, np.uint16))
        self._depths.append((stamp_s, depth_m))
        return self._pair()

    def add_intensity(self, image: Any, stamp_s: float) -> CameraFrame | None:
        pixels = _pixels(image, "infrared", _INTENSITY)
        brightness = (np.nan_to_num(pixels).clip(0, 2**16 - 1) if pixels.dtype.kind == "f" else pixels).astype(
            np.uint16
        )
        if pixels.itemsize == 1:
            brightness *= EIGHT_BIT_GAIN
        self._intensities.append((stamp_s, brightness))
        return self._pair()

    def _pair(self) -> CameraFrame | None:
        while self._depths and self._intensities:
            lead_s = self._depths[0][0] - self._intensities[0][0]
            if abs(lead_s) < PAIRING_SLOP_S:
                return self._frame(*self._depths.popleft(), self._intensities.popleft()[1])
            (self._intensities if lead_s > 0 else self._depths).popleft()
            self._flaws[UNPAIRED] += 1
        if len(waiting := self._depths or self._intensities) > MAX_WAITING:
            waiting.popleft()
            self._flaws[UNPAIRED] += 1
        return None

    def _frame(self, stamp_s: float, depth_m: np.ndarray, intensity: np.ndarray) -> CameraFrame | None:
        if depth_m.shape != intensity.shape:
            raise ValueError("depth and infrared differ in size; read depth alone, with --topics")
        if self._has_info and self._info is None:
            return None
        return CameraFrame(stamp_s, depth_m, intensity, self._lens(*depth_m.shape))

    def _lens(self, rows: int, columns: int) -> Intrinsics:
        if self._info is not None and (self._info.height, self._info.width) == (rows, columns):
            fx, _, cx, _, fy, cy = map(float, self._info.k[:6])
            if fx > 0 and fy > 0 and math.isfinite(fx + fy + cx + cy):
                return Intrinsics(fx, fy, cx, cy)
        self._flaws[NO_LENS] += 1
        focal_px = columns / 2 / math.tan(math.radians(ASSUMED_VIEW_DEG / 2))
        return Intrinsics(focal_px, focal_px, (columns - 1) / 2, (rows - 1) / 2)


def _pixels(image: Any, role: str, encodings: dict[str, str]) -> np.ndarray:
    if image.encoding not in encodings:
        raise ValueError(f"the {role} image's encoding is not {' or '.join(encodings)}")
    if image.height * image.width > MAX_PIXELS:
        raise ValueError(f"the {role} image has over {MAX_PIXELS} pixels")
    pixel = np.dtype((">" if image.is_bigendian else "<") + encodings[image.encoding])
    if not 0 < image.width * pixel.itemsize <= image.step or not 0 < len(image.data) == image.height * image.step:
        raise ValueError(f"the {role} image's bytes do not fill its rows")
    return np.ndarray((image.height, image.width), pixel, buffer=image.data, strides=(image.step, pixel.itemsize))
