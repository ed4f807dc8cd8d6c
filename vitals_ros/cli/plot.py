"""Draws a recording's analysis: waveforms, spectra, rates with their confidence, and states."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.signal import welch

from vitals_ros.cli.plot_input import RATE_HZ, InputSketch
from vitals_ros.recordings.recording import Block
from vitals_ros.vitals.reading import State, Vitals

if TYPE_CHECKING:
    from vitals_ros.cli.muscle import MuscleReport

SPECTRUM_WINDOW_S = 40
_SIGNS = {"respiration": ("breathing", "#0072b2", 10), "heart": ("heart", "#d55e00", 30)}  # and the least span to show
_STATE_STYLES = {
    State.UNKNOWN: ("#ffffff", ""),
    State.WARMING_UP: ("#dddddd", ""),
    State.OK: ("#56b4e9", ""),
    State.MOTION: ("#e69f00", "//"),
    State.WEAK_SIGNAL: ("#f0e442", ".."),
    State.NO_SUBJECT: ("#999999", "\\\\"),
    State.APNEA: ("#cc0000", "xx"),
    State.SENSOR_LOST: ("#222222", ""),
}


class Plot:
    def __init__(self, muscle: "MuscleReport | None" = None) -> None:
        self._muscle = muscle
        self._input = InputSketch()
        self._tracks: defaultdict[int, list[Vitals]] = defaultdict(list)

    def watch(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            self._input.add(block)
            yield block

    def add(self, vitals: Vitals) -> None:
        self._tracks[vitals.track_id].append(vitals)

    def save(self, path: Path, title: str) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a file's name may be in any script
            self.figure(title).savefig(path, dpi=100)

    def figure(self, title: str) -> Figure:
        """Of several people, draws the one who was in view the longest."""
        track_id, seconds = max(self._tracks.items(), key=lambda track: len(track[1]))
        figure = Figure(figsize=(13, 11 if self._muscle else 9), layout="constrained")
        figure.suptitle((f"{title}, track {track_id}" if track_id else title).replace("$", r"\$"))
        rows: list = [
            ["input", "input spectrum"],
            ["waveform", "spectrum"],
            ["respiration", "."],
            ["heart", "."],
            *[["muscle", "beside muscle"]] * bool(self._muscle),
            ["states", "legend"],
        ]
        heights = [3] * (len(rows) - 1) + [2 if self._muscle else 1.4]
        axes = figure.subplot_mosaic(rows, gridspec_kw={"width_ratios": [3, 1], "height_ratios": heights})

        self._draw_input(axes["input"], axes["input spectrum"], seconds)
        stamps_s, waveform = _waveform(seconds)
        axes["waveform"].plot(stamps_s, waveform, color=_SIGNS["respiration"][1], linewidth=0.9)
        axes["waveform"].set_ylabel("breathing waveform\n(in is up)")
        if not np.isfinite(waveform).any():
            _say(axes["waveform"], "no waveform")
        _draw_spectrum(axes["spectrum"], stamps_s, waveform, seconds, top_per_minute=70)
        for sign in _SIGNS:
            _draw_rate(axes[sign], seconds, sign)
        states = {name: [(getattr(v, sign).state, v.stamp_s) for v in seconds] for sign, (name, _, _) in _SIGNS.items()}
        if self._muscle:
            from vitals_ros.cli.plot_muscle import draw_muscle

            draw_muscle(axes["muscle"], axes["beside muscle"], self._muscle)
            states["muscle"] = [(second.state, second.stamp_s) for second in self._muscle.longest().seconds]
        _draw_states(axes["states"], axes["legend"], states)
        for name, _ in rows:
            axes[name].set_xlim(0, seconds[-1].stamp_s + 0.5)
        axes["states"].set_xlabel("seconds since the first sample")
        return figure

    def _draw_input(self, axes: Axes, beside: Axes, seconds: Sequence[Vitals]) -> None:
        sketch = self._input
        if sketch.range_m is None:
            stamps_s, values = sketch.trace(seconds[0].track_id)
            after_gaps = np.flatnonzero(np.diff(stamps_s) > 1) + 1
            for part, colour in ((values.real, "#333333"), (values.imag, "#999999"))[: 1 + np.iscomplexobj(values)]:
                line = np.insert(stamps_s, after_gaps, np.nan), np.insert(part, after_gaps, np.nan)
                axes.plot(*line, color=colour, linewidth=0.7)
            axes.set_ylabel(sketch.name)
            _draw_spectrum(beside, stamps_s, values, seconds, top_per_minute=210)
        elif sketch.movement:
            movement = np.array(list(sketch.movement.values()))
            times_s = np.array(list(sketch.movement)) + 0.5
            shades = np.minimum(movement, np.percentile(movement, 98)).T  # or one stir would fade out all the breathing
            axes.pcolormesh(times_s, sketch.range_m, shades, shading="nearest", cmap="Greys", rasterized=True)
            distances_m = [np.nan if vitals.distance_m is None else vitals.distance_m for vitals in seconds]
            axes.plot([vitals.stamp_s for vitals in seconds], distances_m, color="#e69f00")
            axes.set_ylabel("range (m)\n(dark moves; line: chosen)")
            beside.plot(np.median(movement, axis=0), sketch.range_m, color="#333333")
            beside.set(xlabel="usual movement of the echo", ylim=axes.get_ylim(), xticks=[])


def _waveform(seconds: Sequence[Vitals]) -> tuple[np.ndarray, np.ndarray]:
    pieces = [(vitals.stamp_s, vitals.breathing.waveform or (np.nan,)) for vitals in seconds]
    stamps_s = [end_s - 1 + np.arange(1, len(piece) + 1) / len(piece) for end_s, piece in pieces]
    return np.concatenate(stamps_s), np.concatenate([piece for _, piece in pieces])


def _rates(seconds: Sequence[Vitals], sign: str) -> np.ndarray:
    return np.array([getattr(vitals, sign).per_minute for vitals in seconds], float)


def _draw_spectrum(
    axes: Axes, stamps_s: np.ndarray, values: np.ndarray, seconds: Sequence[Vitals], top_per_minute: float
) -> None:
    axes.set(xlabel="per minute (dashed: median reading)", ylabel="power (dB)", xlim=(0, top_per_minute))
    stamps_s, values = stamps_s[np.isfinite(values)], values[np.isfinite(values)]
    if len(values) < 2 or stamps_s[-1] - stamps_s[0] < 5 or np.all(values == values[0]):
        _say(axes, "no spectrum")
        return
    even = np.interp(np.arange(stamps_s[0], stamps_s[-1], 1 / RATE_HZ), stamps_s, values)
    length = min(len(even), SPECTRUM_WINDOW_S * RATE_HZ)
    parts = np.array([even.real, even.imag])
    hertz, powers = welch(parts, RATE_HZ, nperseg=length, nfft=4 * length, detrend="linear")
    shown = (hertz * 60 >= 2) & (hertz * 60 <= top_per_minute)
    axes.plot(hertz[shown] * 60, 10 * np.log10(powers.sum(axis=0)[shown] + 1e-30), color="#333333", linewidth=0.9)
    for sign, (_, colour, _) in _SIGNS.items():
        rates = _rates(seconds, sign)
        if np.isfinite(rates).any():
            axes.axvline(np.nanmedian(rates), color=colour, linestyle="--", linewidth=1)


def _draw_rate(axes: Axes, seconds: Sequence[Vitals], sign: str) -> None:
    name, colour, least_span = _SIGNS[sign]
    times_s, rates = [vitals.stamp_s for vitals in seconds], _rates(seconds, sign)
    axes.set_ylabel(f"{name}\n(per minute)")
    if not np.isfinite(rates).any():
        _say(axes, "not measured")
        return
    confidences = np.array([getattr(vitals, sign).confidence for vitals in seconds])
    right = axes.twinx()
    right.fill_between(
        times_s, np.where(np.isfinite(rates), confidences, 0), step="mid", color=colour, alpha=0.13, lw=0
    )
    right.set(ylim=(0, 1), ylabel="confidence (shaded)")
    axes.plot(times_s, rates, ".-", color=colour, markersize=4)
    axes.set_ylim(max(0, np.nanmin(rates) - least_span / 2), np.nanmax(rates) + least_span / 2)
    axes.grid(axis="y", alpha=0.3)


def _draw_states(axes: Axes, legend: Axes, rows: dict[str, list[tuple[State, float]]]) -> None:
    shown = set()
    for row, seconds in enumerate(rows.values()):
        spans: defaultdict[State, list[tuple[float, float]]] = defaultdict(list)
        for state, run in groupby(seconds, key=lambda pair: pair[0]):
            times_s = [stamp_s for _, stamp_s in run]
            spans[state].append((times_s[0] - 0.5, times_s[-1] - times_s[0] + 1))
        for state, bars in spans.items():
            colour, hatch = _STATE_STYLES[state]
            axes.broken_barh(bars, (row - 0.4, 0.8), facecolor=colour, hatch=hatch, edgecolor="#555555", linewidth=0.3)
        shown |= set(spans)
    axes.set_yticks(range(len(rows)), list(rows))
    axes.invert_yaxis()
    patches = [
        Patch(facecolor=colour, hatch=hatch, edgecolor="#555555", label=state.label)
        for state, (colour, hatch) in _STATE_STYLES.items()
        if state in shown
    ]
    legend.legend(handles=patches, loc="center", ncol=2, frameon=False)
    legend.set_axis_off()


def _say(axes: Axes, words: str) -> None:
    axes.text(0.5, 0.5, words, transform=axes.transAxes, ha="center", va="center", color="#666666")
    axes.set_yticks([])
