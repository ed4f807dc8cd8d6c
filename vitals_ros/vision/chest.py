"""The tiles of the lungs, with the body's rigid motion taken out."""

import math
from collections import deque

import numpy as np

from vitals_ros.samples import CameraFrame
from vitals_ros.vision.geometry import Place, back_project, solve
from vitals_ros.vision.patch import MOST_HIDDEN, Patch
from vitals_ros.vision.steady import Steady

TILE_M = 0.06
GRID = (14, 12)  # from the chin to the thighs, and past both arms
SHOULDER_ROW = 3  # above it is the head, which moves on its own
LUNG_ROWS = slice(4, 11)  # the belly too, which in many people moves most
RIGHT_LUNG, LEFT_LUNG = (LUNG_ROWS, slice(3, 6)), (LUNG_ROWS, slice(6, 9))  # of a person who faces the camera
TRUNK = (LUNG_ROWS, slice(3, 9))
LEAST_SEEN = 0.15  # of the trunk; less may be a chance likeness in something else
LEAST_MEASURED = 0.5  # of the trunk; in glare that leaves less, a fit to the few noisy tiles would invent motion
MEMORY_S = 4.0  # of how well each tile keeps to the rigid motion
LEARN_S = 0.15  # between updates of that memory
TILT_DAMPING = np.diag([1e-9, 0.01, 0.01])  # a tilt that the tiles do not show stays put
SPEED_BASE_S = 0.3
LEAK_STEP_S, LEAK_LEVEL_S, LEAK_MEMORY_S = 0.12, 1.0, 15.0
LEAK_MOST_SHARE = 2.0
LEAK_LEAST_MM, LEAK_MOST_MM = 0.1, 1.0  # a smaller breath teaches nothing, and a larger shift is real motion


class Leak:
    """Learns what share of the breath reaches the parts around the trunk, as it does through a blanket."""

    def __init__(self) -> None:
        self._share = 0.0
        self._level_mm: complex | None = None  # the breath's and the shift's, as one number
        self._sum_mm, self._count, self._summed_s = 0j, 0, 0.0
        self._covariance = self._variance = self._mean_mm = self._last_swing_mm = 0.0

    def shift_mm(self, breath_mm: float) -> float:
        return self._share * (breath_mm - self._mean_mm)

    def learn(self, breath_mm: float, shift_mm: float, step_s: float) -> None:
        self._sum_mm += complex(breath_mm, shift_mm)
        self._count += 1
        self._summed_s += step_s
        if self._summed_s >= LEAK_STEP_S:
            self._regress(self._sum_mm / self._count, self._summed_s)
            self._sum_mm, self._count, self._summed_s = 0j, 0, 0.0

    def _regress(self, both_mm: complex, step_s: float) -> None:
        if self._level_mm is None:
            self._level_mm, self._mean_mm = both_mm, both_mm.real
        swing_mm = both_mm - self._level_mm
        self._level_mm = both_mm - swing_mm * math.exp(-step_s / LEAK_LEVEL_S)
        blend = min(step_s / LEAK_MEMORY_S, 1) / (1 + (swing_mm.imag / LEAK_MOST_MM) ** 4)
        self._mean_mm += blend * (both_mm.real - self._mean_mm)
        # The breath is measured against the shift, so the two share noise. The step before shares only the breath.
        self._covariance += blend * (self._last_swing_mm * swing_mm.imag - self._covariance)
        self._variance += blend * (self._last_swing_mm * swing_mm.real - self._variance)
        self._last_swing_mm = swing_mm.real
        share = self._covariance / (max(self._variance, 0.0) + LEAK_LEAST_MM**2)
        self._share = min(max(share, 0.0), LEAK_MOST_SHARE)


