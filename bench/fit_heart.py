"""Prints the weights for `vitals_ros/vitals/heart/weights.py`, and scores the tracker on what the fit has not seen."""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from scipy.special import softmax

from bench.cache import Cache, digest, source_digest
from bench.cases import cases
from bench.recorded import ROWS, references, true_rate
from vitals_ros.dsp.series import decimate, resample
from vitals_ros.radar.chest import REACH_M, chest_phase_rad
from vitals_ros.radar.fmcw import ChirpConfig, range_profile
from vitals_ros.simulation.radar import SimulatedRadar
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.truth import Truth
from vitals_ros.vitals.breaths import RATE_HZ, Kind
from vitals_ros.vitals.feed import Window
from vitals_ros.vitals.heart import HeartbeatTracker
from vitals_ros.vitals.heart.candidates import RATES, TOLERANCE
from vitals_ros.vitals.heart.cues import Cues
from vitals_ros.vitals.heart.smoothing import Stretches
from vitals_ros.vitals.heart.weights import HINGES, WEIGHTS
from vitals_ros.vitals.respiration import RespirationTracker

_SEEDS = (3, 4, 5, 6)  # of the benchmark's cases; those that are reported have others
_SECONDS = 36
_DRAWN = 900
_HINGES = 12
_RIDGE = 1e-3
_STEPS, _STEP_SIZE, _BATCH = 8000, 0.02, 48
_OTHER_SPEEDS = (0.78, 1.4, 2.4)  # so that the fit meets real beats at every rate
_UNREADABLE = 0.05  # what declining a heart that does beat is worth, beside reading it right
_SCENE_SOURCE = source_digest("vitals_ros/simulation", "vitals_ros/radar/fmcw.py")


@dataclass(frozen=True)
class Chest:
    group: str
    displacement: np.ndarray
    rate_hz: int
    truth: Mapping[int, tuple[float | None, float | None]]  # by second: the breathing hint, and the heart rate

    def window(self, second: int, duration_s: float = HeartbeatTracker.WINDOW_S) -> np.ndarray:
        return self.displacement[round(max(second - duration_s, 0) * self.rate_hz) : round(second * self.rate_hz)]


@dataclass(frozen=True)
class Examples:
    names: list[str]
    cues: np.ndarray  # windows × RATES × names
    truths: np.ndarray  # per minute, or 0 for no heartbeat
    counts: np.ndarray


def recorded(traces: Path, half: int, other_speeds: Sequence[float] = ()) -> Iterator[Chest]:
    """Every other file at each speed, with the breathing rate that the product finds in it."""
    rows = [(group, row) for group, row in ROWS.items() if row.folder == "radar_ecg"]
    rows += [("radar_ecg", ROWS["radar_ecg"]._replace(speed=speed, warm_up_s=14)) for speed in other_speeds]
    for group, row in rows:
        for name, reference in sorted(references(traces, row).items())[half::2]:
            time_s, phase = np.loadtxt(traces / name, delimiter=",", skiprows=1).T
            time_s, lungs, truth = time_s / row.speed, RespirationTracker(Kind.ECHO, in_mm=False), {}
            for second in range(row.warm_up_s - 3, int(time_s[-1]) + 1):
                seen = (time_s <= second) & (time_s > second - 60)
                hint = lungs.update(second, decimate(time_s[seen], phase[seen], RATE_HZ))[0].per_minute
                truth[second] = hint, true_rate(reference, "hr", row.speed, second)
            rate_hz = round(1 / np.median(np.diff(time_s)))
            yield Chest(group, phase, rate_hz, truth)


def simulated(cache: Cache) -> Iterator[Chest]:
    """The simulator's chests through its radar. Every third comes again with no heartbeat."""
    chosen = [case.scenario for seed in _SEEDS for case in cases(seed) if case.group.startswith("heart")]
    for n, scenario in enumerate(chosen):
        lifeless = scenario.model_dump()
        lifeless["people"][0]["heart"]["depth_mm"] = 0
        for scene in (scenario, Scenario.model_validate(lifeless))[: 1 + (n % 3 == 0)]:
            rate_hz, person = (20 if n % 4 == 1 else 50), Truth(scene).people[0]
            echoes = cache.get(f"chest-{digest(scene, rate_hz)}", _SCENE_SOURCE, partial(_render, scene, rate_hz))
            phase = resample(echoes.stamps_s, chest_phase_rad(echoes.values, rate_hz), rate_hz)
            truth = {s: (person.rr(s), person.hr(s) if scene is scenario else None) for s in range(12, _SECONDS + 1, 6)}
            yield Chest("simulated" if scene is scenario else "no heartbeat", phase, rate_hz, truth)


