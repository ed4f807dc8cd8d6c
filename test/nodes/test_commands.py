"""`demo`, `pod` and `coordinator`, run as a user runs them."""

import os
import re
import signal
import subprocess
from itertools import groupby
from pathlib import Path

import pytest

from vitals_ros import msg
from vitals_ros.simulation.scenario import load_scenario
from vitals_ros.simulation.truth import Truth

ROW = re.compile(
    r" *(?P<s>\d+) s  #\d+  casualty \d+  (?P<pod>\w+)  (?P<priority>[A-Z ]+)  RR (?P<rr>.+)  HR (?P<hr>.+)  age "
)
SCENARIOS = {"pod_1": "steady", "pod_2": "climbing", "pod_3": "apnea"}
SETTLED_S = 55  # the climb is over, and the apnea is past its 10 s
MAX_LAG_S = 10  # until then a reading may trail the truth, as any window does
SHORTEST_WINDOW_S = 10  # or lead its mean of 20 s, in a pod that was slow to start
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def children(process):
    return [int(pid) for pid in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_the_demo_gets_three_casualties_right_and_ranks_those_in_trouble_first(spawn):
    """With no weights, as in a fresh clone."""
    demo = spawn("vitals_ros", "demo", "--duration", 150, "--port", 0, stdout=subprocess.PIPE)
    truths = {pod: Truth(load_scenario(name)).people[0] for pod, name in SCENARIOS.items()}
    measured_breathing, settled_boards = set(), 0
    for time_s, rows in groupby(filter(None, map(ROW.match, demo.stdout)), key=lambda row: int(row["s"])):
        board = {row["pod"]: row for row in rows}
        for pod, row in board.items():
            lag_s = 0 if time_s >= SETTLED_S else MAX_LAG_S
            for sign, tolerance in (("rr", 3), ("hr", 5)):
                if row[sign].isdigit():
                    truth = getattr(truths[pod], sign)
                    rates = [truth(second) for second in range(max(1, time_s - lag_s), time_s + 1)]
                    rates += [truth(time_s, SHORTEST_WINDOW_S)] if lag_s else []
                    assert any(abs(int(row[sign]) - rate) <= tolerance for rate in rates if rate), row.string
            if row["rr"].isdigit():
                measured_breathing.add(pod)
        if time_s >= SETTLED_S and all(row["hr"].isdigit() for row in board.values()):
            ranking = [(pod, row["priority"]) for pod, row in board.items()]
            assert ranking == [("pod_3", "CHECK NOW"), ("pod_2", "IMMEDIATE"), ("pod_1", "NO TRIGGER SEEN")]
            assert board["pod_3"]["rr"] == "apnea"
            if (settled_boards := settled_boards + 1) == 5:
                break
    assert settled_boards == 5
    assert measured_breathing == set(SCENARIOS)


@pytest.mark.parametrize("ending", ["ctrl_c", "sigterm", "sigkill", "closed_pipe"])
def test_no_process_outlives_the_demo(spawn, observer, tmp_path, ending):
    demo = spawn("vitals_ros", "demo", "--pods", 1, "--port", 0, start_new_session=True, **PIPES)
    assert any("pod_1" in line and "SIMULATED" in line for line in demo.stdout)
    (folder,) = tmp_path.glob("vitals_ros_demo_*")
    assert {"incident.db", "pod_1.db"} <= {path.name for path in folder.iterdir()}
    pids = children(demo)
    assert len(pids) == 2
    if ending == "ctrl_c":
        os.killpg(demo.pid, signal.SIGINT)  # as a terminal does, and as an impatient user does twice
        os.killpg(demo.pid, signal.SIGINT)
    elif ending == "closed_pipe":
        demo.stdout.close()
    else:
        demo.send_signal(signal.Signals[ending.upper()])
    assert demo.wait(60) == {"sigkill": -signal.SIGKILL, "closed_pipe": 128 + signal.SIGPIPE}.get(ending, 0)
    if ending == "sigkill":
        observer.until(lambda: not any(map(running, pids)))
    assert not any(map(running, pids))
    assert ending == "sigkill" or not folder.exists()
    assert not (tmp_path / "vitals_ros").exists()  # where a real incident is kept
    errors = demo.stderr.read()
    assert "The board is at http://127.0.0.1:" in errors
    assert "working from depth alone" in errors
    assert "Traceback" not in errors


def test_a_pod_comes_back_on_the_coordinators_board_after_its_process_is_killed(spawn, observer):
    pod = spawn("vitals_ros", "pod", "--id", "pod_7", "--camera", "none", **PIPES)
    coordinator = spawn("vitals_ros", "coordinator", "--config", "config/coordinator.yaml", "--port", 0, **PIPES)
    assert "SIMULATED" in pod.stderr.readline()
    assert any("pod_7" in line for line in coordinator.stdout)
    os.kill(*children(pod), signal.SIGKILL)
    assert any("restarting" in line for line in pod.stderr)
    restarted = observer.node.get_clock().now().to_msg()
    readings = observer.listen("/vitals", msg.Vitals)
    observer.until(lambda: readings and readings[-1].header.stamp.sec > restarted.sec)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["pod", "--scenario", "é: 'b' #1.yaml"], """scenario "é: 'b' #1.yaml": no such file"""),
        (["pod", "--model", "absent.onnx"], "no pose weights at 'absent.onnx'"),
        (["coordinator", "--config", "absent.yaml"], "absent.yaml: No such file"),
        (["coordinator", "--port", 70000], "port must be a whole number from 0 to 65535"),
    ],
)
def test_a_bad_setup_ends_with_its_cause(spawn, arguments, cause):
    command = spawn("vitals_ros", *arguments, **PIPES)
    _, errors = command.communicate(timeout=120)
    assert (command.returncode, cause in errors, "Traceback" in errors) == (2, True, False), errors
