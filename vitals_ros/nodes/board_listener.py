"""Follows /triage/board for the terminal's table, and the pods for what that message has no field for."""

import os
import time
from collections import defaultdict
from dataclasses import replace

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

import vitals_ros.msg as msg
from vitals_ros.graph import topics
from vitals_ros.nodes.base import qos
from vitals_ros.nodes.convert.board import casualties_of
from vitals_ros.nodes.extras import muscle_report, thermal_report
from vitals_ros.triage.casualty import Casualty, Priority, Trend
from vitals_ros.triage.extras import Extras, MuscleReport, ThermalReport
from vitals_ros.vitals.reading import Reading

SILENT_S = 3.0


class BoardListener:
    def __init__(self) -> None:
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._node = rclpy.create_node(f"triage_table_{os.getpid()}", context=self._context)
        self._node.create_subscription(msg.Board, topics.BOARD.name, self._on_board, qos(topics.BOARD))
        for kind, topic, read in (
            (msg.Thermal, topics.THERMAL, thermal_report),
            (msg.Muscle, topics.MUSCLE, muscle_report),
        ):
            self._node.create_subscription(
                kind, topic.name, lambda message, read=read: self._add(read(message)), qos(topic, "best_effort")
            )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self.warnings: list[str] = []
        self._rows: list[Casualty] = []
        self._extras: defaultdict[int, Extras] = defaultdict(lambda: Extras(SILENT_S))  # by casualty
        self._heard_s = time.monotonic()

    def listen(self, timeout_s: float) -> None:
        self._executor.spin_once(timeout_sec=timeout_s)

    def board(self) -> list[Casualty]:
        """The latest board, with its numbers withdrawn if the coordinator has stopped sending."""
        now_s = time.monotonic()
        if (silent_s := now_s - self._heard_s) >= SILENT_S:
            return [_withdrawn(row, silent_s) for row in self._rows]
        return [self._with_extras(row, now_s) for row in self._rows]

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.shutdown()

    def _on_board(self, message: msg.Board) -> None:
        self._rows, self._heard_s = casualties_of(message), time.monotonic()
        self.warnings = list(message.warnings)

    def _add(self, report: ThermalReport | MuscleReport) -> None:
        rows = [row for row in self._rows if row.pod_id == report.pod_id]
        theirs = [row for row in rows if not row.stale and report.may_be_of(row.track_id, alone=len(rows) == 1)]
        if len(theirs) == 1:
            self._extras[theirs[0].casualty_id].add(report, time.monotonic())

    def _with_extras(self, row: Casualty, now_s: float) -> Casualty:
        if row.stale or not (extras := self._extras.get(row.casualty_id)):
            return row
        return replace(row, temperature=extras.temperature(now_s), stillness=extras.stillness(now_s))


def _withdrawn(row: Casualty, silent_s: float) -> Casualty:
    return replace(
        row,
        priority=Priority.UNKNOWN if row.priority is Priority.NO_TRIGGER else row.priority,
        reason="the coordinator has gone silent" + (f"; before that: {row.reason}" if row.trigger else ""),
        respiration=Reading(),
        heart=Reading(),
        age_s=row.age_s + silent_s,
        stale=True,
        news2=None,
        trend=Trend.UNKNOWN,
    )
