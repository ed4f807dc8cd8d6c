"""Publishes the pod's battery."""

import math
from typing import Any

from sensor_msgs.msg import BatteryState

from vitals_ros.devices.battery import Charge, Gauge
from vitals_ros.devices.clock import pod_time_s
from vitals_ros.graph import topics
from vitals_ros.graph.battery_settings import BatterySettings
from vitals_ros.graph.declaration import NO_SENSOR
from vitals_ros.nodes.base import OK, WARN, Health, publish_if_wanted
from vitals_ros.nodes.capture import CaptureNode
from vitals_ros.nodes.convert.common import header_message

_UNMEASURED = dict.fromkeys(("temperature", "current", "charge", "capacity", "design_capacity"), math.nan)


class BatteryNode(CaptureNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("battery", **options)
        self._settings = self.declare(BatterySettings)
        self._charge = Charge(math.nan, math.nan)
        self._states = self.publisher(topics.BATTERY)
        self.create_timer(1.0, lambda: publish_if_wanted(self._states, self._state))
        if self._settings.source != NO_SENSOR:
            self.start(Gauge(self._settings))

    def publish(self, frame: Charge) -> None:
        self._charge = frame

    def health(self) -> Health:
        if self._settings.source == NO_SENSOR:
            return WARN, "source is none, so the charge is unknown"
        return (WARN if self._charge.low else OK, str(self._charge)) if self.live else super().health()

    def _state(self) -> BatteryState:
        live = self.live
        return BatteryState(
            header=header_message(pod_time_s(), self.pod_id),
            voltage=self._charge.voltage_v if live else math.nan,
            percentage=self._charge.fraction if live else math.nan,
            present=live,
            power_supply_technology=BatteryState.POWER_SUPPLY_TECHNOLOGY_LION,
            **_UNMEASURED,
        )
