"""Follows a faint pulse through noise, as a hidden Markov model of its size, rate and phase.

A pulse is too weak to see beat by beat, and wanders too much to stay in one bin of a long spectrum. Following its
phase keeps the gain of a long window, and knowing its size keeps noise from passing for it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from vitals_ros.vitals.heart.candidates import RATES
from vitals_ros.vitals.heart.spectrum import Spectrum

_AMPLITUDES = np.array([2.2e-4, 4.5e-4, 9e-4], np.float32)  # of the fundamental, as a share of the brightness
_SHAPE = np.array([1, -0.3j], np.complex64)  # harmonics of a sawtooth: skin darkens fast and recovers slowly
_PHASES = np.arange(16) * np.pi / 8
_PHASE_JITTER_RAD = 0.27  # each of these five is for one second
_RATE_WANDER = (0.011, 0.05)  # relative; calm, and in the swing of a deep breath
_START, _STOP = 1.5e-3, 3e-3
_STOP_UNSEEN = 0.12  # so that a pulse must show itself again after a break
_MISMATCH_S = 0.08
_AT_FIRST = 0.3  # the odds of a pulse that can be read, before any evidence


_HARMONICS_HZ = np.outer([1, 2], RATES / 60)


def _normalised(chances: np.ndarray) -> np.ndarray:
    chances = chances + 1e-9
    return (chances / chances.sum(axis=-1, keepdims=True)).astype(np.float32)


_LEAP = np.log(RATES[:, None] / RATES)
_NEXT_RATE = _normalised(np.sum([np.exp(-0.5 * (_LEAP / s) ** 2) / s**2 for s in _RATE_WANDER], axis=0)).T.copy()
_TURN = _PHASES - _PHASES[:, None] - 2 * np.pi * RATES[:, None, None] / 60
_NEXT_PHASE = _normalised(np.exp((np.cos(_TURN) - 1) / _PHASE_JITTER_RAD**2))
_PHASORS = _SHAPE[:, None] * np.exp(1j * np.outer([1, 2], _PHASES))
_WAVES = np.concatenate([_PHASORS.real, -_PHASORS.imag]).astype(np.float32)


class Belief(NamedTuple):
    states: np.ndarray  # RATES × amplitudes × phases
    chances: np.ndarray  # of a pulse at each of RATES; what they lack of 1 is the chance of no pulse

    @classmethod
    def at_first(cls) -> "Belief":
        shape = (len(RATES), len(_AMPLITUDES), len(_PHASES))
        states = np.full(shape, _AT_FIRST / (1 + _AT_FIRST) / np.prod(shape), np.float32)
        return cls(states, states.sum(axis=(1, 2)))

    def a_second_later(self, likelihoods: np.ndarray | float = 1.0, trust: float = 0.0) -> "Belief":
        """With no arguments, a second in which nothing was seen: the rate grows vaguer, and the pulse less sure."""
        stop = _STOP + _STOP_UNSEEN * (1 - trust)
        absent = 1 - (1 - stop) * min(float(self.chances.sum()), 1.0)
        states = (_NEXT_RATE @ (self.states @ _NEXT_PHASE).reshape(len(RATES), -1)).reshape(self.states.shape)
        states += absent * _START / states.size / (1 - stop)
        states *= likelihoods
        chances = states.reshape(len(RATES), -1).sum(axis=1)
        scale = 1 / (absent / (1 - stop) + float(chances.sum()))
        return Belief(states * scale + 1e-18, chances * scale)  # subnormal numbers are slow


def likelihoods(spectrum: Spectrum, trust: np.ndarray, plausible: np.ndarray) -> np.ndarray:
    """Of each state over no pulse, in the last seconds, whose `trust` is given: seconds × RATES × amplitudes × phases.

    `plausible` scales each rate's.
    """
    # No pulse matches the model exactly, so a clean one is judged as if it came with some noise.
    hz, rate_hz = spectrum.hz, spectrum.rate_hz
    noise = np.maximum(spectrum.noise, _MISMATCH_S * spectrum.excess(0.45, 4))
    weighted = fft.idct(spectrum.cosines / noise * (hz > 0.3), norm="ortho")
    seconds = weighted.reshape(-1, rate_hz)[-len(trust) :].astype(np.float32)
    match = (seconds @ _turns(rate_hz)).reshape(-1, len(_WAVES)) @ _WAVES
    energy = (abs(_SHAPE) ** 2 @ (0.5 / np.interp(_HARMONICS_HZ, hz, noise))).astype(np.float32)[:, None, None]
    logs = _AMPLITUDES[:, None] * match.reshape(len(trust), len(RATES), 1, -1) - _AMPLITUDES[:, None] ** 2 * energy
    logs *= trust[:, None, None, None]
    return np.exp(logs.clip(-20, 25)) * (plausible + 1e-6).astype(np.float32)[:, None, None]


@lru_cache(maxsize=4)
def _turns(rate_hz: int) -> np.ndarray:
    """A second's samples × RATES, each with the cosines and then the sines of its harmonics."""
    angles = 2 * np.pi * _HARMONICS_HZ.T * (np.arange(rate_hz) / rate_hz - 0.5)[:, None, None]
    return (np.concatenate([np.cos(angles), np.sin(angles)], axis=2) * 2 / rate_hz).reshape(rate_hz, -1).astype("f4")
