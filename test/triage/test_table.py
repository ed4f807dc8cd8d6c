import io

import pytest

from vitals_ros.cli.table import BoardDisplay
from vitals_ros.triage.casualty import Casualty, Category, Priority
from vitals_ros.triage.extras import Stillness, Temperature
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.reading import Reading, State


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "140")


def shown(stream, *board):
    with BoardDisplay(stream) as display:
        display.show(board, 12.0)
    return stream.getvalue()


def test_a_pipe_gets_a_plain_line_for_each_casualty():
    rates = {"respiration": Reading(State.OK, 35.6), "heart": Reading(State.WEAK_SIGNAL)}
    row = Casualty(casualty_id=7, pod_id="pod_2", priority=Priority.IMMEDIATE, reason="why", **rates)
    assert shown(io.StringIO(), row, Casualty(age_s=9, stale=True)).splitlines() == [
        "  12 s  #1  casualty 7  pod_2  IMMEDIATE  RR 36  HR weak signal  age 0 s  why",
        "  12 s  #2  casualty 0    UNKNOWN  RR unknown  HR unknown  age 9 s STALE  ",
    ]


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_names_stay_text(stream):
    assert r"[red]a[/]\x1b[2J\n\u202e:smile:" in shown(stream(), Casualty(pod_id="[red]a[/]\x1b[2J\n\u202e:smile:"))


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_an_empty_board_says_so(stream):
    assert "waiting for pods" in shown(stream())


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_origins_tags_and_warnings_show(stream):
    rows = Casualty(origin=Origin.SIMULATED, category=Category.RED), Casualty(origin=Origin.REPLAYED, label="[b]\x1b")
    with BoardDisplay(output := stream()) as display:
        display.show(rows, 1.0, ["the disk is full"])
    for text in ("SIMULATED", "tagged red", "REPLAYED", r'"[b]\x1b"', "WARNING: the disk is full"):
        assert text in output.getvalue()


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_temperature_and_movement_show(stream):
    text = shown(stream(), Casualty(temperature=Temperature(39.2, 5, False), stillness=Stillness(150, True)))
    assert "face 34 to 45 °C, cannot show fever" in text and "last moved 2 min ago" in text
