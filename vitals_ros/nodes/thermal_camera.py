"""Publishes a thermal camera's images, and the traces of the faces in them."""

from dataclasses import replace
from typing import Any

from vitals_ros.devices.thermal.opening import caution, extractor_for, open_thermal
from vitals_ros.devices.thermal.radiometry import centikelvin
from vitals_ros.graph import topics
from vitals_ros.graph.thermal_settings import TOPIC, ThermalSettings
from vitals_ros.nodes.base import OK, WARN, Health, publish_if_wanted
from vitals_ros.nodes.capture import CaptureNode
from vitals_ros.nodes.convert.common import header_message, stamp_of
from vitals_ros.nodes.convert.images import image_message
from vitals_ros.nodes.convert.thermal import thermal_traces_message
from vitals_ros.nodes.driver_thermal import DriverThermal
from vitals_ros.samples import ThermalFrame


class ThermalCameraNode(CaptureNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("thermal_camera", **options)
        settings = self.declare(ThermalSettings)
        source = DriverThermal(self, settings) if settings.source == TOPIC else open_thermal(settings)
        self._extractor = extractor_for(settings)
        self._images, self._traces = self.publisher(topics.THERMAL_IMAGE), self.publisher(topics.THERMAL_TRACES)
        self._hand_over = self.offer(topics.THERMAL_TRACES)
        self.start(source)

    def health(self) -> Health:
        level, text = super().health()
        if level != OK or not (doubt := caution(self._extractor)):
            return level, text
        return WARN if self._extractor.emitter else OK, f"{text}; {doubt}"

    def publish(self, frame: ThermalFrame) -> None:
        if traces := self._extractor.process(frame):
            header = header_message(frame.stamp_s, f"{self.pod_id}/thermal_optical")
            self._hand_over(header, replace(traces, stamp_s=stamp_of(header)))
            publish_if_wanted(self._traces, lambda: thermal_traces_message(header, traces))
            publish_if_wanted(self._images, lambda: image_message(header, centikelvin(frame.celsius), "mono16"))
