import pytest

from vitals_ros.graph.config import load_config
from vitals_ros.simulation.scenario import load_scenario
from vitals_ros.yaml_file import read_yaml


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "file.yaml"
        path.write_text(text, encoding)
        return path

    return save


def test_a_section_that_is_given_twice_loses_nothing(saved):
    section = "/**/radar:\n  ros__parameters:\n    {}\n"
    path = saved("".join(map(section.format, ["source: cw_serial", "cw_carrier_hz: 24e9", "source: cw_serial"])))
    assert load_config(str(path)) == {"radar": {"source": "cw_serial", "cw_carrier_hz": 24e9}}


def test_a_key_may_override_what_an_anchor_brought(saved):
    document = read_yaml(saved("a: &a {x: 1, y: 07}\nb: &b {<<: *a, x: 2}\nc: {<<: *b, x: 3}\nd: *b", "utf-16"))
    assert [document[key] for key in "abcd"] == [{"x": x, "y": 7} for x in (1, 2, 3, 2)]


def test_an_anchor_may_be_used_above_the_depth_at_which_it_was_made(saved):
    document = read_yaml(saved("a: [[&a {x: 1}, &b {<<: *a, x: 2}]]\nc: {<<: *b}"))
    assert document == {"a": [[{"x": 1}, {"x": 2}]], "c": {"x": 2}}


@pytest.mark.parametrize(
    ("text", "read", "doubt"),
    [
        ("a: {b: 1}\na: {b: 2}", {"b": 2}, "line 2: 'b' was already given"),
        ("a: [1]\na: [2, 3]", [2, 3], "line 2: 'a' was already given"),
        ("a: 030", 30, "line 1: 030 is read as 30, but ROS would take it for 24"),
    ],
)
def test_a_file_with_two_meanings_opens_and_says_which_was_taken(saved, caplog, text, read, doubt):
    assert read_yaml(path := saved(text)) == {"a": read}
    (warning,) = caplog.messages
    assert warning.startswith(f"{path}, {doubt}")


@pytest.mark.parametrize("load", [load_config, load_scenario])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\n# fièvre", "line 2 is not UTF-8; save the file as UTF-8"),
        ("a:\n\tb: 1", "line 2: .* indent with spaces"),
        ("a: \0", "control character"),
        ("- " * 1000, "nested too deeply"),
    ],
    ids=lambda value: value[:12],
)
def test_what_would_be_misread_is_refused_with_its_cause(saved, load, text, cause):
    with pytest.raises(ValueError, match=cause):
        load(str(saved(text, "cp1252")))


@pytest.mark.parametrize("key", ["leaves_s: no", "heart: {depth_mm: off}", "heart: {per_minute: no}"])
def test_a_scenario_takes_no_switch_for_a_number(saved, key):
    with pytest.raises(ValueError, match="takes no yes or no"):
        load_scenario(saved(f"version: 1\npeople: [{{jacket: yes, {key}}}]"))
