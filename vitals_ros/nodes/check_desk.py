"""The coordinator's end of spot checks: files and lists them, and runs those that the web board asks for."""

import time
from threading import Lock
from typing import Any

import vitals_ros.srv as srv
from vitals_ros.graph.check_settings import FILE_CHECK, LIST_CHECKS
from vitals_ros.nodes.base import BaseNode
from vitals_ros.nodes.convert.checks import check_message, check_of
from vitals_ros.nodes.measure_call import MeasureCall, measure_client
from vitals_ros.triage.action import ActionError
from vitals_ros.triage.check_file import CheckFile
from vitals_ros.triage.order import Order, Progress

MAX_RUNNING = 100
REMEMBERED = 1000  # calls, so that a phone that slept can still ask how its own ended


class CheckDesk:
    """`start`, `cancel` and `progress` are for the board's thread."""

    def __init__(self, node: BaseNode, checks: CheckFile) -> None:
        self._node, self._checks = node, checks
        self._lock = Lock()
        self._calls: dict[str, MeasureCall] = {}
        self._running: list[MeasureCall] = []
        self._clients: dict[str, Any] = {}
        node.create_service(srv.FileCheck, FILE_CHECK, self._file)
        node.create_service(srv.ListChecks, LIST_CHECKS, self._list)

    def start(self, order: Order) -> None:
        with self._lock:
            if len(self._running) >= MAX_RUNNING:
                raise ActionError("too many checks are under way")
            if len(self._calls) >= REMEMBERED:
                del self._calls[next(iter(self._calls))]
            self._calls[order.check_id] = MeasureCall(order)
            self._running.append(self._calls[order.check_id])

    def cancel(self, check_id: str) -> None:
        if call := self._calls.get(check_id):
            call.cancel()

    def progress(self, check_id: str) -> Progress | None:
        return call.progress if (call := self._calls.get(check_id)) else None

    def advance(self) -> None:
        """Call it several times a second."""
        with self._lock:
            self._running = [call for call in self._running if not call.progress.has_ended]
            running = list(self._running)
        for call in running:
            if (pod_id := call.progress.order.pod_id) not in self._clients:
                self._clients[pod_id] = measure_client(self._node, pod_id)
            call.advance(self._clients[pod_id])

    def _file(self, request: Any, response: Any) -> Any:
        try:
            self._checks.file(check_of(request.check), request.check.age_s)
            response.success = True
        except ValueError as error:
            response.message = str(error)
        return response

    def _list(self, request: Any, response: Any) -> Any:
        now_s = time.time()
        response.checks = [check_message(each.check, now_s - each.time_s) for each in self._checks.of_tag(request.tag)]
        return response