def _render(scenario: Scenario, rate_hz: int) -> Window:
    radar = SimulatedRadar(scenario, ChirpConfig(frame_period_s=1 / rate_hz))
    profiles = [range_profile(*frame, radar.config) for frame in takewhile(lambda f: f[0] <= _SECONDS, radar.frames())]
    stamps_s, echoes = np.array([each.stamp_s for each in profiles]), np.array([each.echoes for each in profiles])
    near = abs(profiles[0].range_m - profiles[0].range_m[echoes.var(axis=0).sum(axis=0).argmax()]) <= REACH_M
    return Window(stamps_s, echoes[..., near].reshape(len(echoes), -1))


def fainter(chests: Sequence[Chest]) -> Iterator[Chest]:
    """Real chests under more noise of their own colour, since other people will be harder to read than these."""
    for n, chest in enumerate(chests):
        rng, steps = np.random.default_rng(n), np.diff(chest.displacement, prepend=chest.displacement[0])
        hz = np.fft.rfftfreq(len(steps), 1 / chest.rate_hz)
        floor = np.exp(Stretches.around(hz).means(np.log(abs(np.fft.rfft(steps)) + 1e-9))) * (hz > 0.5)
        noise = np.fft.irfft(floor * (rng.normal(size=(len(hz), 2)) @ [1, 1j]), len(steps))
        yield replace(chest, displacement=np.cumsum(steps + rng.uniform(0.3, 0.9) * noise))


def drawn(count: int, seed: int) -> Iterator[Chest]:
    """Breaths and beats of shapes that the simulator lacks, breaths without beats, machines, and noise."""
    for n in range(count):
        rng = np.random.default_rng([seed, n])
        rate_hz = int(rng.choice([20, 20, 50, 50, 100]))
        time_s = np.arange(_SECONDS * rate_hz) / rate_hz
        seconds = [int(rng.integers(*span)) for span in ((11, 18), (20, 28), (30, _SECONDS + 1))]
        hr = np.exp(rng.uniform(np.log(30), np.log(205)))
        rr = hr / rng.integers(3, 6) if n % 5 == 0 else np.exp(rng.uniform(np.log(6), np.log(min(55, hr / 1.4))))
        breaths = _cycles(rng, time_s, rr, rng.choice([0.02, 0.05, 0.1]))
        beats = _cycles(rng, time_s, hr * (1 + _swing(rng, time_s, breaths) * min(1, 90 / hr)), 0.015)
        truth = {s: (rr, 6 * (beats[s * rate_hz - 1] - beats[(s - 10) * rate_hz])) for s in seconds}
        chest_mm = _breath_mm(rng, time_s, breaths) + _beat_mm(rng, time_s, beats) + _unrest_mm(rng, time_s)
        yield Chest("drawn", chest_mm, rate_hz, truth)

        breaths = _cycles(rng, time_s, rr := rng.uniform(6, rng.choice([30, 60])), rng.choice([0.02, 0.05, 0.1]))
        chest_mm = _breath_mm(rng, time_s, breaths) + (n % 2) * _unrest_mm(rng, time_s)
        yield Chest("no heartbeat", chest_mm, rate_hz, dict.fromkeys(seconds, (rr, None)))

        if n % 3 == 0:  # the plainest chest of all, which gives the cues nothing but one line
            rr = rng.uniform(6, min(35, hr / 2.2))
            breaths, beats = (_cycles(rng, time_s, rate, rng.choice([0, 0.02])) for rate in (rr, hr))
            chest_mm = rng.uniform(1, 4) * _sine(breaths) + rng.uniform(0.05, 0.25) * _sine(beats)
            chest_mm += rng.normal(0, rng.choice([0.005, 0.02]), len(time_s))
            yield Chest("one sine", chest_mm, rate_hz, dict.fromkeys(seconds[1:], (rr, hr)))
        elif n % 3 == 1:  # an arc with a misplaced centre bends the phase
            chest_mm = _breath_mm(rng, time_s, _cycles(rng, time_s, rr, 0.002))
            chest_mm += rng.uniform(0, 0.8) * np.sin(rng.uniform(0.5, 2.6) * chest_mm + rng.uniform(0, 7))
            yield Chest("machine", chest_mm, rate_hz, dict.fromkeys([7, *seconds], (rr, None)))
        else:
            memory = rng.choice([0, 0.8, 0.97, 0.999])
            noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=len(time_s)))
            noise += rng.normal(0, 0.1, len(noise))
            yield Chest("noise", noise, rate_hz, dict.fromkeys([7, *seconds], (None, None)))


def _sine(cycles: np.ndarray) -> np.ndarray:
    return np.sin(2 * np.pi * cycles)


def _stray(rng: np.random.Generator, time_s: np.ndarray) -> np.ndarray:
    return np.interp(time_s, np.linspace(0, _SECONDS, 10), rng.normal(size=10))


