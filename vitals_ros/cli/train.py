"""`vitals-ros train`: a forest for `analyze --method echo-forest`, from range profiles and a belt."""

import argparse
import math
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

from vitals_ros.cli.options import seconds
from vitals_ros.cli.text import printable
from vitals_ros.recordings.bags import is_bag, open_bag
from vitals_ros.recordings.formats import open_recording
from vitals_ros.recordings.reference_csv import parse_reference_columns, read_reference
from vitals_ros.samples import RangeProfile
from vitals_ros.vitals.baselines.echo_forest import NEEDS_PROFILES, lungs_full, shapes_of
from vitals_ros.vitals.baselines.forest import FORMAT, grow
from vitals_ros.vitals.feed import Window

_FEWEST_FRAMES = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="range profiles: an .npz, a radar's capture or a pod's recording")
    parser.add_argument(
        "--reference", required=True, metavar="FILE", help="the CSV of a belt that rises on a breath in"
    )
    parser.add_argument("--out", required=True, type=Path, metavar="PATH", help="the forest to write, as JSON")
    parser.add_argument(
        "--until", type=seconds, default=math.inf, metavar="SECONDS", help="train on this much, and test on the rest"
    )
    parser.add_argument("--reference-columns", default="", metavar="NAME=HEADER,...", help="as for analyze")
    parser.add_argument("--reference-offset", type=float, default=0.0, metavar="SECONDS", help="as for analyze")
    parser.add_argument("--radar-config", type=Path, metavar="CFG", help="as for analyze")


def run(args: argparse.Namespace) -> int:
    about = args.out
    try:
        if _holds_other_data(args.out):
            raise ValueError("it is not an earlier forest, and would be overwritten; give another path")
        about = args.reference
        belt = _belt(args)
        about = args.file
        shapes, start_s = _shapes(args)
        about = args.reference
        belt[:, 0] += args.reference_offset - (start_s if belt[0, 0] > start_s / 2 > 5e8 else 0)  # both in Unix time
        full = lungs_full(belt, shapes.stamps_s)
        trained, tested = (
            np.isfinite(full) & each for each in (shapes.stamps_s < args.until, shapes.stamps_s >= args.until)
        )
        if trained.sum() < _FEWEST_FRAMES:
            raise ValueError(f"it covers only {trained.sum()} of the frames to train on; check --reference-offset")
        about = "cannot train"
        forest = grow(shapes.values[trained], full[trained] == 1)
        about = args.out
        forest.save(args.out)
    except (OSError, ValueError) as error:
        print(printable(f"vitals-ros train: {about}: {getattr(error, 'strerror', None) or error}"), file=sys.stderr)
        return 1
    print(printable(f"Wrote {args.out}, from {trained.sum()} frames."))
    if tested.any():
        right, share = np.mean(forest.is_full(shapes.values[tested]) == full[tested]), full[tested].mean()
        chance = max(share, 1 - share)
        print(f"Of the {tested.sum()} later frames, {right:.0%} are right; one label for all gets {chance:.0%}.")
    else:
        print("It is untested: --until keeps the later frames for that.")
    return 0


def _holds_other_data(path: Path) -> bool:
    with suppress(FileNotFoundError), path.open("rb") as file:
        head = file.read(100)
        return bool(head) and FORMAT.encode() not in head
    return False


def _belt(args: argparse.Namespace) -> np.ndarray:
    renames = parse_reference_columns(args.reference_columns) if args.reference_columns else {}
    series = read_reference(args.reference, renames)
    if len(series.get("belt", ())) < 2:
        raise ValueError("it has no belt's waveform; name its column with --reference-columns belt=HEADER")
    return series["belt"].copy()


def _shapes(args: argparse.Namespace) -> tuple[Window, float]:
    """And the first sample's Unix time, if the recording has one."""
    opened = (
        open_bag(args.file, []) if is_bag(args.file) else open_recording(args.file, {}, radar_config=args.radar_config)
    )
    with opened as recording:
        shapes = shapes_of(block for block in recording.blocks() if isinstance(block, RangeProfile))
    if not len(shapes.stamps_s):
        raise ValueError(NEEDS_PROFILES)
    return shapes, getattr(recording, "start_s", 0.0)
