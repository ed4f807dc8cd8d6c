"""A face's brightness as a spectrum, and the noise beneath it."""

from functools import lru_cache

import numpy as np
from scipy import fft

_CORNERS_HZ, _SLOPES = np.array([0.1, 0.1, 0.8, 3, 1e3]), np.array([4, 2, 2, 2, 2])  # from drift to white noise
_LINE_HZ, _LINE_OVER_NOISE = 0.12, 3.5  # a stretch this wide and this high is hardly counted as noise
_COLOUR_MARGIN = 1.25  # low-passed noise is fitted on few bins, and a fit that falls short would leave a line
_QUIETEST = 1e-9  # per Hz


class Spectrum:
    """`share` is how much of the window was not blanked."""

    def __init__(self, brightness: np.ndarray, rate_hz: int, share: float) -> None:
        self.rate_hz = rate_hz
        self.cosines = fft.dct(brightness, norm="ortho")
        self.hz, shapes, stretches, fitted = _tables(len(brightness), rate_hz)
        self._density = self.cosines**2 * (2 / rate_hz / share)
        shares = _noise_shares(self._density[stretches].mean(axis=1), fitted)
        shares[:-1] *= _COLOUR_MARGIN
        self.noise = shares @ shapes + _QUIETEST  # power per Hz

    def mute(self, up_to_hz: float) -> None:
        """Take away all that is slower. A line there would lend its skirts to the rates above it."""
        slower = slice(self.hz.searchsorted(up_to_hz))
        self.cosines[slower], self._density[slower] = 0, self.noise[slower]

    def excess(self, low_hz: float, high_hz: float) -> float:
        """The power in a band beyond its noise."""
        inside = slice(*self.hz.searchsorted((low_hz, high_hz)))
        return max(float((self._density[inside] - self.noise[inside]).sum() * self.hz[1]), 0.0)

    def line(self, hz: float) -> tuple[float, float]:
        """The power of a line near `hz`, and how many times the noise in its band that is."""
        reach_hz = max(0.04 * hz, 2 * self.hz[1])
        power = self.excess(hz - reach_hz, hz + reach_hz)
        return power, power / (2 * reach_hz * float(np.interp(hz, self.hz, self.noise)))


@lru_cache(maxsize=8)
def _tables(count: int, rate_hz: int) -> tuple[np.ndarray, ...]:
    """Each bin's frequency, the shapes of noise, the bins of each stretch that is fitted, and the shapes there."""
    hz = np.arange(count) * rate_hz / 2 / count
    shapes = 1 / (1 + (hz / _CORNERS_HZ[:, None]) ** _SLOPES[:, None])
    inside, width = np.flatnonzero((hz > 0.3) & (hz < min(8.0, 0.8 * hz[-1]))), max(3, round(_LINE_HZ / hz[1]))
    stretches = inside[: len(inside) // width * width].reshape(-1, width)
    return hz, shapes, stretches, shapes[:, stretches].mean(axis=2)


def _noise_shares(density: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """The likeliest sum of white and low-passed noises. It can only fall with frequency, so it cannot follow a line."""
    density = density + _QUIETEST
    shares = 0.3 * density.mean() * shapes.mean(axis=1) ** 2 / (shapes**2).mean(axis=1) / shapes.max(axis=1)
    for _ in range(12):
        model = shares @ shapes
        over = density / model
        weights = np.where(over < _LINE_OVER_NOISE, 1, 0.1) / model
        shares *= shapes @ (weights * np.minimum(over, _LINE_OVER_NOISE)) / (shapes @ weights)
    return shares
