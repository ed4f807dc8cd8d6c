"""Generates the messages, services and actions with rosidl, where colcon has not.

They are compiled against one ROS, Python and NumPy, so a wheel cannot bring them. It brings their sources, and the
first import builds them into the user's cache. `python -m vitals_ros.interfaces PREFIX` builds them into an
environment instead, as `make install` does.
"""

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

SOURCES = ("CMakeLists.txt", "package.xml", "vitals_ros/__init__.py", "msg/*.msg", "srv/*.srv", "action/*.action")
# The generated code is compiled against these, so their versions stand for the ROS release.
ROS_PACKAGES = ("rosidl_default_generators", "rosidl_generator_py", "rosidl_runtime_c", "std_msgs")
LOG_TAIL_LINES = 30


class GenerationError(ImportError):
    """The message is for the user."""


def load() -> list[str]:
    """Generates what the cache lacks, and gives the folder that holds msg/. Without ROS there is none."""
    if find_spec("rclpy") is None:
        return []
    prefix = cached_prefix()
    try:
        if not prefix.exists():
            _generate_once(prefix)
        # ROS opens type support by name, which finds a library off the search path only if it is already loaded.
        for library in prefix.glob("lib/libvitals_ros__*"):
            ctypes.CDLL(str(library))
    except OSError as error:
        advice = "Delete that folder, or set XDG_CACHE_HOME to another"
        raise GenerationError(f"the messages of vitals_ros cannot be used from {prefix} ({error}). {advice}") from None
    return [str(module.parents[1]) for module in prefix.glob("**/vitals_ros/msg/__init__.py")]


def cached_prefix() -> Path:
    """Named after all that the build depends on, so that an upgrade never meets stale messages."""
    import numpy as np

    root = source_folder()
    files = [file for pattern in SOURCES for file in sorted(root.glob(pattern))]
    files += [_ros_manifest(package) for package in ROS_PACKAGES]
    facts = [sysconfig.get_config_var("SOABI"), np.__version__.split(".")[0], _has_ros_wheels()]
    digest = hashlib.sha256(repr([facts, [(file.name, file.read_bytes()) for file in files]]).encode()).hexdigest()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "vitals_ros", "interfaces", digest[:16])


def source_folder() -> Path:
    """The copy that setup.py puts in a wheel, or else the checkout."""
    package = Path(__file__).parent
    return package / "interface_sources" if (package / "interface_sources").is_dir() else package.parent


def generate(prefix: Path) -> None:
    """Builds the interfaces, and installs them under `prefix` as an ament package."""
    _ros_manifest(ROS_PACKAGES[0])
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)])
    ros = os.pathsep.join(map(str, _ros_prefixes()))
    environment = os.environ | {"PATH": path, "AMENT_PREFIX_PATH": ros, "CMAKE_PREFIX_PATH": ros}
    if missing := _missing_tools(path):
        raise GenerationError(f"generating the messages of vitals_ros needs {', and '.join(missing)}")
    print("Generating ROS messages, once: about a minute", file=sys.stderr, flush=True)
    options = {
        "INTERFACES_ONLY": "ON",
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": prefix,
        "CMAKE_INSTALL_RPATH": "$ORIGIN",
        "Python3_EXECUTABLE": sys.executable,
    }
    configure = ["-S", str(source_folder()), "-Wno-dev", *(f"-D{name}={value}" for name, value in options.items())]
    if shutil.which("ninja", path=path):
        configure.append("-GNinja")
    with TemporaryDirectory(prefix="vitals_ros_build_") as build:
        _cmake([*configure, "-B", build], environment)
        _cmake(["--build", build, "--parallel", str(os.cpu_count() or 1)], environment)
        _cmake(["--install", build], environment)
    for record in prefix.glob("**/*-packages/vitals_ros-*.egg-info"):  # the generator's; pip has its own
        shutil.rmtree(record)


def _generate_once(prefix: Path) -> None:
    """Processes that start together wait for the first, and a build that is cut short leaves no `prefix`."""
    import fcntl  # not on Windows, where the rest of the library works

    prefix.parent.mkdir(parents=True, exist_ok=True)
    with prefix.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not prefix.exists():
            partial = prefix.with_suffix(".partial")
            shutil.rmtree(partial, ignore_errors=True)
            generate(partial)
            partial.rename(prefix)


def _cmake(arguments: list[str], environment: dict[str, str]) -> None:
    run = subprocess.run(
        ["cmake", *arguments], env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    )
    if run.returncode:
        print(*run.stdout.splitlines()[-LOG_TAIL_LINES:], sep="\n", file=sys.stderr)
        raise GenerationError("the messages of vitals_ros could not be generated; CMake's last lines are above")


def _missing_tools(path: str) -> list[str]:
    found = {
        "a C++ compiler (g++)": "CXX" in os.environ or shutil.which("c++", path=path),
        "CMake (pip install cmake)": shutil.which("cmake", path=path),
        "Python's headers (python3-dev)": Path(sysconfig.get_path("include"), "Python.h").exists(),
    }
    return [tool for tool, present in found.items() if not present]


def _has_ros_wheels() -> bool:
    return Path(sys.prefix, "share", "rclpy").is_dir()


def _ros_prefixes() -> list[Path]:
    sourced = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    return [Path(sys.prefix)] if _has_ros_wheels() else list(map(Path, sourced))


def _ros_manifest(package: str) -> Path:
    for prefix in _ros_prefixes():
        if (manifest := prefix / "share" / package / "package.xml").is_file():
            return manifest
    raise GenerationError(
        f"generating the messages of vitals_ros needs the ROS package {package}. Source a ROS 2 that has it, "
        "or install the extra [jazzy] or [kilted]"
    )


if __name__ == "__main__":
    try:
        generate(Path(sys.argv[1]).resolve())
    except GenerationError as failure:
        sys.exit(str(failure))
