"""What `colcon build` installs, run from another folder. Those that need `ros2` skip where ROS is from wheels."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from vitals_ros import msg
from vitals_ros.graph import layout
from vitals_ros.graph.settings import NODES

PREFIXES = [Path(each) for each in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if each]
PREFIX = next((prefix for prefix in PREFIXES if (prefix / "lib" / "vitals_ros").is_dir()), None)
pytestmark = pytest.mark.skipif(PREFIX is None, reason="needs a colcon workspace; `colcon test` runs it")
needs_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="`ros2` is not on PATH; the ROS wheels lack it")


@pytest.fixture
def start(tmp_path):
    """Starts a command as a terminal does, and ends it with Ctrl-C after the test."""
    processes = []

    def start_command(*command):
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        environment = os.environ | {"PYTHONUNBUFFERED": "1"}
        processes.append(subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True, **output))
        return processes[-1]

    yield start_command
    for process in processes:
        with process, suppress(ProcessLookupError):
            try:
                os.killpg(process.pid, signal.SIGINT)
                process.communicate(timeout=30)
            finally:
                os.killpg(process.pid, signal.SIGKILL)


def finished(process):
    output, _ = process.communicate(timeout=120)
    return process.returncode, output


def test_every_node_and_every_file_of_the_package_is_installed(start, pytestconfig):
    assert {path.name for path in (PREFIX / "lib" / "vitals_ros").iterdir()} == {*NODES, "compose"}
    _, installed = finished(start(sys.executable, "-c", "import vitals_ros; print(vitals_ros.__path__[0])"))
    folders = {"vitals_ros": Path(installed.strip())}
    folders |= {name: PREFIX / "share" / "vitals_ros" / name for name in ("config", "launch")}
    for name, folder in folders.items():
        assert folder.is_relative_to(PREFIX)
        for file in (pytestconfig.rootpath / name).rglob("*.*"):
            if file.suffix != ".pyc":
                assert (folder / file.relative_to(pytestconfig.rootpath / name)).read_bytes() == file.read_bytes()


def test_the_installed_command_runs_the_demo(start):
    demo = start(PREFIX / "bin" / "vitals-ros", "demo", "--pods", "1", "--port", "0", "--duration", "90")
    assert any("casualty 1  pod_1" in line for line in demo.stdout)


@pytest.mark.parametrize("by", ["path", pytest.param("ros2 run", marks=needs_ros2)])
def test_a_node_runs_alone(start, observer, by):
    command = [PREFIX / "lib" / "vitals_ros" / "radar"] if by == "path" else [*by.split(), "vitals_ros", "radar"]
    start(*command, "--ros-args", "-r", "__ns:=/pod_7", "-p", "scenario:=empty")
    profiles = observer.listen("/pod_7/range_profile", msg.RangeProfile)
    assert observer.until(lambda: profiles)[0].header.frame_id == "pod_7/radar"


def test_a_node_that_is_set_up_wrongly_ends_with_the_cause_alone(start):
    status, output = finished(start(PREFIX / "lib" / "vitals_ros" / "replay", "--ros-args", "-p", "path:=absent.mcap"))
    assert (status, "absent.mcap" in output, "Traceback" in output) == (2, True, False), output


@needs_ros2
@pytest.mark.parametrize("name", ["pod", "coordinator", "demo"])
def test_a_launch_file_describes_the_options_of_its_command(start, name):
    _, usage = finished(start(PREFIX / "bin" / "vitals-ros", name, "--help"))
    options = {option.replace("-", "_") for option in re.findall(r"\[--([\w-]+)", usage)} - {"duration"}
    status, shown = finished(start("ros2", "launch", "vitals_ros", f"{name}.launch.py", "--show-args"))
    assert (status, set(re.findall(r"^ +'(\w+)':$", shown, flags=re.M))) == (0, options)
    assert all(layout.OPTIONS[option] in shown for option in options)


@needs_ros2
def test_launch_restarts_a_pod_that_is_killed(start, observer):
    start("ros2", "launch", "vitals_ros", "coordinator.launch.py", "port:=0")
    pod = start("ros2", "launch", "vitals_ros", "pod.launch.py", "id:=pod_7", "camera:=none")
    pids = (int(found[1]) for line in pod.stdout if (found := re.search(r"started with pid \[(\d+)\]", line)))
    boards, readings = observer.listen("/triage/board", msg.Board), observer.listen("/vitals", msg.Vitals)
    observer.until(lambda: readings and boards and [each.pod_id for each in boards[-1].pods] == ["pod_7"])
    first_run = readings[-1].delivery.run_id
    os.kill(next(pids), signal.SIGKILL)
    observer.until(lambda: readings[-1].delivery.run_id != first_run)


@needs_ros2
def test_launch_runs_the_demo_and_ends_at_ctrl_c(start, observer, tmp_path):
    demo = start("ros2", "launch", "vitals_ros", "demo.launch.py", "pods:=1", "port:=0")
    boards = observer.listen("/triage/board", msg.Board)
    observer.until(lambda: boards and boards[-1].casualties)
    os.killpg(demo.pid, signal.SIGINT)
    status, output = finished(demo)
    assert (status, output.count("process has finished cleanly")) == (0, 2), output
    assert not list(tmp_path.glob(f"{layout.DEMO_FOLDER_PREFIX}*"))


@needs_ros2
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["pod.launch.py", "model:=absent.onnx"], "no pose weights at 'absent.onnx'"),
        (["pod.launch.py", "model:=absent.onnx", "separate:=true"], "roi_extractor could not start"),
        (["pod.launch.py", "replay:=absent.mcap"], "absent.mcap"),
        (["coordinator.launch.py", "port:=eighty"], "port must be a whole number, not 'eighty'"),
    ],
)
def test_launch_ends_on_a_bad_setup_with_its_cause(start, arguments, cause):
    status, output = finished(start("ros2", "launch", "vitals_ros", *arguments))
    assert (status, cause in output, "Traceback" in output) == (1, True, False), output
