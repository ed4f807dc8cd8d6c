"""One phase history from the echoes of several bins and channels."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from vitals_ros.dsp.arc import arc_centres
from vitals_ros.dsp.filters import moving_mean
from vitals_ros.dsp.order import median, quantile

_FIT_POINTS = 300
_FAINT_COMPONENT = 0.1  # of the strongest one's power
_FADE = 0.5  # of the usual power: an echo this weak counts half
_FADE_S = 8.0  # a longer fade must count in full, or its stillness would pass for apnea
_SLIP_RAD = 1.0  # a chest cannot change its speed by this much for one sample only
_GONE = 0.03  # of its former power
_TURNING = 0.25  # of it too; a heartbeat alone stirs less
_KEPT_BY_SMOOTHING = 0.85


class Phase(NamedTuple):
    fine_rad: np.ndarray  # every sample's own movement, for the heartbeat
    smooth_rad: np.ndarray  # less noisy, for breathing
    magnitude: np.ndarray | None = None  # can carry breathing when the phase does not, but may double its rate


class EchoFit(NamedTuple):
    """How to read a set of cells, where a cell is one bin of one channel."""

    components: np.ndarray  # cells × components, the strongest last
    centres: np.ndarray
    power: float  # of the echo that turns

    def still_echoes(self, echoes: np.ndarray) -> bool:
        """Whether the target is still there, moving or not: without it the samples sit at the centres."""
        return _power(echoes @ self.components - self.centres) > _GONE * self.power

    def still_turns(self, echoes: np.ndarray) -> bool:
        """Whether the echo moves as widely as breathing moved it, about whatever centre."""
        return _power((echoes - echoes.mean(axis=0)) @ self.components) > _TURNING * self.power


def fit_echo(echoes: np.ndarray) -> EchoFit:
    """From samples × cells. Principal components add up the cells that share an echo, and leave out mere noise."""
    stride = len(echoes) // _FIT_POINTS + 1
    sparse = echoes[::stride].astype(complex)
    distances = np.linalg.norm(sparse - sparse.mean(axis=0), axis=1)
    usual = distances <= 2 * quantile(distances, 0.85)  # a knock, or a jump of the DC offset, is left out
    moving = sparse[usual] - sparse[usual].mean(axis=0)
    powers, components = np.linalg.eigh(moving.conj().T @ moving)
    components = components[:, powers >= _FAINT_COMPONENT * powers[-1]]
    path = _smoothed(echoes @ components)
    points, steps = path[::stride][usual], np.diff(path, axis=0, append=path[-1:])[::stride][usual]
    centres = arc_centres(points, steps)
    return EchoFit(components, centres, _power(points - centres))


def echo_phase(echoes: np.ndarray, rate_hz: float, fit: EchoFit | None = None, *, fine: bool = True) -> Phase:
    """A still chest draws no arc, so pass the fit from when it last moved. Without `fine`, both phases are smooth."""
    components, centres, _ = fit or fit_echo(echoes)
    sharp = echoes @ components
    smooth = _smoothed(sharp)
    smooth_rad = turned_rad(smooth - centres, rate_hz)
    fine_rad = turned_rad(sharp - centres, rate_hz) if fine and smooth is not sharp else smooth_rad
    return Phase(fine_rad, smooth_rad, np.abs(smooth[:, -1]))


def _power(echoes: np.ndarray) -> float:
    return float(np.vdot(echoes, echoes).real / len(echoes))


def _smoothed(echoes: np.ndarray) -> np.ndarray:
    """Averaged over as many samples as the echo's speed of turning allows."""
    mean = np.ones(len(echoes)).dot(echoes) / len(echoes)
    moving = echoes - mean
    kept_power = _KEPT_BY_SMOOTHING * np.vdot(moving[1:], moving[:-1]).real
    for count in (5, 3) if kept_power > 0.6 * np.vdot(moving, moving).real else ():
        smooth = moving_mean(moving, count)
        if np.vdot(smooth, smooth).real > kept_power:
            return smooth + mean
    return echoes


def turned_rad(echoes: np.ndarray, rate_hz: float) -> np.ndarray:
    """The angle turned about the origin. Steps count less in a fade, where an unwrapped phase would slip a turn."""
    turns = (echoes[1:] * echoes[:-1].conj()).dot(np.ones(echoes.shape[1]))
    steps_rad = _unwrapped(np.arctan2(turns.imag, turns.real))
    trend_rad = moving_mean(steps_rad, 5)
    steps_rad = trend_rad + (steps_rad - trend_rad).clip(-_SLIP_RAD, _SLIP_RAD)
    power = np.abs(turns)
    usual_power = np.abs(uniform_filter1d(np.minimum(power, 4 * median(power)), int(_FADE_S * rate_hz) + 1))
    weights = (1 + _FADE) * power / (power + _FADE * usual_power + 1e-300)
    return np.concatenate([[0.0], (steps_rad * weights).cumsum()])


def _unwrapped(steps_rad: np.ndarray) -> np.ndarray:
    """A breath too fast for the frame rate wraps the steps themselves. Unwrapped, they must still come back to rest."""
    wraps = np.rint((steps_rad[1:] - steps_rad[:-1]) / (2 * np.pi))
    if not wraps.any():
        return steps_rad
    unwrapped_rad = steps_rad - 2 * np.pi * np.concatenate([[0.0], wraps.cumsum()])
    mean_rad = unwrapped_rad.sum() / len(unwrapped_rad)
    turns_rad = 2 * np.pi * np.rint(mean_rad / (2 * np.pi))
    at_rest = abs(mean_rad - turns_rad) < 0.3 and np.abs(unwrapped_rad - turns_rad).max() < 2 * np.pi
    return unwrapped_rad - turns_rad if at_rest else steps_rad
