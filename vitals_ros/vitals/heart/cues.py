"""What a chest's movement says for and against each heart rate."""

from functools import lru_cache

import numpy as np

from vitals_ros.vitals.heart.breathing import Breathing
from vitals_ros.vitals.heart.calm import trust_by_sample, trust_by_second
from vitals_ros.vitals.heart.candidates import PER_OCTAVE, RATES, nearness, within_breathing
from vitals_ros.vitals.heart.lines import HARMONICS, WINDOW_S, line_evidence, longer_cycle, power_spectra, tempered
from vitals_ros.vitals.heart.memory import MEMORY_S, Memory
from vitals_ros.vitals.heart.repeats import BLEND, KINDS
from vitals_ros.vitals.heart.views import RATE_HZ, VIEWS

_CANCEL_ABOVE_HZ = 0.3  # slower breaths are too few in a window to average, and their harmonics in reach are faint
_LAST_BREATH_HARMONIC = 8  # that is sharp enough to pass for a line
_AGES_S = np.arange(MEMORY_S)[::-1]
_HALF_LIVES_S = np.array([32, 25, 18])[:, None]  # by register: slow hearts need longer to show as many beats
_RECALL = (1 / (1 + (_AGES_S / _HALF_LIVES_S) ** 4)).astype(np.float32)[:, None]
_LATELY_S = 6
_ONES = np.ones((1, len(RATES)), np.float32)
_VERY_SLOW = np.interp(RATES, [36, 42], [1, 0])[None]  # the two corners of one slow breath look like two beats


