"""Any depth camera that another package's ROS driver publishes, as a source of frames."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from queue import Empty, Full, Queue
from threading import Event
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CameraInfo, Image

from vitals_ros.devices.cameras.binning import binned
from vitals_ros.devices.clock import DeviceClock
from vitals_ros.graph import topics
from vitals_ros.graph.camera_settings import CameraSettings
from vitals_ros.graph.declaration import SetupError
from vitals_ros.nodes.convert.common import stamp_of
from vitals_ros.nodes.convert.images import frame_of
from vitals_ros.nodes.image_pairs import ImagePairs
from vitals_ros.samples import CameraFrame

QUEUED_FRAMES = 30
POLL_S = 0.1
SILENT_S = 1.5
DISCOVERY_S = 4.0  # how long DDS may take to find a driver that is already there
MATCH_PERIOD_S = 0.5
EIGHT_BIT_GAIN = 16  # leaves room for the fractions of a count that binning recovers


def arriving(
    queue: Queue[Any], stop: Event, why_silent: Callable[[], str], first_s: float, later_s: float
) -> Iterator[Any]:
    """Raises OSError after waiting `first_s` for the first item, or `later_s` for another."""
    with suppress(Empty):
        while True:  # what came while nobody took frames is old by now
            queue.get_nowait()
    left_s = first_s
    while not stop.is_set():
        try:
            item = queue.get(timeout=POLL_S)
        except Empty:
            if (left_s := left_s - POLL_S) <= 0:
                raise OSError(why_silent()) from None
        else:
            left_s = later_s
            yield item


class DriverInput:
    """Reliable if the driver is, since best effort silently loses large images; otherwise best effort, to match."""

    def __init__(self, node: Node, message_type: type, topic: str, callback: Callable[[Any], None]) -> None:
        self._node, self._type, self._callback = node, message_type, callback
        self._name = topic
        self._subscription = self._subscribe(ReliabilityPolicy.RELIABLE)
        self.topic: str = self._subscription.topic_name
        self.published = False
        self.heard_s = -math.inf

    def match(self) -> None:
        offered = {each.qos_profile.reliability for each in self._node.get_publishers_info_by_topic(self.topic)}
        self.published = bool(offered)
        wanted = (
            ReliabilityPolicy.BEST_EFFORT if ReliabilityPolicy.BEST_EFFORT in offered else ReliabilityPolicy.RELIABLE
        )
        if wanted != self._subscription.qos_profile.reliability:
            self._node.destroy_subscription(self._subscription)
            self._subscription = self._subscribe(wanted)

    def _subscribe(self, reliability: ReliabilityPolicy) -> Any:
        profile = QoSProfile(depth=QUEUED_FRAMES, reliability=reliability)
        try:
            return self._node.create_subscription(self._type, self._name, self._on_message, profile)
        except InvalidTopicNameException:
            raise SetupError(f"{self._node.get_name()}: {self._name!r} is not a topic's name") from None

    def _on_message(self, message: Any) -> None:
        self.heard_s = time.monotonic()
        self._callback(message)


class DriverCamera:
    """`node` must be spinning in another thread than the one that takes the frames."""

    def __init__(self, node: Node, settings: CameraSettings) -> None:
        self._driver = driver = settings.driver
        self._clock = DeviceClock()
        self._arrivals: Queue[tuple[float, Image, Image, CameraInfo]] = Queue(QUEUED_FRAMES)
        self._patience_s = DISCOVERY_S
        self._pairs = ImagePairs(self._on_frame, QUEUED_FRAMES)
        self._depth = DriverInput(node, Image, driver.depth_topic, self._pairs.add_depth)
        self._intensity = DriverInput(node, Image, driver.intensity_topic, self._pairs.add_intensity)
        self._info = DriverInput(node, CameraInfo, driver.info_topic, self._pairs.add_info)
        self._inputs = (self._depth, self._intensity, self._info)
        own = {node.resolve_topic_name(topic.name) for topic in (topics.DEPTH, topics.INTENSITY, topics.CAMERA_INFO)}
        if clashes := own & {each.topic for each in self._inputs}:
            raise SetupError(f"tof_camera publishes {min(clashes)} itself; give the driver another namespace")
        self.hardware_id = f"camera on {self._depth.topic}"
        node.create_timer(MATCH_PERIOD_S, self._match)

    def frames(self, stop: Event) -> Iterator[CameraFrame]:
        patience_s, self._patience_s = self._patience_s, SILENT_S
        for stamp_s, depth, intensity, info in arriving(self._arrivals, stop, self._why_silent, patience_s, SILENT_S):
            frame = frame_of(depth, intensity, info)
            gain = EIGHT_BIT_GAIN if intensity.encoding in ("mono8", "8UC1") else 1
            yield binned(replace(frame, stamp_s=stamp_s, intensity=frame.intensity * gain))

    def _match(self) -> None:
        for each in self._inputs:
            each.match()

    def _on_frame(self, depth: Image, intensity: Image, info: CameraInfo) -> None:
        with suppress(Full):
            self._arrivals.put_nowait((self._clock.stamp(stamp_of(depth.header)), depth, intensity, info))

    def _why_silent(self) -> str:
        missing = [each for each in (self._depth, self._intensity) if time.monotonic() - each.heard_s > SILENT_S / 2]
        missing += [self._info] * (self._pairs.info is None)
        if not missing:
            cause = "the stamps of depth and infrared images do not match"
        elif missing[0].published:
            cause = f"nothing comes on {missing[0].topic}; check the camera's cable, and its driver's log"
        else:
            cause = f"nobody publishes {missing[0].topic}; check that the driver runs, with the same ROS_DOMAIN_ID"
        return f"{cause} ({self._driver.advice})"
