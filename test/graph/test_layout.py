import socket

import pytest

from vitals_ros.graph import layout
from vitals_ros.graph.config import load_config
from vitals_ros.graph.coordinator_settings import CoordinatorSettings
from vitals_ros.graph.declaration import SetupError

ALWAYS = ["vitals_estimator", "spot_check"]


def test_a_pod_is_the_same_nodes_composed_or_apart():
    config = {sensor: {"start_time_s": 5.0} for sensor in layout.SENSORS}
    (composed,) = layout.pod("pod_7", config)
    apart = layout.pod("pod_7", config, separate=True)
    assert [process.name for process in apart] == [
        f"pod_7.{node}" for node in ["tof_camera", "radar", "roi_extractor", *ALWAYS]
    ]
    assert [process.nodes for process in apart] == [{node: values} for node, values in composed.nodes.items()]


def test_options_override_the_config_and_both_sensors_share_a_start():
    config = {"radar": {"scenario": "apnea"}, "roi_extractor": {"model": "a.onnx", "pose_period_s": 2}}
    nodes = layout.pod("p", config, model="b.onnx")[0].nodes
    assert (nodes["radar"]["scenario"], nodes["roi_extractor"]["model"]) == ("apnea", "b.onnx")
    assert repr(nodes["roi_extractor"]["pose_period_s"]) == "2.0"
    assert nodes["radar"]["start_time_s"] == nodes["tof_camera"]["start_time_s"] > 0


def test_a_missing_sensor_leaves_its_nodes_out():
    assert list(layout.pod("p", {}, camera="none")[0].nodes) == ["radar", *ALWAYS]
    assert list(layout.pod("p", {}, radar="none")[0].nodes) == ["tof_camera", "roi_extractor", *ALWAYS]
    with pytest.raises(SetupError, match="needs a camera or a radar"):
        layout.pod("p", {}, camera="none", radar="none")


@pytest.mark.parametrize("pod_id", ["7", "pod-7", "a b", "a/b", "a__b", "pod\n", "é", "x" * 65])
def test_an_id_that_ros_would_refuse_is_named(pod_id):
    with pytest.raises(SetupError, match="a pod's id is a ROS name"):
        layout.pod(pod_id, {})


@pytest.mark.parametrize("host", ["raspberrypi", "3-east--wing.example", "", "a" * 200])
def test_any_host_name_gives_a_valid_id(monkeypatch, host):
    monkeypatch.setattr(socket, "gethostname", lambda: host)
    assert layout.pod("", {})[0].namespace == f"/{layout.default_pod_id()}"


def test_the_demo_takes_its_scenarios_in_turn():
    coordinator, *pods = layout.demo(4, "scratch", port=0)
    assert list(coordinator.nodes) == ["triage_coordinator"]
    assert [pod.nodes["radar"]["scenario"] for pod in pods] == ["steady", "climbing", "apnea", "steady"]
    settings = CoordinatorSettings(**coordinator.nodes["triage_coordinator"])
    assert (settings.journal, settings.port, len(set(settings.placed().values()))) == ("scratch/incident.db", 0, 4)
    assert {pod.nodes["vitals_estimator"]["outbox"] for pod in pods} == {"scratch"}
    with pytest.raises(SetupError, match="1 to 30 pods"):
        layout.demo(0, "scratch")


def test_foxglove_runs_only_when_asked():
    assert [process.name for process in layout.coordinator({})] == ["triage_coordinator"]
    assert [process.name for process in layout.coordinator({}, foxglove=True)][1:] == ["foxglove_bridge"]


@pytest.mark.parametrize("places", ["pod_1", "pod_1=1", "=1,2", "pod_1=1,nan", "pod_1=1,2,3"])
def test_a_bad_place_is_named(places):
    with pytest.raises(SetupError, match="places holds words such as"):
        layout.coordinator({"triage_coordinator": {"places": places}})


def origin(config=None, **options):
    return layout.pod("p", config or {}, **options)[0].nodes["vitals_estimator"]["origin"]


def test_a_real_sensor_gets_a_simulated_partner_only_by_option(pytestconfig):
    copied = load_config(str(pytestconfig.rootpath / "config" / "pod.yaml"))
    for config in ({}, copied):
        assert "radar" not in layout.pod("p", config, camera="flexx2")[0].nodes
        assert origin(config, camera="flexx2") == "live"
    assert "radar" in layout.pod("p", {}, camera="flexx2", radar="simulator")[0].nodes
    assert origin(camera="flexx2", radar="simulator") == "simulated"


def test_no_config_makes_the_simulator_or_a_file_live():
    assert origin({"vitals_estimator": {"origin": "live"}}) == "simulated"
    assert origin({"tof_camera": {"source": "flexx2", "device": "ward.rrf"}}) == "replayed"
    assert origin({"vitals_estimator": {"origin": "replayed"}}, camera="realsense") == "replayed"


def test_the_battery_runs_only_when_it_has_a_source():
    assert "battery" not in layout.pod("p", {})[0].nodes
    assert "battery" in layout.pod("p", {"battery": {"source": "x120x"}})[0].nodes


def test_an_external_radar_is_watched_and_has_no_simulated_camera():
    assert list(layout.pod("p", {}, radar="external")[0].nodes) == ["radar", *ALWAYS]


def test_a_replay_stands_alone_and_ends():
    (process,) = layout.pod("", {}, replay="bag")
    assert (list(process.nodes), process.endless) == (["replay"], False)
    assert process.namespace == f"/{layout.default_pod_id()}_replay"
    with pytest.raises(SetupError, match="a replay takes no"):
        layout.pod("", {}, replay="bag", camera="flexx2")
    with pytest.raises(SetupError, match="give --record too"):
        layout.pod("", {}, record_images=True)
