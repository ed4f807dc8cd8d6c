"""One waveform from a chest's tiles. Windows are samples × tiles, evenly sampled, and NaN where a tile is hidden.

The waveform is not band-passed, so that a peak can be judged against its noise floor.
"""

import numpy as np

from vitals_ros.dsp.order import median, quantile

BREATH_BLOCK_S = 0.25  # four blocks to the fastest breath
TINY = 1e-12


def breathing_waveform(tiles_mm: np.ndarray, rate_hz: float) -> np.ndarray:
    """The chest's motion in mm: a mean of the tiles, each weighted by its share of the motion over its noise.

    No weight is negative and none depends on a frequency, so noise stays noise, and a still chest stays still.
    It is NaN where the tiles that matter are hidden.
    """
    tiles, seen = _centred(tiles_mm)
    block = max(1, round(BREATH_BLOCK_S * rate_hz))
    if tiles.shape[1] < 2 or len(tiles) < 8 * block:
        return _weighted_mean(tiles, seen, np.ones(tiles.shape[1]))
    changes, known = _block_changes(tiles, seen, block, lag=2)
    counts = np.maximum(known.sum(axis=0), 1)
    power = (changes**2).sum(axis=0) / counts
    usable = (known.sum(axis=0) >= 4) & (power > TINY)
    if usable.sum() < 2:
        return _weighted_mean(tiles, seen, np.ones(tiles.shape[1]))

    roughness = np.diff(changes, axis=0)
    weights = usable * counts / (np.einsum("ij,ij->j", roughness, roughness) + TINY)
    for _ in range(3):
        # Each tile is compared with the others only: compared with itself, noise would look like breathing.
        others = ((changes @ weights)[:, None] - changes * weights) * known / (weights.sum() - weights + TINY)
        energy = (others**2).sum(axis=0) + TINY
        share = (changes * others).sum(axis=0) / energy
        noise = ((changes - share * others) ** 2).sum(axis=0) / counts
        noise = np.maximum(noise, 0.25 * median(noise[usable])) + TINY
        doubt = 2 * noise / energy  # the variance of a share; neighbouring changes overlap, hence the 2
        spread = max(float(np.mean(share[usable] ** 2) - np.mean(doubt[usable])), 0.0)
        trust = spread / (spread + doubt)
        weights = usable * np.maximum(trust * share + 1 - trust, 0.01) / noise
    return _weighted_mean(tiles, seen, weights)


def _columns(window: np.ndarray) -> np.ndarray:
    window = np.asarray(window)
    return window[:, None] if window.ndim == 1 else window


def _centred(window: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The tiles about their means, zero where hidden, and where they were seen."""
    tiles = _columns(window).astype(np.float32)
    seen = np.isfinite(tiles)
    tiles[~seen] = 0
    ones = np.ones(len(tiles), np.float32)
    tiles -= (ones @ tiles) / np.maximum(ones @ seen, 1)
    tiles *= seen
    return tiles, seen


def _block_changes(tiles: np.ndarray, seen: np.ndarray, block: int, lag: int) -> tuple[np.ndarray, np.ndarray]:
    """Changes between block means, and which are known. Violent ones are scaled down, so that none sets the weights."""
    shape = (len(tiles) // block, block, tiles.shape[1])
    recent = slice(len(tiles) % block, None)
    ones = np.ones(block, np.float32)
    means = ones @ tiles[recent].reshape(shape) / block
    whole = ones @ seen[recent].reshape(shape) == block
    known = whole[lag:] & whole[:-lag]
    changes = (means[lag:] - means[:-lag]) * known
    size = np.sqrt(np.einsum("ij,ij->i", changes, changes))
    limit = 2 * quantile(size, 0.75) if size.size else 0.0
    return changes * np.minimum(1, (limit + TINY) / (size + TINY))[:, None].astype(np.float32), known


def _weighted_mean(tiles: np.ndarray, seen: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """NaN where the tiles that are seen carry under a tenth of the weight."""
    weights = (weights / (np.abs(weights).sum() + TINY)).astype(np.float32)
    total = (seen @ weights).astype(np.float64)
    return (tiles @ weights) / np.where(total > 0.1 * weights.sum(), total, np.nan)
