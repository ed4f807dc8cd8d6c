"""Turns traces and range profiles into one `Vitals` a second for each person, and a `Thermal` if it can."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from std_msgs.msg import Header

from vitals_ros.graph import topics
from vitals_ros.graph.settings import EstimatorSettings
from vitals_ros.graph.state import outbox_path
from vitals_ros.nodes.base import ERROR, OK, WARN, BaseNode, Health
from vitals_ros.nodes.convert.thermal import thermal_message, thermal_traces_of
from vitals_ros.nodes.convert.traces import profile_of, regions_of
from vitals_ros.nodes.journal import Journal
from vitals_ros.nodes.uplink import RESEND_POLL_S, Uplink
from vitals_ros.samples import RangeProfile, RegionTraces, ThermalTraces
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.ticker import Ticker

POLL_S = 0.25

Sample = TypeVar("Sample", RangeProfile, RegionTraces, ThermalTraces)


class VitalsEstimatorNode(BaseNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("vitals_estimator", **options)
        self._settings = self.declare(EstimatorSettings)
        self._estimator = self._new_estimator()
        self._start_s: int | None = None  # the estimator counts from here, as in a replay, so both round alike
        self._journal = Journal(self, self._settings)
        self._ticker = Ticker(time.time(), time.monotonic())
        self._sensors = {sensor: self.meter(sensor) for sensor in ("camera", "radar")}
        self._seconds = self.meter("readings")
        self._thermal: Any = None  # a publisher, once there is such a camera
        outbox = outbox_path(self._settings.outbox, self.pod_id)
        self._uplink = Uplink(self, self.pod_id, outbox, self._settings.outbox_readings)
        self._listen(topics.REGIONS, self._on_regions, regions_of)
        self._listen(topics.PROFILES, self._on_profile, profile_of)
        self._listen(topics.THERMAL_TRACES, self._on_thermal, thermal_traces_of)
        self.create_timer(POLL_S, self._publish_due)
        self.create_timer(RESEND_POLL_S, self._uplink.resend)

    def health(self) -> Health:
        live = [sensor for sensor, meter in self._sensors.items() if meter.hz]
        faults = list(filter(None, [self._journal.fault, self._uplink.fault, self._uplink.backlog]))
        if not live:
            return ERROR, "; ".join(["no samples from any sensor", *faults])
        summary = f"measuring by {' and '.join(live)}"
        return (WARN, f"{summary}, but {'; '.join(faults)}") if faults else (OK, summary)

    def destroy_node(self) -> None:
        self._journal.close()
        self._uplink.close()
        super().destroy_node()

    def _new_estimator(self) -> VitalsEstimator:
        return VitalsEstimator(radar_offset_m=self._settings.radar_offset_m)

    def _listen(
        self, topic: topics.Topic, receive: Callable[[Header, Sample], None], sample_of: Callable[[Any], Sample]
    ) -> None:
        self.take(topic, receive, lambda: self.subscribe(topic, lambda each: receive(each.header, sample_of(each))))

    def _on_regions(self, header: Header, traces: RegionTraces) -> None:
        timed = self._hear("camera", traces)
        self._journal.write_regions(traces, header.frame_id)
        self._estimator.add_regions(timed)
        self._publish_due()

    def _on_profile(self, header: Header, profile: RangeProfile) -> None:
        timed = self._hear("radar", profile)
        self._journal.write_profile(profile, header.frame_id)
        self._estimator.add_profile(timed)
        self._publish_due()

    def _on_thermal(self, header: Header, traces: ThermalTraces) -> None:
        if self._thermal is None:
            self._thermal, self._sensors["thermal camera"] = self.publisher(topics.THERMAL), self.meter("thermal")
        timed = self._hear("thermal camera", traces)
        self._journal.write_thermal(traces, header.frame_id)
        self._estimator.add_thermal(timed)
        self._publish_due()

    def _hear(self, sensor: str, sample: Sample) -> Sample:
        """The sample, on the estimator's clock."""
        self._sensors[sensor].count()
        if self._ticker.hear(sensor, sample.stamp_s):
            self.get_logger().warning(f"the {sensor}'s clock went back, so measuring starts again")
            self._journal.end_run()
            self._start_s = None
        if self._start_s is None:
            self._estimator, self._start_s = self._new_estimator(), math.floor(sample.stamp_s)
        return replace(sample, stamp_s=sample.stamp_s - self._start_s)

    def _publish_due(self) -> None:
        for second in self._ticker.due(time.monotonic()):
            for vitals in self._estimator.read(float(second - (self._start_s or 0))):
                stamped, origin = replace(vitals, stamp_s=second), self._settings.origin
                self._uplink.send(stamped, Origin[origin.upper()])
                self._journal.write_reading(stamped, origin)
                if stamped.thermal:
                    self._thermal.publish(message := thermal_message(self.pod_id, stamped))
                    self._journal.write(topics.THERMAL, message)
            self._seconds.count()
