import re
from importlib.metadata import distributions, requires
from xml.etree import ElementTree

ROSDEP_KEYS = {"opencv-python-headless": "python3-opencv", "pyserial": "python3-serial", "pyyaml": "python3-yaml"}


def test_pyroyale_is_no_dependency(pytestconfig):
    """On PyPI that name is a game's API client, not pmd's camera SDK."""
    for manifest in ("pyproject.toml", "setup.py", "package.xml", "Makefile"):
        assert "pyroyale" not in (pytestconfig.rootpath / manifest).read_text(encoding="utf-8").lower()
    assert "pyroyale" not in {(package.metadata["Name"] or "").lower() for package in distributions()}


def test_ros_and_heavy_packages_are_extras():
    always = {re.split(r"[^\w-]", line)[0] for line in requires("vitals-ros") if "extra ==" not in line}
    assert "numpy" in always
    assert not {name for name in always if name.startswith(("ros-", "torch", "ultralytics"))}


def test_a_colcon_workspace_gets_every_dependency_from_rosdep_or_pip(pytestconfig):
    root = pytestconfig.rootpath
    keys = {each.text for each in ElementTree.parse(root / "package.xml").iter("exec_depend")}
    from_pip = (root / "requirements.txt").read_text(encoding="utf-8").splitlines()
    for line in (line for line in requires("vitals-ros") if "extra ==" not in line):
        name = re.split(r"[^\w-]", line)[0]
        assert line in from_pip or ROSDEP_KEYS.get(name, f"python3-{name}") in keys, f"add {line} to requirements.txt"
