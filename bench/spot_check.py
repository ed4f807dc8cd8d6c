"""Times and scores spot checks of simulated casualties from a cold start, with the real pose model in the loop."""

import argparse
import heapq
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from bench.cases import Case
from bench.simulated import describe, positive, select
from vitals_ros.radar.fmcw import range_profile
from vitals_ros.samples import CameraFrame, RangeProfile
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.radar import SimulatedRadar
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.section import Interval
from vitals_ros.simulation.truth import Truth
from vitals_ros.vision.extractor import RegionExtractor
from vitals_ros.vision.pose import PoseModel, load_pose_model
from vitals_ros.vision.weights import find_weights
from vitals_ros.vitals.fusion import HR_TOLERANCE, RR_TOLERANCE
from vitals_ros.vitals.guidance import Ending
from vitals_ros.vitals.reading import Reading, State
from vitals_ros.vitals.spot_check import SpotCheck

TIMEOUT_S = 60.0
CLEAN = ("upright", "lying")
START_S = 5.0  # into the scenario, by when those who are to have stopped breathing have


def samples(scenario: Scenario, start_s: float = 0.0) -> Iterator[CameraFrame | RangeProfile]:
    radar = SimulatedRadar(scenario)
    profiles = (range_profile(stamp_s, chirps, radar.config) for stamp_s, chirps in radar.frames(start_s))
    return heapq.merge(SimulatedCamera(scenario).frames(start_s), profiles, key=attrgetter("stamp_s"))


def run_check(stream: Iterable[CameraFrame | RangeProfile], model: PoseModel) -> tuple[Ending, float]:
    """The ending and its stamp. Nobody has been found beforehand."""
    extractor, check = RegionExtractor(model), SpotCheck(START_S, TIMEOUT_S)
    for sample in stream:
        if isinstance(sample, CameraFrame):
            check.add_regions(extractor.process(sample))
        else:
            check.add_profile(sample)
        if ending := check.advance(sample.stamp_s):
            return ending, sample.stamp_s
    raise ValueError("the samples ended before the check")


def _not_breathing(case: Case) -> Case:
    (person,) = case.scenario.people
    breathing = person.breathing.model_copy(update={"pauses": (Interval(start_s=0.0),)})
    people = (person.model_copy(update={"breathing": breathing}),)
    return replace(case, scenario=case.scenario.model_copy(update={"people": people}))


def _verdict(reading: Reading, truth: float | None, tolerance: float) -> str:
    if reading.state is State.APNEA:
        return "right" if truth is None else "wrong"
    if reading.per_minute is None:
        return "declined"
    return "right" if truth is not None and abs(reading.per_minute - truth) <= tolerance else "wrong"


def _report(name: str, chosen: Sequence[Case], model: PoseModel, verbose: bool) -> None:
    times_s, breathing, heart = [], Counter[str](), Counter[str]()
    for case in chosen:
        ending, stamp_s = run_check(samples(case.scenario, START_S), model)
        (truth,) = Truth(case.scenario).people
        times_s.append(stamp_s - START_S)
        rr = _verdict(ending.respiration, truth.rr(stamp_s, min(times_s[-1], 20.0)), RR_TOLERANCE)
        hr = _verdict(ending.heart, truth.hr(stamp_s), HR_TOLERANCE)
        breathing[rr] += 1
        heart[hr] += 1
        if verbose:
            print(f"{times_s[-1]:3.0f} s, RR {rr}, HR {hr} {ending.reason}: {describe(case)}", flush=True)
    counts = (" / ".join(str(each[word]) for word in ("right", "wrong", "declined")) for each in (breathing, heart))
    print(f"| {name} | {len(chosen)} | {statistics.median(times_s):.0f} | {max(times_s):.0f} | {' | '.join(counts)} |")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.spot_check", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other people")
    parser.add_argument("--per-group", type=positive, default=12, metavar="K", help="upright, and lying; K/2 apneas")
    parser.add_argument("--weights", default="", metavar="PATH", help="pose weights (default: those that a pod uses)")
    parser.add_argument("-v", "--verbose", action="store_true", help="a line for each case")
    args = parser.parse_args(arguments)
    if not (weights := find_weights(args.weights)):
        parser.error("no file of pose weights: give --weights, or run `vitals-ros model`")
    model = load_pose_model(weights)
    print("| Scenes | Checks | Median, s | Longest, s | Breathing right / wrong / declined | Heart |")
    _report("Clean", select(args.seed, CLEAN, args.per_group), model, args.verbose)
    apneas = [_not_breathing(case) for case in select(args.seed, ["apnea"], max(args.per_group // 2, 1))]
    _report("Not breathing", apneas, model, args.verbose)


if __name__ == "__main__":
    main()
