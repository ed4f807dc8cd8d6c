"""The thermal camera in the simulator: `python -m bench.thermal [--seed N] [--only GROUP]`.

The airway's cases give the estimator the true chest movement with 0.2 mm of noise, in place of a rendered depth camera.
"""

import argparse
import heapq
from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import cv2
import numpy as np

from bench.scoring import WARM_UP_S, Mark, Tally, table
from vitals_ros.analysis import analyze
from vitals_ros.samples import Signal, ThermalTraces, Trace
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.thermal import SimulatedThermalCamera
from vitals_ros.simulation.truth import Truth
from vitals_ros.vision.thermal_emitter import Emitter
from vitals_ros.vision.thermal_extractor import ThermalExtractor
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.reading import Airflow, Fever, State, Vitals

Plan = dict[str, Any]
BLOCKED_AT_S = 30


def person(rng: np.random.Generator, near_m: float, far_m: float, **warmth: Any) -> Plan:
    lying, per_minute = rng.random() < 0.5, float(np.exp(rng.uniform(np.log(4), np.log(60))))
    depth_mm = rng.uniform(3, 9) * (15 / per_minute) ** 0.5
    return {
        "posture": "supine" if lying else "seated",
        "distance_m": rng.uniform(near_m, far_m),
        "offset_m": (rng.uniform(-0.08, 0.08), 0.06 * (not lying)),
        "turn_deg": rng.uniform(0, 360) if lying else rng.uniform(-20, 20),
        "height_m": rng.uniform(1.5, 1.9),
        "jacket": rng.random() < 0.3,
        "blanket": "to_neck" if lying and rng.random() < 0.4 else "none",
        "breathing": {"per_minute": per_minute, "depth_mm": depth_mm, "irregularity": rng.uniform(0.03, 0.1)},
        "warmth": {"eyes_c": rng.uniform(34.5, 39), "breathes_by": "mouth" if rng.random() < 0.2 else "nose"} | warmth,
    }


def scene(rng: np.random.Generator, people: list[Plan], **thermal: Any) -> Scenario:
    plan = {"seed": int(rng.integers(2**31)), "people": people, "thermal": {"air_c": rng.uniform(5, 26)} | thermal}
    return Scenario.model_validate(plan)


def traces(scenario: Scenario, duration_s: float) -> Iterator[ThermalTraces]:
    plan = scenario.thermal.emitter
    extractor = ThermalExtractor(emitter=Emitter(plan.set_c, plan.column, plan.row, plan.width_px) if plan else None)
    frames = takewhile(lambda frame: frame.stamp_s < duration_s + 0.3, SimulatedThermalCamera(scenario).frames())
    return filter(None, map(extractor.process, frames))


def run(scenario: Scenario, duration_s: float, *, chest: bool = False) -> list[Vitals]:
    estimator = VitalsEstimator()
    samples: Iterator[Any] = traces(scenario, duration_s)
    if chest:
        time_s, rng = np.arange(0, duration_s, 0.1), np.random.default_rng(scenario.seed)
        depth_mm = 1000 - Truth(scenario).people[0].waveform_mm(time_s) + rng.normal(0, 0.2, len(time_s))
        rows = (Trace(Signal.CHEST_DEPTH, time_s[[at]], depth_mm[[at], None]) for at in range(len(time_s)))
        samples = heapq.merge(samples, rows, key=lambda each: getattr(each, "stamp_s", None) or each.stamps_s[0])
    return list(analyze(samples, estimator))


def rates(rng: np.random.Generator) -> str:
    rows = []
    for name, count, near_m, far_m, warmth in (
        ("Bare face, 0.55-1.2 m", 14, 0.55, 1.2, {}),
        ("Bare face, 1.2-1.8 m", 14, 1.2, 1.8, {}),
        ("Bare face, 1.8-2.6 m", 4, 1.8, 2.6, {}),
        ("Cloth mask, 0.55-1.8 m", 4, 0.55, 1.8, {"wears": "mask"}),
    ):
        marks = []
        for _ in range(count):
            scenario = scene(rng, [person(rng, near_m, far_m, **warmth)])
            truth = Truth(scenario).people[0]
            readings = run(scenario, 75)[WARM_UP_S:]
            marks += [Mark(round(v.stamp_s), "rr", v.respiration, truth.rr(v.stamp_s)) for v in readings]
        rows.append([name, count, *Tally.of(marks).cells()])
    return table(["Thermal-only RR", "People", "Right %", "Wrong %", "Declined %", "Mean error"], rows)


