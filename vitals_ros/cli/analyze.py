"""`vitals-ros analyze`: vital signs from recordings."""

import argparse
import json
import math
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from vitals_ros.analysis import analyze, traced
from vitals_ros.cli.progress import Progress
from vitals_ros.cli.records import CsvRecords, holds_other_data, reference_record, to_record
from vitals_ros.cli.summary import Summary
from vitals_ros.cli.text import printable
from vitals_ros.graph.layout import OPTIONS
from vitals_ros.recordings.bags import is_bag, open_bag
from vitals_ros.recordings.columns import parse_renames
from vitals_ros.recordings.formats import open_recording
from vitals_ros.recordings.recording import Recording
from vitals_ros.recordings.reference_csv import parse_reference_columns, read_reference

if TYPE_CHECKING:
    from vitals_ros.cli.muscle import MuscleReport
    from vitals_ros.cli.reference import Reference
    from vitals_ros.vitals.methods import Estimator

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a trace, a radar's capture, or an MCAP or rosbag2 file or folder"
    )
    parser.add_argument("--json", action="store_true", help="print an object for each second, in place of the summary")
    parser.add_argument("--csv", type=Path, metavar="PATH", help="write a row for each second of every file")
    parser.add_argument(
        "--plot", type=_plot_path, metavar="PATH", help="draw to a .png, .svg or .pdf, numbered for several files"
    )
    parser.add_argument("--method", default="default", metavar="NAME", help="the estimator (default: a pod's own)")
    parser.add_argument("--forest", type=Path, metavar="FILE", help="for --method echo-forest: what `train` wrote")
    parser.add_argument(
        "--columns",
        type=_argument(parse_renames),
        default={},
        metavar="NAME=HEADER,...",
        help="a trace's columns by header or number, such as time_s=TIME,i=CH3,q=4",
    )
    parser.add_argument(
        "--radar-config", type=Path, metavar="CFG", help="the .cfg that a TI radar's capture was made with"
    )
    parser.add_argument("--model", default="", metavar="FILE", help=f"for a bag of images: {OPTIONS['model']}")
    parser.add_argument("--topics", default="", metavar="NAME,...", help="read only these of a bag's topics")
    parser.add_argument(
        "--muscle",
        metavar="REGION",
        help="also give muscle motion: of a limb in images (left_forearm), a range in profiles (1.2m), "
        "or a radar's trace, by its carrier (60GHz)",
    )
    parser.add_argument("--reference", metavar="FILE", help="score against a belt's, an oximeter's or an EMG's CSV")
    parser.add_argument(
        "--reference-columns",
        type=_argument(parse_reference_columns),
        default={},
        metavar="NAME=HEADER,...",
        help="its columns, named time_s, rr, hr, belt, ppg, breath_s, beat_s or emg",
    )
    parser.add_argument(
        "--reference-offset",
        type=float,
        default=0.0,
        metavar="SECONDS",
        help="added to its times, to count them from the recording's first sample",
    )


def run(args: argparse.Namespace) -> int:
    from vitals_ros.vitals.methods import find_method  # here, so that --help need not wait for SciPy

    try:
        method = find_method(args.method, args.forest)
        _muscle(args)
    except ValueError as error:
        _complain(str(error))
        return 2
    inputs = [*args.files, *filter(None, [args.reference])]
    if args.csv and (holds_other_data(args.csv) or any(Path(file).resolve() == args.csv.resolve() for file in inputs)):
        _complain(f"--csv would overwrite {args.csv}, which is not an earlier result; give another path")
        return 2
    try:
        reference = _reference(args)
    except (OSError, ValueError) as error:
        _complain(_describe(error, args.reference or "--reference"))
        return 2
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(args.csv.open("w", encoding="utf-8", newline="")) if args.csv else None
            table = CsvRecords(stream, reference=bool(reference)) if stream else None
        except OSError as error:
            _complain(f"cannot write {args.csv}: {error.strerror}")
            return 2
        # JSON that scrolls past on the terminal is its own progress.
        progress = stack.enter_context(Progress(enabled=not (args.json and sys.stdout.isatty())))
        failed = False
        for number, file in enumerate(args.files, 1):
            try:
                _analyze_file(args, number, method(), reference, table, progress)
            except BrokenPipeError:
                raise
            except (OSError, ValueError) as error:
                progress.wipe()
                _complain(_describe(error, file))
                failed = True
        try:
            stack.close()
        except OSError as error:
            _complain(f"cannot write {args.csv}: {error.strerror}")
            failed = True
    return int(failed)


