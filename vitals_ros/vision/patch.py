"""A grid of tiles that is anchored to a surface once, and then follows it to a fraction of a pixel."""

import cv2
import numpy as np

from vitals_ros.samples import CameraFrame
from vitals_ros.vision.geometry import MAX_SLOPE, Place, block_means, relief, sample, solve
from vitals_ros.vision.steady import Steady

SAME_SURFACE_M = 0.06  # a pixel further than this (and its noise) from where it should be shows something else
MOST_HIDDEN = 0.4  # of the core; what shows beside a larger occluder, and in its shadow, would make a wild fit
LEAST_HIDDEN = 0.02  # noise hides this much
MAX_ITERATIONS = 4
CONVERGED_PX = 0.15
RESTING_PX_S = 0.3  # a patch slower than this is aligned only now and then, which saves most of its cost
REST_S = 0.18
MAX_ALIGNED_PIXELS = 1200
CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
SPECK, RIM = np.ones((3, 3), np.uint8), np.ones((7, 7), np.uint8)


class Patch:
    """Aligns each frame's brightness with the anchor frame's, by shift, turn and scale, and compares their depths.

    `core` marks the tiles that are surely on the body. The surface is all that joins them without an edge, from
    `first_row` down.
    """

    def __init__(
        self, frame: CameraFrame, place: Place, tile_m: float, core: np.ndarray, max_tile_px: int, first_row: int = 0
    ) -> None:
        tile_px = tile_m * frame.intrinsics.fx / place.depth_m
        self.side = int(np.clip(round(tile_px), 2, max_tile_px))
        self.shape = (core.shape[0] * self.side, core.shape[1] * self.side)
        self.anchor = place
        self.centre = place.centre
        self.step = self._first_step = place.down * -1j * tile_px / self.side
        self.shift_m = 0.0  # of the surface along the optical axis, roughly: only to tell it from other things
        self.seen = self.hidden = self.gone = 0.0  # shares of the core
        self.mismatch = 0.0  # how far the surface has changed shape, as a share of its pixels
        self._radius = max(self.shape) / 4
        self.eager = False  # follows every frame in full, noise and all
        self._steady = Steady(4)
        self._resting, self._waited_s, self._seen_at_rest = False, 0.0, 0.0

        depth = self._sample(frame.depth_m)
        depth[: first_row * self.side] = np.nan
        self._anchor_depth(depth, core, tile_m / self.side)
        self._anchor_brightness(self._sample(frame.intensity.astype(np.float32)))
        self._compare(depth)

    def follow(self, frame: CameraFrame, intensity: np.ndarray, step_s: float) -> None:
        """Move with the surface. `intensity` is the frame's, as float32."""
        self._compare(self._sample(frame.depth_m))
        self._waited_s += step_s
        if self._resting and self._waited_s < REST_S and self.seen > self._seen_at_rest - 0.05:
            return
        self._resting = False
        if self.seen > 0.3 and self.hidden < MOST_HIDDEN:
            before = self.centre
            self._realign(intensity)
            moved_px = abs(self.centre - before) / abs(self.step)
            self._resting = not self.eager and moved_px < RESTING_PX_S * self._waited_s
            self._seen_at_rest = self.seen
            self._compare(self._sample(frame.depth_m))
        self._waited_s = 0.0
        self._judge(intensity)

    def tile_means(self, *images: np.ndarray) -> list[np.ndarray]:
        """Of the pixels that show the surface. NaN for a tile that has lost half of them, or touches an occluder."""
        share = block_means(self.valid.astype(np.float32), self.side)
        share[share < self._least_share] = np.nan
        share[self.occluded()] = np.nan
        return [block_means(cv2.copyTo(image, self.valid.view(np.uint8)), self.side) / share for image in images]

    def occluded(self) -> np.ndarray:
        """The tiles that touch something in front of the surface."""
        if self.hidden > LEAST_HIDDEN:
            return block_means(self._in_front.astype(np.float32), self.side) > 0.1
        return np.zeros(self._least_share.shape, bool)

    def relative_brightness(self, intensity: np.ndarray) -> np.ndarray:
        return self._sample(intensity) / self.brightness

    def to_image(self, column: float, row: float) -> complex:
        """The image point at a position in tiles from the grid's top left corner."""
        return self.centre + self.step * (complex(column, row) * self.side - complex(*self.shape[::-1]) / 2)

    def carry(self, points: np.ndarray, inverse: bool = False) -> np.ndarray:
        """Where complex points of the anchor frame are now, or the other way round."""
        if inverse:
            return self.anchor.centre + (points - self.centre) * self._first_step / self.step
        return self.centre + (points - self.anchor.centre) * self.step / self._first_step

    @property
    def place(self) -> Place:
        return Place(self.centre, 1j * self.step / abs(self.step), self.anchor.depth_m + self.shift_m)

    def _sample(self, image: np.ndarray) -> np.ndarray:
        return sample(image, self.centre, self.step, self.shape, np.nan)

    def _anchor_depth(self, depth: np.ndarray, core: np.ndarray, pixel_m: float) -> None:
        known = depth > 0
        core = np.kron(core, np.ones((self.side, self.side))) > 0
        # Holes are filled from their neighbours, so that a pixel that is invalid just now can count later.
        cover = cv2.blur(known.astype(np.float32), (5, 5))
        around = cv2.blur(np.where(known, depth, np.float32(0)), (5, 5)) / np.maximum(cover, 1e-3)
        smooth = cv2.medianBlur(np.where(known, depth, around), 3)
        noise_m = 1.5 * float(np.median(np.abs(depth - smooth)[known & core])) if (known & core).any() else 0.0
        smooth[cover < 0.25] = np.nan
        span_m = 2 * MAX_SLOPE * max(pixel_m, pixel_m / abs(self.step)) + 2 * noise_m
        flat = (relief(smooth) < span_m) & (np.abs(smooth - self.anchor.depth_m) < 2 * pixel_m * self._radius + 0.05)
        _, labels = cv2.connectedComponents(flat.astype(np.uint8), connectivity=4)
        near = np.abs(smooth - self.anchor.depth_m) < pixel_m * self._radius / 2
        votes = np.bincount(labels[core & flat & near], minlength=labels.max() + 1)
        self.surface = flat & (votes >= max(0.2 * votes.max(), 1))[labels]
        self.depth_m = smooth
        self._core = np.flatnonzero(self.surface & core)
        self._tolerance_m = SAME_SURFACE_M + 4 * noise_m
        share = block_means(self.surface.astype(np.float32), self.side)
        self._least_share = np.maximum(share / 2, 0.3)

    def _anchor_brightness(self, intensity: np.ndarray) -> None:
        self.brightness = np.maximum(intensity, 1)
        template = self._feature(intensity)
        slope_x, slope_y = (cv2.Sobel(template, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
        # The outline says most about motion, so the pixels just outside the surface count too.
        body = cv2.dilate(self.surface.astype(np.uint8), CROSS, iterations=2) > 0
        body[[0, -1]] = body[:, [0, -1]] = False
        pixels = np.flatnonzero(body & np.isfinite(slope_x + slope_y))
        self._aligned = pixels[:: len(pixels) // MAX_ALIGNED_PIXELS + 1]
        rows, columns = np.unravel_index(self._aligned, self.shape)
        x, y = (columns - (self.shape[1] - 1) / 2) / self._radius, (rows - (self.shape[0] - 1) / 2) / self._radius
        along_x, along_y = slope_x.ravel()[self._aligned], slope_y.ravel()[self._aligned]
        effects = [along_x, along_y, along_x * x + along_y * y, along_y * x - along_x * y, np.ones(len(x))]
        self._jacobian = np.array(effects, np.float32)  # the last row is exposure
        self._damping = np.eye(5) * (0.01 * float(np.sum(along_x**2 + along_y**2)) + 1e-6)
        self._damping[4, 4] = 1e-6
        self._template = template.ravel()[self._aligned]

    @staticmethod
    def _feature(intensity: np.ndarray) -> np.ndarray:
        return np.log(cv2.GaussianBlur(intensity, (3, 3), 0) + np.float32(1))

    def _realign(self, intensity: np.ndarray) -> None:
        clear = ~(self._in_front | self._rim).ravel()[self._aligned]
        for _ in range(MAX_ITERATIONS):
            if self._align(self._sample(intensity), clear) < CONVERGED_PX:
                break
        if self.eager:
            return
        shift, turn = self.centre - self.anchor.centre, (self.step / self._first_step - 1) * self._radius
        x, y, a, b = self._steady.update(np.array([shift.real, shift.imag, turn.real, turn.imag]), self._waited_s)
        self.centre = self.anchor.centre + complex(x, y)
        self.step = self._first_step * (1 + complex(a, b) / self._radius)

    def _align(self, intensity: np.ndarray, clear: np.ndarray) -> float:
        """One robust Gauss-Newton step, and its length in patch pixels."""
        error = self._feature(intensity).ravel()[self._aligned] - self._template
        usable = clear & np.isfinite(error)
        count = np.count_nonzero(usable)
        if count < 12:
            return 0.0
        error[~usable] = 0
        error -= error.sum() / count
        size = np.abs(error) * usable
        typical = 3 * size.sum() / count + np.float32(0.02)
        weighted = self._jacobian * (usable / (1 + (size / typical) ** 2))
        x, y, a, b, _ = solve(weighted @ self._jacobian.T + self._damping, weighted @ error)
        self.centre -= self.step * complex(x, y)
        step = self.step * (1 - complex(a, b) / self._radius)
        if 0.5 < abs(step / self._first_step) < 2:
            self.step = step
        return float(np.hypot(x, y))

    def _compare(self, depth: np.ndarray) -> None:
        self.change_m = depth - self.depth_m
        off = self.change_m - np.float32(self.shift_m)
        self.valid = self.surface & (np.abs(off) < self._tolerance_m)
        self._in_front = off < -self._tolerance_m
        self._off = off.ravel()[self._core]
        self.seen = np.count_nonzero(self.valid.ravel()[self._core]) / max(len(self._core), 1)
        self._rim = self._in_front
        if np.count_nonzero(self._in_front) > LEAST_HIDDEN * off.size:
            # At an occluder's rim its depth blends with the surface's, which would pass for motion.
            solid = self._in_front & (depth < self.place.depth_m + self._tolerance_m)
            self._rim = cv2.dilate(cv2.erode(solid.view(np.uint8), SPECK), RIM).view(bool)
            self.valid &= ~self._rim

    def _judge(self, intensity: np.ndarray) -> None:
        off, count = self._off, max(len(self._core), 1)
        self.hidden = np.count_nonzero(off < -self._tolerance_m) / count
        self.gone = np.count_nonzero(off > self._tolerance_m) / count if len(self._core) else 1.0
        self.mismatch = self.gone + np.count_nonzero((off < -self._tolerance_m) & (off > -0.25)) / count
        if self.seen > 0.3:
            same = off[np.abs(off) < self._tolerance_m]
            self.shift_m += float(same.sum()) / len(same)
        else:  # No depth and no light is empty space. No depth in plenty of light is glare.
            dark = ~(self.relative_brightness(intensity).ravel()[self._core] > 0.25)
            self.gone += np.count_nonzero(np.isnan(off) & dark) / count
