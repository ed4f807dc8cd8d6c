"""Each node alone, in this process, over DDS."""

import math
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import CameraInfo, Image
from visualization_msgs.msg import MarkerArray

from vitals_ros import msg
from vitals_ros.graph import layout, topics
from vitals_ros.graph.declaration import SetupError
from vitals_ros.graph.settings import NODES, parameters
from vitals_ros.nodes import board_listener
from vitals_ros.nodes.capture import CaptureNode
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.convert.images import camera_info_message, image_message
from vitals_ros.nodes.process import node_class
from vitals_ros.samples import CameraFrame, Intrinsics
from vitals_ros.triage.casualty import Priority
from vitals_ros.vitals import ticker

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


@pytest.fixture
def start(observer):
    def start_node(name, **options):
        node = node_class(name)(**options)
        observer.executor.add_node(node)
        return node

    return start_node


@pytest.fixture
def diagnosis(observer):
    """Waits for a status that holds the text."""
    arrays = observer.listen("/diagnostics", DiagnosticArray)
    return lambda text: observer.until(lambda: [s for array in arrays for s in array.status if text in s.message])[0]


def connected(observer, topic, message_type):
    publisher = observer.node.create_publisher(message_type, topic, 100)
    observer.until(publisher.get_subscription_count)
    return publisher


@pytest.mark.parametrize("name", [name for name in NODES if name != "replay"])  # it needs a recording
def test_a_node_has_the_declared_parameters_and_topics(start, pytestconfig, name):
    files = [
        word for file in (pytestconfig.rootpath / "config").glob("*.yaml") for word in ("--params-file", str(file))
    ]
    needed = {"port": 0} if "port" in parameters(NODES[name]) else {}
    needed |= {"thermal_camera": {"source": "simulator"}, "muscle_motion": {"source": "radar"}}.get(name, {})
    overrides = [Parameter(key, value=value) for key, value in needed.items()]
    node = start(name, namespace="/pod_7", cli_args=["--ros-args", *files], parameter_overrides=overrides)
    for parameter, declared in parameters(NODES[name]).items():
        assert node.get_parameter(parameter).value == needed.get(parameter, declared.default)
        assert declared.metadata["description"] in node.describe_parameter(parameter).description
        assert not node.set_parameters([Parameter(parameter, value=declared.default)])[0].successful
    absent = [topics.RECEIPT] if find_spec("tf2_msgs") else [topics.RECEIPT, topics.TRANSFORMS]  # no pod is there
    absent.append(topics.THERMAL)  # nor a thermal frame
    documented = [each.name for each in topics.TOPICS if each.publisher in (name, "every node") and each not in absent]
    published = {publisher.topic_name for publisher in node.publishers} - {"/parameter_events"}
    assert published == {topic if topic.startswith("/") else f"/pod_7/{topic}" for topic in documented}


def test_ros_reads_an_edited_config_file_in_any_namespace(start, pytestconfig, tmp_path):
    edited = tmp_path / "pod.yaml"
    edited.write_text((pytestconfig.rootpath / "config" / "pod.yaml").read_text().replace('"steady"', "empty"))
    node = start("radar", namespace="/pod_7", cli_args=["--ros-args", "--params-file", str(edited)])
    assert node.get_parameter("scenario").value == "empty"


def test_a_whole_number_will_do_for_a_float_and_bad_values_are_named(start):
    def estimator(assignment):
        return start("vitals_estimator", cli_args=["--ros-args", "-p", assignment])

    assert repr(estimator("radar_offset_m:=1").get_parameter("radar_offset_m").value) == "1.0"
    with pytest.raises(SetupError, match="radar_offset_m must be a number from -1 to 1, not 5"):
        estimator("radar_offset_m:=5.0")
    with pytest.raises(SetupError, match="did you mean radar_offset_m"):
        estimator("radar_offset:=0.1")


def test_a_source_that_fails_is_reported_and_opened_again(observer, diagnosis):
    class Unplugged:
        hardware_id = "serial 7"
        plugged_in = False

        def frames(self, stop):
            if not self.plugged_in:
                raise OSError("check the cable")
            while not stop.wait(0.05):
                yield "frame"

    node, source = CaptureNode("capture"), Unplugged()
    node.publish = lambda frame: None
    observer.executor.add_node(node)
    node.start(source)
    assert diagnosis("check the cable").level == DiagnosticStatus.ERROR
    source.plugged_in = True
    status = diagnosis("frames come from")
    assert (status.level, status.hardware_id, status.values[0].key) == (DiagnosticStatus.OK, "serial 7", "frames_hz")
    assert 0 < float(status.values[0].value) <= 21


