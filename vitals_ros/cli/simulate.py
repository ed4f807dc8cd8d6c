"""`vitals-ros simulate`: a scenario as a recording."""

import argparse
import csv
import heapq
import math
import sys
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path

from vitals_ros.analysis import traced
from vitals_ros.cli.options import seconds
from vitals_ros.cli.progress import Progress
from vitals_ros.cli.text import printable
from vitals_ros.devices.thermal.opening import extractor_for
from vitals_ros.graph import topics
from vitals_ros.graph.declaration import SIMULATED, SIMULATOR
from vitals_ros.graph.layout import OPTIONS
from vitals_ros.graph.thermal_settings import ThermalSettings
from vitals_ros.radar.fmcw import range_profile
from vitals_ros.recordings.bags import cdr
from vitals_ros.recordings.bags.writer import BagWriter
from vitals_ros.recordings.recording import Block
from vitals_ros.samples import CameraFrame, RangeProfile, RegionTraces, ThermalTraces
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.radar import SimulatedRadar
from vitals_ros.simulation.scenario import Scenario, built_in_scenarios, load_scenario
from vitals_ros.simulation.thermal import SimulatedThermalCamera
from vitals_ros.simulation.truth import Truth

POD_ID = "simulated"
MAX_DURATION_S = 24 * 3600
OVERRUN_S = 0.25  # so that the samples pass the last whole second
_IMAGES = (topics.CAMERA_INFO, topics.DEPTH, topics.INTENSITY)
_SENSORS: dict[str, tuple[str, ...]] = {
    "both": ("camera", "radar"),
    **{name: (name,) for name in ("camera", "radar", "thermal")},
}
_SENSORS["all"] = ("camera", "radar", "thermal")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=f"a YAML file, or {', '.join(built_in_scenarios())}")
    parser.add_argument("output", type=Path, metavar="FILE.mcap", help="the recording to write; it must not exist")
    parser.add_argument("--duration", type=seconds, default=60.0, metavar="SECONDS", help="(default: 60)")
    parser.add_argument(
        "--sensors", choices=tuple(_SENSORS), default="both", help="(default: both, the camera and the radar)"
    )
    parser.add_argument("--images", action="store_true", help="write the camera's images, in place of region traces")
    parser.add_argument("--model", default="", metavar="FILE", help=OPTIONS["model"])
    parser.add_argument("--truth", type=Path, metavar="FILE.csv", help="write the true rates, for analyze --reference")


def run(args: argparse.Namespace) -> int:
    try:
        if args.duration > MAX_DURATION_S:
            raise ValueError(f"--duration is at most {MAX_DURATION_S} s")
        if args.truth and args.truth.resolve() == args.output.resolve():
            raise ValueError("--truth needs a file of its own")
        for path in filter(None, (args.output, args.truth)):
            if path.exists():
                raise ValueError(f"{path} exists already; give another name")
            if not path.parent.is_dir():
                raise ValueError(f"there is no folder {str(path.parent)!r}")
        scenario = load_scenario(args.scenario)
        _write_recording(args, _samples(args, scenario))
        if args.truth:
            _write_truth(args.truth, scenario, args.duration)
    except (OSError, ValueError) as error:
        print(f"vitals-ros simulate: {printable(str(error))}", file=sys.stderr)
        return 1
    print(f"Wrote {args.duration:g} s of {printable(args.scenario)} to {printable(str(args.output))}")
    return 0


def _samples(args: argparse.Namespace, scenario: Scenario) -> Iterator[Block]:
    streams: list[Iterable[CameraFrame | RangeProfile | ThermalTraces]] = []
    if "camera" in _SENSORS[args.sensors]:
        streams.append(SimulatedCamera(scenario).frames())
    if "radar" in _SENSORS[args.sensors]:
        radar = SimulatedRadar(scenario)
        streams.append(range_profile(stamp_s, chirps, radar.config) for stamp_s, chirps in radar.frames())
    if "thermal" in _SENSORS[args.sensors]:
        extractor = extractor_for(ThermalSettings(source=SIMULATOR, scenario=args.scenario))
        streams.append(filter(None, map(extractor.process, SimulatedThermalCamera(scenario).frames())))
    merged = heapq.merge(*streams, key=lambda sample: sample.stamp_s)
    samples = takewhile(lambda sample: sample.stamp_s <= args.duration + OVERRUN_S, merged)
    return samples if args.images else traced(samples, args.model)


def _write_recording(args: argparse.Namespace, samples: Iterable[Block]) -> None:
    camera = _IMAGES if args.images else (topics.REGIONS,)
    by_sensor = {"camera": camera, "radar": (topics.PROFILES,), "thermal": (topics.THERMAL_TRACES,)}
    kept = [topic for sensor in _SENSORS[args.sensors] for topic in by_sensor[sensor]]
    types = {f"/{POD_ID}/{topic.name}": topic.type.replace("/", "/msg/") for topic in kept}
    writer = BagWriter(args.output, types, {"pod_id": POD_ID, "origin": SIMULATED})
    try:
        with Progress() as progress:
            for sample in samples:
                for topic, stamp_s, data in _messages(sample):
                    writer.write(f"/{POD_ID}/{topic.name}", round(stamp_s * 1e9), data)
                    progress.show(args.scenario, min(stamp_s / args.duration, 1.0))
        writer.close()
    except BaseException:
        writer.abandon()
        args.output.unlink()
        raise


def _messages(sample: Block) -> Iterator[tuple[topics.Topic, float, bytes]]:
    if isinstance(sample, RangeProfile):
        yield topics.PROFILES, sample.stamp_s, cdr.profile_bytes(sample, f"{POD_ID}/radar")
    elif isinstance(sample, RegionTraces):
        yield topics.REGIONS, sample.stamp_s, cdr.regions_bytes(sample, f"{POD_ID}/tof_optical")
    elif isinstance(sample, ThermalTraces):
        yield topics.THERMAL_TRACES, sample.stamp_s, cdr.thermal_bytes(sample, f"{POD_ID}/thermal_optical")
    elif isinstance(sample, CameraFrame):
        for topic, data in zip(_IMAGES, cdr.frame_bytes(sample, f"{POD_ID}/tof_optical"), strict=True):
            yield topic, sample.stamp_s, data


def _write_truth(path: Path, scenario: Scenario, duration_s: float) -> None:
    people = Truth(scenario).people
    suffixes = [""] if len(people) == 1 else [f"_{number}" for number in range(1, len(people) + 1)]
    with path.open("x", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["time_s", *(f"{sign}{suffix}" for suffix in suffixes for sign in ("rr", "hr"))])
        for second in range(1, math.floor(duration_s) + 1):
            rates = (rate(second) for person in people for rate in (person.rr, person.hr))
            table.writerow([second, *("" if rate is None else f"{rate:.2f}" for rate in rates)])
