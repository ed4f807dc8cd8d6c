"""The simulated benchmark's rows and targets, and the tables that hold outcomes to them."""

import math
from collections.abc import Iterator, Sequence
from statistics import mean, median
from typing import NamedTuple

from bench.outcome import GRACE_S, Outcome, Subject
from bench.scoring import VITALS, Tally, Vital, table

DISTURBED = ("sway", "shiver", "shake", "medic", "sunlight")
NOBODY = ("empty", "mannequin", "fan", "sheet", "plate")
HEART = ("heart", "heart_on_harmonic", "heart_below_3rr", "heart_second_harmonic")
ORDINARY_RR = (10, 30)
MOST_NUMBERED = 0.5  # per cent of the seconds with nobody there


class Row(NamedTuple):
    group: str
    vital: Vital
    target: tuple[float, float] | None = None  # least right and most wrong, per cent


ROWS = [
    Row("upright", "rr", (95, 1)),
    Row("jacket", "rr", (85, 2)),
    *(Row(group, "rr", (90, 2)) for group in ("lying", "side", "prone", "blanket", "lung_hidden")),
    *(Row(group, "hr", (85, 2)) for group in HEART),
    Row("camera_heart", "hr", (70, 5)),
    *(Row(group, vital, (0, 3)) for group in (*DISTURBED, "restless") for vital in VITALS),
    *(Row(group, "rr") for group in ("slow", "shallow", "irregular", "rate_step")),
    *(Row(group, vital) for group in ("several", "camera_alone", "radar_alone") for vital in VITALS),
    *(Row(group, "hr") for group in ("upright", "apnea")),
]


class Check(NamedTuple):
    what: str
    result: str
    target: str = ""
    met: bool | None = None


def within(outcomes: Sequence[Outcome], *groups: str) -> list[Outcome]:
    return [outcome for outcome in outcomes if outcome.case.group in groups]


def tally(outcomes: Sequence[Outcome], vital: Vital) -> Tally:
    return Tally.of(mark for outcome in outcomes for mark in outcome.marks(vital))


def numbered_percent(outcomes: Sequence[Outcome]) -> float:
    return 100 * mean(numbered for outcome in outcomes for numbered in outcome.numbered())


def verdict(met: bool | None) -> str:
    return "" if met is None else "met" if met else "**short**"


def rates_table(outcomes: Sequence[Outcome]) -> str:
    rows = []
    for group, vital, target in ROWS:
        if chosen := within(outcomes, group):
            total = tally(chosen, vital)
            wanted = "" if target is None else (f"≥ {target[0]} / " if target[0] else "") + f"≤ {target[1]}"
            met = total.meets(*target) if target else None
            rows.append([group, vital.upper(), len(chosen), *total.cells(), wanted, verdict(met)])
    for vital in VITALS:
        if (total := tally(outcomes, vital)).count:
            rows.append(["all", vital.upper(), sum(bool(each.subjects) for each in outcomes), *total.cells(), "", ""])
    return table(["Group", "Vital", "Cases", "Right %", "Wrong %", "Declined %", "Mean error", "Target", ""], rows)


def checks_table(outcomes: Sequence[Outcome]) -> str:
    rows = [[check.what, check.result, check.target, verdict(check.met)] for check in checks(outcomes)]
    return table(["Measure", "Result", "Target", ""], rows)


def checks(outcomes: Sequence[Outcome]) -> Iterator[Check]:
    """All that is not a share of right seconds. A check with no case to measure is left out."""

    def people(*groups: str) -> list[Subject]:
        return [subject for outcome in within(outcomes, *groups) for subject in outcome.subjects]

    low, high = ORDINARY_RR
    ordinary = [each for each in people("upright", "lying") if low <= each.plan.breathing.planned(0) <= high]
    yield from _delays(f"First right RR, at {low}-{high}", [each.first_right_s("rr") for each in ordinary], 15)
    for before, after in ((16, 36), (30, 10)):
        stepped = [each for each in people("rate_step") if each.plan.breathing.planned(0) == before]
        yield from _delays(f"RR steps from {before} to {after}", [each.step_delay_s() for each in stepped], 20)
    for group in DISTURBED:
        for vital in VITALS:
            recoveries_s = [each.recovery_s(vital) for each in people(group)]
            yield from _delays(f"{vital.upper()} right again after {group}", recoveries_s, 15)
    yield from _delays("Apnea, from the last breath", [each.apnea_delay_s() for each in people("apnea")], 15)
    yield from _delays("RR outlives the last breath", [each.outlived_s() for each in people("apnea")], GRACE_S)
    others = {outcome.case.group for outcome in outcomes} - {"slow", "shallow"}
    for what, subjects in (("at RR 5 or shallow", people("slow", "shallow")), ("in anyone else", people(*others))):
        if subjects:
            false = sum(each.false_apnea() for each in subjects)
            yield Check(f"False apnea {what}", f"{false} of {len(subjects)} people", "none", not false)
    if several := within(outcomes, "several"):
        own = 100 * mean(own for each in people("several") for own in each.own_track())
        swaps = sum(outcome.swaps for outcome in several)
        yield Check("Several people: exactly one track each", f"{own:.1f} % of seconds", "always", own == 100)
        yield Check("Several people: swaps", str(swaps), "none", not swaps)
    for group in NOBODY:
        if chosen := within(outcomes, group):
            share = numbered_percent(chosen)
            yield Check(
                f"A number: {group}", f"{share:.2f} % of seconds", f"< {MOST_NUMBERED} %", share < MOST_NUMBERED
            )
    for name, what in (("depth_mm", "Breath depth, mm"), ("irregularity", "Irregularity"), ("asymmetry", "Asymmetry")):
        if pairs := [pair for each in people("upright", "lying", "irregular") for pair in each.shape_errors(name)]:
            errors, size = [value - truth for value, truth in pairs], mean(abs(truth) for _, truth in pairs)
            yield Check(what, f"mean error {mean(map(abs, errors)):.2f}, bias {mean(errors):+.2f}, of {size:.2f}")


def _delays(what: str, delays_s: list[float], limit_s: float) -> Iterator[Check]:
    def shown(delay_s: float) -> str:
        return f"{delay_s:.0f} s" if math.isfinite(delay_s) else "never"

    if delays_s:
        in_time = sum(delay_s <= limit_s for delay_s in delays_s)
        result = f"{in_time} of {len(delays_s)} in time; median {shown(median(delays_s))}, worst {shown(max(delays_s))}"
        yield Check(what, result, f"≤ {limit_s} s", in_time == len(delays_s))
