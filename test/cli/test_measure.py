"""What needs no pod. test/nodes/test_spot_check.py runs the command against one."""

import json
import sys

import pytest

from vitals_ros.cli.main import main


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["pod 1"], "a ROS name"),
        (["pod_1", "--timeout", "nan"], "--timeout must be"),
        (["pod_1", "--tag", " "], "the tag is empty"),
        (["pod_1", "--tag", "a\x1b[2J"], "cannot hold"),
        (["pod_1"], "ROS 2 is not installed"),
    ],
)
def test_it_names_the_cause_with_or_without_json(arguments, words, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    assert main(["measure", *arguments, "--json"]) == 2
    out, err = capsys.readouterr()
    assert words in err and "\x1b" not in err and words in json.loads(out)["error"]
