"""The echo forest beside the product, on a UWB recording with a belt; and whether an echo's width exposes a plate."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bench.cases import Case
from bench.pod import Bench, Pod
from bench.scoring import Mark, Tally, table
from vitals_ros.analysis import analyze
from vitals_ros.cli.reference import Reference
from vitals_ros.recordings.formats import open_recording
from vitals_ros.recordings.reference_csv import read_reference
from vitals_ros.vitals.baselines.echo_forest import NAME, EchoForest, lungs_full, shapes_of
from vitals_ros.vitals.baselines.forest import grow
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.reading import Vitals

SETTLED_S = 20


def second_half(folder: Path) -> dict[str, tuple[float, Tally | None]]:
    """Each method's per cent of frames right, and its RR. The forest is trained on the first half."""
    with open_recording(folder / "uwb_x4.npz", {}) as recording:
        profiles = list(recording.blocks())
    series, shapes = read_reference(folder / "uwb_x4_belt.csv", {}), shapes_of(profiles)
    full, half_s = lungs_full(series["belt"], shapes.stamps_s), shapes.stamps_s[-1] / 2
    trained, tested = (np.isfinite(full) & each for each in (shapes.stamps_s < half_s, shapes.stamps_s >= half_s))
    forest, belt = grow(shapes.values[trained], full[trained] == 1), Reference(series, 0.0)
    theirs, ours = (list(analyze(profiles, method)) for method in (EchoForest(forest), VitalsEstimator()))

    def scored(labels: np.ndarray, seconds: Sequence[Vitals] = ()) -> tuple[float, Tally | None]:
        truths = ((each, belt.rates(each.stamp_s)["rr"]) for each in seconds if each.stamp_s > half_s)
        marks = [Mark(int(each.stamp_s), "rr", each.respiration, truth) for each, truth in truths if truth]
        return 100 * float(np.mean(labels == full[tested])), Tally.of(marks) if marks else None

    # A file does not say which way its phase turns, so the first half tells the product which way is up.
    high = _waveform_at(shapes.stamps_s, ours) > 0
    upright = np.mean(high[trained] == full[trained]) > 0.5
    return {
        "Product": scored(high[tested] == upright, ours),
        NAME: scored(forest.is_full(shapes.values[tested]), theirs),
        "Always the commoner label": scored(np.round(full[tested].mean())),
    }


def _waveform_at(stamps_s: np.ndarray, seconds: Sequence[Vitals]) -> np.ndarray:
    points = [
        (each.stamp_s - 1 + (index + 0.5) / len(each.breathing.waveform), value)
        for each in seconds
        for index, value in enumerate(each.breathing.waveform)
    ]
    return np.interp(stamps_s, *np.transpose(points))


def comparison(folder: Path) -> str:
    rows = [[name, f"{frames:.1f}", rr.brief() if rr else "-"] for name, (frames, rr) in second_half(folder).items()]
    return table(["Second half of `uwb_x4.npz`", "Frames right, %", "RR"], rows)


def widths(groups: dict[str, Sequence[Case]], bench: Bench) -> str:
    rows = []
    for name, cases in groups.items():
        shapes = (shapes_of(Pod(case, bench).profiles) for case in cases)
        swings = [100 * np.std(w := each.values[each.stamps_s > SETTLED_S, 1]) / np.mean(w) for each in shapes]
        rows.append([name, len(swings), *(f"{share:.1f}" for share in np.quantile(swings, (0, 0.5, 1)))])
    return table(["Simulated: the width's variation, %", "Cases", "Least", "Median", "Most"], rows)
