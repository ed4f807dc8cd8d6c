"""One pulse waveform from a face's tiles. Windows are samples × tiles, evenly sampled, and NaN where hidden."""

import numpy as np
from scipy import fft

from vitals_ros.dsp.rhythm import find_rhythms

PULSE_BAND_HZ = (0.3, 5.0)  # wider than any pulse, so that the pulse itself has little say in the weights
DRIFT_HZ = 0.5
LEAST_SAMPLES = 16
JUMP_QUANTILES = 4.0  # a step this many times the ninth decile of steps is a change of exposure
NOISE_MARGIN = 2.0
DIAGONAL_LOADING = 4.0  # keeps the face's weights from cancelling the pulse along with the motion
MAX_FALLOFF = 4.0  # brightness goes as distance to the -2; turning and sliding add to that or take from it
NOD_BAND_HZ = (0.3, 1.1)  # breathing whose rate, or twice that, could pass for a pulse
NOD_EVIDENCE = 2.0
LEAST_NOD_MM = 0.04  # the heartbeat itself moves a head, but by less
TINY = 1e-12


def pulse_waveform(intensity: np.ndarray, depth_mm: np.ndarray, rate_hz: float) -> np.ndarray:
    """The skin's relative brightness, without what distance, head motion, exposure steps and blinks do to it.

    Short gaps are bridged. It is all NaN if no tile is seen for most of the window.
    """
    tiles = compensated_tiles(intensity, depth_mm, rate_hz)
    if not tiles.size:
        return np.full(len(tiles), np.nan)
    if tiles.shape[1] == 1:
        return tiles[:, 0]
    # The weights keep what all tiles share and leave the least else. A pulse darkens all skin at once, whereas a
    # turning head brightens some tiles and darkens others, and a blink touches only a few.
    covariance = pulse_band_covariance(tiles, rate_hz)
    noise = np.linalg.eigvalsh(covariance)[len(covariance) // 3]
    loading = DIAGONAL_LOADING * noise + 1e-6 * np.trace(covariance) / len(covariance) + TINY
    weights = np.linalg.solve(covariance + loading * np.eye(len(covariance)), np.ones(len(covariance)))
    return tiles @ (weights / weights.sum()).astype(tiles.dtype)


def nodding_per_minute(depth_mm: np.ndarray, rate_hz: float) -> float | None:
    """The rate of fast breathing, if a face's distance shows it. A pulse changes brightness, but hardly distance."""
    steps = _log_steps(depth_mm)
    if not steps.size or len(steps) < 4 * rate_hz:
        return None
    distance_mm = np.cumsum(_calm_mean(steps), dtype=float) * depth_mm[depth_mm > 0].mean()
    nods = find_rhythms(distance_mm, rate_hz, *NOD_BAND_HZ)
    return next((60 * nod.hz for nod in nods if nod.evidence > NOD_EVIDENCE and nod.amplitude > LEAST_NOD_MM), None)


def compensated_tiles(intensity: np.ndarray, depth_mm: np.ndarray, rate_hz: float) -> np.ndarray:
    """The relative brightness of each usable tile, as at a fixed distance and exposure."""
    steps, depth_steps = _log_steps(intensity), _log_steps(depth_mm)
    if not steps.size:
        return steps
    size = np.abs(np.sort(steps, axis=1)[:, steps.shape[1] // 2])  # what most tiles do
    jumps = size > JUMP_QUANTILES * np.sort(size)[len(size) * 9 // 10]
    if jumps.any():
        steps[np.convolve(jumps, np.ones(3), "same") > 0] = 0  # resampling spreads a jump over its neighbours
    tiles = steps.cumsum(axis=0)
    if depth_steps.size:
        tiles += _falloff(_calm_mean(steps).cumsum(), _calm_mean(depth_steps).cumsum(), rate_hz)[:, None]
    return tiles - np.full(len(tiles), 1 / len(tiles), np.float32) @ tiles


def pulse_band_covariance(tiles: np.ndarray, rate_hz: float) -> np.ndarray:
    spectra = fft.rfft(_looped(tiles), axis=0)
    hz = fft.rfftfreq(len(tiles), 1 / rate_hz)
    band = spectra[slice(*hz.searchsorted(PULSE_BAND_HZ))]
    return (band.conj().T @ band).real.astype(np.float64)


def _calm_mean(steps: np.ndarray) -> np.ndarray:
    if steps.shape[1] == 1:
        return steps[:, 0]
    weights = 1 / (np.einsum("ij,ij->j", steps, steps) + TINY)
    return steps @ (weights / weights.sum())


def _falloff(brightness: np.ndarray, distance: np.ndarray, rate_hz: float) -> np.ndarray:
    """What distance has taken from a log brightness: the power of it that explains the most.

    A depth is noisier than a pulse, so it is used only at those frequencies where it stands above its noise.
    """
    both = _looped(np.array([distance, brightness]).T).T
    looped, (spectrum, light) = both[0], fft.rfft(both)
    spectrum[0] = 0
    power = np.convolve(np.abs(spectrum) ** 2, np.ones(5) / 5, "same")
    beyond = np.sort(power[len(power) // 8 : len(power) // 2])
    floor = beyond[len(beyond) // 2]
    motion = spectrum * np.maximum(1 - NOISE_MARGIN * floor / (power + TINY), 0)
    # Drift, which has other causes too, must not set the power.
    emphasis = np.minimum(fft.rfftfreq(len(looped), 1 / rate_hz), DRIFT_HZ) ** 2 * motion.conj()
    exponent = min(max(-(emphasis @ light).real / ((emphasis @ spectrum).real + TINY), 0), MAX_FALLOFF)
    return exponent * (fft.irfft(motion, len(looped)) + distance - looped)


def _looped(series: np.ndarray) -> np.ndarray:
    """Less the line between its ends, which then meet, as a Fourier transform assumes."""
    return series - np.arange(len(series), dtype=np.float32)[:, None] * ((series[-1] - series[0]) / (len(series) - 1))


def _log_steps(window: np.ndarray) -> np.ndarray:
    """Relative changes from sample to sample, of the tiles that are seen best. A gap's change comes at its end."""
    tiles = np.asarray(window[:, None] if window.ndim == 1 else window, np.float32)
    if len(tiles) < LEAST_SAMPLES or not (tiles.size and tiles.min() > 0 and tiles.max() < np.inf):
        tiles = _bridged(tiles)
    steps = np.zeros(tiles.shape, np.float32)
    np.log(tiles[1:] / tiles[:-1], out=steps[1:])
    return steps


def _bridged(tiles: np.ndarray) -> np.ndarray:
    seen = (tiles > 0) & (tiles < np.inf)
    counts = np.ones(len(tiles), np.float32) @ seen
    usable = counts >= max(0.9 * counts.max(initial=0), len(tiles) / 2, LEAST_SAMPLES)
    tiles, seen, broken = tiles[:, usable], seen[:, usable], counts[usable] < len(tiles)
    if broken.any():
        seen = seen[:, broken]
        latest = np.maximum.accumulate(np.where(seen, np.arange(len(tiles))[:, None], seen.argmax(axis=0)))
        tiles[:, broken] = np.take_along_axis(tiles[:, broken], latest, axis=0)
    return tiles
