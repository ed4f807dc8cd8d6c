"""The checks of `vitals-ros doctor` that need ROS."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from queue import Empty, Queue
from threading import Event, Thread

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import get_rmw_implementation_identifier

import vitals_ros.msg as msg
from vitals_ros.devices.cameras.opening import try_out
from vitals_ros.devices.thermal import opening as thermal
from vitals_ros.graph import topics
from vitals_ros.graph.camera_settings import CameraSettings
from vitals_ros.graph.thermal_settings import ThermalSettings
from vitals_ros.nodes.base import qos
from vitals_ros.nodes.convert.traces import profile_of
from vitals_ros.nodes.driver_camera import DriverCamera
from vitals_ros.nodes.driver_thermal import DriverThermal
from vitals_ros.vision.thermal_extractor import ThermalExtractor

POLL_S = 0.1
ECHO_TRIES = 50
RADAR_TIMEOUT_S = 5.0


def check_ros() -> str:
    """Sends one of our messages to itself, which needs the middleware and the messages' type support."""
    heard = Event()
    with _node() as node:
        node.create_subscription(msg.Reading, "~/echo", lambda _: heard.set(), 1)
        publisher = node.create_publisher(msg.Reading, "~/echo", 1)
        with _spinning(node):
            for _ in range(ECHO_TRIES):
                publisher.publish(msg.Reading())
                if heard.wait(POLL_S):
                    return f"{get_rmw_implementation_identifier()} delivers, in domain {node.context.get_domain_id()}"
    raise OSError("a message sent on this machine did not arrive; check the DDS configuration and the firewall")


def check_driver_camera(settings: CameraSettings, namespace: str) -> str:
    with _node(namespace) as node:
        camera = DriverCamera(node, settings)
        with _spinning(node):
            return try_out(camera)


def check_driver_thermal(settings: ThermalSettings, namespace: str, extractor: ThermalExtractor) -> str:
    with _node(namespace) as node:
        camera = DriverThermal(node, settings)
        with _spinning(node):
            return thermal.try_out(camera, extractor)


def check_external_radar(namespace: str) -> str:
    messages: Queue[msg.RangeProfile] = Queue()
    with _node(namespace) as node:
        topic = node.resolve_topic_name(topics.PROFILES.name)
        node.create_subscription(msg.RangeProfile, topic, messages.put, qos(topics.PROFILES))
        with _spinning(node):
            try:
                profile = profile_of(messages.get(timeout=RADAR_TIMEOUT_S))
            except Empty:
                raise OSError(f"nothing comes on {topic}; check that its driver runs, and is reliable") from None
    channels, bins = profile.echoes.shape
    return f"{topic}: {channels} × {bins} echoes at {profile.carrier_hz / 1e9:.1f} GHz"


@contextmanager
def _node(namespace: str = "/") -> Iterator[Node]:
    with ExitStack() as stack:
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        stack.callback(context.shutdown)
        node = Node(f"doctor_{os.getpid()}", namespace=namespace, context=context)
        stack.callback(node.destroy_node)
        yield node


@contextmanager
def _spinning(node: Node) -> Iterator[None]:
    executor, stop = SingleThreadedExecutor(context=node.context), Event()
    executor.add_node(node)

    def spin() -> None:
        while not stop.is_set():
            executor.spin_once(timeout_sec=POLL_S)

    thread = Thread(target=spin, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        executor.shutdown()
