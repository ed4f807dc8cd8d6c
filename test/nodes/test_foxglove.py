"""The bridge and the two ready files, as seen by a client that knows only Foxglove's wire protocol."""

import json
import re
import socket
import struct
from collections import defaultdict
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from std_msgs.msg import String
from websockets.sync.client import connect

from vitals_ros import msg
from vitals_ros.graph import layout
from vitals_ros.graph.declaration import SetupError
from vitals_ros.nodes.foxglove_bridge import FoxgloveBridgeNode
from vitals_ros.nodes.foxglove_schema import schema

CONFIG = Path(__file__).parents[2] / "config"
LAYOUT, RVIZ = CONFIG / "triage.foxglove.json", CONFIG / "triage.rviz"
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Viewer:
    def __init__(self, observer, connection):
        self.observer, self.connection = observer, connection
        self.channels, self.stores, self.wanted = {}, {}, {}
        self.received = defaultdict(list)

    def until(self, condition):
        return self.observer.until(lambda: self.read() or condition())

    def read(self):
        with suppress(TimeoutError):
            while True:
                frame = self.connection.recv(timeout=0)
                self.on_text(json.loads(frame)) if isinstance(frame, str) else self.on_data(frame)

    def on_text(self, message):
        if message["op"] == "serverInfo":
            self.capabilities = message["capabilities"]
        elif message["op"] == "advertise":
            self.channels |= {channel["topic"]: channel for channel in message["channels"]}
        elif message["op"] == "unadvertise":
            gone = message["channelIds"]
            self.channels = {topic: channel for topic, channel in self.channels.items() if channel["id"] not in gone}

    def on_data(self, frame):
        opcode, subscription, _ = struct.unpack_from("<BIQ", frame)
        assert opcode == 1
        topic, kind = self.wanted[subscription]
        self.received[topic].append(self.stores[topic].deserialize_cdr(frame[13:], kind))

    def subscribe(self, topic):
        channel = self.until(lambda: self.channels.get(topic))
        assert (channel["encoding"], channel["schemaEncoding"]) == ("cdr", "ros2msg")
        self.stores[topic] = get_typestore(Stores.EMPTY)
        self.stores[topic].register(get_types_from_msg(channel["schema"], channel["schemaName"]))
        self.wanted[channel["id"]] = topic, channel["schemaName"]
        self.send(op="subscribe", subscriptions=[{"id": channel["id"], "channelId": channel["id"]}])
        return self.received[topic]

    def send(self, **message):
        self.connection.send(json.dumps(message))


@pytest.fixture
def join(observer):
    with ExitStack() as stack:

        def open_viewer(url):
            options = {"subprotocols": ["foxglove.sdk.v1"], "proxy": None, "max_queue": None, "close_timeout": 1}
            return Viewer(observer, stack.enter_context(connect(url, **options)))

        yield open_viewer


@pytest.fixture
def bridge(observer):
    node = FoxgloveBridgeNode(parameter_overrides=[Parameter("port", value=0)])
    observer.executor.add_node(node)
    return node


def texts(messages):
    return [message.data for message in messages]


def test_a_topic_is_subscribed_to_only_while_a_viewer_wants_it(observer, bridge, join):
    assert bridge.url.startswith("ws://127.0.0.1:")
    publisher = observer.node.create_publisher(String, "/chat", 10)
    first, second = join(bridge.url), join(bridge.url)
    first.until(lambda: "/chat" in first.channels)
    assert first.capabilities == []  # it cannot publish, call a service or set a parameter
    assert publisher.get_subscription_count() == 0
    heard = [first.subscribe("/chat"), second.subscribe("/chat")]
    first.until(lambda: publisher.publish(String(data="both")) or second.read() or all(heard))

    first.send(op="unsubscribe", subscriptionIds=list(first.wanted))
    second.until(lambda: publisher.publish(String(data="second")) or texts(heard[1]).count("second") > 10)
    assert publisher.get_subscription_count() == 1
    second.connection.close()
    observer.until(lambda: publisher.get_subscription_count() == 0)
    observer.node.destroy_publisher(publisher)
    first.until(lambda: "/chat" not in first.channels)


def test_each_late_viewer_gets_all_that_living_publishers_latch(observer, bridge, join):
    publishers = [observer.node.create_publisher(String, "/latched", LATCHED) for _ in range(2)]
    for publisher, text in ((publishers[0], "a"), (publishers[0], "b"), (publishers[1], "c")):
        publisher.publish(String(data=text))
    for _ in range(2):
        viewer = join(bridge.url)
        heard = viewer.subscribe("/latched")
        viewer.until(lambda heard=heard: len(heard) >= 3)
        assert sorted(texts(heard)) == ["a", "b", "c"]

    observer.node.destroy_publisher(publishers[0])
    viewer = join(bridge.url)
    heard = viewer.subscribe("/latched")
    viewer.until(lambda: heard)
    publishers[1].publish(String(data="d"))
    viewer.until(lambda: "d" in texts(heard))
    assert texts(heard) == ["c", "d"]


def test_a_viewer_follows_a_publisher_that_comes_back_with_other_qos(observer, bridge, join):
    viewer = join(bridge.url)
    publisher = observer.node.create_publisher(String, "/chat", LATCHED)
    publisher.publish(String(data="before"))
    heard = viewer.subscribe("/chat")
    viewer.until(lambda: heard)
    observer.node.destroy_publisher(publisher)
    publisher = observer.node.create_publisher(String, "/chat", qos_profile_sensor_data)
    viewer.until(lambda: publisher.publish(String(data="after")) or "after" in texts(heard))


