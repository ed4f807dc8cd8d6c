"""One goal of the `measure` action. It listens to the pod's sensors only until it ends."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sensor_msgs.msg import Image

import vitals_ros.msg as msg
from vitals_ros.action import Measure
from vitals_ros.graph import topics
from vitals_ros.nodes.base import BaseNode, message_type, qos
from vitals_ros.nodes.convert.checks import feedback_message
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.convert.images import pixels_of
from vitals_ros.nodes.convert.thermal import thermal_traces_of
from vitals_ros.nodes.convert.traces import profile_of, regions_of
from vitals_ros.triage.check import Check
from vitals_ros.triage.tags import scanned_tag
from vitals_ros.vitals.guidance import Ending, Guidance, Instruction, Outcome
from vitals_ros.vitals.spot_check import SpotCheck

SCAN_PAUSE_S = 0.3  # between looks for a code, so that monitoring keeps its CPU


class CheckRun:
    def __init__(self, node: BaseNode, check: Check, scan: bool, timeout_s: float, radar_offset_m: float) -> None:
        """`check` holds what the goal says. Scanning and measuring each get `timeout_s`."""
        self._node, self._check = node, check
        self._timeout_s, self._radar_offset_m = timeout_s, radar_offset_m
        self._began_s = time.monotonic()
        self._subscriptions: list[Any] = []
        self._spot: SpotCheck | None = None
        self._frame_id = ""
        self._image: Image | None = None
        self._scanned_s: float | None = None
        if scan:
            self._listen(topics.INTENSITY, self._on_image)
        else:
            self._measure()

    def advance(self) -> Ending | None:
        if self._spot:
            return self._spot.advance(time.monotonic())
        self._node.guarded(self._scan)()
        if self._spot or self._elapsed_s < self._timeout_s:
            return None
        if self._scanned_s is None:
            return Ending(Outcome.SENSOR_LOST, "no camera image came to read a tag from")
        return Ending(Outcome.TIMED_OUT, f"no tag was read in {self._timeout_s:.3g} s")

    def feedback(self) -> Measure.Feedback:
        message = feedback_message(self._spot.guidance if self._spot else Guidance(Instruction.SHOW_TAG))
        message.header = header_message(self._spot.stamp_s if self._spot else 0.0, self._frame_id)
        message.elapsed_s, message.tag = self._elapsed_s, self._check.tag
        return message

    def end(self, ending: Ending) -> Check:
        self._stop_listening()
        return replace(self._check, **vars(ending), duration_s=self._elapsed_s)

    @property
    def _elapsed_s(self) -> float:
        return time.monotonic() - self._began_s

    def _scan(self) -> None:
        from vitals_ros.vision.codes import read_codes  # with OpenCV, which a pod with no camera does without

        if self._image and (self._scanned_s is None or time.monotonic() - self._scanned_s > SCAN_PAUSE_S):
            image, self._image = self._image, None
            codes = read_codes(pixels_of(image, "intensity", ("mono16", "16UC1", "mono8", "8UC1")))
            self._scanned_s = time.monotonic()
            if len(codes) == 1:
                self._check = replace(self._check, tag=scanned_tag(codes))
                self._stop_listening()
                self._measure()

    def _on_image(self, image: Image) -> None:
        self._image = image

    def _measure(self) -> None:
        self._spot = spot = SpotCheck(time.monotonic(), self._timeout_s, self._radar_offset_m)

        def on_regions(message: msg.RegionTraces) -> None:
            self._frame_id = message.header.frame_id
            spot.add_regions(regions_of(message))

        self._listen(topics.REGIONS, on_regions)
        self._listen(topics.PROFILES, lambda message: spot.add_profile(profile_of(message)))
        self._listen(topics.THERMAL_TRACES, lambda message: spot.add_thermal(thermal_traces_of(message)))

    def _listen(self, topic: topics.Topic, callback: Callable[[Any], None]) -> None:
        node = self._node
        self._subscriptions.append(
            node.create_subscription(message_type(topic), topic.name, node.guarded(callback), qos(topic))
        )

    def _stop_listening(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
