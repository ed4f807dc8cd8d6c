"""Any radiometric camera that another package's ROS driver publishes, as a source of frames."""

from collections.abc import Iterator
from contextlib import suppress
from queue import Full, Queue
from threading import Event

from rclpy.node import Node
from sensor_msgs.msg import Image

from vitals_ros.devices.clock import DeviceClock
from vitals_ros.devices.thermal.radiometry import celsius_of
from vitals_ros.graph import topics
from vitals_ros.graph.declaration import SetupError
from vitals_ros.graph.thermal_settings import ThermalSettings
from vitals_ros.nodes.convert.common import stamp_of
from vitals_ros.nodes.convert.images import pixels_of
from vitals_ros.nodes.driver_camera import DISCOVERY_S, MATCH_PERIOD_S, QUEUED_FRAMES, DriverInput, arriving
from vitals_ros.samples import ThermalFrame


class DriverThermal:
    """`node` must be spinning in another thread than the one that takes the frames."""

    def __init__(self, node: Node, settings: ThermalSettings) -> None:
        self._kelvin_per_count, self._clock = settings.kelvin_per_count, DeviceClock()
        self._arrivals: Queue[tuple[float, Image]] = Queue(QUEUED_FRAMES)
        self._input = DriverInput(node, Image, settings.topic, self._on_image)
        if self._input.topic == node.resolve_topic_name(topics.THERMAL_IMAGE.name):
            raise SetupError(f"thermal_camera publishes {self._input.topic} itself; give the driver another namespace")
        self.hardware_id = f"thermal camera on {self._input.topic}"
        node.create_timer(MATCH_PERIOD_S, self._input.match)

    def frames(self, stop: Event) -> Iterator[ThermalFrame]:
        for stamp_s, image in arriving(self._arrivals, stop, self._why_silent, DISCOVERY_S, DISCOVERY_S):
            pixels = pixels_of(image, "thermal", ("mono16", "16UC1", "32FC1"))
            yield ThermalFrame(stamp_s, celsius_of(pixels, self._kelvin_per_count))

    def _on_image(self, image: Image) -> None:
        with suppress(Full):
            self._arrivals.put_nowait((self._clock.stamp(stamp_of(image.header)), image))

    def _why_silent(self) -> str:
        if self._input.published:
            return "nothing comes; check the camera's cable, and its driver's log"
        return "nobody publishes it; check that the driver runs, with the same ROS_DOMAIN_ID"
