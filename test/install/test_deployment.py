"""docker/, as far as it can be checked without a Docker engine or the devices."""

import grp
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from vitals_ros.cli import main
from vitals_ros.graph import layout
from vitals_ros.graph.config import load_config

ROOT = Path(__file__).parents[2]
DOCKER = ROOT / "docker"
COMPOSE_FILES = [DOCKER / "pod.compose.yaml", DOCKER / "post.compose.yaml"]


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def run(*command, **options):
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert result.returncode == 0, result.stdout
    return result.stdout


@pytest.mark.parametrize("file", COMPOSE_FILES, ids=lambda file: file.name)
def test_a_container_is_unprivileged_and_its_command_is_one_of_ours(file, monkeypatch):
    (service,) = yaml.safe_load(file.read_text())["services"].values()
    assert (service.get("privileged", False), service["cap_drop"], service.get("cap_add")) == (False, ["ALL"], None)
    program, *arguments = service["command"]
    monkeypatch.setattr(f"vitals_ros.cli.{arguments[0]}.run", lambda args: 0)
    assert (program, main.main(arguments)) == ("vitals-ros", 0)


def test_the_image_gets_every_folder_that_cmake_reads():
    kept = {line[1:] for line in (DOCKER / "Dockerfile.dockerignore").read_text().splitlines() if line[:1] == "!"}
    text = (ROOT / "CMakeLists.txt").read_text().replace("${PROJECT_NAME}", "vitals_ros")
    installed = " ".join(re.findall(r"install\(DIRECTORY (.*?) DESTINATION", text)).split()
    assert {"msg", "launch"} < {*re.findall(r"(\w+)/\*\.\1", text), *installed} <= kept


def test_the_sample_pod_is_live():
    (pod,) = layout.pod("pod_1", load_config(str(DOCKER / "pod.yaml")))
    assert pod.nodes["vitals_estimator"]["origin"] == "live"


def test_systemd_finds_no_fault_in_the_unit():
    assert "vitals-ros-pod" not in run(tool("systemd-analyze"), "verify", DOCKER / "vitals-ros-pod.service")


def plug_in(sys_folder, vendor, product, interface):
    """Writes what Linux shows of a USB device, and gives the path of it or of one of its serial ports."""
    device = "devices/usb1/1-1"
    folders = {device: ("bus/usb", "MAJOR=189\nMINOR=1\nDEVNAME=bus/usb/001/002\nDEVTYPE=usb_device")}
    attributes = {f"{device}/idVendor": vendor, f"{device}/idProduct": product}
    if interface:
        folders[f"{device}/1-1:1.0"] = ("bus/usb", "DEVTYPE=usb_interface")
        folders[f"{device}/1-1:1.0/tty/ttyACM0"] = ("class/tty", "MAJOR=166\nMINOR=0\nDEVNAME=ttyACM0")
        attributes[f"{device}/1-1:1.0/bInterfaceNumber"] = interface
    for folder, (subsystem, event) in folders.items():
        for each in (folder, subsystem):
            (sys_folder / each).mkdir(parents=True, exist_ok=True)
        (sys_folder / folder / "subsystem").symlink_to(f"/sys/{subsystem}")
        attributes[f"{folder}/uevent"] = event
    for name, value in attributes.items():
        (sys_folder / name).write_text(f"{value}\n")
    return f"/sys/{folder}"


@pytest.mark.parametrize(
    ("device", "group", "port"),
    [
        (("1c28", "0000", None), "plugdev", None),
        (("0451", "bef3", "00"), "dialout", "command_port"),
        (("0451", "bef3", "03"), "dialout", "data_port"),
        (("10c4", "ea70", "00"), "dialout", "command_port"),
        (("10c4", "ea70", "01"), "dialout", "data_port"),
        (("10c4", "ea60", "00"), None, None),
    ],
)
def test_udev_gives_each_device_its_group_and_the_name_that_the_sample_pod_uses(tmp_path, device, group, port):
    """In a mount namespace, where udev has only these rules, and sees and changes nothing of the machine's."""
    udevadm, private = tool("udevadm"), [tool("unshare"), "--mount"]
    if subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("needs root, for a mount namespace")
    script = """
        mount --bind "$1" /sys
        for folder in /run /etc/udev/rules.d /usr/lib/udev/rules.d /dev; do
          if [ -d $folder ]; then mount -t tmpfs none $folder; fi
        done
        mkdir -p /run/udev/rules.d && cp "$2" /run/udev/rules.d
        SYSTEMD_DEVICE_VERIFY_SYSFS=0 "$3" test "$4"
    """
    arguments = [tmp_path, DOCKER / "99-vitals-ros.rules", udevadm, plug_in(tmp_path, *device)]
    output = run(*private, "sh", "-ec", script, "sh", *arguments)
    assert not re.search(r"99-vitals-ros.rules:\d+:? .*(invalid|ignoring)", output, flags=re.I), output
    groups = [grp.getgrgid(int(number)).gr_name for number in re.findall(r"rules:\d+:? .*GROUP \D*(\d+)", output)]
    assert groups == ([group] if group else []), output
    radar = load_config(str(DOCKER / "pod.yaml"))["radar"]
    assert re.findall(r"^ *DEVLINKS=(.*)", output, flags=re.M) == ([radar[port]] if port else []), output