def test_the_extractor_outlives_a_bad_image_and_a_step_of_the_clock(start, observer, diagnosis):
    start("roi_extractor")
    regions = observer.listen("/regions", msg.RegionTraces)
    info = connected(observer, "/depth/camera_info", CameraInfo)
    depth, intensity = connected(observer, "/depth/image", Image), connected(observer, "/intensity/image", Image)
    frame = CameraFrame(0, np.ones((48, 64), np.float32), np.ones((48, 64), np.uint16), Intrinsics(60, 60, 32, 24))

    def send(stamp_s, encoding="32FC1", paired=True):
        header = header_message(stamp_s)
        info.publish(camera_info_message(header, frame))
        depth.publish(image_message(header, frame.depth_m, encoding))
        if paired:
            intensity.publish(image_message(header, frame.intensity, "mono16"))
        for _ in range(5):
            observer.executor.spin_once(timeout_sec=0.002)

    for step in range(topics.DEPTH.depth + 10):
        send(5000 + step / 30, paired=False)
    send(5010, encoding="mono8")
    assert diagnosis("the depth image is 'mono8'").level == DiagnosticStatus.ERROR
    send(5011, paired=False)
    stamps_s = iter(np.arange(100, 1000, 1 / 30))
    statuses = observer.received["/diagnostics"]
    observer.until(lambda: send(next(stamps_s)) or (regions and "depth alone" in statuses[-1].status[0].message))
    assert statuses[-1].status[0].level == DiagnosticStatus.WARN
    assert regions[0].header.stamp.sec < 1000


def test_a_pod_whose_sensors_never_start_says_so_every_second(start, observer, diagnosis, monkeypatch):
    monkeypatch.setattr(ticker, "START_PATIENCE_S", 0.5)
    readings = observer.listen("/vitals", msg.Vitals)
    start("vitals_estimator", namespace="/pod_7")
    connected(observer, "/pod_7/range_profile", msg.RangeProfile).publish(msg.RangeProfile())
    assert diagnosis("dropped a message: a range profile").level == DiagnosticStatus.ERROR
    observer.until(lambda: len(readings) >= 3)
    for vitals in readings:
        assert (vitals.pod_id, vitals.respiration.state) == ("pod_7", msg.Reading.SENSOR_LOST)
        assert math.isnan(vitals.respiration.per_minute)
    assert all(np.diff([vitals.header.stamp.sec for vitals in readings]) >= 1)


def test_the_coordinator_alerts_late_joiners_and_marks_a_silent_pod_stale(start, observer):
    start("triage_coordinator", parameter_overrides=[Parameter("port", value=0)])
    boards, markers = observer.listen("/triage/board", msg.Board), observer.listen("/triage/markers", MarkerArray)
    vitals = connected(observer, "/vitals", msg.Vitals)
    nonsense = msg.Reading(state=msg.Reading.OK, per_minute=math.nan)
    vitals.publish(msg.Vitals(pod_id="calm", respiration=msg.Reading(state=msg.Reading.OK, per_minute=15.0)))
    vitals.publish(msg.Vitals(pod_id="still", respiration=msg.Reading(state=msg.Reading.APNEA), heart=nonsense))
    observer.until(lambda: boards and [row.stale for row in boards[-1].casualties] == [True, True])
    still, calm = boards[-1].casualties
    assert (still.pod_id, still.trigger) == ("still", msg.Casualty.TRIGGER_APNEA)
    assert (calm.trigger, math.isnan(calm.respiration.per_minute)) == (msg.Casualty.TRIGGER_SIGNAL_LOST, True)

    alerts = observer.listen("/triage/alerts", msg.Alert, LATCHED)
    observer.until(lambda: alerts and markers)
    assert (alerts[0].pod_id, alerts[0].trigger) == ("still", msg.Casualty.TRIGGER_APNEA)
    assert any("still" in marker.text and "CHECK NOW" in marker.text for marker in markers[-1].markers)


def test_the_table_withdraws_its_numbers_when_the_coordinator_goes_silent(observer, monkeypatch, request):
    listener = board_listener.BoardListener()
    request.addfinalizer(listener.close)
    breathing = msg.Reading(state=msg.Reading.OK, per_minute=15.0)
    row = msg.Casualty(priority=msg.Casualty.PRIORITY_NO_TRIGGER, respiration=breathing)
    observer.node.create_publisher(msg.Board, "/triage/board", LATCHED).publish(msg.Board(casualties=[row]))
    (fresh,) = observer.until(lambda: listener.listen(0.05) or listener.board())
    assert (fresh.priority, fresh.respiration.per_minute) == (Priority.NO_TRIGGER, 15)
    faces = observer.node.create_publisher(msg.Thermal, "/vitals/thermal", 1)
    face = msg.Thermal(state=msg.Reading.OK, face_c=35.0)
    observer.until(lambda: faces.publish(face) or listener.listen(0.05) or listener.board()[0].temperature)
    assert listener.board()[0].temperature.bounds_c == (30, 40)
    monkeypatch.setattr(board_listener, "SILENT_S", 0.0)
    (old,) = listener.board()
    assert (old.priority, old.respiration.per_minute, old.stale) == (Priority.UNKNOWN, None, True)
    assert old.temperature is None


@pytest.mark.parametrize(("name", "processes"), [("pod", 1), ("coordinator", 1), ("demo", 4)])
def test_launch_files_describe_their_arguments_and_start_the_layout(pytestconfig, name, processes):
    nodes = pytest.importorskip("launch_ros.actions")
    launch = import_module("launch")
    path = pytestconfig.rootpath / "launch" / f"{name}.launch.py"
    description = launch.launch_description_sources.get_launch_description_from_python_launch_file(str(path))
    assert all(each.description.startswith(layout.OPTIONS[each.name]) for each in description.get_launch_arguments())
    context = launch.LaunchContext()
    actions = [action for entity in description.entities for action in entity.visit(context) or []]
    assert [type(action) for action in actions] == [nodes.Node] * processes
