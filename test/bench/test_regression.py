"""A quick subset of docs/accuracy.md. A threshold is the product's target, unless it is marked as short of it."""

from functools import cache

import pytest

from bench import noise, recorded
from bench.cache import Cache
from bench.cases import cases
from bench.outcome import Outcome
from bench.pod import Bench, Pod
from bench.targets import ROWS, checks, tally
from vitals_ros.samples import Signal

CASES = {case.name: case for case in cases()} | {f"seed-2-{case.name}": case for case in cases(2)}
TARGETS = {(row.group, row.vital): row.target for row in ROWS}
# Every nth file of each row.
REAL = {
    "depth_chest": 3,
    "icu_chest_fast": 3,
    "radar_paced_fast": 4,
    "radar_ecg": 4,
    "tof_face": 1,
    "radar_empty": 2,
    "radar_hold": 1,
}
# Single cases that are short of their group's target: just under today's right % / wrong %.
SHORT = {"blanket-05": (85, 2)}


@cache
def simulate(name, weights):
    return Outcome(CASES[name], Pod(CASES[name], Bench(weights, Cache(), Cache())).run())


@pytest.mark.parametrize("name", REAL)
def test_real_recordings(name, shared):
    row = recorded.ROWS[name]
    total = recorded.score(shared / "recordings" / "traces", row, "default", Cache(), REAL[name]).tally
    assert total.meets(*row.target), total.brief()


@pytest.mark.parametrize(("name", "vital"), [("blanket-05", "rr"), ("heart-06", "hr"), ("sway-03", "rr")])
def test_simulated_rates(name, vital, weights):
    total = tally([simulate(name, weights)], vital)
    assert total.meets(*SHORT.get(name, TARGETS[CASES[name].group, vital])), total.brief()


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("sway-03", "RR right again after sway"),
        ("apnea-02", "Apnea, from the last breath"),
        ("apnea-02", "RR outlives the last breath"),
        ("apnea-02", "False apnea in anyone else"),
        ("seed-2-jacket-07", "False apnea in anyone else"),
        ("fan-02", "A number: fan"),
    ],
)
def test_simulated_events(name, what, weights):
    (check,) = (check for check in checks([simulate(name, weights)]) if check.what == what)
    assert check.met, check.result


# Short of the target: the echo gives a heart rate in one of its 90 seconds.
@pytest.mark.parametrize(("signal", "colour", "most_s"), [(Signal.CHEST_DEPTH, "white", 0), (Signal.ECHO, "pink", 1)])
def test_noise_seldom_has_a_rate_though_a_baseline_finds_one(signal, colour, most_s):
    assert sum(noise.numbered("default", signal, colour, 8.0, 0, Cache())) <= most_s
    assert sum(noise.numbered("welch", signal, colour, 8.0, 0, Cache())) > 70
