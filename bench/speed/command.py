"""Measures speed and memory, and rewrites the generated tables of docs/performance.md. Needs Linux and ROS."""

import argparse
import multiprocessing
import os
import platform
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.accuracy import rewrite
from bench.cache import ROOT
from bench.simulated import positive
from bench.speed import live, offline, published, soak
from bench.speed.takes import Studio
from vitals_ros.graph.layout import localhost_environment
from vitals_ros.vision.weights import find_weights

# What renders each part's recordings, and what measures it. They start in this order, so the longest come first.
PARTS: dict[str, tuple[Callable[[Studio], None], Callable[[Studio], str]]] = {
    "pod": (live.prepare, live.composed),
    "soak": (live.prepare, soak.measure),
    "apart": (live.prepare, live.apart),
    "growth": (offline.prepare, offline.growth),
    "analyze": (offline.prepare, offline.speeds),
    "published": (published.prepare, published.measure),
}
ALONE = "pod"  # its delay is in wall time
FIRST_DOMAIN = 220  # its ports lie above the ephemeral ones, and few fleets choose it


def measure(part: str, studio: Studio) -> str:
    """Each part has a ROS domain of its own, on this machine alone, so that no real coordinator hears it."""
    os.environ.update(localhost_environment(), ROS_DOMAIN_ID=str(FIRST_DOMAIN + list(PARTS).index(part)))
    text = PARTS[part][1](studio)
    model = re.search(r"model name\s*: (.*)|Model\s*: (.*)|$", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    processor = model[1] or model[2] or platform.machine()
    return f"{text}\n\n{processor}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}."


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "performance.md", help="the page to rewrite")
    parser.add_argument("--weights", default="", metavar="PATH", help="ONNX pose weights that take any input size")
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keep the rendered recordings here: about 4 GB")
    parser.add_argument("--stale", action="store_true", help="accept recordings that an older simulator made")
    parser.add_argument("--jobs", type=positive, default=1, metavar="J", help=f"parts at once; {ALONE} runs alone")
    args = parser.parse_args(arguments)
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    parts = [part for part in PARTS if part in (args.parts or PARTS)]
    try:
        if not (weights := find_weights(args.weights)):
            parser.error("no pose weights: give --weights, or run `vitals-ros model`")
        for part in parts:
            rewrite(args.page.read_text(encoding="utf-8"), part, "")
    except (OSError, ValueError) as error:
        parser.error(str(error))

    with TemporaryDirectory() as scratch:
        studio = Studio((args.cache or Path(scratch)).resolve(), weights.resolve(), args.stale)
        studio.folder.mkdir(parents=True, exist_ok=True)
        for part in parts:
            PARTS[part][0](studio)
        for group in ([part for part in parts if part == ALONE], [part for part in parts if part != ALONE]):
            with ProcessPoolExecutor(args.jobs, multiprocessing.get_context("spawn")) as pool:
                running = {pool.submit(measure, part, studio): part for part in group}
                for done in as_completed(running):
                    print(f"\n{running[done]}\n{done.result()}", flush=True)
                    page = rewrite(args.page.read_text(encoding="utf-8"), running[done], done.result())
                    args.page.write_text(page, encoding="utf-8")
