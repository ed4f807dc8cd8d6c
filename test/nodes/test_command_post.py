"""The coordinator with its services, its journal and a pod's uplink, over DDS."""

import json
import math
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from sensor_msgs.msg import BatteryState

from vitals_ros import msg, srv
from vitals_ros.graph.declaration import SetupError
from vitals_ros.journal import read_incident
from vitals_ros.nodes.base import OK, BaseNode
from vitals_ros.nodes.triage_coordinator import TriageCoordinatorNode
from vitals_ros.nodes.uplink import Uplink
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.reading import Reading, State, Vitals

BREATHING = msg.Reading(state=msg.Reading.OK, per_minute=15.0)


@pytest.fixture
def coordinator(observer):
    def start(**values):
        overrides = [Parameter(name, value=value) for name, value in ({"port": 0} | values).items()]
        observer.executor.add_node(node := TriageCoordinatorNode(parameter_overrides=overrides))
        return node

    return start


@pytest.fixture
def board(observer):
    """Waits for a new board of which the condition holds."""
    boards = observer.listen("/triage/board", msg.Board)

    def wait(condition=lambda board: True):
        boards.clear()
        return observer.until(lambda: boards and condition(boards[-1]) and boards[-1])

    return wait


def caller(observer, kind, name):
    client = observer.node.create_client(kind, name)
    observer.until(client.service_is_ready)

    def call(request):
        future = client.call_async(request)
        observer.until(future.done)
        return future.result()

    return call


def report_every_moment(observer, **respirations):
    publisher = observer.node.create_publisher(msg.Vitals, "/vitals", 10)
    messages = [msg.Vitals(pod_id=pod_id, track_id=1, respiration=each) for pod_id, each in respirations.items()]
    return observer.node.create_timer(0.2, lambda: [publisher.publish(message) for message in messages])


def test_every_action_is_a_service_and_outlasts_the_coordinator(observer, coordinator, board, tmp_path):
    node = coordinator()
    timer = report_every_moment(observer, a=msg.Reading(state=msg.Reading.APNEA), b=BREATHING, c=BREATHING)
    ids = {row.pod_id: row.casualty_id for row in board(lambda b: len(b.casualties) == 3 and b.alerts).casualties}
    act = caller(observer, srv.Act, "/triage/act")
    for action, fields in [
        ("label", {"text": "red coat"}),
        ("note", {"text": "tourniquet"}),
        ("child", {"child": True}),
        ("category", {"category": "red"}),
        ("merge", {"other_id": ids["b"]}),
        ("acknowledge", {}),
        ("discharge", {"casualty_id": ids["c"]}),
    ]:
        answer = act(srv.Act.Request(**{"action": action, "casualty_id": ids["a"]} | fields))
        assert answer.success, answer.message
    for fields, cause in [({}, "action must be one of label, "), ({"action": "category"}, "category must be one of")]:
        answer = act(srv.Act.Request(casualty_id=ids["a"], **fields))
        assert (answer.success, cause in answer.message) == (False, True)
    assert not act(srv.Act.Request(action="discharge", casualty_id=99)).success

    timer.cancel()
    with pytest.raises(SetupError, match="another coordinator is using it"):
        coordinator()
    observer.executor.remove_node(node)
    node.destroy_node()
    coordinator()
    again = board(lambda board: all(row.stale for row in board.casualties))
    (row,) = again.casualties
    assert (row.label, row.notes, row.child, row.category) == ("red coat", ["tourniquet"], True, row.CATEGORY_RED)
    assert row.TRIGGER_APNEA not in [alert.trigger for alert in again.alerts]
    assert (tmp_path / "vitals_ros" / "incident.db").exists()


def test_a_backlog_is_journalled_and_the_battery_reaches_both_boards(observer, coordinator, board, tmp_path):
    pod = BaseNode("pod", namespace="/pod_7")
    pod.health = lambda: (OK, "")
    uplink = Uplink(pod, "pod_7", tmp_path / "outbox.db")
    vitals = Vitals(0.0, 1, Reading(State.OK, 15.0))
    early = [uplink.send(vitals, Origin.SIMULATED) for _ in range(15)]
    battery = pod.create_publisher(BatteryState, "battery", 1)
    pod.create_timer(0.5, lambda: battery.publish(BatteryState(present=True, percentage=0.5)))
    pod.create_timer(0.5, lambda: uplink.send(vitals, Origin.SIMULATED))
    pod.create_timer(0.5, uplink.resend)
    observer.executor.add_node(pod)
    node = coordinator(journal=str(tmp_path / "mine.db"), places="pod_7=4,2.5")

    shown = board(lambda board: board.pods[0].battery_percent == 50 and len(uplink.outbox) < 10)
    (row,) = shown.casualties
    assert (row.stale, row.origin, row.place.x_m, row.place.y_m) == (False, msg.Vitals.ORIGIN_SIMULATED, 4, 2.5)
    (casualty,) = read_incident(tmp_path / "mine.db").casualties
    assert sorted(each.sequence for each in casualty.readings)[:15] == [each.sequence for each in early]
    with build_opener(ProxyHandler({})).open(f"{node.web_board.url}api/casualties") as page:
        assert '"battery_percent": 50' in json.dumps(json.load(page))
    uplink.close()


