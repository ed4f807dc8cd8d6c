"""One call of a pod's `measure` action, for the command and the board alike."""

import time
from dataclasses import replace
from typing import Any

from rclpy.action import ActionClient
from rclpy.node import Node
from unique_identifier_msgs.msg import UUID

from vitals_ros.action import Measure
from vitals_ros.graph.check_settings import MEASURE
from vitals_ros.nodes.convert.checks import check_of, guidance_of
from vitals_ros.nodes.convert.common import none_unless_finite
from vitals_ros.triage.order import Order, Progress
from vitals_ros.vitals.guidance import Guidance, Outcome

FIND_S = 10.0
QUIET_S, LOST_S = 2.0, 15.0  # without feedback: its last instruction is withdrawn; the call is given up


def measure_client(node: Node, pod_id: str) -> ActionClient:
    return ActionClient(node, Measure, f"/{pod_id}/{MEASURE}")


class MeasureCall:
    """Call `advance` on the executor's thread until `progress` has ended. Any thread may read that, and `cancel`."""

    def __init__(self, order: Order) -> None:
        self.progress = Progress(order, order.tag)
        self._heard_s = time.monotonic()
        self._handle: Any = None
        self._cancelled = self._sent = False
        self._cancel_sent_s = 0.0

    def cancel(self) -> None:
        self._cancelled = True

    def advance(self, client: ActionClient) -> None:
        now_s, pod_id = time.monotonic(), self.progress.order.pod_id
        silent_s = now_s - self._heard_s
        if self._sent:
            if self._cancelled and self._handle and now_s - self._cancel_sent_s > QUIET_S:
                self._cancel_sent_s = now_s
                self._handle.cancel_goal_async()
            if silent_s > LOST_S:
                self._update(failure=f"{pod_id} has stopped answering; if it finishes, it files the result itself")
            elif silent_s > QUIET_S:
                self._update(guidance=Guidance(), text="no word from the pod")
        elif self._cancelled:
            self._update(failure="cancelled before the pod was reached")
        elif client.server_is_ready():
            self._send(client)
        elif silent_s > FIND_S:
            self._update(failure=f"no pod named {pod_id} offers spot checks: it is off, out of reach, or not enabled")

    def _send(self, client: ActionClient) -> None:
        order, self._sent, self._heard_s = self.progress.order, True, time.monotonic()
        goal = Measure.Goal(tag=order.tag, scan=order.scan, child=order.child, timeout_s=order.timeout_s)
        goal_id = UUID(uuid=list(bytes.fromhex(order.check_id)))
        client.send_goal_async(goal, self._on_feedback, goal_id).add_done_callback(self._on_accepted)

    def _on_accepted(self, future: Any) -> None:
        if future.result().accepted:
            self._handle = future.result()
            self._handle.get_result_async().add_done_callback(self._on_result)
        else:
            self._update(failure="the pod rejected the goal")

    def _on_feedback(self, message: Any) -> None:
        feedback, self._heard_s = message.feedback, time.monotonic()
        elapsed_s = none_unless_finite(feedback.elapsed_s) or 0.0
        text = "cancelling" if self._cancelled else feedback.text
        self._update(tag=feedback.tag, guidance=guidance_of(feedback), text=text, elapsed_s=elapsed_s)

    def _on_result(self, future: Any) -> None:
        check = check_of(future.result().result.check)
        if check.outcome is Outcome.UNKNOWN:
            self._update(failure="the pod ended the check with no result; see its log")
        else:
            self._update(tag=check.tag, result=check)

    def _update(self, **changes: Any) -> None:
        if not self.progress.has_ended:
            self.progress = replace(self.progress, **changes)
