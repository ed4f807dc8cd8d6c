"""Scores readings against a contact sensor. Its rates are counted cycle by cycle, and not by a pod's own methods."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vitals_ros.dsp.cycles import crossings
from vitals_ros.dsp.filters import band_pass
from vitals_ros.recordings.recording import RecordingError
from vitals_ros.vitals.reading import Reading, State, Vitals

EPOCH_S = 1e9  # later times are Unix times
PAUSE_S = 10.0
MAX_RATE_AGE_S = 5.0
MAX_WAVE_GAP_S = 1.0
WAVE_HZ = 50
MAX_UNEVENNESS = 0.35  # of a waveform's cycles; beyond it, they are noise or were miscounted


@dataclass(frozen=True)
class Sign:
    name: str
    wave: str
    events: str
    window_s: float
    band_hz: tuple[float, float]
    tolerance: float


SIGNS = {
    "rr": Sign("breathing", "belt", "breath", 20, (0.07, 1.2), 3),
    "hr": Sign("heart", "ppg", "beat", 10, (0.6, 3.5), 5),
}


class Reference:
    """`series` is as `read_reference` gives it. Its times, plus `offset_s`, count from the recording's first sample."""

    def __init__(self, series: Mapping[str, np.ndarray], offset_s: float) -> None:
        self._series, self._offset_s = series, offset_s
        self._times_s = {
            name: np.ascontiguousarray(rows if rows.ndim == 1 else rows[:, 0]) for name, rows in series.items()
        }
        self._first_s = min(times_s[0] for times_s in self._times_s.values())
        self.has_rates = set(series) != {"emg"}

    def rates(self, second_s: float, start_s: float = 0.0) -> dict[str, float | None]:
        """0 is a pause, and None is not known. `start_s` is the first sample's Unix time, if the recording has one."""
        time_s = second_s + self._origin_s(start_s)
        return {key: self._rate(key, sign, time_s) for key, sign in SIGNS.items()}

    def emg(self, start_s: float = 0.0) -> np.ndarray | None:
        """Rows of time, from the recording's first sample, and value."""
        return self._series["emg"] - (self._origin_s(start_s), 0) if "emg" in self._series else None

    def _origin_s(self, start_s: float) -> float:
        return (start_s if min(start_s, self._first_s) > EPOCH_S else 0.0) - self._offset_s

    def _rate(self, key: str, sign: Sign, time_s: float) -> float | None:
        name = next((name for name in (key, sign.events, sign.wave) if name in self._series), None)
        if name is None:
            return None
        times_s = self._times_s[name]
        start, end = np.searchsorted(times_s, [time_s - sign.window_s, time_s], side="right")
        if not end:
            return None
        if name == key:
            rate = float(self._series[name][end - 1, 1])
            return rate if time_s - times_s[end - 1] <= MAX_RATE_AGE_S and 0 < rate < 255 else None  # or "no finger"
        if name == sign.wave:
            return _wave_rate(self._series[name][start:end], sign, time_s)
        if end == len(times_s):
            return None
        if time_s - times_s[end - 1] >= PAUSE_S:
            return 0.0
        cycles_s = np.diff(times_s[max(start - 1, 0) : end])
        cycles_s = cycles_s[cycles_s < 1.5 * PAUSE_S]
        return float(60 / cycles_s.mean()) if len(cycles_s) >= 2 else None


def _wave_rate(rows: np.ndarray, sign: Sign, time_s: float) -> float | None:
    times_s, values = rows.T
    if np.diff([time_s - sign.window_s, *times_s, time_s]).max() > MAX_WAVE_GAP_S or not np.ptp(values):
        return None
    even = np.interp(np.arange(times_s[0], times_s[-1], 1 / WAVE_HZ), times_s, values)
    wave = band_pass(even, WAVE_HZ, *sign.band_hz)
    crossed_s = crossings(wave, 0.5 * float(wave.std())) / WAVE_HZ
    cycles_s = crossed_s[2:] - crossed_s[:-2]
    if len(cycles_s) < 2 or cycles_s.std() > MAX_UNEVENNESS * cycles_s.mean():
        return None
    ended_s = len(wave) / WAVE_HZ - crossed_s[-1]
    return float(60 / cycles_s.mean()) if ended_s < 1.5 * cycles_s.mean() else None


class _Tally:
    def __init__(self, sign: Sign) -> None:
        self._sign = sign
        self._seconds: Counter[str] = Counter()
        self._errors = np.zeros(3)  # the sums of 1, error and |error|

    def add(self, reading: Reading, reference: float) -> None:
        if reading.per_minute is not None:
            error = reading.per_minute - reference
            self._errors += 1, error, abs(error)
            self._seconds["right" if reference and abs(error) < self._sign.tolerance else "wrong"] += 1
        elif reading.state is State.APNEA:
            self._seconds["wrong" if reference else "right"] += 1
        else:
            self._seconds["declined"] += 1

    def line(self) -> str:
        total, (count, bias, error) = self._seconds.total(), self._errors
        shares = ", ".join(f"{self._seconds[kind] / total:.0%} {kind}" for kind in ("right", "wrong", "declined"))
        errors = f"; mean error {error / count:.1f}, bias {bias / count:+.1f} a minute" if count else ""
        return f"  {self._sign.name:<11}of {total} s: {shares}{errors}"


class Score:
    """Each track is scored by itself: only the user knows who wore the sensor."""

    def __init__(self) -> None:
        self._tracks: defaultdict[int, dict[str, _Tally]] = defaultdict(dict)

    def add(self, vitals: Vitals, rates: Mapping[str, float | None]) -> None:
        for key, reading in (("rr", vitals.respiration), ("hr", vitals.heart)):
            if (rate := rates[key]) is not None and math.isfinite(rate):
                self._tracks[vitals.track_id].setdefault(key, _Tally(SIGNS[key])).add(reading, rate)

    def text(self) -> str:
        if not self._tracks:
            raise RecordingError(
                "the reference has no rate for any of its seconds; check the waveform, and that its times count from "
                "the recording's first sample, or give --reference-offset"
            )
        lines = [
            f"against the reference (right is within {SIGNS['rr'].tolerance} breaths or {SIGNS['hr'].tolerance} beats)"
        ]
        for track_id, tallies in sorted(self._tracks.items()):
            lines += [f" track {track_id}"] * (len(self._tracks) > 1) + [
                tallies[k].line() for k in SIGNS if k in tallies
            ]
        return "\n".join(lines)
