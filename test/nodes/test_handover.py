"""Nodes composed in one process: what they hand each other, and what they leave undone."""

import subprocess
import sys
from dataclasses import fields

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.parameter import Parameter
from rclpy.publisher import Publisher
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Image

from vitals_ros import msg
from vitals_ros.nodes.convert import traces
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.handover import Handover
from vitals_ros.nodes.process import node_class
from vitals_ros.samples import Locator, PersonTrace, RangeProfile, RegionTraces

POD = ("vitals_estimator", "roi_extractor", "radar", "tof_camera")


@pytest.fixture
def compose(observer):
    def start(*names, remap=(), **parameters):
        handover, nodes = Handover(observer.executor.create_task), {}
        for name in names:
            overrides = [Parameter(key, value=value) for key, value in parameters.get(name, {}).items()]
            arguments = ["--ros-args", *(word for rule in remap for word in ("-r", rule))]
            nodes[name] = node_class(name)(handover=handover, parameter_overrides=overrides, cli_args=arguments)
            observer.executor.add_node(nodes[name])
        handover.connect()
        return nodes

    return start


def subscribed(node):
    return {subscription.topic_name for subscription in node.subscriptions}


def test_a_composed_pod_publishes_only_what_someone_subscribes_to(observer, compose, monkeypatch):
    published, publish = set(), Publisher.publish
    monkeypatch.setattr(Publisher, "publish", lambda self, each: published.add(self.topic_name) or publish(self, each))
    estimator = compose(*POD, "battery")["vitals_estimator"]
    observer.until(lambda: estimator.health()[1].startswith("measuring by camera and radar"))
    observer.until(lambda: estimator.meter("readings").total)
    assert published - {"/parameter_events"} == set()

    wanted = {"/depth/image": Image, "/regions": msg.RegionTraces, "/range_profile": msg.RangeProfile}
    wanted |= {"/vitals": msg.Vitals, "/diagnostics": DiagnosticArray}
    received = [observer.listen(*each) for each in wanted.items()]
    observer.until(lambda: all(received))
    assert published - {"/parameter_events"} == set(wanted)


def test_what_no_node_here_offers_comes_by_dds(compose):
    nodes = compose(*POD, remap=["tof_camera:depth/image:=raw"], radar={"source": "external"})
    assert {"/depth/image", "/intensity/image"} <= subscribed(nodes["roi_extractor"])
    assert subscribed(nodes["vitals_estimator"]) & {"/regions", "/range_profile"} == {"/range_profile"}


def test_a_backlog_keeps_its_order_and_its_newest_and_lets_timers_run():
    tasks, taken, lost = [], [], []
    handover = Handover(tasks.append)
    handover.offer("/frames")
    handover.take("/frames", 5, lambda header, sample: taken.append(sample), pytest.fail, lambda: lost.append(1))
    for sample in range(8):
        handover.give("/frames", None, sample)
    assert not tasks
    handover.connect()
    tasks.pop()()
    assert 0 < len(taken) < 5
    while tasks:
        tasks.pop()()
    assert (taken, len(lost)) == ([3, 4, 5, 6, 7], 3)


def test_a_sample_that_is_handed_over_is_the_one_that_dds_would_bring():
    def assert_same(one, other):
        for name in (field.name for field in fields(one) if field.name != "people"):
            np.testing.assert_array_equal(getattr(one, name), getattr(other, name), strict=True)

    def sent(message):
        return deserialize_message(serialize_message(message), type(message))

    rng, header = np.random.default_rng(0), header_message(1 / 3)
    profile = RangeProfile(1 / 3, rng.random((2, 5)) * (1 + 2j), rng.random(5), 60e9)
    assert_same(traces.profile_as_sent(header, profile), traces.profile_of(sent(traces.profile_message(profile, ""))))
    tiles = rng.random((4, 6), np.float32)
    person = PersonTrace(1, Locator.POSE, tuple(tiles[0, :3]), *tiles, *tiles[1, :2])
    regions = RegionTraces(1 / 3, (person,), (tiles[0, 0],))
    handed = traces.regions_as_sent(header, regions)
    brought = traces.regions_of(sent(traces.regions_message(header, regions)))
    assert_same(handed, brought)
    assert_same(*handed.people, *brought.people)


def test_a_pod_imports_nothing_that_only_others_need():
    modules = ", ".join(f"vitals_ros.nodes.{name}" for name in ("process", "battery", "spot_check", *POD))
    code = f"import sys, {modules}; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "vitals_ros.vision.extractor" in imported
    assert not {"vitals_ros.simulation", "pydantic", "matplotlib", "aiohttp", "rich", "rosbags"} & set(imported)