def test_a_name_that_is_not_text_or_no_topic_harms_nobody(observer, coordinator, board):
    coordinator()
    publisher = observer.node.create_publisher(msg.Vitals, "/vitals", 10)
    broken = serialize_message(msg.Vitals(pod_id="abcd")).replace(b"abcd", b"\xff\xfe\xfd\xfc")
    numbered = [msg.Vitals(pod_id=name, delivery=msg.Delivery(sequence=1)) for name in ("a b", "", "x" * 5000)]
    observer.node.create_timer(0.05, lambda: [publisher.publish(each) for each in (broken, *numbered)])
    report_every_moment(observer, calm=BREATHING)
    shown = board(lambda board: len(board.casualties) > 1)
    assert sorted(row.pod_id for row in shown.casualties) == ["calm", "\ufffd" * 4]


def test_the_example_robot_drops_pods_and_reads_the_board(observer, coordinator, pytestconfig, request):
    coordinator()
    report_every_moment(observer, calm=BREATHING, still=msg.Reading(state=msg.Reading.APNEA))
    script = pytestconfig.rootpath / "examples" / "drop_pods.py"
    robot = subprocess.Popen([sys.executable, script, "calm", "still"], stdout=subprocess.PIPE, text=True)
    request.addfinalizer(robot.kill)
    observer.until(lambda: robot.poll() is not None)
    first, second = robot.communicate()[0].splitlines()
    assert robot.returncode == 0
    assert "at (10, 0): breathing not measured" in first
    assert "at (5, 0): breathing 15" in second


def test_deploy_takes_a_pose_and_a_fix_and_refuses_nonsense(observer, coordinator, board):
    coordinator()
    deploy = caller(observer, srv.Deploy, "/triage/deploy")
    request = srv.Deploy.Request(pod_id="pod_7", latitude=48.0, longitude=-2.0)
    assert "need has_fix" in deploy(request).message
    request.has_fix, request.pose.position.x = True, math.nan
    assert "x_m must be" in deploy(request).message
    request.pose.position.x, request.pose.orientation.z = 3.0, 1.0  # with w = 1, a quarter turn
    assert deploy(request).success
    (pod,) = board(lambda board: board.pods).pods
    assert (pod.linked, pod.place.x_m, pod.place.latitude, pod.place.longitude) == (False, 3, 48, -2)
    assert pod.place.yaw_rad == pytest.approx(math.pi / 2)


def test_a_placed_pod_has_a_transform(observer, coordinator):
    messages = pytest.importorskip("tf2_msgs.msg")
    coordinator(places="pod_7=4,2.5")
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    heard = observer.listen("/tf_static", messages.TFMessage, latched)
    (placed,) = observer.until(lambda: heard)[0].transforms
    assert (placed.header.frame_id, placed.child_frame_id) == ("map", "pod_7/base_link")
    assert (placed.transform.translation.x, placed.transform.rotation.w) == (4, 1)


def test_a_pods_thermal_and_muscle_messages_reach_the_board(observer, coordinator, board):
    node = coordinator()
    named = {"pod_id": "pod_1", "track_id": 1}
    messages = {
        "/vitals": msg.Vitals(respiration=BREATHING, **named),
        "/vitals/thermal": msg.Thermal(state=msg.Reading.OK, face_c=35.0, airflow=msg.Thermal.AIRFLOW_ABSENT, **named),
        "/vitals/muscle": msg.Muscle(state=msg.Reading.OK, contractions=1, tremor_hz=math.nan, **named),
    }
    publishers = {name: observer.node.create_publisher(type(each), name, 10) for name, each in messages.items()}
    observer.node.create_timer(0.2, lambda: [publishers[name].publish(each) for name, each in messages.items()])
    board(lambda board: board.casualties and board.casualties[0].trigger == msg.Casualty.TRIGGER_AIRWAY)
    with build_opener(ProxyHandler({})).open(f"{node.web_board.url}api/casualties") as answer:
        (row,) = json.load(answer)["casualties"]
    assert (row["temperature"]["face_c"], row["temperature"]["uncertainty_c"]) == (35, 5)
    assert row["stillness"] == {"duration_s": 0, "has_moved": True, "tremor_hz": None}
