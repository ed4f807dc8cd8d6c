import math

import pytest
from rclpy.serialization import serialize_message
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from vitals_ros.nodes.convert.markers import markers_message
from vitals_ros.triage.casualty import Casualty, Category, PodStatus, Priority, Snapshot
from vitals_ros.triage.extras import Stillness, Temperature
from vitals_ros.triage.report import Origin, Place
from vitals_ros.vitals.reading import Fever, Reading, State

PLACE = Place(20.0, -7.0, 1.0, yaw_rad=math.pi / 2)


def row(casualty_id=1, **fields):
    rates = {"respiration": Reading(State.OK, 17.6), "heart": Reading(State.OK, 83.0)}
    usual = {"pod_id": "pod_1", "priority": Priority.NO_TRIGGER, "origin": Origin.LIVE, "position": PLACE, **rates}
    return Casualty(casualty_id=casualty_id, **usual | fields)


def drawn(*rows, **fields):
    message = markers_message(Header(frame_id="map"), Snapshot(rows, **fields))
    assert serialize_message(message)
    wipe, *markers = message.markers
    assert (wipe.action, wipe.ns) == (Marker.DELETEALL, "")
    assert {marker.header.frame_id for marker in message.markers} == {"map"}
    by_key = {(marker.ns, marker.id): marker for marker in markers}
    assert len(by_key) == len(markers)
    return by_key


def test_a_label_gives_rates_and_age_beside_the_pod():
    markers = drawn(row(label="Zoë 李", age_s=2.0, category=Category.YELLOW, origin=Origin.SIMULATED))
    label, arrow = markers["casualties", 1], markers["places", 0].pose
    assert label.text == "#1 Zoe ?\nSIMULATED\nNO TRIGGER SEEN, tagged yellow\nRR 18, HR 83, 2 s ago"
    assert math.hypot(label.pose.position.x - 20, label.pose.position.y + 7) < 1.5
    assert (arrow.position.x, arrow.position.y, arrow.position.z) == (20, -7, 1)
    assert (arrow.orientation.z, arrow.orientation.w) == pytest.approx((0.5**0.5, 0.5**0.5))


def test_a_stale_casualty_has_no_rate():
    text = drawn(row(stale=True, age_s=9.0, priority=Priority.CHECK_NOW, reason="signal lost"))["casualties", 1].text
    assert text == "#1 pod_1\nCHECK NOW\nSTALE: no reading for 9 s\nsignal lost"


def test_only_the_legend_outlasts_the_coordinator():
    markers = drawn(row(), row(2, position=None), pods=(PodStatus(pod_id="pod_9"),)).values()
    assert [each.text for each in markers if not 0 < each.lifetime.sec <= 3] == ["If only this shows, the link is lost"]


def test_someone_who_left_the_board_is_wiped_and_their_pod_remains():
    markers = drawn(pods=(PodStatus(pod_id="pod_1", stale=False, link_age_s=0.0, place=PLACE),))
    assert ("casualties", 1) not in markers
    assert markers["pods", 0].text == "pod_1: no casualty"


def test_those_without_a_position_are_listed_apart_in_the_boards_order():
    markers = drawn(row(3, position=None), row(1), row(2, position=None), warnings=("the disk is full",))
    heading, first, second = (
        markers[key].pose.position for key in (("status", 2), ("casualties", 3), ("casualties", 2))
    )
    assert markers["status", 2].text == "POSITION UNKNOWN:"
    assert heading.y > first.y > second.y
    assert heading.x == first.x == second.x < PLACE.x_m - 5
    assert sum(namespace == "places" for namespace, _ in markers) == 1
    assert "the disk is full" in markers["status", 1].text


def test_labels_at_one_pod_do_not_overlap():
    markers = drawn(row(1), row(2))
    upper, lower = markers["casualties", 1], markers["casualties", 2]
    assert upper.pose.position.y - lower.pose.position.y > len(upper.text.splitlines()) * upper.scale.z


def test_a_marker_that_is_drawn_again_keeps_nothing_of_the_last_picture():
    drawn(row())
    turned = row(respiration=Reading(State.OK, 31.0), position=Place(20.0, -7.0, 1.0))
    header = Header(frame_id="later")
    _, arrow, label, *_ = markers_message(header, Snapshot((turned,))).markers
    assert (arrow.header, label.header, arrow.pose.orientation.z) == (header, header, 0)
    assert "RR 31" in label.text


def test_a_temperature_keeps_its_uncertainty_in_ascii():
    found = {"temperature": Temperature(38.14, 0.6, True, None, Fever.FAIL), "stillness": Stillness(70, False)}
    assert drawn(row(**found))["casualties", 1].text.endswith("\nface 38.1 +/-0.6 C, FEVER\nnot moved in 70 s")
