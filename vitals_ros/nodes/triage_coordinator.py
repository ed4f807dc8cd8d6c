"""Gathers every pod's `Vitals` into a journalled incident, and shows it on topics and on the web board."""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from std_msgs.msg import Header

import vitals_ros.srv as srv
from vitals_ros.board.server import BoardServer
from vitals_ros.graph import topics
from vitals_ros.graph.board_settings import BoardSettings
from vitals_ros.graph.coordinator_settings import CoordinatorSettings
from vitals_ros.graph.declaration import SetupError
from vitals_ros.graph.state import journal_key, journal_path
from vitals_ros.journal import Journal
from vitals_ros.nodes import extras
from vitals_ros.nodes.base import ERROR, OK, WARN, BaseNode, Health, message_type, publish_if_wanted
from vitals_ros.nodes.check_desk import CheckDesk
from vitals_ros.nodes.convert.board import MAP_FRAME, BoardMessages, alert_message, transform_message
from vitals_ros.nodes.convert.markers import markers_message
from vitals_ros.nodes.convert.requests import action_of, deployed_place
from vitals_ros.nodes.downlink import Downlink
from vitals_ros.triage.casualty import Snapshot
from vitals_ros.triage.incident import Incident
from vitals_ros.triage.report import Place
from vitals_ros.triage.rules import Rules

POLL_S = 1 / 6  # the longest that a reading waits to be on the board
HEARTBEAT_S = 0.45  # so that every third poll publishes, readings or none
MARKERS_S = 0.9


class TriageCoordinatorNode(BaseNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("triage_coordinator", **options)
        self.hardware_id = "coordinator"
        settings = self.declare(CoordinatorSettings)
        with ExitStack() as opened:
            self._incident = _open_incident(settings, opened)
            self._desk = CheckDesk(self, self._incident.checks)
            self.web_board = BoardServer(self._incident, settings.part(BoardSettings), self._desk)
            self.web_board.start()
            opened.callback(self.web_board.stop)
            self._opened = opened.pop_all()
        print(f"The journal is {journal_path(settings.journal)}\nThe board is at {self.web_board.url}", flush=True)
        if self.web_board.warning:
            self.get_logger().warning(self.web_board.warning)

        self._downlink = Downlink(self, self._incident)
        extras.listen(self, self._incident)
        self._snapshot, self._messages = Snapshot(), BoardMessages()
        self._places: dict[str, Place] = {}
        self._readings_shown = 0
        self._board_due_s = self._markers_due_s = -math.inf
        self._published = self.meter("boards")
        self._board, self._alerts, self._markers = map(self.publisher, (topics.BOARD, topics.ALERTS, topics.MARKERS))
        self._transforms = self.publisher(topics.TRANSFORMS) if find_spec("tf2_msgs") else None
        self._serve(srv.Act, topics.ACT, lambda request: self._incident.act(action_of(request)))
        self._serve(srv.Deploy, topics.DEPLOY, lambda each: self._incident.deploy(each.pod_id, deployed_place(each)))
        self.create_timer(POLL_S, self._publish)

    def health(self) -> Health:
        rows, warnings = self._snapshot.casualties, [*self._snapshot.warnings, *self._downlink.receiver.warnings()]
        if self.count_publishers(self.resolve_topic_name(topics.BOARD.name)) > 1:
            warnings.append("another coordinator runs in this ROS domain, and each gets only some of the readings")
        if warnings:
            return ERROR, "; ".join(warnings)
        if not rows:
            return WARN, "waiting for pods"
        stale = sum(row.stale for row in rows)
        return WARN if stale else OK, f"{len(rows)} on the board, {stale} stale"

    def destroy_node(self) -> None:
        self._opened.close()
        super().destroy_node()

    def _serve(self, kind: Any, name: str, carry_out: Callable[[Any], object]) -> None:
        def answer(request: Any, response: Any) -> Any:
            try:
                carry_out(request)
            except ValueError as error:
                response.message = str(error)
            else:
                response.success, self._board_due_s = True, -math.inf
            return response

        self.create_service(kind, name, answer)

    def _publish(self) -> None:
        self._downlink.take_in()
        self._desk.advance()
        now_s, readings = time.monotonic(), self._downlink.readings.total
        if now_s < self._board_due_s and readings == self._readings_shown:
            return
        self._board_due_s, self._readings_shown = now_s + HEARTBEAT_S, readings
        snapshot = self._incident.snapshot()
        self._snapshot = replace(snapshot, warnings=(*self._incident.checks.warnings(), *snapshot.warnings))
        header = Header(stamp=self.get_clock().now().to_msg(), frame_id=MAP_FRAME)
        for alert in self._incident.take_alerts():
            self._alerts.publish(alert_message(alert))
            self._markers_due_s = -math.inf
        self._board.publish(self._messages.make(header, self._snapshot))
        self._published.count()
        if now_s >= self._markers_due_s:
            self._markers_due_s = now_s + MARKERS_S
            publish_if_wanted(self._markers, lambda: markers_message(header, self._snapshot))
            self._publish_transforms(header)

    def _publish_transforms(self, header: Header) -> None:
        places = {pod.pod_id: pod.place for pod in self._snapshot.pods if pod.place}
        if self._transforms and places != self._places:
            self._places = places
            transforms = [transform_message(header, *placed) for placed in places.items()]
            self._transforms.publish(message_type(topics.TRANSFORMS)(transforms=transforms))


def _open_incident(settings: CoordinatorSettings, opened: ExitStack) -> Incident:
    try:
        journal = opened.enter_context(Journal(journal_path(settings.journal), journal_key()))
        incident = Incident(settings.part(Rules), journal)
        opened.callback(incident.flush)
        deployed = {pod.pod_id for pod in incident.snapshot().pods if pod.place}
        for pod_id, place in settings.placed().items():
            if pod_id not in deployed:
                incident.deploy(pod_id, place)
    except (OSError, ValueError) as error:
        raise SetupError(str(error)) from None
    return incident
