"""The five nodes as five processes, with the real pose weights, judged against the simulator's truth."""

import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Image

from vitals_ros import msg
from vitals_ros.graph import layout
from vitals_ros.simulation.scenario import load_scenario
from vitals_ros.simulation.truth import Truth

OK = msg.Reading.OK


def test_five_processes_measure_a_casualty_and_notice_when_the_sensors_stop(observer, spawn, weights):
    start_s = time.time()
    config = {sensor: {"start_time_s": start_s} for sensor in layout.SENSORS} | {"spot_check": {"enabled": False}}
    plan = layout.pod("pod_7", config, scenario="steady", model=str(weights), separate=True)
    plan += layout.coordinator({}, port=0)
    processes = {process.name: spawn("vitals_ros.nodes.process", *process.arguments) for process in plan}
    assert len(processes) == 5
    readings, boards = observer.listen("/vitals", msg.Vitals), observer.listen("/triage/board", msg.Board)
    diagnostics = observer.listen("/diagnostics", DiagnosticArray)

    def measured():
        return [vitals for vitals in readings if vitals.respiration.state == vitals.heart.state == OK]

    observer.until(lambda: len(measured()) >= 10, timeout_s=150)
    (truth,) = Truth(load_scenario("steady")).people
    for vitals in measured():
        time_s = vitals.header.stamp.sec - start_s
        assert vitals.pod_id == "pod_7"
        assert vitals.respiration.per_minute == pytest.approx(truth.rr(time_s), abs=3)
        assert vitals.heart.per_minute == pytest.approx(truth.hr(time_s), abs=5)
    latest = measured()[-1]
    assert latest.track_id > 0
    assert latest.distance_m == pytest.approx(np.linalg.norm(truth.chest_position_m(time_s)), abs=0.2)
    assert any(vitals.respiration.sources & msg.Reading.SOURCE_DEPTH for vitals in measured())
    assert any(vitals.heart.sources & msg.Reading.SOURCE_RADAR for vitals in measured())
    assert set(np.diff([vitals.header.stamp.sec for vitals in readings[-10:]])) == {1}

    (row,) = boards[-1].casualties
    assert (row.pod_id, row.priority, row.stale) == ("pod_7", msg.Casualty.PRIORITY_NO_TRIGGER, False)
    assert row.respiration.per_minute == pytest.approx(truth.rr(time_s), abs=3)

    rates = {}
    for status in (status for array in diagnostics for status in array.status):
        rates.setdefault(status.name, []).append(float(status.values[0].value))
    assert len(rates) == 5
    assert np.median(rates["/pod_7/tof_camera"]) == pytest.approx(30, abs=3)
    assert np.median(rates["/pod_7/radar"]) == pytest.approx(50, abs=5)

    skeletons = observer.listen("/pod_7/keypoints", msg.Skeletons)
    images = {
        encoding: observer.listen(f"/pod_7/{topic}/image", Image, qos_profile_sensor_data)
        for topic, encoding in (("depth", "32FC1"), ("intensity", "mono16"), ("overlay", "rgb8"))
    }
    observer.until(lambda: skeletons and skeletons[-1].people and all(images.values()))
    assert [received[0].encoding for received in images.values()] == list(images)
    assert (images["32FC1"][0].width, images["32FC1"][0].height) == (224, 172)
    (person,) = skeletons[-1].people
    shoulders_px = np.column_stack([person.x, person.y])[5:7]
    assert shoulders_px == pytest.approx(truth.keypoints_px(time_s)[5:7], abs=12)

    for sensor in ("tof_camera", "radar"):
        processes[f"pod_7.{sensor}"].terminate()
        assert processes[f"pod_7.{sensor}"].wait(30) == 0
    observer.until(lambda: readings[-1].respiration.state == readings[-1].heart.state == msg.Reading.SENSOR_LOST)
    observer.until(lambda: boards[-1].casualties[0].trigger == msg.Casualty.TRIGGER_SIGNAL_LOST)
    assert np.isnan(boards[-1].casualties[0].respiration.per_minute)
