"""What every reader of a camera's frames must do first."""

import math

import numpy as np

from vitals_ros.samples import CameraFrame


def checked(frame: CameraFrame) -> CameraFrame:
    """With a float32 depth that is NaN wherever it is invalid. Raises ValueError for a frame that is of no use."""
    depth_m, camera = frame.depth_m, frame.intrinsics
    if depth_m.ndim != 2 or depth_m.shape != frame.intensity.shape or not depth_m.size:
        raise ValueError(f"depth {depth_m.shape} and intensity {frame.intensity.shape} must be images of one size")
    if not (camera.fx > 0 and camera.fy > 0 and math.isfinite(camera.fx + camera.fy + camera.cx + camera.cy)):
        raise ValueError(f"the camera is not calibrated: {camera}")
    if not math.isfinite(frame.stamp_s):
        raise ValueError(f"{frame.stamp_s} is not a time stamp")
    # REP 118 also allows infinities, and some drivers write zero.
    depth_m = depth_m.astype(np.float32)
    depth_m[(depth_m <= 0) | (depth_m == np.inf)] = np.nan
    return CameraFrame(frame.stamp_s, depth_m, frame.intensity, camera)


class Repeats:
    """A live camera's noise is never the same twice. One that has frozen must not pass for a still scene."""

    def __init__(self) -> None:
        self._pixels = b""

    def is_repeat(self, frame: CameraFrame) -> bool:
        previous, self._pixels = self._pixels, frame.depth_m.tobytes()
        return previous == self._pixels
