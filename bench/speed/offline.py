"""`vitals-ros analyze`: its speed on each kind of file, and how its cost grows with length and with people."""

import csv
import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bench.cache import ROOT
from bench.scoring import table
from bench.speed.takes import CASUALTY, Studio, Take, person
from bench.speed.verdicts import FLAT_MB, verdicts

TRACE_S = 600
LEAST_TRACE_SPEED, LEAST_FRAMES_SPEED = 300, 8
LINEAR = 11  # for ten times the work: a tenth is allowed for the timing's noise, and for windows that fill
BRIEF = replace(CASUALTY, duration_s=2)
# With no radar, whose minute of profiles the short one would not fill.
SHORT, LONG = (replace(CASUALTY, duration_s=length_s, sensors="camera") for length_s in (24, 240))
_ROWS = [  # children, seen from above: ten adults fit in the picture only from beyond the camera's reach
    person(12 + 2 * n, 70 + 7 * n, posture="supine", height_m=1.2, distance_m=3.3, offset_m=place_m)
    for n, place_m in enumerate((0.66 * column, down_m) for down_m in (-0.85, 0.45) for column in range(-2, 3))
]
ONE, TEN = (Take("ward", 40, {"seed": 2, "tilt_deg": 90, "people": people}) for people in (_ROWS[7:8], _ROWS))


@dataclass(frozen=True)
class Cost:
    start_s: float  # of CPU: to start, and to analyse a file of two seconds
    cpu_s: float
    peak_mb: float
    length_s: int
    people: int  # at the end
    rated: float  # the share of records with a rate

    @property
    def speed(self) -> float:
        return self.length_s / self.cpu_s


def cost(studio: Studio, brief: Path, file: Path) -> Cost:
    with TemporaryDirectory() as folder:
        results = Path(folder, "results.csv")
        command = [sys.executable, "-m", "bench.speed.timed_analysis", brief, file, "--csv", results]
        run = subprocess.run([*command, "--model", studio.weights], cwd=ROOT, stdout=subprocess.PIPE, check=True)
        with results.open(encoding="utf-8") as stream:
            records = list(csv.DictReader(stream))
    people = sum(record["t"] == records[-1]["t"] for record in records)
    rated = sum(bool(record["rr"] or record["hr"]) for record in records) / len(records)
    return Cost(*json.loads(run.stdout.splitlines()[-1]), round(float(records[-1]["t"])), people, rated)


def bag_cost(studio: Studio, take: Take) -> Cost:
    return cost(studio, studio.bag(BRIEF), studio.bag(take))


@cache
def traces(studio: Studio) -> dict[str, tuple[np.ndarray, dict[str, np.ndarray]]]:
    """Each kind of trace, as stamps and columns, made of one casualty's frames."""
    seen = [(frame.stamp_s, frame.people[0]) for frame in studio.regions(CASUALTY) if frame.people]
    seen_s = np.array([stamp_s for stamp_s, _ in seen])
    lung_mm, brightness, face_mm = (
        np.array([np.nanmean(getattr(trace, name)) for _, trace in seen])
        for name in ("left_lung_mm", "face_intensity", "face_depth_mm")
    )
    profiles = list(studio.profiles(CASUALTY))
    heard_s, echoes = np.array([each.stamp_s for each in profiles]), np.array([each.echoes for each in profiles])
    chest = echoes[:, :, echoes.std(axis=0).sum(axis=0).argmax()]
    channels = {f"{part}_{n}": values for n, echo in enumerate(chest.T) for part, values in _iq(echo).items()}
    return {
        "Chest depth, 30 Hz": (seen_s, {"depth_mm": 1300 + lung_mm}),
        "Face, 30 Hz": (seen_s, {"intensity": brightness, "depth_mm": face_mm}),
        "Radar phase, 50 Hz": (heard_s, {"phase_rad": np.unwrap(np.angle(chest[:, 0] - chest[:, 0].mean()))}),
        "Radar echo, 50 Hz": (heard_s, _iq(chest[:, 0])),
        "Radar echo in 4 channels, 50 Hz": (heard_s, channels),
    }


def _iq(echo: np.ndarray) -> dict[str, np.ndarray]:
    return {"i": echo.real, "q": echo.imag}


def trace_cost(studio: Studio, kind: str, length_s: int) -> Cost:
    """The trace goes round and round, at its own mean rate."""
    stamps_s, columns = traces(studio)[kind]
    with TemporaryDirectory() as folder:
        files = {duration_s: Path(folder, f"{duration_s}.csv") for duration_s in (BRIEF.duration_s, length_s)}
        for duration_s, path in files.items():
            time_s = np.arange(0, duration_s + 0.1, np.diff(stamps_s).mean())
            cells = np.column_stack([time_s, *(np.resize(values, len(time_s)) for values in columns.values())])
            np.savetxt(path, cells, "%.4f", ",", header=",".join(["time_s", *columns]), comments="")
        return cost(studio, *files.values())


def prepare(studio: Studio) -> None:
    for take in (BRIEF, CASUALTY, SHORT, LONG, ONE, TEN):
        studio.bag(take)


def speeds(studio: Studio) -> str:
    def row(name: str, found: Cost, least: int) -> list[str]:
        whole = found.length_s / (found.start_s + found.cpu_s)
        figures = [f"{found.length_s} s", f"{100 * found.rated:.0f} %", f"{found.start_s:.1f} s", f"{whole:.0f}×"]
        return [name, *figures, f"{found.speed:.0f}×", f"≥ {least}×", "met" if found.speed >= least else "**short**"]

    rows = [row(kind, trace_cost(studio, kind, TRACE_S), LEAST_TRACE_SPEED) for kind in traces(studio)]
    rows.append(row("MCAP of images and range profiles", bag_cost(studio, CASUALTY), LEAST_FRAMES_SPEED))
    return table(["File", "Length", "With a rate", "Start-up", "Speed with it", "Without", "Target", ""], rows)


def growth(studio: Studio) -> str:
    return verdicts(*_growth(studio))


def _growth(studio: Studio) -> Iterator[tuple[str, str, str, bool]]:
    kind = "Radar echo, 50 Hz"
    lengths = {
        "A trace": [trace_cost(studio, kind, length_s) for length_s in (TRACE_S, 10 * TRACE_S)],
        "Camera frames": [bag_cost(studio, take) for take in (SHORT, LONG)],
    }
    for name, (short, long) in lengths.items():
        span = f"{name}, {short.length_s} s to {long.length_s} s"
        yield _linear(span, short, long, LINEAR)
        memory = f"{short.peak_mb:.0f} MB to {long.peak_mb:.0f} MB"
        yield f"{span}: memory", memory, f"within {FLAT_MB:g} MB", long.peak_mb - short.peak_mb <= FLAT_MB
    one, ten = bag_cost(studio, ONE), bag_cost(studio, TEN)
    yield (
        "People followed, of 1 and of 10",
        f"{one.people} and {ten.people}",
        "all",
        (one.people, ten.people) == (1, 10),
    )
    yield _linear(f"Frames of 1 person to 10, {ten.length_s} s", one, ten, LINEAR)


def _linear(span: str, small: Cost, large: Cost, most: float) -> tuple[str, str, str, bool]:
    ratio = large.cpu_s / small.cpu_s
    return f"{span}: CPU", f"{small.cpu_s:.1f} s to {large.cpu_s:.1f} s, {ratio:.1f}×", f"≤ {most}×", ratio <= most