def _reference(args: argparse.Namespace) -> "Reference | None":
    from vitals_ros.cli.reference import Reference

    if not args.reference:
        if args.reference_columns or args.reference_offset:
            raise ValueError("it is needed for --reference-columns and --reference-offset")
        return None
    if len(args.files) > 1:
        raise ValueError("a reference belongs to one recording; analyze one file at a time")
    if not math.isfinite(args.reference_offset):
        raise ValueError(f"--reference-offset cannot be {args.reference_offset}")
    return Reference(
        read_reference(args.reference, args.reference_columns, emg=bool(args.muscle)), args.reference_offset
    )


def _muscle(args: argparse.Namespace) -> "MuscleReport | None":
    if args.muscle is None:
        return None
    from vitals_ros.cli.muscle import MuscleReport

    return MuscleReport(args.muscle, args.model)


def _open(args: argparse.Namespace, file: str) -> AbstractContextManager[Recording]:
    if is_bag(file):
        return open_bag(file, args.topics.replace(",", " ").split())
    return open_recording(file, args.columns, radar_config=args.radar_config)


def _analyze_file(
    args: argparse.Namespace,
    number: int,
    estimator: "Estimator",
    reference: "Reference | None",
    table: CsvRecords | None,
    progress: Progress,
) -> None:
    from vitals_ros.cli.reference import Score

    file, several = args.files[number - 1], len(args.files) > 1
    label = f"{number}/{len(args.files)} {file}" if several else file
    summary, score, plot, muscle = Summary(), Score(), None, _muscle(args)
    with _open(args, file) as recording:
        blocks = traced(muscle.watch(recording.blocks()) if muscle else recording.blocks(), args.model)
        if args.plot:
            from vitals_ros.cli.plot import Plot  # Matplotlib is slow to import

            plot = Plot(muscle)
            blocks = plot.watch(blocks)
        for vitals in analyze(blocks, estimator):
            record = to_record(file, vitals, tracked=getattr(recording, "has_camera", False))
            if reference:
                rates = reference.rates(vitals.stamp_s, getattr(recording, "start_s", 0.0))
                record |= reference_record(rates)
                score.add(vitals, rates)
            motion = muscle.record(vitals) if muscle else {}
            if args.json:
                print(json.dumps(record | motion))
            if table:
                table.write(record)
            if plot:
                plot.add(vitals)
            summary.add(vitals)
            progress.show(label, recording.fraction_read())
    progress.wipe()
    title = f"{printable(file)}: {recording.description}"
    if not args.json:
        print(summary.text(title), *([muscle.text()] if muscle else []), sep="\n", flush=True)
    for flaw, count in recording.flaws.items():
        _complain(f"{file}: warning: {flaw} ({count})")
    verdicts = sys.stderr if args.json else sys.stdout
    try:
        if muscle and reference and (emg := reference.emg(getattr(recording, "start_s", 0.0))) is not None:
            print(muscle.fit_to(emg), file=verdicts, flush=True)
    finally:  # the plot may show why there is no fit
        if plot:
            plot.save(args.plot.with_stem(f"{args.plot.stem}-{number}") if several else args.plot, title)
    if reference and reference.has_rates:
        print(score.text(), file=verdicts, flush=True)


def _describe(error: Exception, file: str) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or file}: {error.strerror}"
    return f"{file}: {error}"


def _complain(message: str) -> None:
    sys.stdout.flush()
    print(f"vitals-ros analyze: {printable(message)}", file=sys.stderr)


def _plot_path(text: str) -> Path:
    path = Path(text)
    if path.suffix.lower() not in PLOT_SUFFIXES:
        raise argparse.ArgumentTypeError(f"{text!r} must end in one of {', '.join(PLOT_SUFFIXES)}")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {str(path.parent)!r}")
    return path


def _argument(parse: Callable[[str], dict[str, str]]) -> Callable[[str], dict[str, str]]:
    def checked(text: str) -> dict[str, str]:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return checked