def _cycles(rng: np.random.Generator, time_s: np.ndarray, per_minute: float | np.ndarray, wander: float) -> np.ndarray:
    return rng.random() + np.cumsum(per_minute / 60 * (1 + wander * _stray(rng, time_s))) * time_s[1]


def _swing(rng: np.random.Generator, time_s: np.ndarray, breaths: np.ndarray) -> np.ndarray:
    """Of the heart's rate: with each breath, from one second to the next, and over the whole run."""
    climb = rng.choice([0, 0, 0.005]) * rng.normal() * (time_s - _SECONDS / 2)
    restless = np.interp(time_s, np.arange(_SECONDS + 1), rng.normal(size=_SECONDS + 1))
    return rng.uniform(0.1, 0.37) ** 2 * _sine(breaths + rng.random()) + rng.choice([0, 0.02, 0.04]) * restless + climb


def _unrest_mm(rng: np.random.Generator, time_s: np.ndarray) -> np.ndarray:
    """Often nothing; or trembling tissue, slips of the phase, and some seconds of shaking."""
    tremor, slips, shaking = rng.normal(size=(3, len(time_s)))
    tremor_mm = rng.choice([0, 0, 0.02, 0.05]) * np.sqrt(10 * time_s[1]) * lfilter([1], [1, 5 * time_s[1] - 1], tremor)
    slips_mm = rng.choice([0, 0, 0.3]) * np.cumsum(slips * (rng.random(len(time_s)) < 0.3 * time_s[1]))
    shaken = abs(time_s - rng.uniform(16, 25)) < rng.choice([0, 0, 0, 0, 3, 5])
    return tremor_mm + slips_mm + 0.5 * shaking * shaken


def _breath_mm(rng: np.random.Generator, time_s: np.ndarray, breaths: np.ndarray) -> np.ndarray:
    """Kinked, clipped, paused, rounded or lumpy, with a sensor's noise and a body's drift."""
    part = breaths % 1
    kinked = np.where(part < 0.4, part * (1 - part) / 0.24, 1.07 * np.exp((0.4 - part) / 0.22) - 0.07)
    shapes = [kinked, np.clip(0.5 + 0.7 * _sine(part), 0, 1), _sine(np.minimum(part / 1.4, 0.5)) ** 2, _sine(part) / 2]
    shapes.append(sum(rng.uniform(0.3, 0.6) * _sine(k * part + rng.random()) / k**2 for k in range(1, 7)))
    depth_mm = rng.uniform(2, 10) * (1 + rng.uniform(0, 0.15) * _stray(rng, time_s))
    noise, steps = rng.normal(size=(2, len(time_s)))
    drift_mm = rng.choice([0, 0.05]) * np.cumsum(steps) * np.sqrt(time_s[1])
    return depth_mm * shapes[rng.choice([0, 0, 1, 2, 3, 4])] + rng.choice([0.003, 0.01, 0.03]) * noise + drift_mm


