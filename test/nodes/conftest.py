import gc
import os
import subprocess
import sys
import time
from collections import defaultdict
from importlib.util import find_spec

import pytest

from vitals_ros.graph.layout import localhost_environment

collect_ignore_glob = [] if find_spec("rclpy") else ["test_*.py"]


@pytest.fixture(autouse=True)
def private_ros(monkeypatch, tmp_path):
    """DDS stays on this machine, and the user's own weights, logs, journal and password stay out of it."""
    domain = os.environ.get("ROS_DOMAIN_ID", str(1 + os.getpid() % 100))
    own = {"ROS_DOMAIN_ID": domain, "ROS_LOG_DIR": str(tmp_path), "TMPDIR": str(tmp_path)}
    own |= dict.fromkeys(("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"), str(tmp_path))
    for name, value in (localhost_environment() | own).items():
        monkeypatch.setenv(name, value)
    for name in ("VITALS_ROS_MODEL", "VITALS_ROS_JOURNAL_KEY"):
        monkeypatch.delenv(name, raising=False)


class Observer:
    """A plain rclpy node, which knows the graph only by its documented names."""

    def __init__(self, node, executor):
        self.node, self.executor = node, executor
        self.received = defaultdict(list)

    def listen(self, topic, message_type, qos=100):
        self.node.create_subscription(message_type, topic, self.received[topic].append, qos)
        return self.received[topic]

    def until(self, condition, timeout_s=90):
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            assert time.monotonic() < deadline_s, "timed out"
            self.executor.spin_once(timeout_sec=0.05)
        return result


@pytest.fixture
def observer(private_ros):
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    gc.collect()  # a node that an earlier test left half built stays in the graph until it is collected
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    executor = SingleThreadedExecutor()
    node = rclpy.create_node("observer")
    executor.add_node(node)
    yield Observer(node, executor)
    nodes = executor.get_nodes()
    executor.shutdown()
    for each in nodes:
        each.destroy_node()
    rclpy.shutdown()


@pytest.fixture
def spawn():
    """Starts `python -m ...`, and ends whatever is left of it after the test."""
    processes = []

    def start(*arguments, **options):
        processes.append(subprocess.Popen([sys.executable, "-m", *map(str, arguments)], text=True, **options))
        return processes[-1]

    yield start
    for process in processes:
        process.terminate()
    for process in processes:
        with process:
            try:
                process.wait(30)
            finally:
                process.kill()
