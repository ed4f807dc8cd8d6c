"""Publishes a depth camera's frames."""

import time
from typing import Any

from vitals_ros.devices.cameras.opening import SLOW, SLOW_HZ, open_camera
from vitals_ros.graph import topics
from vitals_ros.graph.camera_settings import DRIVERS, CameraSettings
from vitals_ros.nodes.base import WARN, Health, RateMeter, publish_if_wanted
from vitals_ros.nodes.capture import CaptureNode
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.convert.images import camera_info_message, image_message
from vitals_ros.nodes.driver_camera import DriverCamera
from vitals_ros.samples import CameraFrame


class TofCameraNode(CaptureNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("tof_camera", **options)
        settings = self.declare(CameraSettings)
        source = DriverCamera(self, settings) if settings.source in DRIVERS else open_camera(settings)
        self._info = self.publisher(topics.CAMERA_INFO)
        self._depth = self.publisher(topics.DEPTH)
        self._intensity = self.publisher(topics.INTENSITY)
        self._hand_over = self.offer(topics.DEPTH)  # whole frames
        self.start(source)

    def health(self) -> Health:
        if self.live and time.monotonic() - self.live_since_s > RateMeter.WINDOW and self._frames.hz < SLOW_HZ:
            return WARN, f"{self._frames.hz:.0f} frames a second are {SLOW}"
        return super().health()

    def publish(self, frame: CameraFrame) -> None:
        header = header_message(frame.stamp_s, f"{self.pod_id}/tof_optical")
        self._hand_over(header, frame)
        publish_if_wanted(self._info, lambda: camera_info_message(header, frame))
        publish_if_wanted(self._depth, lambda: image_message(header, frame.depth_m, "32FC1"))
        publish_if_wanted(self._intensity, lambda: image_message(header, frame.intensity, "mono16"))