def test_an_address_that_cannot_be_had_is_a_clear_error(observer):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(SetupError, match=f"cannot listen on '127.0.0.1', port {port}"):
            FoxgloveBridgeNode(parameter_overrides=[Parameter("port", value=port)])
    with pytest.raises(SetupError, match="cannot listen on 'not an address'"):
        FoxgloveBridgeNode(parameter_overrides=[Parameter("host", value="not an address")])


@pytest.mark.parametrize("kind", ["absent_msgs/msg/Thing", "std_msgs/msg/Absent", "std_srvs/srv/Empty", "../msg/x"])
def test_a_type_that_is_not_installed_has_no_schema(kind):
    assert schema(kind) is None


def strings(node):
    """Every key and value in a tree of settings."""
    if isinstance(node, dict):
        node = [*node, *node.values()]
    return (
        [node] if isinstance(node, str) else [s for each in node for s in strings(each)] if type(node) is list else []
    )


def follow(messages, path, variables):
    """What a Foxglove message path, less its topic, picks from the messages."""
    values, steps = messages, re.findall(r"\.\w+|\[:\]|\{\w+==\$\w+\}", path)
    assert "".join(steps) == path
    for step in steps:
        if step == "[:]":
            values = [item for value in values for item in value]
        elif step.startswith("."):
            values = [getattr(value, step[1:]) for value in values]
        else:
            name, variable = step[1:-1].split("==$")
            values = [value for value in values if getattr(value, name) == variables[variable]]
    return values


def test_the_layout_places_each_panel_once():
    ready = json.loads(LAYOUT.read_text())
    assert sorted(name for name in strings(ready["layout"]) if "!" in name) == sorted(ready["configById"])


def test_a_late_viewer_decodes_the_live_graph_and_finds_what_the_ready_files_name(observer, spawn, join, tmp_path):
    plan = {process.name: process for process in layout.demo(1, str(tmp_path), port=0, foxglove=True)}
    plan["foxglove_bridge"].nodes["foxglove_bridge"]["port"] = 0
    running = {name: spawn("vitals_ros.nodes.process", *process.arguments) for name, process in plan.items()}
    diagnostics, boards = observer.listen("/diagnostics", DiagnosticArray), observer.listen("/triage/board", msg.Board)
    observer.until(lambda: boards and boards[-1].casualties)
    (url, *_) = observer.until(
        lambda: re.findall(r"ws://[\d.:]+", " ".join(each.status[0].message for each in diagnostics))
    )
    viewer = join(url)

    ready, rviz = json.loads(LAYOUT.read_text()), yaml.safe_load(RVIZ.read_text())["Visualization Manager"]
    paths = [re.fullmatch(r"([/\w]+)(.*)", text).groups() for text in strings(ready) if text.startswith("/")]
    displays = [display for display in rviz["Displays"] if "Topic" in display]
    named = {topic for topic, _ in paths} | {display["Topic"]["Value"] for display in displays}
    assert named == {"/triage/board", "/triage/markers", "/diagnostics", "/pod_1/overlay/image"}
    streams = {"/vitals", "/pod_1/regions", "/pod_1/range_profile", "/pod_1/depth/image"}
    viewer.until(lambda: named | streams <= set(viewer.channels))  # they are advertised one by one
    for topic in list(viewer.channels):
        viewer.subscribe(topic)
    silent = {"/triage/alerts", "/vitals/resent", "/parameter_events", "/rosout", "/pod_1/battery"}  # it has no gauge
    silent |= {topic for topic in viewer.stores if "/_action/" in topic}  # until there is a goal
    silent |= {"/vitals/thermal", "/vitals/muscle", "/pod_1/thermal/traces"}
    viewer.until(lambda: all(viewer.received[topic] for topic in set(viewer.stores) - silent))
    assert streams <= set(viewer.stores)
    for topic, path in paths:
        assert follow(viewer.received[topic], path, ready["globalVariables"]), f"{topic}{path}"

    for display in displays:
        wanted = display["Topic"]
        (offer,) = observer.node.get_publishers_info_by_topic(wanted["Value"])
        assert offer.topic_type.split("/")[-1] == display["Class"].split("/")[-1]
        assert offer.qos_profile.reliability == ReliabilityPolicy[wanted["Reliability Policy"].upper()]
        assert wanted["Durability Policy"] == "Volatile"  # which suits any publisher
    markers = viewer.received["/triage/markers"][-1].markers
    frames = {rviz["Global Options"]["Fixed Frame"], ready["configById"]["3D!map"]["followTf"]}
    assert {marker.header.frame_id for marker in markers} == frames == {"map"}
    assert any(marker.text.startswith("#1 pod_1\nSIMULATED") for marker in markers)

    running["pod_1"].kill()
    alerts = viewer.received["/triage/alerts"]
    viewer.until(
        lambda: alerts and "STALE" in str([each.text for each in viewer.received["/triage/markers"][-1].markers])
    )
    latecomer = join(url)
    missed = latecomer.subscribe("/triage/alerts")
    assert latecomer.until(lambda: missed)[0].alert_id == alerts[0].alert_id
    again = [viewer.received[topic] for topic in ("/vitals", "/pod_1/overlay/image")]
    for messages in again:
        messages.clear()
    spawn("vitals_ros.nodes.process", *plan["pod_1"].arguments)
    viewer.until(lambda: all(again))
    running["foxglove_bridge"].terminate()
    assert running["foxglove_bridge"].wait(30) == 0
