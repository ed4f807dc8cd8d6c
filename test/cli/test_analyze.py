import csv
import io
import json
import sys
from pathlib import Path

import numpy as np
import pytest

from vitals_ros.cli import progress
from vitals_ros.cli.main import main
from vitals_ros.cli.plot import Plot
from vitals_ros.cli.summary import Summary
from vitals_ros.cli.text import spreadsheet_text
from vitals_ros.samples import Signal, Trace
from vitals_ros.vitals.methods import METHODS
from vitals_ros.vitals.reading import Breathing, Reading, State, Vitals

DESIGN_KEYS = ["file", "t", "rr", "hr", "rr_state", "hr_state", "rr_confidence", "hr_confidence"]
MORE_KEYS = ["depth_mm", "irregularity", "asymmetry", "movement_mm_s", "distance_m"]
THERMAL_KEYS = [
    "face_c",
    "face_state",
    "face_uncertainty_c",
    "face_referenced",
    "face_trend_c_per_hour",
    "fever",
    "airflow",
]
TIMES_S = np.arange(601) / 20
CHEST_MM = 3 * np.sin(2 * np.pi * 18 / 60 * TIMES_S) + np.random.default_rng(0).normal(0, 0.02, len(TIMES_S))


def write_chest(name, samples=None):
    rows = np.column_stack([TIMES_S, 1500 + CHEST_MM])[:samples]
    np.savetxt(name, rows, "%.4f", ",", header="time_s,depth_mm", comments="")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_chest("chest.csv")
    write_chest("short.csv", 50)
    noise = np.random.default_rng(1).normal(0, 0.01, (len(TIMES_S), 12, 2)) @ [1, 1j]
    profiles = noise + np.outer(np.exp(4j * np.pi * CHEST_MM / 12.5), np.exp(-((np.arange(12) - 5) ** 2)))
    np.savez("radar.npz", time_s=TIMES_S, range_m=0.5 + np.arange(12) / 10, profiles=profiles, carrier_hz=24e9)


@pytest.fixture
def analyze(capsys):
    def analyze(*words):
        return main(["analyze", *words]), *capsys.readouterr()

    return analyze


@pytest.mark.parametrize("file", ["./chest.csv", "radar.npz"])
def test_json_has_each_second_and_the_right_rate(analyze, file):
    status, out, err = analyze(file, "--json")
    records = list(map(json.loads, out.splitlines()))
    assert (status, err) == (0, "")
    assert [(record["file"], record["t"]) for record in records] == [(file, t) for t in range(1, 31)]
    assert list(records[0]) == DESIGN_KEYS + MORE_KEYS
    assert (records[0]["rr"], records[0]["rr_state"]) == (None, "warming_up")
    assert (records[-1]["rr"], records[-1]["rr_state"]) == (pytest.approx(18, abs=1), "ok")


def test_later_samples_never_change_a_reading(analyze):
    whole = analyze("chest.csv", "--json")[1].splitlines()
    write_chest("chest.csv", 401)
    assert analyze("chest.csv", "--json")[1].splitlines() == whole[:20]


def test_a_bad_file_gets_one_line_and_the_others_are_analysed(analyze):
    Path("bad\x1b.csv").write_text("time_s,depth_mm\n0,\x1b[2J\n")
    status, out, err = analyze("gone.csv", "bad\x1b.csv", ".", "short.csv")
    assert status == 1
    assert out.startswith("short.csv: chest depth, 2 s\n")
    assert [line.removeprefix("vitals-ros analyze: ") for line in err.splitlines()] == [
        "gone.csv: No such file or directory",
        r"bad\x1b.csv: line 2: '\x1b[2J' is not a number",
        ".: this is a folder with no .mcap or .db3 file",
    ]


def test_readings_before_a_fault_are_kept(analyze):
    with Path("short.csv").open("a") as file:
        file.write("2.5,oops\n")
    status, out, err = analyze("short.csv", "--json")
    assert (status, len(out.splitlines())) == (1, 2)
    assert "line 52" in err


