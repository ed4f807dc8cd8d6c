"""A pod's end of the link: sends its readings through its outbox, with its battery's charge."""

import math
from dataclasses import replace
from pathlib import Path

from sensor_msgs.msg import BatteryState

import vitals_ros.msg as msg
from vitals_ros.graph import topics
from vitals_ros.link.outbox import CAPACITY, Outbox
from vitals_ros.link.protocol import uptime_s
from vitals_ros.nodes.base import BaseNode, publish_if_wanted
from vitals_ros.nodes.convert.link import receipt_of, report_message
from vitals_ros.triage.report import Origin, Report
from vitals_ros.vitals.reading import Vitals

RESEND_POLL_S = 0.5
BATTERY_STALE_S = 5.0
UNHEARD_S = 15.0
EMPTY_PERCENT = 0.01  # a message's 0 means unknown


class Uplink:
    def __init__(self, node: BaseNode, pod_id: str, path: Path, capacity: int = CAPACITY) -> None:
        self.outbox = Outbox(pod_id, path, capacity)
        self._node = node
        self._logged_fault = ""
        self._battery_percent, self._battery_heard_s = math.nan, -math.inf
        self._vitals, self._resent = node.publisher(topics.VITALS), node.publisher(topics.RESENT)
        node.subscribe(topics.RECEIPT.of(pod_id), self._on_receipt, "best_effort")
        node.subscribe(topics.BATTERY.of(pod_id), self._on_battery, "best_effort")

    @property
    def fault(self) -> str:
        """What puts readings at risk, or has lost some."""
        dropped = f"the outbox has dropped {self.outbox.dropped} readings" if self.outbox.dropped else ""
        return "; ".join(filter(None, [self.outbox.fault, dropped]))

    @property
    def backlog(self) -> str:
        unheard = self.outbox.unheard_s > UNHEARD_S
        return f"{len(self.outbox)} readings wait for a coordinator" if unheard and len(self.outbox) else ""

    def send(self, vitals: Vitals, origin: Origin) -> Report:
        report = self.outbox.add(vitals, origin)
        publish_if_wanted(self._vitals, lambda: self._message(report))
        if (fault := self.outbox.fault) != self._logged_fault:
            self._logged_fault = fault
            self._node.get_logger().warning(f"{fault}; readings wait in memory" if fault else "the outbox works again")
        return report

    def resend(self) -> None:
        """Call it every RESEND_POLL_S."""
        for report in self.outbox.due():
            self._resent.publish(self._message(report))

    def close(self) -> None:
        self.outbox.close()

    def _message(self, report: Report) -> msg.Vitals:
        if uptime_s() - self._battery_heard_s < BATTERY_STALE_S:
            report = replace(report, battery_percent=self._battery_percent)
        return report_message(report, self.outbox.coordinator_time())

    def _on_receipt(self, message: msg.Receipt) -> None:
        self.outbox.hear(receipt_of(message))

    def _on_battery(self, message: BatteryState) -> None:
        known = message.present and 0 <= message.percentage <= 1
        self._battery_percent = max(100 * message.percentage, EMPTY_PERCENT) if known else math.nan
        self._battery_heard_s = uptime_s()
