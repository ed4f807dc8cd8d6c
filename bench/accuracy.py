"""Measures the product and the baselines, and rewrites the tables and the plot of docs/accuracy.md."""

import argparse
import multiprocessing
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cached_property
from itertools import pairwise, product
from pathlib import Path
from statistics import mean

from bench import forest, noise, plot, recorded, simulated
from bench.cache import ROOT
from bench.outcome import Outcome
from bench.pod import CAMERA_ALONE, FUSED, RADAR_ALONE, Bench, Variant
from bench.scoring import VITALS, Mark, Tally, Vital, table
from bench.targets import HEART, NOBODY, checks_table, numbered_percent, rates_table, tally, verdict, within
from vitals_ros.samples import Signal
from vitals_ros.vitals.methods import METHODS

BASELINES = {
    method: Variant(method, camera=method == "spud", radar=method != "spud")
    for method in METHODS
    if method != "default"
}
STEPS = {
    "Camera alone": CAMERA_ALONE,
    "Radar alone": RADAR_ALONE,
    "Both, the radar unguided": Variant(guided=False),
    "All but the body's shift": Variant(body_shift=False),
    "All but the decoys' ranges": Variant(decoy_ranges=False),
    "All": FUSED,
}
BREATHING = ("upright", "jacket", "lying", "side", "blanket", "lung_hidden")
DECOYS = ("fan", "sheet", "plate")
COMPARED = {"Still": (*BREATHING, *HEART), "Moving": ("sway", "shake", "restless"), "Several": ("several",)}
BANDS = (0.0, 0.8, 0.9, 0.95, 0.98, 1.0)
LABELS = [method.replace("default", "Product") for method in METHODS]


class Report:
    """Each part is a method that returns Markdown. Parts share their runs."""

    PARTS = ("real", "simulated", "baselines", "fusion", "forest", "noise", "confidence", "plot")

    def __init__(self, args: argparse.Namespace, bench: Bench) -> None:
        self._args, self._bench = args, bench

    def real(self) -> str:
        rows = []
        for name, row in recorded.ROWS.items():
            scores = [self._real[name, method] for method in METHODS]
            ours = self._real[name, "default"]
            met = verdict(ours is not None and ours.tally.meets(*row.target))
            vital = row.vital.upper() if row.vital in VITALS else row.vital
            target = "≥ {} / ≤ {}".format(*row.target)
            rows.append([f"`{name}`", vital, f"{target}: {met}", *(s.tally.brief() if s else "-" for s in scores)])
        return table(["Row", "Of", "Target", *LABELS], rows)

    def simulated(self) -> str:
        heading = f"Seed {self._args.seed}, {len(self._product)} cases."
        return "\n\n".join([heading, rates_table(self._product), checks_table(self._product)])

    def baselines(self) -> str:
        runs = [self._subset(variant) for variant in (FUSED, *BASELINES.values())]
        return self._comparison(list(zip(LABELS, runs, strict=True)), NOBODY)

    def fusion(self) -> str:
        return self._comparison([(step, self._subset(variant)) for step, variant in STEPS.items()], DECOYS)

    def forest(self) -> str:
        seed = self._args.seed
        groups = {"People": simulated.select(seed, BREATHING, 2), "Plates": simulated.select(seed, ["plate"])}
        profiles = self._args.recordings.parent / "native" / "profiles"
        return "\n\n".join([forest.comparison(profiles), forest.widths(groups, self._bench)])

    def noise(self) -> str:
        keys = list(product(METHODS, Signal, noise.COLOURS, noise.SIZES))
        runs = self._map(noise.numbered, [(*key, self._args.seed, self._bench.results) for key in keys])

        def share(*wanted: object) -> str:
            chosen = (run for key, run in zip(keys, runs, strict=True) if all(map(_matches, wanted, key)))
            seconds = [second for run in chosen for second in run]
            return f"{100 * mean(seconds):.1f}" if seconds else "-"

        rows = {
            **{f"{signal.name.lower().replace('_', ' ')}, any colour": (signal,) for signal in Signal},
            **{f"any signal, {colour}": (None, colour) for colour in noise.COLOURS},
            "chest depth, white, 8 mm": (Signal.CHEST_DEPTH, "white", 8.0),
            "all": (),
        }
        return table(["Noise", *LABELS], ([name, *(share(m, *key) for m in METHODS)] for name, key in rows.items()))

    def confidence(self) -> str:
        sets = {"Real": self._real_marks("default"), "Simulated": _marks(self._product)}
        columns = list(product(sets, VITALS))

        def cell(marks: list[Mark], vital: Vital, low: float, high: float) -> str:
            band = [
                m for m in marks if m.vital == vital and (m.right or m.wrong) and low < m.reading.confidence <= high
            ]
            return f"{Tally.of(band).percents[0]:.1f} % of {len(band)}" if band else "-"

        rows = (
            [f"{low}-{high}" if low else f"up to {high}", *(cell(sets[n], vital, low, high) for n, vital in columns)]
            for low, high in pairwise(BANDS)
        )
        return table(["Confidence", *(f"{name} {vital.upper()}" for name, vital in columns)], rows)

    def plot(self) -> str:
        published = self._real_marks("spud") + self._real_marks("fmcw-phase")
        columns = {
            "Real: the product": self._real_marks("default"),
            "Real: spud or fmcw-phase": published,
            "Simulated: the product": _marks(self._product),
            "Simulated subset: fmcw-phase": _marks(self._subset(BASELINES["fmcw-phase"])),
        }
        picture = self._args.page.with_suffix(".png")
        plot.draw(columns, picture)
        return f"![Estimated against true rates, real and simulated]({picture.name})"

    @cached_property
    def _real(self) -> dict[tuple[str, str], recorded.Score | None]:
        keys = list(product(recorded.ROWS, METHODS))
        jobs = [(self._args.recordings, recorded.ROWS[name], method, self._bench.results) for name, method in keys]
        return dict(zip(keys, self._map(recorded.score, jobs), strict=True))

    def _real_marks(self, method: str) -> list[Mark]:
        return [mark for (_, by), score in self._real.items() if by == method and score for mark in score.marks]

    @cached_property
    def _product(self) -> list[Outcome]:
        chosen = simulated.select(self._args.seed, per_group=self._args.per_group)
        return [each[FUSED] for each in simulated.run(chosen, [FUSED], self._bench, self._args.jobs)]

    def _subset(self, variant: Variant) -> list[Outcome]:
        groups = [group for groups in (*COMPARED.values(), NOBODY) for group in groups]
        chosen = simulated.select(self._args.seed, groups, self._args.compared)
        return [each[variant] for each in simulated.run(chosen, [variant], self._bench, self._args.jobs)]

    def _comparison(self, runs: list[tuple[str, list[Outcome]]], nobody: Sequence[str]) -> str:
        columns = list(product(COMPARED, VITALS))

        def cell(outcomes: list[Outcome], scene: str, vital: Vital) -> str:
            total = tally(within(outcomes, *COMPARED[scene]), vital)
            return total.brief() if any(o.measures(vital) for o in outcomes) else "-"

        rows = (
            [name, *(cell(outcomes, *each) for each in columns), f"{numbered_percent(within(outcomes, *nobody)):.1f}"]
            for name, outcomes in runs
        )
        header = ["", *(f"{scene}: {vital.upper()}" for scene, vital in columns), "A number for nobody, %"]
        heading = f"Seed {self._args.seed}, {self._args.compared} of each group. Nobody is: {', '.join(nobody)}."
        return f"{heading}\n\n{table(header, rows)}"

    def _map(self, work: Callable, jobs: list[tuple]) -> list:
        with ProcessPoolExecutor(self._args.jobs, multiprocessing.get_context("spawn")) as pool:
            return list((pool.map if self._args.jobs > 1 else map)(work, *zip(*jobs, strict=True)))