def test_methods(analyze, monkeypatch):
    class RadarOnly:
        def add_trace(self, trace):
            raise ValueError("this method needs a radar")

    monkeypatch.setitem(METHODS, "radar-only", RadarOnly)
    refusal = "vitals-ros analyze: short.csv: this method needs a radar\n"
    assert analyze("short.csv", "--method", "radar-only") == (1, "", refusal)
    status, _, err = analyze("short.csv", "--method", "typo")
    assert status == 2 and "default" in err


def test_csv_holds_every_file_with_names_as_text(analyze):
    write_chest("=1+1.csv", 30)
    for _ in range(2):  # an earlier result may be overwritten
        assert analyze("short.csv", "=1+1.csv", "--csv", "out.csv")[0] == 0
    header, *rows = csv.reader(Path("out.csv").read_text().splitlines())
    assert header == [*DESIGN_KEYS, "track", *MORE_KEYS, *THERMAL_KEYS]
    assert [row[:3] for row in rows] == [["short.csv", "1", ""], ["short.csv", "2", ""], ["'=1+1.csv", "1", ""]]
    assert spreadsheet_text("a;@b\t-c") == r"a;'@b\t-c"


def test_csv_never_overwrites_a_recording(analyze):
    before = Path("chest.csv").read_bytes()
    status, _, err = analyze("--csv", "chest.csv", "short.csv")
    assert status == 2 and "overwrite" in err
    assert Path("chest.csv").read_bytes() == before


def test_each_file_gets_a_plot(analyze):
    write_chest(r"$\bad$ 胸.csv", 30)
    assert analyze(r"$\bad$ 胸.csv", "radar.npz", "--plot", "out.png")[::2] == (0, "")
    assert [path.read_bytes()[1:4] for path in (Path("out-1.png"), Path("out-2.png"))] == [b"PNG"] * 2


def breathing_then_apnea():
    for second in range(1, 31):
        reading = Reading(State.OK, 17 + second % 3, 0.8) if second <= 21 else Reading(State.APNEA)
        yield Vitals(second, 0, reading, breathing=Breathing(tuple(CHEST_MM[20 * second - 20 : 20 * second])))


def test_the_plot_shows_the_rates_and_where_the_spectra_peak():
    plot = Plot()
    list(plot.watch([Trace(Signal.CHEST_DEPTH, TIMES_S, CHEST_MM[:, None])]))
    for vitals in breathing_then_apnea():
        plot.add(vitals)
    axes = {axes.get_label(): axes for axes in plot.figure("title").axes}
    for name in ("input spectrum", "spectrum"):
        per_minute, power = axes[name].lines[0].get_data()
        assert per_minute[np.argmax(power)] == pytest.approx(18, abs=0.5)
    np.testing.assert_equal(axes["respiration"].lines[0].get_ydata()[19:22], [19, 17, np.nan])
    assert [text.get_text() for text in axes["legend"].get_legend().texts] == ["unknown", "ok", "apnea"]


def test_the_summary_never_hides_apnea_behind_a_median():
    summary = Summary()
    for vitals in breathing_then_apnea():
        summary.add(vitals)
    assert summary.text("title").splitlines() == [
        "title, 30 s",
        "  breathing  18.0 a minute (median; 17.0 to 19.0), in 21 of 30 s, confidence 0.80",
        "             apnea 9 s",
        "  heart      not measured",
        "             unknown 30 s",
        "  APNEA      at 22-30 s",
    ]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal_and_is_wiped(analyze, monkeypatch, terminal):
    stderr = io.StringIO()
    stderr.isatty = lambda: terminal
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "QUIET_S", 0)
    monkeypatch.setattr(sys, "stderr", stderr)
    analyze("short.csv")
    shown = stderr.getvalue()
    assert ("100% short.csv" in shown and shown.endswith("\r\x1b[K")) if terminal else not shown
