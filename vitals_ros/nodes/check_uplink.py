"""Hands a pod's spot checks to the coordinator, again and again until they are in its journal."""

import time
from pathlib import Path
from typing import Any

import vitals_ros.srv as srv
from vitals_ros.graph.check_settings import FILE_CHECK
from vitals_ros.link.check_outbox import CheckOutbox
from vitals_ros.nodes.base import BaseNode
from vitals_ros.nodes.convert.checks import check_message
from vitals_ros.triage.check import Check

POLL_S = 0.5
RETRY_S = 5.0
AT_ONCE = 20


class CheckUplink:
    def __init__(self, node: BaseNode, folder: Path) -> None:
        self.outbox = CheckOutbox(folder)
        self._node = node
        self._client: Any = None  # made when first needed: every host of a fleet pays for each pod's endpoints
        self._sent: dict[str, tuple[Any, float]] = {}
        self._timer = node.create_timer(POLL_S, self._send)

    def send(self, check: Check) -> None:
        self.outbox.add(check)
        self._timer.reset()
        self._send()

    def _send(self) -> None:
        self._take_answers()
        if not self.outbox:
            self._timer.cancel()
            return
        self.outbox.sync()
        self._client = self._client or self._node.create_client(srv.FileCheck, f"/{FILE_CHECK}")
        if not self._client.service_is_ready():
            return
        for check, age_s in self.outbox.waiting()[:AT_ONCE]:
            if check.check_id not in self._sent:
                request = srv.FileCheck.Request(check=check_message(check, age_s))
                self._sent[check.check_id] = self._client.call_async(request), time.monotonic()

    def _take_answers(self) -> None:
        for check_id, (future, sent_s) in list(self._sent.items()):
            if future.done() and future.result().success:
                self.outbox.remove(check_id)
                del self._sent[check_id]
            elif time.monotonic() - sent_s > RETRY_S:
                self._client.remove_pending_request(future)
                del self._sent[check_id]
