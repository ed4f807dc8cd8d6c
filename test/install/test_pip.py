"""pip installs a wheel and a git URL into new environments, and the commands run far from the checkout."""

import json
import os
import platform
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.installs
needs_ros_wheels = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="the ROS wheels are for x86-64 Linux"
)
OF_THIS_ENVIRONMENT = ("_ROS_", "AMENT_", "LD_LIBRARY_PATH", "PYTHON", "ROS_DISTRO", "VITALS_ROS_")
GENERATING = "Generating ROS messages"


class User:
    """Has a folder, a cache and nothing of this test's environment."""

    def __init__(self, home):
        self.home = home
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith(OF_THIS_ENVIRONMENT)}
        self.variables.setdefault("ROS_DOMAIN_ID", str(1 + os.getpid() % 100))
        folders = ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "ROS_LOG_DIR")
        self.own = {name: str(home / name.lower()) for name in folders}

    def prepare(self, *command, cwd=None):
        subprocess.run(command, cwd=cwd or self.home, env=self.variables, check=True)

    def start(self, *command, **variables):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.home, env=self.variables | self.own | variables, **pipes)

    def run(self, *command, **variables):
        with self.start(*command, **variables) as process:
            output, errors = process.communicate()
        return process.returncode, output, errors

    def install(self, name, requirement, dependencies):
        """uv fetches the dependencies, for speed. pip then installs the package, and checks them against it."""
        venv = self.home / name
        if not venv.exists():
            self.prepare(sys.executable, "-m", "venv", venv)
        self.prepare(sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", venv, *dependencies)
        self.prepare(venv / "bin" / "pip", "install", "--quiet", requirement)
        return venv / "bin"


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    return User(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="module")
def repository(user, tmp_path_factory, pytestconfig):
    """The checkout as it stands, committed."""
    folder, root = tmp_path_factory.mktemp("repository"), pytestconfig.rootpath
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=root, text=True).splitlines():
        if (root / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, folder / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for command in (["init", "--quiet"], ["add", "."], [*identity, "commit", "--quiet", "--message", "Copy"]):
        user.prepare("git", *command, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(user, repository):
    """By way of the source archive, so that is whole too."""
    user.prepare(sys.executable, "-m", "uv", "build", "--quiet", "--python", sys.executable, repository)
    (built,) = repository.glob("dist/*.whl")
    return built


def dependencies(repository, *options):
    return ["--requirements", repository / "pyproject.toml", *options]


def assert_analyzes(user, scripts):
    time_s = np.arange(0, 40, 0.1)
    depth_mm = 1000 + 3 * np.sin(2 * np.pi * time_s * 17 / 60) + np.random.default_rng(0).normal(0, 0.1, time_s.size)
    np.savetxt(user.home / "chest.csv", np.c_[time_s, depth_mm], delimiter=",", header="time_s,depth_mm", comments="")
    status, output, errors = user.run(scripts / "vitals-ros", "analyze", "chest.csv", "--json")
    assert status == 0, errors
    assert json.loads(output.splitlines()[-1])["rr"] == pytest.approx(17, abs=1)


def demo_until_a_casualty(user, scripts):
    """Gives what it wrote to standard error."""
    with user.start(scripts / "vitals-ros", "demo", "--pods", "1", "--port", "0", "--duration", "300") as demo:
        shown = any("casualty 1  pod_1" in line for line in demo.stdout)
        demo.terminate()
        _, errors = demo.communicate()
    assert (shown, demo.returncode) == (True, 0), errors
    return errors


def test_the_wheel_holds_every_file_of_the_package(repository, wheel):
    tracked = subprocess.check_output(["git", "ls-files", "vitals_ros"], cwd=repository, text=True).splitlines()
    assert not set(tracked) - set(zipfile.ZipFile(wheel).namelist())


def test_without_ros_analyze_works_and_the_rest_says_what_is_missing(user, repository):
    scripts = user.install("from_git", f"git+{repository.as_uri()}", dependencies(repository))
    assert_analyzes(user, scripts)
    for command in ("demo", "pod", "coordinator"):
        status, _, errors = user.run(scripts / "vitals-ros", command)
        assert (status, errors.count("\n"), "ROS 2 is not installed" in errors) == (2, 1, True), errors
    status, output, _ = user.run(scripts / "vitals-ros", "doctor", "--camera", "none")
    assert (status, "ROS 2 is not installed" in output) == (1, True), output


@needs_ros_wheels
def test_a_wheel_generates_its_messages_once_and_a_git_url_shares_them(user, repository, wheel):
    with_ros = dependencies(repository, "--extra", "jazzy")
    scripts = user.install("from_wheel", f"{wheel}[jazzy]", with_ros)
    assert_analyzes(user, scripts)

    status, _, errors = user.run(scripts / "vitals-ros", "demo", PATH=str(scripts))
    assert (status, errors.count("\n"), "needs a C++ compiler" in errors) == (2, 1, True), errors

    program = "from vitals_ros.nodes.foxglove_schema import schema; import vitals_ros.srv; "
    with user.start(scripts / "python", "-c", f"{program} print(schema('vitals_ros/msg/Vitals'))") as rival:
        errors = demo_until_a_casualty(user, scripts)
        definition, rivals_errors = rival.communicate()
    assert (errors + rivals_errors).count(GENERATING) == 1
    assert "MSG: vitals_ros/Reading" in definition, rivals_errors

    other = user.install("from_git", f"vitals-ros[jazzy] @ git+file://localhost{repository}", with_ros)
    assert GENERATING not in demo_until_a_casualty(user, other)

    where = [scripts / "python", "-c", "from vitals_ros.interfaces import cached_prefix; print(cached_prefix())"]
    assert Path(user.run(*where)[1].strip()).is_dir()
    (source,) = scripts.parent.glob("lib/*/site-packages/vitals_ros/interface_sources/msg/Vitals.msg")
    source.write_text(f"{source.read_text()}bool newer\n")
    assert not Path(user.run(*where)[1].strip()).exists()  # an upgrade gets messages of its own
