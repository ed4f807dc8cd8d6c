"""Publishes a radar's complex range profiles."""

from typing import Any

from vitals_ros.devices import radars
from vitals_ros.devices.radars.external import ExternalRadar
from vitals_ros.graph import topics
from vitals_ros.graph.radar_settings import EXTERNAL, RadarSettings
from vitals_ros.nodes.base import OK, WARN, Health, publish_if_wanted
from vitals_ros.nodes.capture import CaptureNode
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.convert.traces import profile_as_sent, profile_message, profile_of
from vitals_ros.samples import RangeProfile


class RadarNode(CaptureNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("radar", **options)
        settings = self.declare(RadarSettings)
        self._warnings = radars.warnings(settings)
        for warning in self._warnings:
            self.get_logger().warning(warning)
        if settings.source == EXTERNAL:
            external = ExternalRadar(f"/{self.pod_id}/{topics.PROFILES.name}")
            self._profiles = None
            self.subscribe(topics.PROFILES, lambda message: external.hear(profile_of(message)))
            self.start(external)
        else:
            self._profiles = self.publisher(topics.PROFILES)
            self._hand_over = self.offer(topics.PROFILES)
            self.start(radars.open_radar(settings))

    def publish(self, frame: RangeProfile) -> None:
        if self._profiles:
            header = header_message(frame.stamp_s, f"{self.pod_id}/radar")
            self._hand_over(header, profile_as_sent(header, frame))
            publish_if_wanted(self._profiles, lambda: profile_message(frame, header.frame_id))

    def health(self) -> Health:
        level, text = super().health()
        return (WARN, "; ".join([text, *self._warnings])) if level == OK and self._warnings else (level, text)
