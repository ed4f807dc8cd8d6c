"""Scores muscle motion on simulated casualties, from frames and chirps, with the real pose model in the loop."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from bench.muscle_cases import BREATHING_S, DURATION_S, TREMOR_S, MuscleCase, muscle_cases
from bench.outcome import LETTERS
from bench.simulated import positive
from vitals_ros.muscle_analysis import MuscleAnalysis
from vitals_ros.radar.fmcw import range_profile
from vitals_ros.recordings.recording import Block
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.radar import SimulatedRadar
from vitals_ros.vision.weights import find_weights
from vitals_ros.vitals.muscle.reading import Muscle
from vitals_ros.vitals.reading import State

COUNTS = {"camera": 6, "radar": 12}
LATEST_S = 3.0  # after a contraction begins, or for a radar after it ends, by which it must be reported
TREMOR_SETTLED_S = TREMOR_S[0] + 6


@dataclass(frozen=True)
class Score:
    case: MuscleCase
    seconds: Sequence[Muscle]

    def between(self, start_s: float, end_s: float) -> list[Muscle]:
        return [second for second in self.seconds if start_s < second.stamp_s <= end_s]

    def contractions(self) -> Iterator[tuple[int, bool]]:
        """For each true one: how many were reported, and whether the state was ok all the while."""
        for each in self.case.scenario.people[0].contractions:
            last_s = (each.end_s if self.case.sensor == "radar" else each.start_s) + LATEST_S
            seconds = self.between(each.start_s, min(last_s, each.start_s + 4))
            yield sum(s.contractions for s in seconds), all(s.state is State.OK for s in seconds)

    def strip(self) -> str:
        """A digit counts contractions, and ~ is tremor."""
        return "".join(
            str(s.contractions) if s.contractions else "~" if s.tremor else LETTERS.get(s.state, ".")
            for s in self.seconds
        )


def run(case: MuscleCase, weights: str) -> Score:
    analysis = MuscleAnalysis(case.limb if case.sensor == "camera" else f"{case.range_m}m", weights)
    seconds: list[Muscle] = []
    for block in takewhile(lambda _: len(seconds) < DURATION_S, analysis.watch(_samples(case))):
        while getattr(block, "stamp_s", 0) > len(seconds) + 1:
            seconds.append(analysis.read(len(seconds) + 1)[0])
    return Score(case, seconds)


def _samples(case: MuscleCase) -> Iterator[Block]:
    if case.sensor == "camera":
        return SimulatedCamera(case.scenario).frames()
    radar = SimulatedRadar(case.scenario)
    return (range_profile(stamp_s, chirps, radar.config) for stamp_s, chirps in radar.frames())


def row(name: str, scores: Sequence[Score]) -> str:
    true = [each for score in scores for each in score.contractions()]
    found, claimed = sum(count > 0 for count, _ in true), [count > 0 for count, ok in true if ok]
    quiet = [second for score in scores for second in score.between(*BREATHING_S)]
    measured = sum(second.state is State.OK for second in quiet)
    false = sum(second.contractions for second in quiet)
    extra = sum(s.contractions for score in scores for s in score.between(BREATHING_S[1], DURATION_S)) - found
    shaking = [(s, score.case) for score in scores for s in score.between(TREMOR_SETTLED_S, TREMOR_S[1])]
    errors_hz = [abs(s.tremor.hz - c.scenario.people[0].tremors[0].hz) for s, c in shaking if s.tremor and s.tremor.hz]
    cells = [
        f"{name} ({len(scores)})",
        f"{found} of {len(true)}",
        f"{sum(claimed)} of {len(claimed)}",
        extra,
        f"{measured} of {len(quiet)} s",
        f"{false} ({60 * false / len(quiet):.2f} a minute)",
        f"{sum(bool(s.tremor) for score in scores for s in score.between(0, TREMOR_S[0]))} s",
        f"{len(errors_hz)} of {len(shaking)} s",
        f"{np.median(errors_hz):.2f}, {max(errors_hz):.2f} Hz" if errors_hz else "",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def table(scores: Sequence[Score]) -> str:
    groups = {
        f"{sensor.title()}, {name}": [s for s in scores if (s.case.sensor, s.case.advised) == (sensor, advised)]
        for sensor in COUNTS
        for name, advised in (("as advised", True), ("otherwise", False))
    }
    head = "Cases | Found | Found while `ok` | Extra | Breathing: `ok` | Breathing: false | False tremor | Tremor found"
    rows = [row(name, members) for name, members in groups.items() if members]
    return "\n".join([f"| {head} | Its error: median, worst |", "|---" * 9 + "|", *rows])


def describe(case: MuscleCase) -> str:
    person = case.scenario.people[0]
    return (
        f"{person.posture} {case.limb} at {case.range_m:.2f} m, chest {case.chest_range_m:.2f} m, "
        f"RR {person.breathing.planned(0):.0f}, tremor {person.tremors[0].hz:.1f} Hz"
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.muscle", description=__doc__)
    parser.add_argument("--sensor", choices=list(COUNTS), help="only this one")
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other people")
    parser.add_argument("--cases", type=positive, metavar="K", help="for each sensor")
    parser.add_argument("--weights", default="", metavar="PATH", help="pose weights (default: those that a pod uses)")
    parser.add_argument("-v", "--verbose", action="store_true", help="each second of each case")
    args = parser.parse_args(arguments)
    if args.sensor != "radar" and not find_weights(args.weights):
        parser.error("no file of pose weights: give --weights, or run `vitals-ros model`")
    scores = []
    for sensor in [args.sensor] if args.sensor else COUNTS:
        for case in muscle_cases(sensor, args.seed, args.cases or COUNTS[sensor]):
            scores.append(run(case, args.weights))
            if args.verbose:
                print(scores[-1].strip(), describe(case), flush=True)
    print(f"Simulated, seed {args.seed}.\n\n{table(scores)}")


if __name__ == "__main__":
    main()
