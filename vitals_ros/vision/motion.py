"""Tells a breathing chest from other things that move, in a few seconds of coarse depth images."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from vitals_ros.vision.geometry import MAX_SLOPE, relief, solve

JUMP_MM = 40.0  # from one sample to the next: no chest moves so fast
ACTIVE = 3.0  # a neighbourhood's power over what its noise explains
LEAST_MOTION_MM = 0.12  # root mean square, as are the next two; a camera's own offset wanders by nearly this much
DECOY_MOTION_MM = 0.7
MOST_MOTION_MM = 12.0
REACH_MM = 450.0  # from a chest to parts of the body that do not breathe
LEAST_AREA_M2 = 0.04  # more than a head or a limb
LEAST_CURVE_MM = 6.0  # a trunk is round, even under a blanket; sheets and plates are flat
LEAST_BULGE_CURVE_MM = 3.3  # of the part that moves, which a wall or floor behind it cannot lend its shape to
LEAST_BULGE = 0.04  # the share of a breath's motion that no rigid motion explains
ONE_SIGNED = 0.8
ONE_MODE = 0.6
PART_M = 0.9
MAX_SEEDS = 10
KERNEL = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Mover:
    centre: complex  # in cells
    depth_m: float
    wave: np.ndarray | None = None  # of a chest, with length 1; a decoy has none
    strength: float = 0.0
    surface: int = 0
    rounded: bool = False  # a decoy of this shape might be a person who thrashes

    @property
    def breathes(self) -> bool:
        return self.wave is not None


def find_movers(depth_mm: np.ndarray, cell_rad: float) -> list[Mover]:
    """What surely breathes, and what surely is a decoy, in samples × rows × columns of cells that span an angle."""
    depth_mm = np.ascontiguousarray(depth_mm.transpose(1, 2, 0))  # OpenCV filters samples as channels
    steps = np.diff(depth_mm)
    missing = np.isnan(steps)
    steps[missing] = 0
    jumps = np.abs(steps) > JUMP_MM
    series = np.cumsum(steps, axis=2)
    start_mm = depth_mm[..., 1:] - series  # constant, unless the cell came back from a gap showing something else
    lowest_mm = np.fmin.reduce(start_mm, axis=2)
    known = (np.count_nonzero(missing, axis=2) < 0.2 * steps.shape[2]) & ~jumps.any(axis=2)
    known &= np.fmax.reduce(start_mm, axis=2) - lowest_mm < JUMP_MM
    mean_mm = lowest_mm + series.mean(axis=2)
    shape_mm = np.where(known, mean_mm, np.float32(np.nan))
    smooth = relief(shape_mm) < 2 * MAX_SLOPE * cell_rad * shape_mm
    movers = _restless(depth_mm, steps, jumps)

    steps *= smooth[..., None]
    noise = _noise(steps, smooth)
    series = _detrended(series)
    activity = _activity(series, noise, smooth)
    surfaces = cv2.connectedComponents(smooth.astype(np.uint8), connectivity=4)[1]
    rows, columns = np.indices(smooth.shape)
    cells = np.asarray(columns + 1j * rows)
    slopes = np.nan_to_num(np.gradient(shape_mm))
    unjudged = activity.copy()
    for _ in range(MAX_SEEDS):
        seed = np.unravel_index(np.argmax(unjudged), activity.shape)
        if unjudged[seed] < ACTIVE:
            break
        cell_mm = cell_rad * float(shape_mm[seed])
        apart_mm = np.hypot(np.abs(cells - cells[seed]) * cell_mm, shape_mm - shape_mm[seed])
        near = (surfaces == surfaces[seed]) & (apart_mm < REACH_MM)
        unjudged[near] = 0
        on_the_skirt = activity[near & (apart_mm < REACH_MM / 2)].max() > 1.5 * activity[seed]  # of a stronger one
        if not on_the_skirt and near.sum() >= max(12, LEAST_AREA_M2 / (cell_mm / 1000) ** 2):
            mover = _judge(series[near], noise[near], cells[near], shape_mm[near], slopes[:, near], cell_mm)
            movers += [replace(mover, surface=int(surfaces[seed]))] if mover else []
    return [mover for mover in movers if not any(_is_part(mover, other, cell_rad) for other in movers)]


def _is_part(mover: Mover, whole: Mover, cell_rad: float) -> bool:
    """Whether an apparent chest is just a quiet corner of a decoy, or a part of a body that moves with its breath."""
    across_m = abs(mover.centre - whole.centre) * cell_rad * mover.depth_m
    if mover.wave is None or np.hypot(across_m, mover.depth_m - whole.depth_m) > PART_M:
        return False
    if whole.wave is None:
        return mover.surface == whole.surface
    return whole.strength > mover.strength and abs(mover.wave @ whole.wave) > 0.8


def _judge(
    series: np.ndarray, noise: np.ndarray, cells: np.ndarray, shape_mm: np.ndarray, slopes: np.ndarray, cell_mm: float
) -> Mover | None:
    """One surface, as cells × samples. A chest bulges: it rises and sinks as one, by millimetres, on a round body."""
    centred, typical_noise = cells - cells.mean(), np.median(noise)
    plane = np.column_stack([np.ones(len(cells)), centred.real, centred.imag])
    sigma = np.sqrt(noise + typical_noise / 2)
    power = np.maximum(np.mean(series**2, axis=1) - 1.5 * noise, 0)
    motion_mm = np.sqrt(power @ sigma**-2 / np.sum(sigma**-2))

    def decoy(rounded: bool) -> Mover | None:
        surely_moves = motion_mm > max(DECOY_MOTION_MM, np.sqrt(typical_noise) / 2)
        return Mover(*_middle(cells, shape_mm, power / sigma**2), rounded=rounded) if surely_moves else None

    if _curve_mm(shape_mm, plane) < LEAST_CURVE_MM:  # most are walls, which need not cost what follows
        return decoy(rounded=False)
    scaled = series / sigma[:, None]
    rigid = np.linalg.qr(np.column_stack([plane, *slopes]) / sigma[:, None])[0].astype(np.float32)
    bending = scaled - rigid @ (rigid.T @ scaled)
    powers, modes = np.linalg.eigh(bending.T @ bending)
    chance = np.mean(noise / sigma**2) * (np.sqrt(len(cells)) + np.sqrt(len(powers))) ** 2  # noise's strongest mode
    wave = modes[:, -1]
    pattern = scaled @ wave
    pattern *= np.sign(pattern.sum())
    rising, total = np.maximum(pattern, 0) ** 2, pattern @ pattern

    moving = pattern**2 >= 0.15 * np.quantile(pattern**2, 0.95)
    flat = _curve_mm(shape_mm[moving], plane[moving]) < LEAST_BULGE_CURVE_MM
    if flat or motion_mm > MOST_MOTION_MM:
        return decoy(rounded=not flat)

    rise, fall = (wave - np.minimum.accumulate(wave)).max(), (np.maximum.accumulate(wave) - wave).max()
    breathes = (
        powers[-1] > 1.5 * chance
        and powers[-1] - chance > ONE_MODE * np.maximum(powers - chance, 0).sum()
        and powers[-1] > LEAST_BULGE * total
        and rising.sum() > ONE_SIGNED * total
        and rising.sum() ** 2 / (rising @ rising) * (cell_mm / 1000) ** 2 > LEAST_AREA_M2 / 2
        and min(rise, fall) > 0.5 * max(rise, fall)
        and np.sum(np.diff(wave) ** 2) < 1.8  # white noise gives 2, and 60 breaths a minute 1.4
    )
    return Mover(*_middle(cells, shape_mm, rising), wave, float(powers[-1])) if breathes else None


def _restless(depth_mm: np.ndarray, steps: np.ndarray, jumps: np.ndarray) -> list[Mover]:
    """Areas that jump all through the window, as a fan's blades do. Someone walking past does so only once."""
    always = np.logical_and.reduce([part.any(axis=2) for part in np.array_split(jumps, 4, axis=2)])
    always = cv2.morphologyEx(always.astype(np.uint8), cv2.MORPH_OPEN, KERNEL) > 0  # an outline flickers too
    if not always.any():
        return []
    # So does a far, dark wall, but there each cell jumps on its own.
    always &= _power(cv2.blur(steps, (3, 3))) > 0.5 * cv2.blur(_power(steps), (3, 3))
    count, labels, sizes, centres = cv2.connectedComponentsWithStats(always.astype(np.uint8))
    return [
        Mover(complex(*centres[label]), float(np.nanquantile(depth_mm[labels == label], 0.1)) / 1000)
        for label in range(1, count)
        if sizes[label, cv2.CC_STAT_AREA] >= KERNEL.size
    ]


