"""Camera frames as sensor_msgs."""

import math
from array import array

import numpy as np
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from vitals_ros.nodes.convert.common import stamp_of
from vitals_ros.samples import CameraFrame, Intrinsics

_PIXELS = {"32FC1": "f4", "16UC1": "u2", "mono16": "u2", "mono8": "u1", "8UC1": "u1", "rgb8": "u1"}


def image_message(header: Header, pixels: np.ndarray, encoding: str) -> Image:
    data = array("B", pixels.astype(f"<{_PIXELS[encoding]}", copy=False).tobytes())
    height, width = pixels.shape[:2]
    return Image(header=header, height=height, width=width, encoding=encoding, step=len(data) // height, data=data)


def camera_info_message(header: Header, frame: CameraFrame) -> CameraInfo:
    lens = frame.intrinsics
    projection = np.array([[lens.fx, 0, lens.cx, 0], [0, lens.fy, lens.cy, 0], [0, 0, 1, 0]], dtype=np.float64)
    height, width = frame.depth_m.shape
    return CameraInfo(
        header=header,
        height=height,
        width=width,
        distortion_model="plumb_bob",
        d=array("d", [0.0] * 5),
        k=projection[:, :3].ravel(),
        r=np.eye(3).ravel(),
        p=projection.ravel(),
    )


def frame_of(depth: Image, intensity: Image, info: CameraInfo) -> CameraFrame:
    sizes = [f"{message.width}×{message.height}" for message in (depth, intensity, info)]
    if len(set(sizes)) > 1:
        raise ValueError(f"depth, intensity and camera_info differ in size: {', '.join(sizes)}")
    fx, _, cx, _, fy, cy = map(float, info.k[:6])
    if not (fx > 0 and fy > 0 and math.isfinite(fx + fy + cx + cy)):
        raise ValueError("camera_info has no focal length; calibrate the camera")

    depth_m = pixels_of(depth, "depth", ("32FC1", "16UC1")).astype(np.float32, copy=False)
    if depth.encoding == "16UC1":  # millimetres, and 0 where invalid
        depth_m /= 1000
        depth_m[depth_m == 0] = np.nan
    brightness = pixels_of(intensity, "intensity", ("mono16", "16UC1", "mono8", "8UC1")).astype(np.uint16, copy=False)
    return CameraFrame(stamp_of(depth.header), depth_m, brightness, Intrinsics(fx, fy, cx, cy))


def pixels_of(image: Image, role: str, encodings: tuple[str, ...]) -> np.ndarray:
    if image.encoding not in encodings:
        raise ValueError(f"the {role} image is {image.encoding[:32]!r}, not {' or '.join(encodings)}")
    pixel = np.dtype((">" if image.is_bigendian else "<") + _PIXELS[image.encoding])
    if not 0 < image.width * pixel.itemsize <= image.step or not 0 < len(image.data) == image.height * image.step:
        raise ValueError(
            f"the {role} image's {len(image.data)} bytes are not {image.height} rows "
            f"of {image.width} pixels, {image.step} bytes apart"
        )
    return np.ndarray((image.height, image.width), pixel, buffer=image.data, strides=(image.step, pixel.itemsize))
