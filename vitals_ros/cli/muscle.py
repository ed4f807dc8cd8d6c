"""What `vitals-ros analyze --muscle` adds to a file's records and summary."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vitals_ros.muscle_analysis import MuscleAnalysis
from vitals_ros.recordings.recording import Block
from vitals_ros.vitals.muscle.emg import B_RANGE, EmgFit, fit_emg
from vitals_ros.vitals.muscle.reading import RATE_HZ, Muscle
from vitals_ros.vitals.reading import State, Vitals

MAX_LISTED = 12


@dataclass
class History:
    """One track's seconds. The displacements, which are most of it, are kept apart and packed."""

    seconds: list[Muscle] = field(default_factory=list)
    ends_s: list[float] = field(default_factory=list)
    packed_mm: "array[float]" = field(default_factory=lambda: array("f"))

    def add(self, muscle: Muscle) -> None:
        self.seconds.append(
            Muscle(muscle.stamp_s, muscle.state, muscle.track_id, (), muscle.contractions, muscle.tremor)
        )
        if muscle.displacement_mm:
            self.ends_s.append(muscle.stamp_s)
            self.packed_mm.extend(muscle.displacement_mm)

    def displacement(self) -> tuple[np.ndarray, np.ndarray]:
        times_s = np.subtract.outer(self.ends_s, np.arange(RATE_HZ)[::-1] / RATE_HZ).ravel()
        return times_s, np.array(self.packed_mm, float)

    def lines(self) -> list[str]:
        states = Counter(second.state for second in self.seconds)
        lines = ["not measured"]
        if measured := states.pop(State.OK, 0):
            found_s = [f"{second.stamp_s:.0f}" for second in self.seconds for _ in range(second.contractions)]
            lines = [f"{len(found_s)} contraction{'s' * (len(found_s) != 1)} in {measured} of {len(self.seconds)} s"]
            if found_s:
                lines[0] += (
                    f", found at {', '.join(found_s[:MAX_LISTED])} s{', and later' * (len(found_s) > MAX_LISTED)}"
                )
        if tremors := [second.tremor for second in self.seconds if second.tremor]:
            known_hz = [tremor.hz for tremor in tremors if tremor.hz]
            pitch = f"{np.median(known_hz):.1f} Hz" if known_hz else "a frequency that this frame rate cannot tell"
            size_mm = np.median([tremor.rms_mm for tremor in tremors])
            lines.append(f"tremor for {len(tremors)} s, at {pitch}, {size_mm:.2f} mm RMS (medians)")
        return lines + [", ".join(f"{state.label} {n} s" for state, n in states.most_common())] * bool(states)


class MuscleReport:
    def __init__(self, region: str, model: str) -> None:
        self._analysis = MuscleAnalysis(region, model)
        self.region = self._analysis.region
        self._tracks: defaultdict[int, History] = defaultdict(History)
        self._now: list[Muscle] = []
        self.fit: EmgFit | None = None

    def watch(self, blocks: Iterable[Block]) -> Iterator[Block]:
        return self._analysis.watch(blocks)

    def record(self, vitals: Vitals) -> dict[str, Any]:
        """The keys to add to this person's record. A radar's reading is of no track, so it goes on everyone's."""
        if not self._now or self._now[0].stamp_s != vitals.stamp_s:
            self._now = self._analysis.read(vitals.stamp_s)
            for muscle in self._now:
                self._tracks[muscle.track_id].add(muscle)
        unposed = Muscle(vitals.stamp_s, State.NO_SUBJECT)
        muscle = next((each for each in self._now if each.track_id in (vitals.track_id, 0)), unposed)
        measured, tremor = muscle.state is State.OK, muscle.tremor
        return {
            "muscle_state": muscle.state.label,
            "contractions": muscle.contractions if measured else None,
            "tremor_hz": round(tremor.hz, 2) if tremor and tremor.hz else None,
            "tremor_mm": round(tremor.rms_mm, 3) if tremor else None,
            "displacement_mm": [round(mm, 3) for mm in muscle.displacement_mm] if measured else None,
        }

    def longest(self) -> History:
        """Of several people, the one whose limb was measured for longest."""
        return max(self._tracks.values(), key=lambda history: (len(history.ends_s), len(history.seconds)))

    def text(self) -> str:
        tracks = {number: history for number, history in self._tracks.items() if number} or self._tracks
        lines = []
        for number, history in sorted(tracks.items()):
            first, *others = history.lines()
            lines.append(f"  {'muscle':<11}{self.region}{f' of track {number}' * (len(tracks) > 1)}: {first}")
            lines += [f"  {'':<11}{line}" for line in others]
        return "\n".join(lines)

    def fit_to(self, emg_rows: np.ndarray) -> str:
        """Fits rows of time and EMG, and says how well. Raises ValueError if no fit can be made."""
        self.fit = fit = fit_emg(*self.longest().displacement(), emg_rows)
        straight = "; so small a B is a straight line, of slope A·B" * (fit.b < 10 * B_RANGE[0])
        return (
            f"against the EMG ({'raw' if fit.raw else 'an envelope'}), normalised phase = A(1 - exp(-B·EMG))\n"
            f"  {'fit':<11}A {fit.a:.3f}, B {fit.b:.3f}, R² {fit.r_squared:.3f}, "
            f"over {len(fit.emg) / RATE_HZ:.0f} s{straight}"
        )
