"""`analyze --muscle`, and the fit to an EMG."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from vitals_ros.cli.main import main

A, B = 1 / (1 - np.exp(-3)), 3.0
RAD_PER_MM = -2.515  # at 60 GHz
EFFORTS = {3: 0.5, 8: 0.15, 16: 1.0, 21: 0.3, 26: 0.7}  # by the second at which each begins


def effort(times_s):
    return sum(size * np.clip(np.minimum(times_s - s, s + 2.2 - times_s) / 0.25, 0, 1) for s, size in EFFORTS.items())


def write(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.5f", ",", header=header, comments="")
    return str(path)


@pytest.fixture
def trace(tmp_path):
    times_s = np.arange(0, 30.1, 0.02)
    toward_mm = 1.5 * A * (1 - np.exp(-B * effort(times_s))) + 0.02 * times_s
    noise = np.random.default_rng(0).normal(0, 0.03, len(times_s))
    return write(tmp_path / "arm.csv", "time_s,phase_rad", times_s, RAD_PER_MM * toward_mm + noise)


def analyze(capsys, *words):
    return main(["analyze", *map(str, words)]), *capsys.readouterr()


def test_the_summary_and_the_records_gain_muscle_motion_and_lose_nothing(capsys, trace):
    assert "3 contractions in 17 of 30 s, found at 17, 22, 27 s" in analyze(capsys, trace, "--muscle", "60GHz")[1]
    plain, more = (
        [json.loads(line) for line in analyze(capsys, trace, "--json", *flags)[1].splitlines()]
        for flags in ([], ["--muscle", "60 ghz"])
    )
    assert all(old.items() < new.items() for old, new in zip(plain, more, strict=True))
    assert (more[5]["muscle_state"], more[5]["contractions"], more[5]["displacement_mm"]) == ("warming_up", None, None)
    assert (more[16]["muscle_state"], more[16]["contractions"], len(more[16]["displacement_mm"])) == ("ok", 1, 30)


@pytest.mark.parametrize("form", ["raw", "rectified", "envelope"])
def test_the_fit_recovers_the_relation(capsys, trace, tmp_path, form):
    times_s = np.arange(0, 30, 0.05 if form == "envelope" else 0.001)
    level = 0.02 + effort(times_s)
    raw = level * np.random.default_rng(1).standard_normal(len(times_s))
    values = {"raw": 512 + 100 * raw, "rectified": np.abs(raw), "envelope": level}[form]
    emg = write(tmp_path / "emg.csv", "Time (s),EMG (mV)", times_s + 4, values)
    flags = ["--reference-offset", -4, *(["--plot", tmp_path / "fit.svg"] * (form == "raw"))]
    status, out, _ = analyze(capsys, trace, "--muscle", "60GHz", "--reference", emg, *flags)
    a, b, r_squared = map(float, re.search(r"A (\S+), B (\S+), R² (\S+),", out).groups())
    assert status == 0 and ("(raw)" in out) == (form == "raw")
    assert (a, b) == (pytest.approx(A, abs=0.08), pytest.approx(B, abs=0.6)) and r_squared > 0.97
    assert form != "raw" or "normalised phase" in (tmp_path / "fit.svg").read_text(encoding="utf-8")


def test_an_unrelated_emg_fits_badly(capsys, trace, tmp_path):
    times_s = np.arange(0, 30, 0.05)
    emg = write(tmp_path / "emg.csv", "time_s,emg", times_s, effort(times_s + 2.5))
    assert float(re.search(r"R² (\S+),", analyze(capsys, trace, "--muscle", "60GHz", "--reference", emg)[1])[1]) < 0.4


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--muscle", "elbow"], "one of left_upper_arm"),
        (["--muscle", "1.2m"], "give its radar's carrier"),
        (["--reference", "EMG"], "an emg column needs --muscle"),
        (["--muscle", "60GHz", "--reference", "EMG"], "shows no contraction"),
        (["--muscle", "60GHz", "--reference", "EMG", "--reference-offset", "100"], "share under 5 s"),
    ],
)
def test_mistakes_are_named(capsys, trace, tmp_path, flags, cause):
    emg = write(tmp_path / "emg.csv", "time_s,emg", np.arange(0, 30, 0.05), np.ones(600))
    status, _, error = analyze(capsys, trace, *(emg if flag == "EMG" else flag for flag in flags))
    assert status and cause in error


def test_without_the_flag_none_of_it_is_loaded(trace):
    code = "import sys; from vitals_ros.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    out = subprocess.run([sys.executable, "-c", code, "analyze", trace], capture_output=True, text=True, check=True)
    assert not re.search(r"vitals_ros\S*\.muscle(?!_settings)", out.stdout)
