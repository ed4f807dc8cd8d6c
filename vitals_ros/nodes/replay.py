"""Stands in for a whole pod: publishes a recording's samples, and measures them again.

It measures as `analyze` does, by itself. DDS keeps no order between topics, so samples that went round by it could
reach an estimator in another order than they first did.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from threading import Event, Thread
from typing import Any

from rclpy.duration import Duration
from rclpy.serialization import deserialize_message

import vitals_ros.msg as msg
from vitals_ros.analysis import analyze, traced
from vitals_ros.devices.replay import Pace, Stopped
from vitals_ros.graph import topics
from vitals_ros.graph.declaration import REPLAYED, SetupError
from vitals_ros.graph.settings import ReplaySettings
from vitals_ros.nodes.base import OK, BaseNode, Health, publish_if_wanted
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.convert.readings import vitals_message
from vitals_ros.nodes.convert.thermal import thermal_message, thermal_traces_message
from vitals_ros.nodes.convert.traces import profile_message, regions_message
from vitals_ros.recordings.bags import open_bag
from vitals_ros.recordings.recording import Block
from vitals_ros.samples import RangeProfile, RegionTraces, ThermalTraces
from vitals_ros.vitals.estimator import VitalsEstimator

DISCOVERY_S = 3.0  # for listeners that are already running to find this node
CLOSE_TIMEOUT_S = 2.0


class ReplayNode(BaseNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("replay", **options)
        self.exit_status: int | None = None
        self._settings = settings = self.declare(ReplaySettings)
        if not settings.path:
            raise SetupError("replay: path names no recording")
        try:
            self._bag = open_bag(settings.path, settings.topics.replace(",", " ").split())
        except (OSError, ValueError) as error:
            raise SetupError(f"{settings.path}: {getattr(error, 'strerror', None) or error}") from None
        self.hardware_id = settings.path
        self._readings = self.meter("readings")
        self._vitals, self._regions, self._profiles = map(
            self.publisher, (topics.VITALS, topics.REGIONS, topics.PROFILES)
        )
        self._thermal, self._faces, self._muscle = map(
            self.publisher, (topics.THERMAL, topics.THERMAL_TRACES, topics.MUSCLE)
        )
        self._bag.on_muscle = self._publish_muscle
        self._stop = Event()
        self._thread = Thread(target=self._run, name="replay", daemon=True)
        self._thread.start()

    def health(self) -> Health:
        return OK, f"replaying {self._bag.description}: {self._bag.fraction_read():.0%}"

    def destroy_node(self) -> None:
        self._stop.set()
        self._thread.join(CLOSE_TIMEOUT_S)
        super().destroy_node()

    def _run(self) -> None:
        status = 1
        try:
            self._play()
            status = 0
        except Stopped:
            status = 0
        except (OSError, ValueError) as error:
            self.get_logger().error(f"{self._settings.path}: {error}")
        finally:
            for flaw, count in self._bag.flaws.items():
                self.get_logger().warning(f"{flaw} ({count})")
            self.exit_status = status

    def _play(self) -> None:
        self._stop.wait(DISCOVERY_S)
        pace = Pace(self._settings.speed, self._stop)
        for vitals in analyze(self._published(pace), VitalsEstimator()):
            pace.wait_for(vitals.stamp_s)
            stamped = replace(vitals, stamp_s=math.floor(self._bag.start_s) + vitals.stamp_s)
            self._vitals.publish(vitals_message(self.pod_id, stamped, REPLAYED))
            if stamped.thermal:
                self._thermal.publish(thermal_message(self.pod_id, stamped))
            self._readings.count()
        for publisher in (self._vitals, self._thermal, self._muscle):
            publisher.wait_for_all_acked(Duration(seconds=CLOSE_TIMEOUT_S))
        self.get_logger().info(f"the recording has ended, after {self._readings.total} readings")

    def _published(self, pace: Pace) -> Iterator[Block]:
        for block in traced(self._bag.blocks(), self._settings.model):
            yield block  # first, so that the seconds of a gap before it come at their own times
            if isinstance(block, RegionTraces | RangeProfile | ThermalTraces):
                pace.wait_for(block.stamp_s)
                self._publish(replace(block, stamp_s=self._bag.start_s + block.stamp_s))

    def _publish_muscle(self, stored: bytes) -> None:
        """As it was measured live: the traces that are recorded do not show limbs."""
        message = deserialize_message(stored, msg.Muscle)
        message.pod_id = self.pod_id
        self._muscle.publish(message)

    def _publish(self, sample: RegionTraces | RangeProfile | ThermalTraces) -> None:
        if isinstance(sample, RangeProfile):
            publish_if_wanted(self._profiles, lambda: profile_message(sample, f"{self.pod_id}/radar"))
        elif isinstance(sample, ThermalTraces):
            header = header_message(sample.stamp_s, f"{self.pod_id}/thermal_optical")
            publish_if_wanted(self._faces, lambda: thermal_traces_message(header, sample))
        else:
            header = header_message(sample.stamp_s, f"{self.pod_id}/tof_optical")
            publish_if_wanted(self._regions, lambda: regions_message(header, sample))
