"""The rate of breathing in a window of chest movement, if it shows one."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from vitals_ros.dsp.cycles import crossings, swings
from vitals_ros.dsp.filters import band_pass
from vitals_ros.dsp.order import median
from vitals_ros.dsp.rhythm import Rhythm, find_rhythms, repetition

RATE_HZ = 8.0  # of every breathing waveform
_SLOWEST_HZ, _FASTEST_HZ = 3.5 / 60, 66 / 60  # a little beyond 4-60, so that neither end is pulled inward
_WINDOWS_S = (22, 14, 34, 60)  # in the order tried: short ones follow a change, long ones hear through noise
_FEWEST_CYCLES = 2.3

# Evidence is a log likelihood ratio against noise. Noise rarely lands on a given rate, so less of it keeps one.
_TO_FIND, _TO_KEEP = 10.0, 6.0
_BEYOND_DOUBT = 18.0
_FULL_SIZED = 5.3  # the gain for a rhythm as deep as a breath, under nothing but a distant sensor's flat noise
_OF_CHEST = 5.0  # the gain for a plain rhythm in a chest's swelling, where there is little else that it could be
_FULL_SIZE_MM = 1.0  # in amplitude

_FADED = 0.4  # of a rhythm's amplitude
_COUNTED_S = 30.0
_MOST_ERROR_HZ = 2.8 / 60


class Kind(Enum):
    """What a waveform is of, and so what else could be in it."""

    DISTANCE = auto()  # a chest's, in millimetres, with its sway and drift
    SWELLING = auto()  # a chest's, in millimetres, with its rigid motion taken out
    ECHO = auto()  # from a radar, whose fades can split or swallow a single breath


@dataclass(frozen=True)
class Breaths:
    hz: float
    evidence: float
    error_hz: float  # how far counting and the spectrum disagree, and the breaths among themselves
    depth: float  # trough to peak, in the waveform's units
    irregularity: float | None  # None where noise would be mistaken for it
    rhythm: Rhythm

    @property
    def confidence(self) -> float:
        is_breathing = 1 - 0.1 * math.exp(-(self.evidence - _TO_KEEP) / 4)
        is_close = 1 / (1 + (60 * self.error_hz / 4.5) ** 3)
        return min(is_breathing * is_close, 0.99)


def find_breaths(waveform: np.ndarray, kind: Kind, expected_hz: float | None = None) -> Breaths | None:
    counts = dict.fromkeys(min(len(waveform), int(window_s * RATE_HZ)) for window_s in _WINDOWS_S)
    best: Breaths | None = None
    for count in counts:
        window = waveform[-count:]
        slowest_hz = max(_SLOWEST_HZ, _FEWEST_CYCLES * RATE_HZ / count)
        # Slowest first, since a faster rhythm beside a proven one is its harmonic.
        for rhythm in sorted(find_rhythms(window, RATE_HZ, slowest_hz, _FASTEST_HZ), key=lambda found: found.hz):
            evidence = _evidence(window, rhythm, by_size=kind is not Kind.ECHO and count == max(counts))
            if kind is Kind.SWELLING and _is_plain(rhythm):
                evidence += _OF_CHEST
            expected = expected_hz is not None and abs(rhythm.hz / expected_hz - 1) < 0.2
            if evidence < (_TO_KEEP if expected else _TO_FIND) or (best and evidence <= best.evidence):
                continue
            if not latest(window, rhythm).is_gone and (breaths := _count(waveform, kind, rhythm, evidence)):
                if evidence >= _TO_FIND:
                    return breaths
                best = breaths
    return best


def _evidence(window: np.ndarray, rhythm: Rhythm, *, by_size: bool) -> float:
    # Every octave is as likely as the next, but a higher one has more bins in which noise can peak.
    spectral = rhythm.evidence - math.log(rhythm.hz / 0.25)
    if by_size and rhythm.amplitude > _FULL_SIZE_MM and rhythm.on_flat_noise:
        spectral += _FULL_SIZED
    if rhythm.share < 0.45 or spectral > _BEYOND_DOUBT:  # with a small share, what repeats may be a filter's ringing
        return spectral
    # Scaled so that noise reaches each of the three about as seldom.
    repeated = repetition(window, RATE_HZ, rhythm.hz)
    return max(spectral, 2.4 * repeated, 0.8 * (spectral + 2 * repeated))


def _is_plain(rhythm: Rhythm) -> bool:
    """As deep as a breath, far above the sensor's noise, and most of what moves."""
    above_noise = rhythm.amplitude**2 > 30 * rhythm.white_density * rhythm.hz
    return rhythm.amplitude > _FULL_SIZE_MM / 2 and above_noise and rhythm.share > 0.6


def _noise_density(rhythm: Rhythm) -> float:
    """An irregular rhythm raises the floor that is fitted under it, and that part is not noise."""
    return min(rhythm.noise_density, 2 * rhythm.white_density)


