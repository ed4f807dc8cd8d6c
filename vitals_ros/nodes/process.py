"""Runs one node, or several composed: `python -m vitals_ros.nodes.process NODE... [--ros-args ...]`."""

import argparse
import gc
import json
import os
import signal
import sys
from contextlib import ExitStack
from importlib import import_module
from threading import Event, Thread

import rclpy
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from vitals_ros.graph.config import Config
from vitals_ros.graph.declaration import SETUP_ERROR_STATUS, SetupError
from vitals_ros.graph.settings import NODES
from vitals_ros.nodes.handover import Handover

try:  # it wakes for a message at a quarter of the cost
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:  # before Jazzy
    from rclpy.executors import SingleThreadedExecutor as Executor

STOP_POLL_S = 0.2


def main(*names: str) -> int:
    """Runs the named nodes, and those named on the command line."""
    parser = argparse.ArgumentParser(description="Runs nodes of vitals_ros in one process.")
    parser.add_argument("nodes", nargs="+", choices=list(NODES))
    # ROS's own `-p` cannot single out one node of a namespace.
    parser.add_argument("--parameters", type=json.loads, default={}, help='as JSON: {"node": {"name": value}}')
    parser.add_argument("--stop-with-stdin", action="store_true", help="stop when standard input closes")
    args = parser.parse_args([*names, *remove_ros_args()[1:]])

    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    if args.stop_with_stdin:
        Thread(target=_set_when_stdin_closes, args=(stop,), daemon=True).start()
    try:
        return _spin({name: args.parameters.get(name, {}) for name in args.nodes}, stop)
    except SetupError as error:
        print(error, file=sys.stderr)
        return SETUP_ERROR_STATUS


def _spin(nodes: Config, stop: Event) -> int:
    """Until told to stop, or until a node that has an end sets its `exit_status`."""
    running = []
    with ExitStack() as stack:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        stack.callback(rclpy.shutdown)
        executor = Executor()
        handover = Handover(executor.create_task)
        for name in reversed(nodes):  # subscribers first, so that capture does not start into a void
            overrides = [Parameter(key, value=value) for key, value in nodes[name].items()]
            node = node_class(name)(handover=handover, parameter_overrides=overrides)
            stack.callback(node.destroy_node)
            executor.add_node(node)
            running.append(node)
        stack.callback(executor.shutdown)
        gc.freeze()  # or each full collection walks all that was imported, and holds up a reading
        handover.connect()
        while not stop.is_set():
            executor.spin_once(timeout_sec=STOP_POLL_S)
            for node in running:
                if (status := getattr(node, "exit_status", None)) is not None:
                    return int(status)
    return 0


def node_class(name: str) -> type:
    kind: type = getattr(import_module(f"vitals_ros.nodes.{name}"), f"{name.title().replace('_', '')}Node")
    return kind


def _set_when_stdin_closes(stop: Event) -> None:
    while os.read(sys.stdin.fileno(), 4096):
        pass
    stop.set()


if __name__ == "__main__":
    raise SystemExit(main())
