"""A thermal-only pod on the real graph: another driver's images in; readings, a recording and its replay out."""

from itertools import takewhile

import numpy as np
from rclpy.parameter import Parameter
from sensor_msgs.msg import Image

from vitals_ros import msg
from vitals_ros.devices.clock import DeviceClock
from vitals_ros.nodes import driver_thermal, replay
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.convert.images import image_message
from vitals_ros.nodes.thermal_camera import ThermalCameraNode
from vitals_ros.nodes.vitals_estimator import VitalsEstimatorNode
from vitals_ros.recordings.bags.mcap_file import McapFile
from vitals_ros.simulation.scenario import load_scenario
from vitals_ros.simulation.thermal import SimulatedThermalCamera

START_S = 1_700_000_000


def start(observer, kind, pod_id, **values):
    node = kind(namespace=f"/{pod_id}", parameter_overrides=[Parameter(name, value=values[name]) for name in values])
    observer.executor.add_node(node)
    return node


def test_a_thermal_pod_measures_records_and_replays_alike(observer, tmp_path, monkeypatch):
    now_s = START_S  # the frames come faster than life
    monkeypatch.setattr(driver_thermal, "DeviceClock", lambda: DeviceClock(lambda: now_s))
    monkeypatch.setattr(replay, "DISCOVERY_S", 1.5)
    vitals, thermal = observer.listen("/vitals", msg.Vitals), observer.listen("/vitals/thermal", msg.Thermal)
    muscles, images = observer.listen("/vitals/muscle", msg.Muscle), observer.listen("/pod_7/thermal/image", Image)
    estimator = start(observer, VitalsEstimatorNode, "pod_7", record=str(tmp_path / "kept"))
    camera = start(observer, ThermalCameraNode, "pod_7", source="topic", topic="/flir/image", emitter_c=35.0)
    driver, muscle = (
        observer.node.create_publisher(Image, "/flir/image", 30),
        camera.create_publisher(msg.Muscle, "/vitals/muscle", 9),
    )
    observer.until(lambda: driver.get_subscription_count() and muscle.get_subscription_count() == 2)
    for pod_id in ("pod_7", "another"):
        muscle.publish(msg.Muscle(header=header_message(START_S + 1), pod_id=pod_id, contractions=2))

    last_c = None
    for frame in takewhile(lambda frame: frame.stamp_s < 18.5, SimulatedThermalCamera(load_scenario("fever")).frames()):
        if not np.array_equal(frame.celsius, last_c):
            now_s, last_c, sent = START_S + frame.stamp_s, frame.celsius, len(images)
            driver.publish(image_message(header_message(now_s), frame.celsius, "32FC1"))
            observer.until(lambda sent=sent: len(images) > sent)
    observer.until(lambda: thermal and thermal[-1].header.stamp.sec == vitals[-1].header.stamp.sec >= START_S + 18)
    for node in (camera, estimator):
        observer.executor.remove_node(node)
        node.destroy_node()
    assert (images[-1].encoding, images[-1].width) == ("mono16", 160)
    at_18_s = [next(each for each in heard if each.header.stamp.sec == START_S + 18) for heard in (vitals, thermal)]
    assert abs(at_18_s[0].respiration.per_minute - 24) < 3
    assert at_18_s[0].respiration.sources == msg.Reading.SOURCE_THERMAL
    assert abs(at_18_s[1].face_c - 38.2) < at_18_s[1].uncertainty_c < 1
    assert (at_18_s[1].fever, at_18_s[1].airflow) == (msg.Thermal.FEVER_FAIL, msg.Thermal.AIRFLOW_PRESENT)
    (path,) = (tmp_path / "kept").glob("*/*.mcap")
    assert McapFile(path).types.keys() - {"/diagnostics"} == {
        "/pod_7/thermal/traces",
        "/vitals",
        "/vitals/thermal",
        "/vitals/muscle",
    }

    def of(pod_id, heard):
        inside = (each for each in heard if each.pod_id == pod_id and 9 < each.header.stamp.sec - START_S <= 18)
        return [repr(getattr(each, "respiration", each)).replace(pod_id, "") for each in inside]

    start(observer, replay.ReplayNode, "again", path=str(path), speed=100.0)
    observer.until(lambda: len(of("again", thermal)) == len(of("again", vitals)) == 9)
    assert (of("again", thermal), of("again", vitals)) == (of("pod_7", thermal), of("pod_7", vitals))
    assert [(each.pod_id, each.contractions) for each in muscles[2:]] == [("again", 2)]
