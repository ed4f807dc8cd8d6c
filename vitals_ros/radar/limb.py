"""One limb's echo, from the bins and channels around a chosen range, where a breathing chest may echo too.

A beam is a weighted sum of those cells. The beams here cancel whatever keeps changing slowly, as a chest does, and
keep what steps from one rest to another, what shakes, or what holds still.
"""

import numpy as np
from scipy.linalg import eigh
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from vitals_ros.dsp.arc import arc_centres
from vitals_ros.dsp.order import median, quantile

_SMOOTH_S, _LAG_S = 0.06, 0.25
_HOLD_S = 0.45  # of rest on each side of a step. The top of a deep breath is new to a beam too, but it never rests
_STEP_OVER_REST, _UNUSUAL = 33.0, 8.0  # in power
_RECENT_S = 8.0
_MOVES = 4.0  # the echo's variance over its noise's
_NOISE_S = 0.02  # of smoothing, which a contraction outlasts
_AT_RANGE = 0.1  # of a source's strongest bin, the share of power that the chosen bin must have
_NOW_S, _STEADY = 0.7, 0.1  # the edge of a contraction does not fill this time evenly
_SHAKES = 4.0  # in power, over noise and breath
_WANDER_S, _WANDERS, _DRIFT_RAD = 1.0, 2.0, 0.08  # the second is a variance over its noise's
_FIT_POINTS = 300


def slow_steps(echoes: np.ndarray, rate_hz: float) -> np.ndarray:
    """The change of each column over a quarter of a second, without tremor and with little noise."""
    smooth, lag = gaussian_filter1d(echoes, _SMOOTH_S * rate_hz, axis=0, mode="nearest"), int(_LAG_S * rate_hz) + 1
    return smooth[lag:] - smooth[:-lag]


