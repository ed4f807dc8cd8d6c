"""The estimator's recording. It is made in that node, as only there is it known what each reading was made from."""

from functools import partial
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import serialize_message

from vitals_ros.graph import topics
from vitals_ros.graph.declaration import REPLAYED, SIMULATED
from vitals_ros.graph.settings import EstimatorSettings
from vitals_ros.nodes.base import BaseNode
from vitals_ros.nodes.convert.readings import vitals_message
from vitals_ros.nodes.convert.traces import profile_message
from vitals_ros.samples import RangeProfile, RegionTraces, ThermalTraces
from vitals_ros.vitals.reading import Vitals

_IMAGES = (topics.CAMERA_INFO, topics.DEPTH, topics.INTENSITY, topics.THERMAL_IMAGE)


class Journal:
    """Does nothing unless the settings name a folder."""

    def __init__(self, node: BaseNode, settings: EstimatorSettings) -> None:
        self._node = node
        self._recorder = None
        self._logged_fault = ""
        if not settings.record:
            return
        from vitals_ros.recordings.bags import cdr  # here: a pod that does not record needs no `rosbags`
        from vitals_ros.recordings.bags.recorder import Recorder

        self._cdr = cdr
        overheard = (topics.BATTERY, *(_IMAGES if settings.record_images else ()))
        kept = (topics.REGIONS, topics.PROFILES, topics.VITALS, topics.DIAGNOSTICS, *overheard)
        kept += (topics.THERMAL_TRACES, topics.THERMAL, topics.MUSCLE)
        self._names = {topic: node.resolve_topic_name(topic.name) for topic in kept}
        self._recorder = Recorder(
            Path(settings.record).expanduser(),
            node.pod_id,
            {name: topic.type.replace("/", "/msg/") for topic, name in self._names.items()},
            {"origin": settings.origin, "radar_offset_m": repr(settings.radar_offset_m)},
            file_bytes=round(settings.record_file_mb * 1e6),
            cap_bytes=round(settings.record_cap_mb * 1e6),
        )
        for topic in overheard:
            node.subscribe(topic, partial(self.write, topic))
        node.subscribe(topics.DIAGNOSTICS, self._on_diagnostics)
        node.create_timer(1.0, self._log_fault)
        self._muscle_watch = node.create_timer(1.0, self._seek_muscle)

    @property
    def fault(self) -> str:
        return self._recorder.fault if self._recorder else ""

    def write(self, topic: topics.Topic, message: Any) -> None:
        if self._recorder:
            self._recorder.write(self._names[topic], serialize_message(message))

    def write_regions(self, regions: RegionTraces, frame_id: str) -> None:
        """Not by rclpy, which leaves stray bytes after an empty array of doubles. Strict readers refuse those."""
        if self._recorder:
            self._recorder.write(self._names[topics.REGIONS], self._cdr.regions_bytes(regions, frame_id))

    def write_thermal(self, traces: ThermalTraces, frame_id: str) -> None:
        if self._recorder:
            self._recorder.write(self._names[topics.THERMAL_TRACES], self._cdr.thermal_bytes(traces, frame_id))

    def write_profile(self, profile: RangeProfile, frame_id: str) -> None:
        if self._recorder:
            self.write(topics.PROFILES, profile_message(profile, frame_id))

    def write_reading(self, vitals: Vitals, origin: str) -> None:
        """Never as live: a player that knows nothing of origins must not publish a live one."""
        if self._recorder:
            stored_origin = SIMULATED if origin == SIMULATED else REPLAYED
            self.write(topics.VITALS, vitals_message(self._node.pod_id, vitals, stored_origin))

    def end_run(self) -> None:
        if self._recorder:
            self._recorder.end_run()

    def close(self) -> None:
        if self._recorder:
            self._recorder.close()

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        own = f"{self._node.get_namespace().rstrip('/')}/"
        if any(status.name.startswith(own) for status in message.status):
            self.write(topics.DIAGNOSTICS, message)

    def _seek_muscle(self) -> None:
        """Every pod's muscles share one topic, so only a pod that watches one listens to it."""
        publishers = self._node.get_publishers_info_by_topic(self._names[topics.MUSCLE])
        if any(each.node_namespace == self._node.get_namespace() for each in publishers):
            self._muscle_watch.cancel()
            self._node.subscribe(topics.MUSCLE, self._on_muscle)

    def _on_muscle(self, message: Any) -> None:
        if message.pod_id == self._node.pod_id:
            self.write(topics.MUSCLE, message)

    def _log_fault(self) -> None:
        if (fault := self.fault) != self._logged_fault:
            self._logged_fault = fault
            self._node.get_logger().warning(f"{fault}; measuring goes on" if fault else "recording again")