def _matches(wanted: object, found: object) -> bool:
    return wanted is None or wanted == found


def _marks(outcomes: Iterable[Outcome]) -> list[Mark]:
    return [mark for outcome in outcomes for vital in VITALS for mark in outcome.marks(vital)]


def rewrite(page: str, part: str, text: str) -> str:
    """Replaces what stands between a part's two marks."""
    start, end = f"<!-- generated: {part} -->", "<!-- end -->"
    block = re.compile(f"{start}(?:(?!<!--).)*{end}", re.DOTALL)
    if not block.search(page):
        raise ValueError(f"the page has no block from {start} to {end}")
    return block.sub(lambda _: f"{start}\n\n{text}\n\n{end}", page)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.accuracy", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(Report.PARTS))
    parser.add_argument("--recordings", type=Path, metavar="DIR", help="holds reference.json, itself or in traces/")
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "accuracy.md", help="the page to rewrite")
    parser.add_argument(
        "--compared", type=simulated.positive, default=2, metavar="K", help="cases a group, for baselines and fusion"
    )
    simulated.add_options(parser)
    args = parser.parse_args(arguments)
    if unknown := set(args.parts) - set(Report.PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    parts = args.parts or Report.PARTS
    if {"real", "forest", "confidence", "plot"} & set(parts):
        folders = [args.recordings, args.recordings / "traces"] if args.recordings else []
        args.recordings = next((folder for folder in folders if (folder / "reference.json").is_file()), None)
        if args.recordings is None:
            parser.error("--recordings must name a folder that holds reference.json or traces/reference.json")
    try:
        for part in parts:
            rewrite(args.page.read_text(encoding="utf-8"), part, "")
    except (OSError, ValueError) as error:
        parser.error(f"{args.page}: {error}")

    with tempfile.TemporaryDirectory() as scratch:
        args.cache = args.cache or Path(scratch)  # so that no case is rendered twice
        report = Report(args, simulated.bench_from(parser, args))
        for part in parts:
            text = getattr(report, part)()
            print(f"\n{part}\n{text}", flush=True)
            args.page.write_text(rewrite(args.page.read_text(encoding="utf-8"), part, text), encoding="utf-8")


if __name__ == "__main__":
    main()
