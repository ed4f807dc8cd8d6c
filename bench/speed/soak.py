"""Twelve hours through a pod's estimator node, its outbox and DDS, as fast as they will go.

Two minutes of samples go round and round with stamps in Unix time, so every lap should read as the one before it.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from tempfile import TemporaryDirectory

import numpy as np
import rclpy
from rclpy.parameter import Parameter
from std_msgs.msg import Header

from bench.speed.takes import CASUALTY, Studio
from bench.speed.verdicts import FLAT_MB, memory_mb, verdicts
from vitals_ros import msg
from vitals_ros.graph import topics
from vitals_ros.nodes.base import qos
from vitals_ros.nodes.handover import Handover
from vitals_ros.nodes.process import Executor
from vitals_ros.nodes.vitals_estimator import VitalsEstimatorNode
from vitals_ros.samples import RangeProfile, RegionTraces

HOURS = 12
LAPS_AN_HOUR = 3600 // CASUALTY.duration_s
START_S = 2_000_000_000  # in 2033: a float there resolves a quarter of a microsecond
SETTLING_LAPS = 5  # the radar's offset is still being learnt
MOST_DRIFT = 0.1  # per minute
MOST_CHANGED = 0.01
POD = "/soak"


class Post:
    """Notes each second's rates, and gives receipts as a coordinator does."""

    def __init__(self, seconds: int) -> None:
        self.rates = np.full((seconds, 2), np.nan)
        self.heard = 0
        self.node = rclpy.create_node("post")
        receipt = topics.RECEIPT.of(POD[1:])
        self._receipts = self.node.create_publisher(msg.Receipt, receipt.name, qos(receipt))
        self.node.create_subscription(msg.Vitals, topics.VITALS.name, self._hear, qos(topics.VITALS))

    def _hear(self, vitals: msg.Vitals) -> None:
        self.rates[vitals.header.stamp.sec - START_S] = vitals.respiration.per_minute, vitals.heart.per_minute
        self.heard += 1
        if self.heard % 2 == 0:
            through = {"run_id": vitals.delivery.run_id, "stored_through": vitals.delivery.sequence}
            self._receipts.publish(msg.Receipt(clock_id=1, clock_s=time.time(), allowance=20, **through))


def laps(studio: Studio, count: int, post: Post, folder: str, stack: ExitStack) -> Iterator[None]:
    samples = sorted([*studio.regions(CASUALTY), *studio.profiles(CASUALTY)], key=lambda sample: sample.stamp_s)
    names = {RegionTraces: f"{POD}/{topics.REGIONS.name}", RangeProfile: f"{POD}/{topics.PROFILES.name}"}
    tasks: list = []
    handover, executor, header = Handover(tasks.append), Executor(), Header()
    for name in names.values():
        handover.offer(name)
    pod = VitalsEstimatorNode(namespace=POD, handover=handover, parameter_overrides=[Parameter("outbox", value=folder)])
    for node in (pod, post.node):
        stack.callback(node.destroy_node)
        executor.add_node(node)
    stack.callback(executor.shutdown)
    handover.connect()
    readings = pod.meter("readings")
    for lap in range(count):
        for sample in samples:
            stamp_s = START_S + lap * CASUALTY.duration_s + sample.stamp_s
            handover.give(names[type(sample)], header, replace(sample, stamp_s=stamp_s))
            while tasks:
                tasks.pop()()
            deadline_s = time.monotonic() + 10
            while post.heard < readings.total:
                if time.monotonic() > deadline_s:
                    raise RuntimeError(f"reading {readings.total} never came")
                executor.spin_once(timeout_sec=0.1)
        yield


def measure(studio: Studio, hours: int = HOURS) -> str:
    marks = []
    with ExitStack() as stack:
        rclpy.init(args=[])
        stack.callback(rclpy.try_shutdown)
        post, folder = Post(3600 * hours), stack.enter_context(TemporaryDirectory())
        for _ in laps(studio, hours * LAPS_AN_HOUR, post, folder, stack):
            marks.append((time.process_time(), memory_mb("VmRSS")))
            if len(marks) % LAPS_AN_HOUR == 0 and len(marks) < hours * LAPS_AN_HOUR:
                print(f"\nsoak, so far\n{_report(post, marks)}", file=sys.stderr, flush=True)
    return _report(post, marks)


def _report(post: Post, marks: list[tuple[float, float]]) -> str:
    """Memory is judged by its peaks, since it swings by a buffer's size as the radar's window is moved."""
    cpu_s, resident_mb = np.array(marks).T
    early_mb, most_mb = resident_mb[: LAPS_AN_HOUR // 2].max(), resident_mb.max()
    rates = post.rates.reshape(-1, CASUALTY.duration_s, 2)[SETTLING_LAPS : len(marks)]
    drift = np.nanmax(np.abs(rates - rates[0]), axis=(0, 1))
    changed = int((np.isfinite(rates) != np.isfinite(rates[0])).sum())
    speed = CASUALTY.duration_s / np.diff(cpu_s).mean()
    memory = f"{early_mb:.1f} MB in the first half hour, {most_mb:.1f} MB in all"
    return verdicts(
        (f"{len(marks) // LAPS_AN_HOUR} h, {post.heard} readings", f"{speed:.0f}× real time", "over 1×", speed > 1),
        ("Most memory", memory, f"within {FLAT_MB:g} MB", most_mb - early_mb <= FLAT_MB),
        (
            "Most drift in a rate",
            f"RR {drift[0]:.3f}, HR {drift[1]:.3f} a minute",
            f"≤ {MOST_DRIFT:g}",
            bool(drift.max() <= MOST_DRIFT),
        ),
        (
            "Rates that came or went",
            f"{changed} of {np.isfinite(rates).sum()}",
            f"≤ {100 * MOST_CHANGED:g} %",
            changed <= MOST_CHANGED * rates.size,
        ),
    )