@dataclass(frozen=True)
class Latest:
    """A rhythm's latest cycle, or its last 4 s, against the rhythm as a whole."""

    size: float  # 1 for the rhythm's own amplitude
    doubt: float  # how far noise may put that out
    purity: float  # the share of the movement that is at the rhythm's rate
    stir: float  # movement at any rate, beyond what noise explains; 1 for the rhythm's own
    duration_s: float

    @property
    def is_gone(self) -> bool:
        return self.size < _FADED - self.doubt

    @property
    def is_lull(self) -> bool:
        return (self.is_gone or self.size < min(_FADED, 1 - 3 * self.doubt)) and self.stir < _FADED

    @property
    def is_there(self) -> bool:
        """In noise, a cycle may be neither."""
        return self.size > max(_FADED, 2 * self.doubt)

    @property
    def is_clean(self) -> bool:
        return self.is_there and self.size < 2 and self.purity > 0.7


def latest(waveform: np.ndarray, rhythm: Rhythm, cycles: int = 1) -> Latest:
    recent = waveform[-int(cycles * max(4.0, 1 / rhythm.hz) * RATE_HZ) :]
    count = len(recent)
    recent = recent - recent.sum() / count
    turn = np.exp(2j * np.pi * rhythm.hz / RATE_HZ * np.arange(count))
    turn -= turn.sum() / count
    energy = float(recent.dot(recent))
    # The least-squares sinusoid, which a part of a cycle does not bias.
    own, cross, along = float(np.vdot(turn, turn).real), complex(turn.dot(turn)), complex(turn.dot(recent))
    fit = 2 * (along * own - along.conjugate() * cross) / (own**2 - abs(cross) ** 2)
    purity = (fit.conjugate() * along).real / (energy + 1e-30)
    doubt = math.sqrt(_noise_density(rhythm) * RATE_HZ / count)
    size = rhythm.amplitude + 1e-30
    stir = math.sqrt(max(2 * energy / count - 2 * rhythm.white_density * RATE_HZ, 0))
    return Latest(abs(fit) / size, doubt / size, purity, stir / size, count / RATE_HZ)


def _count(waveform: np.ndarray, kind: Kind, rhythm: Rhythm, evidence: float) -> Breaths | None:
    """Time the breaths themselves, noise permitting: a spectrum favours the deep and the regular ones."""
    window = waveform[-int(max(_COUNTED_S, 4.5 / rhythm.hz) * RATE_HZ) :]
    top_hz = 3.2 * rhythm.hz
    wave = band_pass(window, RATE_HZ, 0.45 * rhythm.hz, top_hz)
    noise = math.sqrt(_noise_density(rhythm) * top_hz)
    # The noise is measured above 1.2 Hz, where it cannot be told from the harmonics of fast breathing.
    crossed = crossings(wave, max(0.25 * rhythm.amplitude, 1.3 * noise if top_hz < 1.2 else 0.0))
    if rhythm.amplitude < 2 * noise:
        return Breaths(rhythm.hz, evidence, 0.0, 2 * rhythm.amplitude, None, rhythm)
    if len(crossed) < 4:
        return None
    lengths_s = (crossed[2:] - crossed[:-2]) / RATE_HZ

    # Breaths from before a change of pace say nothing about now.
    odd = np.abs(np.log(lengths_s * rhythm.hz)) > math.log(1.3)
    steady_from = max(odd.nonzero()[0].tolist(), default=-1) + 1
    if 2 <= steady_from <= len(odd) - 4 and odd[:steady_from].mean() > 0.8:
        lengths_s, crossed = lengths_s[steady_from:], crossed[steady_from:]

    counted_hz = len(lengths_s) / float(lengths_s.sum())
    irregularity = math.hypot(*(lengths_s * counted_hz - 1).tolist()) / math.sqrt(len(lengths_s))
    error_hz = math.hypot(counted_hz - rhythm.hz, counted_hz * irregularity / math.sqrt(len(lengths_s) / 2))
    if error_hz > _MOST_ERROR_HZ:
        may_miscount = kind is Kind.ECHO or (top_hz < 1.2 and rhythm.amplitude < 4 * noise)
        if not (may_miscount and evidence >= _TO_FIND and rhythm.share > 0.6):
            return None
        if latest(band_pass(window, RATE_HZ, 0.1, top_hz), rhythm, cycles=2).purity < 0.08:
            return None  # it is what remains of an earlier pace, as a harmonic of the new one
        return Breaths(rhythm.hz, evidence, 0.8 * _MOST_ERROR_HZ, 2 * rhythm.amplitude, None, rhythm)
    depth = median(swings(wave, crossed))
    return Breaths(0.7 * counted_hz + 0.3 * rhythm.hz, evidence, error_hz, depth, irregularity, rhythm)