def temperatures(rng: np.random.Generator) -> str:
    rows = []
    for emitter, near_m, far_m in (({}, 0.55, 0.75), ({}, 0.75, 1.2), ({}, 1.2, 1.8), (None, 0.55, 1.8)):
        errors, covered, missed = [], [], 0
        for _ in range(10):
            plan = person(rng, near_m, far_m) | {"breathing": {"per_minute": 20}}  # a temperature waits for a rate
            scenario = scene(rng, [plan], emitter=emitter)
            true_c, thermal = scenario.people[0].warmth.eyes_c, run(scenario, 20)[-1].thermal
            if thermal and thermal.face_c and thermal.uncertainty_c and thermal.referenced == (emitter is not None):
                errors.append(thermal.face_c - true_c)
                covered.append(abs(errors[-1]) <= thermal.uncertainty_c)
                missed += thermal.fever is Fever.PASS and true_c > 37.4
        name = f"{'No emitter' if emitter is None else 'Emitter'}, {near_m}-{far_m} m"
        figures = f"{np.mean(errors):+.2f}", f"{np.abs(errors).max():.2f}", f"{sum(covered)} of {len(covered)}"
        rows.append([name, f"{len(errors)} of 10", *figures, missed])
    return table(["Temperature", "Measured", "Mean error °C", "Worst °C", "Within uncertainty", "Fevers passed"], rows)


def trends(rng: np.random.Generator) -> str:
    """One run of each person is scored at several times."""
    errors: dict[int, list[float]] = {5: [], 10: []}
    count = 8
    for true in np.linspace(-3, 3, count).tolist():
        readings = run(scene(rng, [person(rng, 0.55, 1.5, eyes_c_per_hour=true)], emitter={}), 60 * max(errors))
        for minutes, found in errors.items():
            thermal = next(v.thermal for v in readings if v.stamp_s == 60 * minutes)
            if thermal and thermal.trend_c_per_hour is not None:
                found.append(abs(thermal.trend_c_per_hour - true))
    rows = [
        [
            f"After {minutes} min",
            f"{len(found)} of {count}",
            *(f"{of(found or np.nan):.2f}" for of in (np.mean, np.max)),
        ]
        for minutes, found in errors.items()
    ]
    return table(["Trend, 0.55-1.5 m", "Given", "Mean error °C/h", "Worst °C/h"], rows)


def airways(rng: np.random.Generator) -> str:
    def stopped() -> Plan:
        plan = person(rng, 0.55, 1.1)
        plan["breathing"]["pauses"] = [{"start_s": BLOCKED_AT_S}]
        return plan

    rows = []
    for name, count, make in (
        ("Obstructed, 0.55-1.1 m", 10, lambda: person(rng, 0.55, 1.1, obstructed=[{"start_s": BLOCKED_AT_S}])),
        ("Healthy, by nose or mouth, 0.55-1.3 m", 40, lambda: person(rng, 0.55, 1.3)),
        ("Mask, scarf or glasses", 9, lambda: person(rng, 0.55, 1.2, wears=rng.choice(["mask", "scarf", "glasses"]))),
        (
            "Turned 30-180°",
            6,
            lambda: person(rng, 0.55, 1.2) | {"posture": "seated", "turn_deg": 30 * 6 ** rng.random()},
        ),
        ("Distant, 1.3-2.6 m", 4, lambda: person(rng, 1.3, 2.6)),
        ("Chest stops too", 5, stopped),
    ):
        firsts_s = []
        for _ in range(count):
            readings = run(scene(rng, [make()]), 65, chest=True)
            firsts_s += [v.stamp_s for v in readings if v.thermal and v.thermal.airflow is Airflow.ABSENT][:1]
        delays_s = np.array(firsts_s) - BLOCKED_AT_S
        delay = f"{np.median(delays_s):.0f} ({delays_s.min():.0f}-{delays_s.max():.0f})" if firsts_s else "-"
        rows.append([name, count, len(firsts_s), delay])
    return table(["Airway", "People", "Airflow absent", "Median delay s"], rows)


def nobody(rng: np.random.Generator) -> str:
    def thing(at: float, most_swing_c: float) -> Plan:
        distance_m, size_m = rng.uniform(0.6, 2), tuple(rng.uniform(0.1, 0.35, 2))
        pulse = {"swing_c": rng.uniform(0, most_swing_c), "per_minute": rng.uniform(6, 40)}
        place = {"distance_m": distance_m, "offset_m": (at * distance_m, rng.uniform(-0.2, 0.2))}
        return {"size_m": size_m, "surface_c": rng.uniform(30, 45)} | place | pulse

    rows = []
    for name, count, things, most_swing_c in (
        ("Empty room", 3, (), 0),
        ("Three warm, pulsing things", 100, (-0.2, 0, 0.2), 2),
        ("Three warm, steady things", 100, (-0.2, 0, 0.2), 0),
    ):
        seen: Counter[str] = Counter()
        for _ in range(count):
            for vitals in run(scene(rng, [], things=[thing(at, most_swing_c) for at in things]), 30):
                seen["seconds"] += 1
                seen["rate"] += vitals.respiration.state in (State.OK, State.APNEA)
                seen["temperature"] += bool(vitals.thermal and vitals.thermal.face_c)
        rows.append([name, count, seen["seconds"], seen["rate"], seen["temperature"]])
    return table(["Nobody", "Scenes", "Seconds", "With a rate or apnea", "With a temperature"], rows)


def main() -> None:
    groups = {group.__name__: group for group in (rates, temperatures, trends, airways, nobody)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2, help="0 and 1 were used for tuning")
    parser.add_argument("--only", choices=groups)
    args = parser.parse_args()
    cv2.setNumThreads(1)
    for number, (name, group) in enumerate(groups.items()):
        if args.only in (None, name):
            print(group(np.random.default_rng([args.seed, number])), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