def _beat_mm(rng: np.random.Generator, time_s: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """Smooth, mostly its second harmonic, rich in harmonics, a valve's burst, or the last two."""
    since_s = time_s - np.interp(np.floor(beats), beats, time_s) - 0.1
    ringing = _sine(rng.uniform(6, max(10, min(22, 0.25 / time_s[1]))) * since_s)
    burst = 0.25 * np.exp(-0.5 * (since_s / rng.uniform(0.03, 0.06)) ** 2) * ringing
    rich = sum(rng.uniform(0.1, 0.6) * size * _sine(k * beats + rng.random()) for k, size in [(1, 1), (2, 1), (3, 0.3)])
    doubled = rng.uniform(0.1, 0.25) * _sine(beats) + 0.3 * _sine(2 * beats + rng.random())
    doubled += rng.uniform(0, 0.1) * _sine(3 * beats + rng.random())
    shapes = np.array([_sine(beats) / 2, doubled, rich, burst, rich + burst])
    return rng.uniform(0.15, 0.5) * shapes[rng.integers(5)]


def examples(chests: Sequence[Chest]) -> Examples:
    rng, rows = np.random.default_rng(0), []
    for chest in chests:
        real, hinted = chest.group in ROWS, rng.random() < 0.7
        cues, before = Cues(), 0
        for second, (hint, hr) in list(chest.truth.items())[:: 3 if real else 1]:
            cues.memory.age(second - before)
            cues.take(chest.window(second), chest.rate_hz, hint if real or hinted else None)
            short = real and rng.random() < 0.15  # as after a disturbance
            by_name, before = cues.by_name(int(rng.integers(8, 20))) if short else cues.by_name(), second
            rows.append(
                (np.concatenate(list(by_name.values()), dtype="f4").T, hr or 0, (1.5 if real else 1) if hr else 2.5)
            )
    return Examples([name for name, values in by_name.items() for _ in values], *map(np.array, zip(*rows, strict=True)))


def fit(seen: Examples) -> tuple[dict[str, list[list[float]]], list[float]]:
    """WEIGHTS and HINGES, by Adam on the likelihood of the true rate among RATES and "none", with a ridge penalty."""
    rng = np.random.default_rng(0)
    scales = np.sqrt(np.mean(seen.cues**2, axis=(0, 1)))  # so that the ridge treats all cues alike
    centres = np.append(0, seen.cues.mean(axis=(0, 1))[1:]).astype("f4")  # the first cue is the constant
    near = abs(RATES - seen.truths[:, None]) < np.maximum(3, 0.025 * seen.truths[:, None])
    values = rng.normal(0, 0.1, (len(scales) + 1, 1 + _HINGES)).astype("f4")
    values[-1] = values[:, 0] = 0
    weights, hinges = values[:-1], values[-1, 1:]
    speed, power = np.zeros((2, *values.shape))
    for step in range(1, _STEPS + 1):
        chosen = rng.integers(len(near), size=_BATCH)
        cues = ((seen.cues[chosen] - centres) / scales).reshape(-1, len(scales))
        sums = cues @ weights
        bent = np.maximum(sums[:, 1:], 0)
        log_odds = (sums[:, 0] + bent @ hinges).reshape(_BATCH, -1)
        chances = softmax(np.pad(log_odds, ((0, 0), (0, 1))).astype(float), axis=1)
        # At first nothing may be declined, or the fit settles on declining everything.
        declined = np.where(seen.truths[chosen] > 0, _UNREADABLE if step > _STEPS / 10 else 1e-4, 1)
        right = chances * np.column_stack([near[chosen], declined])
        errors = (chances - right / right.sum(axis=1, keepdims=True))[:, :-1] * seen.counts[chosen, None] / _BATCH
        errors = errors.round(9).astype("f4").reshape(-1, 1)  # subnormal numbers are slow
        slope = _RIDGE * values
        slope[:-1] += cues.T @ np.hstack([errors, errors * hinges * (bent > 0)])
        slope[-1, 1:] += errors[:, 0] @ bent
        speed += 0.1 * (slope - speed)
        power += 0.01 * (slope**2 - power)
        values -= _STEP_SIZE * (1 - step / _STEPS) * speed / (np.sqrt(power / (1 - 0.99**step)) + 1e-6)
    table = weights / scales[:, None].astype(float)
    table[0] -= centres @ table
    table, names = table.round(3) + 0.0, np.array(seen.names)
    return {name: table[names == name].tolist() for name in seen.names}, hinges.astype(float).round(3).tolist()


def source(weights: dict[str, list[list[float]]], hinges: list[float]) -> str:
    rows = "".join(f'    "{name}": {row},\n' for name, row in weights.items())
    return f"HINGES = {hinges}\nWEIGHTS = {{\n{rows}}}\n"


def report(title: str, chests: Sequence[Chest]) -> None:
    """Per cent of seconds right and wrong, by the tracker with the weights now in `WEIGHTS`."""
    errors = defaultdict(list)
    for chest in chests:
        tracker, before, rate = HeartbeatTracker(), 0, None
        for second, (hint, hr) in chest.truth.items():
            if second > before + tracker.rest_s:
                rate, before = tracker.update(chest.window(second), chest.rate_hz, hint, second - before), second
            if chest.group not in ROWS or second >= ROWS[chest.group].warm_up_s:
                errors[chest.group].append(abs(rate.per_minute - (hr or 0)) if rate else np.nan)
    for group, found in errors.items():
        right, wrong = 100 * np.mean(np.less(found, TOLERANCE)), 100 * np.mean(np.greater_equal(found, TOLERANCE))
        print(f"{title:9} {group:15} {right:5.1f} / {wrong:3.1f} of {len(found)}", flush=True)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.fit_heart", description=__doc__)
    parser.add_argument("traces", type=Path, help="the folder that holds reference.json and radar_ecg/")
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keep the simulated chests here")
    args = parser.parse_args(arguments)
    if not (args.traces / "reference.json").is_file():
        parser.error(f"{args.traces} has no reference.json")
    real = list(recorded(args.traces, 0, _OTHER_SPEEDS))
    seen = [*real, *fainter(real), *simulated(Cache(args.cache)), *drawn(_DRAWN, seed=0)]
    weights, HINGES[:] = fit(examples(seen))
    WEIGHTS.clear()
    WEIGHTS.update(weights)
    print(source(WEIGHTS, HINGES), flush=True)
    report("fitted", list(recorded(args.traces, 0)))
    report("held out", [*recorded(args.traces, 1), *drawn(100, seed=1)])


if __name__ == "__main__":
    main()