class Chest:
    """Fits a shift and two tilts, each frame, to the tiles around the trunk: shoulders, arms, hips, bedding.

    Each counts by how well it has kept to that fit, so that one that breathes, or a waving arm, drops out.
    """

    def __init__(self, frame: CameraFrame, place: Place) -> None:
        trunk = np.zeros(GRID, bool)
        trunk[TRUNK] = True
        self.patch = Patch(frame, place, TILE_M, trunk, max_tile_px=5, first_row=SHOULDER_ROW)
        self.tiles_mm = np.full(GRID, np.nan)
        self.shift_mm = 0.0
        self.movement_mm_s = 0.0
        rows, columns = np.indices(GRID).reshape(2, -1)
        self._plane = np.array([np.ones(rows.size), (rows - (GRID[0] - 1) / 2) / 4, (columns - (GRID[1] - 1) / 2) / 4])
        self._around = ~trunk.ravel()
        self._offset_mm = np.zeros(rows.size)
        self._variance = np.ones(rows.size)
        self._counts = np.zeros(rows.size)
        self._steady = Steady(3)
        self._weights = self._around.astype(np.float64)
        self._learnt_s = LEARN_S
        self._leak = Leak()
        self._first_range_mm = 1000 * float(np.linalg.norm(place.position_m(frame.intrinsics)))
        self._path: deque[tuple[float, np.ndarray]] = deque(maxlen=256)  # even if the clock stalls

    def update(self, frame: CameraFrame, intensity: np.ndarray, step_s: float) -> None:
        self.patch.follow(frame, intensity, step_s)
        change_mm = 1000.0 * self.patch.tile_means(self.patch.change_m)[0].ravel().astype(np.float64)
        if self.patch.seen < LEAST_SEEN:
            change_mm[:] = np.nan
        rigid = self._fit(change_mm, step_s)
        self.tiles_mm = (change_mm - rigid @ self._plane).reshape(GRID)

        position_mm = back_project(self.patch.centre, 1000 * self.patch.anchor.depth_m + rigid[0], frame.intrinsics)
        self.shift_mm = float(np.sqrt(position_mm @ position_mm)) - self._first_range_mm
        self._path.append((frame.stamp_s, position_mm))
        while len(self._path) > 2 and frame.stamp_s - self._path[1][0] >= SPEED_BASE_S:
            self._path.popleft()
        then_s, then_mm = self._path[0]
        moved_mm = position_mm - then_mm
        self.movement_mm_s = float(np.sqrt(moved_mm @ moved_mm)) / max(frame.stamp_s - then_s, SPEED_BASE_S)
        if self.patch.seen < LEAST_SEEN:
            self.movement_mm_s = float("nan")  # not known, which is not the same as still

    def _fit(self, change_mm: np.ndarray, step_s: float) -> np.ndarray:
        last = self._steady.value
        usable = self._around & np.isfinite(change_mm)
        patch = self.patch
        dazzled = patch.seen + patch.hidden + patch.gone < LEAST_MEASURED
        if np.count_nonzero(usable) < 4 or patch.hidden > MOST_HIDDEN or dazzled:
            return last
        error = np.where(usable, change_mm - self._offset_mm - last @ self._plane, 0)
        weighted = self._plane * (self._weights * usable)
        normal = weighted @ self._plane.T
        step = solve(normal + TILT_DAMPING * normal[0, 0], weighted @ error)
        rigid = last + step
        trunk_mm = change_mm[~self._around & np.isfinite(change_mm)]
        breath_mm = float(trunk_mm.sum() / len(trunk_mm) - rigid[0]) if len(trunk_mm) else 0.0
        self._learnt_s += step_s
        if self._learnt_s >= LEARN_S:
            self._learn(error - step @ self._plane, usable)
        self._leak.learn(breath_mm, float(rigid[0]), step_s)
        rigid[0] -= self._leak.shift_mm(breath_mm)
        return self._steady.update(rigid, step_s)

    def _learn(self, left_mm: np.ndarray, usable: np.ndarray) -> None:
        """Each tile's scatter about the fit, and its offset, so that the fit makes no step when it comes or goes."""
        self._counts += usable
        blend = usable * np.maximum(1 / np.maximum(self._counts, 1), min(self._learnt_s / MEMORY_S, 1))
        self._learnt_s = 0.0
        self._offset_mm += blend * left_mm
        self._variance += np.minimum(blend, 0.3) * (left_mm**2 - self._variance)
        low = np.sort(self._variance[usable])[np.count_nonzero(usable) // 4]  # so that luck gives no tile all weight
        self._weights = (self._counts > 0) / (self._variance + low / 2 + usable * left_mm**2 / 9 + 1e-6)
