"""A whole pod in real time, over DDS, with a coordinator that answers it."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor

from bench.cache import ROOT
from bench.scoring import table
from bench.speed import tape
from bench.speed.takes import CASUALTY, Studio
from bench.speed.verdicts import memory_mb, verdicts
from vitals_ros import msg
from vitals_ros.graph import layout, topics
from vitals_ros.nodes.base import qos
from vitals_ros.vitals.feed import KEEP_S

LOADING_TIMEOUT_S = 120.0
LEAD_S = 1.0  # from the cue to the first frame
DRAIN_S = 2.0
MOST_PERCENT, MOST_MB, MOST_DELAY_MS = 25, 400, 100


def prepare(studio: Studio) -> None:
    studio.camera_tape(CASUALTY)
    studio.radar_tape(CASUALTY)


class Run:
    def __init__(self, studio: Studio, *, separate: bool) -> None:
        tapes = studio.camera_tape(CASUALTY), studio.radar_tape(CASUALTY)
        self._stamps_s = np.array([frame.stamp_s for frame in tape.read(tapes[0])])
        self.played = {"camera": len(self._stamps_s), "radar": sum(1 for _ in tape.read(tapes[1]))}
        self._arrivals: list[tuple[float, msg.Vitals]] = []
        with ExitStack() as stack:
            folder = Path(stack.enter_context(TemporaryDirectory()))
            executor = stack.enter_context(self._listening())
            (post,) = layout.coordinator({}, journal=str(folder / "incident.db"), port=0)
            stack.enter_context(_running("vitals_ros.nodes.process", post))

            config = {"vitals_estimator": {"outbox": str(folder)}}
            plan = layout.pod("pod", config, model=str(studio.weights), separate=separate)
            files = [*tapes, folder / "cue", folder / "counts.json"]
            with ExitStack() as pod:
                pids = {
                    ", ".join(each.nodes): pod.enter_context(_running("bench.speed.taped_pod", each, files))
                    for each in plan
                }
                _await_diagnostics(executor, sum(len(each.nodes) for each in (post, *plan)))
                self._start_s = time.time() + LEAD_S
                (folder / "draft").write_text(repr(self._start_s), encoding="utf-8")
                (folder / "draft").replace(folder / "cue")
                spent_s = []
                for moment_s in (0, KEEP_S, CASUALTY.duration_s, CASUALTY.duration_s + DRAIN_S):
                    while (left_s := self._start_s + moment_s - time.time()) > 0:
                        executor.spin_once(timeout_sec=left_s)
                    spent_s.append(np.array([_cpu_s(pid) for pid in pids.values()]))
                self.peaks_mb = np.array([memory_mb("VmHWM", pid) for pid in pids.values()])
            self.taken = json.loads(files[-1].read_text(encoding="utf-8"))
        self.names = list(pids)
        # The first minute has the search for people, and the rest has full windows.
        self.percents = 100 * np.diff(spent_s[:3], axis=0).T / (KEEP_S, CASUALTY.duration_s - KEEP_S)

    @contextmanager
    def _listening(self) -> Iterator[SingleThreadedExecutor]:
        rclpy.init(args=[])
        node, executor = rclpy.create_node("stopwatch"), SingleThreadedExecutor()
        node.create_subscription(
            msg.Vitals, topics.VITALS.name, lambda each: self._arrivals.append((time.time(), each)), qos(topics.VITALS)
        )
        executor.add_node(node)
        try:
            yield executor
        finally:
            executor.shutdown()
            node.destroy_node()
            rclpy.try_shutdown()

    def rows(self) -> list[tuple[str, str, str, bool]]:
        """What must hold, composed or apart. A reading that never came counts as endlessly late."""
        seconds = range(math.ceil(self._start_s + self._stamps_s[0]), math.floor(self._start_s + self._stamps_s[-1]))
        came_s = {each.header.stamp.sec: arrival_s for arrival_s, each in self._arrivals}
        frames_s = self._start_s + self._stamps_s
        delays_ms = [1000 * (came_s.get(second, math.inf) - frames_s[frames_s <= second][-1]) for second in seconds]
        median_ms, p99_ms = np.percentile(delays_ms, (50, 99), method="higher")
        dropped = ", ".join(
            f"{count - self.taken[sensor]} of {count} ({sensor})" for sensor, count in self.played.items()
        )
        measured = sum(each.respiration.state == each.heart.state == msg.Reading.OK for _, each in self._arrivals)
        return [
            ("Frames dropped", dropped, "0", self.taken == self.played),
            ("Seconds with both rates", f"{measured} of {len(seconds)}", "over half", measured > len(seconds) / 2),
            (
                "Last frame to `Vitals`",
                f"{p99_ms:.0f} ms at the 99th percentile; median {median_ms:.0f}",
                f"≤ {MOST_DELAY_MS} ms",
                p99_ms <= MOST_DELAY_MS,
            ),
        ]


def composed(studio: Studio) -> str:
    run = Run(studio, separate=False)
    ((first, later),), (peak_mb,) = run.percents, run.peaks_mb
    cpu = f"{first:.1f} % of a core in the first minute, then {later:.1f} %"
    return verdicts(
        ("CPU", cpu, f"≤ {MOST_PERCENT} %", max(first, later) <= MOST_PERCENT),
        ("Peak memory", f"{peak_mb:.0f} MB", f"≤ {MOST_MB} MB", peak_mb <= MOST_MB),
        *run.rows(),
    )


def apart(studio: Studio) -> str:
    run = Run(studio, separate=True)
    figures = np.column_stack([run.percents, run.peaks_mb])
    rows = (
        [name, f"{first:.1f}", f"{later:.1f}", f"{peak_mb:.0f}"]
        for name, (first, later, peak_mb) in zip([*run.names, "All"], [*figures, figures.sum(axis=0)], strict=True)
    )
    header = ["Process", "% of a core, first minute", "Then", "Peak MB"]
    return f"{table(header, rows)}\n\n{verdicts(*run.rows())}"


def _await_diagnostics(executor: SingleThreadedExecutor, nodes: int) -> None:
    (node,), heard = executor.get_nodes(), set()
    subscription = node.create_subscription(
        DiagnosticArray, topics.DIAGNOSTICS.name, lambda each: heard.add(each.status[0].name), qos(topics.DIAGNOSTICS)
    )
    deadline_s = time.monotonic() + LOADING_TIMEOUT_S
    while len(heard) < nodes:
        if time.monotonic() > deadline_s:
            raise RuntimeError(f"only these of {nodes} nodes started: {', '.join(sorted(heard))}")
        executor.spin_once(timeout_sec=0.1)
    node.destroy_subscription(subscription)


@contextmanager
def _running(module: str, process: layout.Process, files: Sequence[Path] = ()) -> Iterator[int]:
    command = [sys.executable, "-m", module, *map(str, files), "--stop-with-stdin", *process.arguments]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as child:
        yield child.pid
    if child.returncode:
        raise RuntimeError(f"{process.name} ended with status {child.returncode}")


def _cpu_s(pid: int) -> float:
    """User and system time, of all its threads."""
    user, system = Path(f"/proc/{pid}/stat").read_text(encoding="utf-8").rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