def _power(series: np.ndarray) -> np.ndarray:
    return np.einsum("ijk,ijk->ij", series, series) / np.float32(series.shape[2])


def _noise(steps: np.ndarray, smooth: np.ndarray) -> np.ndarray:
    """Each cell's variance, from how its steps differ from its neighbours': motion is shared, and noise is not."""
    count = cv2.boxFilter(smooth.astype(np.float32), -1, (3, 3), normalize=False)
    shared = cv2.boxFilter(steps, -1, (3, 3), normalize=False) / np.maximum(count, 1)[..., None]
    own = smooth * _power(steps - shared) / 2 * count / np.maximum(count - 1, 1)
    around = cv2.boxFilter(own, -1, (3, 3), normalize=False) / np.maximum(count, 1)
    return np.maximum(around, own / 2) + np.float32(1e-4)


def _detrended(series: np.ndarray) -> np.ndarray:
    line = np.linalg.qr(np.vander(np.arange(series.shape[2]), 2))[0].astype(np.float32)
    flat = series.reshape(-1, series.shape[2])
    return (flat - (flat @ line) @ line.T).reshape(series.shape)


def _activity(series: np.ndarray, noise: np.ndarray, smooth: np.ndarray) -> np.ndarray:
    """The power of each neighbourhood's slow motion, over what noise would give."""
    weights = smooth / noise
    pairs = (series[..., 1::2] + series[..., :-1:2]) * (weights / 2)[..., None]
    total = cv2.boxFilter(weights, -1, (3, 3), normalize=False) + np.float32(1e-6)
    power = _power(cv2.boxFilter(pairs, -1, (3, 3), normalize=False)) / total**2
    return smooth * power / (0.5 / total + LEAST_MOTION_MM**2 / ACTIVE)


def _curve_mm(shape_mm: np.ndarray, plane: np.ndarray) -> float:
    """The mean distance from a plane, without the worst fifth of the cells, which may straddle an outline."""
    nearness = 1 / shape_mm.astype(np.float64)  # a plane is linear in inverse depth
    kept, count = np.arange(len(nearness)), len(nearness) - len(nearness) // 5
    for _ in range(3):
        part = plane.take(kept, axis=0)
        off_mm = np.abs(nearness - plane @ solve(part.T @ part, nearness[kept] @ part))
        off_mm /= nearness**2
        kept = np.argpartition(off_mm, count - 1)[:count]
    return float(off_mm[kept].mean())


def _middle(cells: np.ndarray, shape_mm: np.ndarray, weights: np.ndarray) -> tuple[complex, float]:
    centre = complex(np.average(cells, weights=weights))
    return centre, float(np.median(shape_mm[np.argsort(np.abs(cells - centre))[:9]])) / 1000
