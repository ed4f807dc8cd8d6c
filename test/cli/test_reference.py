"""`analyze --reference`, and `simulate`, whose truth it takes."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitals_ros.cli.main import main
from vitals_ros.cli.reference import Reference, Score
from vitals_ros.recordings.recording import RecordingError
from vitals_ros.recordings.reference_csv import read_reference
from vitals_ros.vitals.reading import Reading, State, Vitals


def reference(folder, header, *columns, delimiter=",", offset_s=0.0, renames=None):
    rows = [delimiter.join(f"{value:.4f}" for value in row) for row in zip(*columns, strict=True)]
    text = "\n".join(["My sensor", header, *rows])
    (folder / "r.csv").write_text(text.replace(".", ",") if delimiter == ";" else text, encoding="utf-16")
    return Reference(read_reference(folder / "r.csv", renames or {}), offset_s)


def shares(text, sign):
    return [int(share) for share in re.search(rf"{sign} +of \d+ s: (\d+)% right, (\d+)% wrong", text).groups()]


@given(st.floats(8, 50), st.floats(45, 180))
def test_waveforms_events_and_rates_agree(tmp_path_factory, rr, hr):
    folder, time_s = tmp_path_factory.mktemp("reference"), np.arange(0, 45, 0.01)
    beat = 2 * np.pi * hr / 60 * time_s
    belt, ppg = np.sin(2 * np.pi * rr / 60 * time_s) + 0.02 * time_s, np.sin(beat) + 0.35 * np.sin(2 * beat + 1)
    both = pytest.approx({"rr": rr, "hr": hr}, rel=0.03)
    assert reference(folder, "Time (ms);Force (N);Pleth", 1000 * time_s, belt, ppg, delimiter=";").rates(40) == both
    assert reference(folder, "breath_s,beat_s", np.arange(200) * 60 / rr, np.arange(200) * 60 / hr).rates(40) == both
    assert reference(folder, "time_s,SpO2,Pulse,Resp Rate", [39], [97], [hr], [rr]).rates(40) == both


def test_a_reference_that_does_not_know_says_nothing(tmp_path):
    rates = reference(tmp_path, "time_s,hr", [1, 2, 3], [70, 0, 71])
    assert [rates.rates(second)["hr"] for second in (0, 1, 2, 3, 9)] == [None, 70, None, 71, None]
    time_s = np.arange(0, 60, 0.05)
    slack = reference(tmp_path, "time_s,belt", time_s, np.sin(np.minimum(time_s, 30) * np.pi / 2))
    assert [slack.rates(second)["rr"] for second in (10, 25, 39, 59)] == [None, pytest.approx(15, abs=0.3), None, None]


def test_times_are_aligned_by_offset_or_by_the_clock(tmp_path):
    assert reference(tmp_path, "time_s,hr", [100], [70], offset_s=-90).rates(10)["hr"] == 70
    assert reference(tmp_path, "time_s,hr", [1.7e9 + 10], [70]).rates(10, start_s=1.7e9)["hr"] == 70


def test_a_number_in_a_pause_is_wrong_and_an_apnea_is_right(tmp_path):
    held, score = reference(tmp_path, "breath_s", [0, 4, 8, 12, 60]), Score()
    for reading in (Reading(State.OK, 15.0), Reading(State.APNEA), Reading(State.APNEA), Reading(State.MOTION)):
        score.add(Vitals(30, respiration=reading), held.rates(30))
    assert shares(score.text(), "breathing") == [50, 25]


@pytest.mark.parametrize(
    ("header", "cause"), [("time,hr,x", "names no unit"), ("time_s,x,y", "no header"), ("time_s,hr,pulse", "several")]
)
def test_an_unclear_reference_is_refused(tmp_path, header, cause):
    with pytest.raises(RecordingError, match=cause):
        reference(tmp_path, header, [1], [70], [80])
    _, *columns = header.split(",")
    renames = {"time_s": header.split(",")[0], "hr": columns[1]}
    assert reference(tmp_path, header, [1], [70], [80], renames=renames).rates(1)["hr"] == 80


@pytest.mark.parametrize(
    ("text", "cause"),
    [("time_s,hr\n0,5,72\n", "line 2: there are 3 cells under 2"), ("time_s;hr\n1,001;72\n", "decimals or thousands")],
)
def test_a_comma_that_may_be_decimal_is_not_guessed_at(tmp_path, text, cause):
    path = tmp_path / "oximeter.csv"
    path.write_text(text)
    with pytest.raises(RecordingError, match=cause):
        read_reference(path, {})
    path.write_text("time_s,hr\n0.5,72,probe moved\n")
    assert read_reference(path, {})["hr"].tolist() == [[0.5, 72]]


def test_a_real_radar_agrees_with_its_belt(shared, capsys):
    radar, belt = (str(shared / "recordings/native/profiles" / name) for name in ("uwb_x4.npz", "uwb_x4_belt.csv"))
    assert main(["analyze", radar, "--reference", belt]) == 0
    right, wrong = shares(capsys.readouterr().out, "breathing")
    assert right >= 75
    assert wrong <= 5


def test_a_scenario_is_written_and_scored_without_ros(tmp_path):
    code = "import sys; sys.modules['rclpy'] = sys.modules['vitals_ros.msg'] = None; import vitals_ros.__main__"
    commands = (
        "simulate steady a.mcap --sensors radar --duration 35 --truth truth.csv",
        "analyze a.mcap --reference truth.csv",
    )
    for command in commands:
        result = subprocess.run([sys.executable, "-c", code, *command.split()], cwd=tmp_path, capture_output=True)
        assert (result.returncode, result.stderr) == (0, b"")
    assert b"SIMULATED range profiles, 35 s" in result.stdout
    right, wrong = shares(result.stdout.decode(), "breathing")
    assert (right > 30, wrong) == (True, 0)


def test_simulate_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "a.mcap").write_text("mine")
    assert main(["simulate", "steady", str(tmp_path / "a.mcap")]) == 1
    assert ((tmp_path / "a.mcap").read_text(), "exists already" in capsys.readouterr().err) == ("mine", True)


def test_images_of_a_group_give_a_track_each(tmp_path, weights, capsys):
    bag = str(tmp_path / "group.mcap")
    assert main(["simulate", "group", bag, "--images", "--sensors", "camera", "--duration", "4"]) == 0
    capsys.readouterr()
    assert main(["analyze", bag, "--json", "--model", str(weights), "--plot", str(tmp_path / "a.png")]) == 0
    records = list(map(json.loads, capsys.readouterr().out.splitlines()))
    assert len({record["track"] for record in records if record["t"] == 4}) == 3
