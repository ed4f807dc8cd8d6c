"""The action, the command, the board's call and the filing, over DDS."""

import json
import math
import signal
import subprocess
from urllib.request import ProxyHandler, Request, build_opener

import cv2
import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from sensor_msgs.msg import Image
from vitals_ros.action import Measure

from vitals_ros import msg
from vitals_ros.journal import read_incident
from vitals_ros.nodes.convert.checks import check_message, check_of
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.convert.images import image_message
from vitals_ros.nodes.convert.traces import regions_message
from vitals_ros.nodes.triage_coordinator import TriageCoordinatorNode
from vitals_ros.samples import Locator, PersonTrace, RegionTraces
from vitals_ros.triage.check import Check
from vitals_ros.vitals.guidance import Instruction, Outcome
from vitals_ros.vitals.reading import Airflow, Fever, State, Thermal


def test_the_codes_are_those_of_the_interfaces():
    assert all(getattr(Measure.Feedback, each.name) == each for each in Instruction)
    assert all(getattr(msg.Check, each.name) == each for each in Outcome)


def test_a_checks_temperature_and_airflow_survive_its_message():
    check = Check(thermal=Thermal(State.OK, 38.25, 0.5, True, None, Fever.FAIL, Airflow.ABSENT))
    assert check_of(check_message(check)) == check
    assert check_of(msg.Check()).temperature is None


def test_a_check_is_steered_by_a_robot_and_filed_once_a_coordinator_starts(observer, spawn, tmp_path):
    node, rng = observer.node, np.random.default_rng(0)
    parameters = json.dumps({"vitals_estimator": {"origin": "simulated", "outbox": str(tmp_path)}})
    nodes = ("vitals_estimator", "spot_check")
    pod = spawn("vitals_ros.nodes.process", *nodes, "--parameters", parameters, "--ros-args", "-r", "__ns:=/head")
    regions = node.create_publisher(msg.RegionTraces, "/head/regions", 150)
    images = node.create_publisher(Image, "/head/intensity/image", 5)
    code = np.pad(np.kron(cv2.QRCodeEncoder.create().encode("T 17"), np.ones((4, 4))), 30, constant_values=255)
    stamps_s = iter(1000 + np.arange(10**6) / 20)

    def show_a_still_chest():
        """Faster than life, since time comes from stamps."""
        header = header_message(stamp_s := float(next(stamps_s)))
        lungs, face = rng.normal(0, 0.05, (2, 6)), np.full(4, np.nan)
        person = PersonTrace(1, Locator.POSE, (0.2, -0.1, 1.5), *lungs, face, face, 0.0, 1.0)
        regions.publish(regions_message(header, RegionTraces(stamp_s, (person,))))
        if images.get_subscription_count():
            images.publish(image_message(header, 4 * code, "mono16"))

    def listeners():
        topics = ("/head/regions", "/head/range_profile", "/head/intensity/image")
        return [each for t in topics for each in node.get_subscriptions_info_by_topic(t) if each.node_name == nodes[1]]

    def send(**goal):
        sent = client.send_goal_async(Measure.Goal(**goal), lambda each: feedback.append(each.feedback))
        observer.until(sent.done)
        return sent.result().get_result_async()

    def ended(future):
        observer.until(future.done)
        return future.result().status, future.result().result.check

    client, feedback = ActionClient(node, Measure, "/head/measure"), []
    observer.until(client.server_is_ready)
    assert not listeners()
    assert "timeout_s" in ended(send(timeout_s=math.nan))[1].reason
    first = send(scan=True)
    observer.until(lambda: feedback)
    assert feedback[0].instruction == Measure.Feedback.SHOW_TAG
    status, busy = ended(send(tag="other"))
    assert (status, busy.outcome) == (GoalStatus.STATUS_ABORTED, msg.Check.BUSY)
    camera = node.create_timer(0.01, show_a_still_chest)
    status, check = ended(first)
    camera.cancel()
    assert (status, check.tag, check.finding) == (GoalStatus.STATUS_SUCCEEDED, "T 17", "not breathing")
    assert (feedback[-1].pan_rad, feedback[-1].tilt_rad) == pytest.approx((-0.133, -0.066), abs=1e-3)
    observer.until(lambda: not listeners())
    assert len(list(tmp_path.glob("head.checks/*.json"))) == 1

    overrides = [Parameter("port", value=0), Parameter("journal", value=str(tmp_path / "incident.db"))]
    observer.executor.add_node(post := TriageCoordinatorNode(parameter_overrides=overrides))
    boards = observer.listen("/triage/board", msg.Board)
    observer.until(lambda: boards and any("SIMULATED spot check (tag T 17" in each for each in boards[-1].warnings))
    observer.until(lambda: not list(tmp_path.glob("head.checks/*")))

    def web(path, body=None):
        data, headers = body and json.dumps(body).encode(), {"Content-Type": "application/json"}
        with build_opener(ProxyHandler({})).open(Request(f"{post.web_board.url}api/{path}", data, headers)) as answer:
            return json.load(answer)

    camera.timer_period_ns = 10**8  # slow enough to be cancelled
    camera.reset()
    observer.until(lambda: boards[-1].pods)
    path = f"checks/{web('checks', {'pod_id': 'head', 'tag': 't17'})['check_id']}"
    observer.until(lambda: web(path)["aim"])
    web(f"{path}/cancel", {"": ""})
    assert observer.until(lambda: web(path)["result"])["outcome"] == "cancelled"

    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = spawn("vitals_ros", "measure", "head", "--tag", "-", "--json", **pipes)
    print(" t 17\r", file=command.stdin, flush=True)
    observer.until(lambda: not listeners())
    observer.until(listeners)
    command.send_signal(signal.SIGINT)
    observer.until(lambda: command.poll() is not None)
    answer = json.loads(command.stdout.read())
    assert (command.returncode, answer["check"]["outcome"]) == (130, "cancelled")
    assert [(each["tag"], each["origin"]) for each in answer["earlier"]] == [
        ("t17", "simulated"),
        ("T 17", "simulated"),
    ]
    observer.until(lambda: len(read_incident(tmp_path / "incident.db").checks) == 3)
    pod.terminate()
    assert pod.wait(30) == 0
