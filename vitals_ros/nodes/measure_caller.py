"""The ROS side of `vitals-ros measure`."""

import os
import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

import vitals_ros.srv as srv
from vitals_ros.graph.check_settings import LIST_CHECKS, MEASURE
from vitals_ros.nodes.convert.checks import check_of
from vitals_ros.nodes.measure_call import MeasureCall, measure_client
from vitals_ros.triage.check import Check
from vitals_ros.triage.order import Order, Progress

POLL_S = 0.1
ASK_S, ASK_AGAIN_S = 7.0, 2.0  # DDS announces itself every 3 s, and can drop its first answer to a newcomer


class MeasureCaller:
    def __init__(self, order: Order) -> None:
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._node = rclpy.create_node(f"measure_{os.getpid()}", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._client = measure_client(self._node, order.pod_id)
        self._lists = self._node.create_client(srv.ListChecks, f"/{LIST_CHECKS}")
        self.call = MeasureCall(order)

    def wait(self) -> Progress:
        self._executor.spin_once(timeout_sec=POLL_S)
        self.call.advance(self._client)
        return self.call.progress

    def pods(self) -> list[str]:
        """Those that offer the action."""
        suffix, node = f"/{MEASURE}/_action/status", self._node
        names = (name for name, _ in node.get_topic_names_and_types() if name.endswith(suffix))
        return sorted(name.removesuffix(suffix).strip("/") for name in names if node.count_publishers(name))

    def filed(self, tag: str) -> list[tuple[Check, float]] | None:
        """The tag's checks and their ages, the newest first. None if no coordinator answers."""
        deadline_s = time.monotonic() + ASK_S
        while time.monotonic() < deadline_s:
            if self._lists.wait_for_service(POLL_S):
                future = self._lists.call_async(srv.ListChecks.Request(tag=tag))
                self._executor.spin_until_future_complete(future, ASK_AGAIN_S)
                if future.done():
                    return [(check_of(each), each.age_s) for each in future.result().checks]
        return None

    def close(self) -> None:
        self._executor.shutdown()
        self._client.destroy()
        self._node.destroy_node()
        self._context.shutdown()