class Cues:
    """Call `take` with each window, which must have whole seconds."""

    def __init__(self) -> None:
        self.memory = Memory()
        self.breaths_per_minute = 1.0  # as this signal shows them; next to none if it does not
        self._calm, self._rate_hz = np.empty(0), 0

    def take(self, displacement: np.ndarray, rate_hz: int, breaths_per_minute: float | None) -> None:
        steps = displacement[1:] - displacement[:-1]
        steps = np.append(steps[0], steps)[len(displacement) % rate_hz :]
        trust = trust_by_second(steps, rate_hz)
        weights = trust_by_sample(trust, rate_hz)
        steps -= steps @ weights / (weights.sum() + 1e-9)
        velocity = calm = (steps / (np.sqrt(steps**2 @ weights / len(steps)) or abs(steps).max())).astype(np.float32)
        breathing = Breathing(velocity, rate_hz, weights)
        breath_hz = breathing.find_hz(breaths_per_minute)
        if breath_hz and breath_hz > _CANCEL_ABOVE_HZ:
            calm = breathing.removed(breath_hz)
        velocities = np.array([velocity, calm]) * weights
        self.memory.take(velocities, rate_hz, trust)
        self._calm, self._rate_hz = velocities[1], rate_hz
        self.breaths_per_minute = 60 * breath_hz if breath_hz else 1.0

    def impossible(self) -> np.ndarray:
        """Log odds that rule out the rates up to that of breathing."""
        return -100.0 * (within_breathing(self.breaths_per_minute) > 0.7)

    def by_name(self, last_s: int = MEMORY_S) -> dict[str, np.ndarray]:
        """Rows with a value for each of RATES. Most cues have one row for each view."""
        trust, breaths = self.memory.trust * (last_s > _AGES_S), self.breaths_per_minute
        return {
            "prior odds": _ONES,
            "short window": 10 / (1 + float(trust.sum())) * _ONES,
            "very slow": _VERY_SLOW,
            "near breathing": np.minimum(breaths / RATES, 1)[None],
            "twice, thrice breathing": np.array([nearness(2 * breaths, 0.07), nearness(3 * breaths, 0.07)]),
            **self._of_repeats(trust, breaths),
            **self._of_lines(trust[-min(last_s, WINDOW_S) :], breaths),
        }

    def _of_repeats(self, trust: np.ndarray, breaths: float) -> dict[str, np.ndarray]:
        weights = np.concatenate([_RECALL * trust, 0 * _RECALL + trust * (_AGES_S < _LATELY_S)], axis=1)
        totals = weights @ self.memory.repeats.reshape(MEMORY_S, len(BLEND), -1).swapaxes(0, 1)
        totals = totals.reshape(len(BLEND), 2, len(VIEWS), -1)
        lately = (totals[:, 1, :, : len(RATES)] * BLEND[:, None]).sum(axis=0)
        blended = (totals[:, 0].take(KINDS, axis=-1) * BLEND[:, None, None]).sum(axis=0)
        every = tempered(blended).swapaxes(0, 1)
        # What repeats after one beat also repeats after two or three, so the middle two speak against a rate.
        swinging, at_double, at_triple, steady = np.maximum(every, 0)
        breathing = breaths if breaths > RATES[0] else 2 * breaths
        with_breathing = steady[:, abs(RATES - breathing).argmin(), None] * (breathing > RATES[0])
        return {
            "repeat steadily": every[3],
            "repeat steadily, if so": steady,
            "repeat loosely": every[0],
            "repeat loosely, if so": swinging,
            "repeat lately": lately / 3,
            "repeat after two beats": np.concatenate([0 * steady[:, :PER_OCTAVE], steady[:, :-PER_OCTAVE]], axis=1),
            "repeat after half a beat": at_double,
            "repeat after a third": at_triple,
            "repeat with breathing": with_breathing * _near_whole(RATES / breaths, 0.25),
            "repeat at all": np.log(self.memory.usual_likeness(trust)).T @ BLEND + 1.2,
        }

    def _of_lines(self, trust: np.ndarray, breaths: float) -> dict[str, np.ndarray]:
        """The plain velocity stands in for the detail, as whitening flattens lines."""
        views = (self.memory.views[-len(trust) :] * (trust > 0)[:, None, None]).swapaxes(0, 1).reshape(len(VIEWS), -1)
        plain = self._calm[-len(trust) * self._rate_hz :]
        spectra = power_spectra(views * _taper(views.shape[1], 0.05), RATE_HZ)
        duration_s = max(round(float(trust.sum())), 2)
        plain_spectrum = power_spectra(plain * _taper(len(plain), 0.2), self._rate_hz)
        lines = line_evidence([plain_spectrum, *spectra[1:]], self._rate_hz, duration_s)
        own, clear = lines[:, : len(HARMONICS)], np.maximum(lines, 0)
        ranked = np.sort(clear[:, : len(HARMONICS)], axis=1)
        orders = HARMONICS[:, None] * (RATES / breaths)
        shared = (_near_whole(orders, 0.15) * (orders < _LAST_BREATH_HARMONIC + 0.5)).astype(np.float32)
        free = clear[:, : len(HARMONICS)] * (1 - shared)
        odd, even = np.maximum(free[:, 0], free[:, 2]), np.maximum(free[:, 1], free[:, 3])
        return {
            "longer cycle": longer_cycle(spectra[::3], duration_s),
            "first line": own[:, 0],
            "first line, if any": clear[:, 0],
            "first line, if not breathing's": free[:, 0],
            "second line": own[:, 1],
            "higher lines": own[:, 2:].sum(axis=1),
            "best line": ranked[:, -1],
            "next best line": ranked[:, -2],  # one line alone fits many rates
            "even lines alone": np.maximum(even - 2 * odd, 0),  # they are all the lines of twice the rate
            "lone line": np.maximum(free[:, 0] - 2 * clear[:, 1:].max(axis=1), 0),  # a beat that is one smooth wave
            "lines at halves": clear[:, len(HARMONICS) : -2].sum(axis=1),
            "lines at thirds": clear[:, -2] + clear[:, -1],
            "lines on breathing's": (shared * clear[:, : len(HARMONICS)]).sum(axis=1),
        }


def _near_whole(orders: np.ndarray, spread: float) -> np.ndarray:
    return np.exp(-0.5 * ((orders - orders.round()) / spread) ** 2)


@lru_cache(maxsize=8)
def _taper(count: int, share: float) -> np.ndarray:
    """It rises over `share` of the samples, and falls over as many."""
    return np.sin(np.pi / 2 * np.minimum(1, (0.5 - abs(np.linspace(-0.5, 0.5, count, dtype=np.float32))) / share)) ** 2