class Beams:
    """Of samples × channels × bins, where `chosen` is the limb's bin. Each is an echo whose angle follows the range."""

    def __init__(self, echoes: np.ndarray, chosen: int, rate_hz: float) -> None:
        self._shape, self._chosen, self._rate_hz = echoes.shape[1:], chosen, rate_hz
        self._cells = echoes.reshape(len(echoes), -1).astype(complex)
        stride = int(_SMOOTH_S * rate_hz) or 1
        self._smooth = gaussian_filter1d(self._cells, _SMOOTH_S * rate_hz, axis=0, mode="nearest")[::stride]
        spans_s = (_LAG_S, _HOLD_S, _RECENT_S)
        self._lag, self._hold, self._recent = (max(round(span_s * rate_hz / stride), 1) for span_s in spans_s)
        self._steps = self._smooth[self._lag :] - self._smooth[: -self._lag]
        self._slow = _loaded(self._steps)

    def stepping(self) -> np.ndarray | None:
        """Each recent step points out a beam. The best is the quietest around that step, and at other times."""
        steps, hold = self._steps, self._hold
        at = np.arange(max(len(steps) - self._recent, hold), len(steps) - hold)
        if not len(at):
            return None
        sides = self._smooth[at[:, None, None] + np.add.outer([-hold, self._lag], np.arange(hold + 1))]
        sides -= sides.mean(axis=2, keepdims=True)
        background = self._slow
        for _ in range(2):
            beams = np.linalg.solve(background, steps[at].T).T.conj()
            power = np.abs(beams @ steps.T) ** 2
            unrest = np.mean(np.abs(np.einsum("tshc,tc->tsh", sides, beams)) ** 2, axis=2).max(axis=1)
            usual = np.median(power, axis=1)
            scores = power[np.arange(len(at)), at] / (usual + 5 * unrest + 1e-30)
            scores *= self._at_range(beams) | self._at_range(steps[at])
            best = int(scores.argmax())
            # The muscle's own steps teach a beam to cancel it, so the second round does without them.
            own = maximum_filter1d(power[best] > _UNUSUAL * usual[best], 3)
            background = _loaded(steps[~own]) if own.mean() < 0.5 else background
        if scores[best] < _STEP_OVER_REST:
            return None
        echo = gaussian_filter1d(self._cells @ beams[best], _NOISE_S * self._rate_hz, mode="nearest")
        return centred(echo, int(_RECENT_S * self._rate_hz))

    def shaking(self, recent_s: float) -> tuple[np.ndarray, bool]:
        """The beam with the most fast change of late, for the slow change before, and whether it shakes just now."""
        recent = self._cells[-int(recent_s * self._rate_hz) :]
        fast = recent - gaussian_filter1d(recent, _SMOOTH_S * self._rate_hz, axis=0, mode="nearest")
        before = self._steps[: max(len(self._steps) - self._recent, len(self._steps) // 2)]
        change = _loaded(fast)
        noise = median(np.linalg.eigvalsh(change)) if len(change) >= 8 else 0.0
        beam = eigh(change, _loaded(before) + noise * np.eye(len(change)))[1][:, -1].conj()
        now = np.abs(fast[-max(int(_NOW_S * self._rate_hz), 3) :] @ beam) ** 2
        thirds = [part.mean() for part in np.array_split(now, 3)]
        return centred(self._cells @ beam, len(recent)), min(thirds) > max(_SHAKES, _STEADY * max(thirds))

    def still(self) -> np.ndarray:
        """A limb that has not moved cannot be told from anything else that is still at its range."""
        near = np.abs(np.arange(self._shape[1]) - self._chosen) <= 1
        mean = self._cells[-int(self._rate_hz) - 1 :].mean(axis=0).reshape(self._shape) * near
        return self._cells @ np.linalg.solve(self._slow, mean.ravel()).conj()

    def _at_range(self, patterns: np.ndarray) -> np.ndarray:
        by_bin = (np.abs(patterns) ** 2).reshape(-1, *self._shape).sum(axis=1)
        return by_bin[:, self._chosen] >= _AT_RANGE * by_bin.max(axis=1)


def is_alive(cells: np.ndarray, rate_hz: float, noise: float) -> bool:
    """Whether samples × cells hold more than furniture. Even a limb at rest wanders by a tenth of a millimetre.

    A radar's drift turns all echoes alike. A limb turns by more, or changes their pattern.
    """
    block = int(_WANDER_S * rate_hz) + 1
    means = cells[len(cells) % block :].reshape(-1, block, cells.shape[1]).mean(axis=1)
    usual = means.mean(axis=0)
    power, change = np.vdot(usual, usual).real + 1e-30, np.var(means, axis=0).sum()
    alike = np.var(means @ usual.conj()) / power
    return bool(change - min(alike, _DRIFT_RAD**2 * power) > _WANDERS * cells.shape[1] * noise / block)


def plain_echo(cells: np.ndarray, recent: int) -> tuple[np.ndarray, bool]:
    """Of samples × channels with one target, and whether the last ones move. A still echo draws no arc to centre."""
    moving = cells[-recent:] - cells[-recent:].mean(axis=0)
    powers, beams = np.linalg.eigh(moving.conj().T @ moving / len(moving))
    echo = cells @ beams[:, -1]
    noise = quantile(np.abs(np.diff(echo[-recent:])) ** 2, 0.25) / (2 * np.log(4 / 3))
    if powers[-1] > _MOVES * noise or np.abs(echo[-recent:] - echo.mean()).max() ** 2 > 8 * _MOVES * noise:
        return centred(echo, recent), True
    if len(powers) > 1 and powers[-1] > _MOVES * powers[0]:  # too fast to tell from noise in one channel
        return centred(echo, recent), True
    return cells @ cells[-recent:].mean(axis=0).conj(), False


def centred(echo: np.ndarray, recent: int = 0) -> np.ndarray:
    """About the centre of its arc, or of the last samples'. The fit is spread along the path, not over the rests."""
    path = echo[-recent:]
    steps = np.diff(path, append=path[-1])
    travel = np.cumsum(np.abs(steps) ** 2)
    picks = np.searchsorted(travel, np.linspace(0, travel[-1], _FIT_POINTS, endpoint=False))
    return echo - arc_centres(path[picks, None], steps[picks, None])[0]


def _loaded(steps: np.ndarray) -> np.ndarray:
    """Their covariance, with its noise counted again: a beam would otherwise fit itself to these very samples."""
    covariance = steps.T @ steps.conj() / len(steps)
    powers = np.linalg.eigvalsh(covariance)
    noise = quantile(powers, 0.4) if len(powers) >= 8 else 0.0
    return covariance + (max(noise, 1e-7 * powers[-1]) + 1e-30) * np.eye(len(powers))
