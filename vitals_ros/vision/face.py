"""The tiles of the face, which follow the head and not the chest."""

import math

import cv2
import numpy as np

from vitals_ros.samples import CameraFrame
from vitals_ros.vision.backdrop import Backdrop
from vitals_ros.vision.geometry import Place, solve
from vitals_ros.vision.patch import Patch

TILE_M = 0.028
GRID = (7, 6)  # the whole head, for alignment
SKIN = (slice(1, 6), slice(1, 5))  # forehead to mouth, and cheek to cheek
TILES = 20
HEAD_REACH_M = 0.15  # past the grid's corners
NEAR_TILE_PX = 4.5  # a face this large can show a pulse, and is worth the work that a pulse needs
FEATURE_SHARE = 0.8  # of the brightness around them: eyes, brows, nostrils and lips are darker
HAIR_SHARE = 0.4  # of the brightest skin
FADE_TILES = 0.7
QUICK_S = 0.25  # shading is learnt from changes about as quick as a pulse
SHADING_MEMORY_S = 20.0
LARGEST_SHADING_STEP = 0.01  # a larger change in one frame has another cause


class Face:
    def __init__(self, frame: CameraFrame, place: Place) -> None:
        core = np.zeros(GRID, bool)
        core[SKIN] = True
        self.patch = patch = Patch(_mended(frame, frame.intensity.astype(np.float32), place), place, TILE_M, core, 10)
        patch.eager = TILE_M * frame.intrinsics.fx / place.depth_m >= NEAR_TILE_PX
        self._backdrop, self._shading = Backdrop(), Shading(2 * TILES, patch.centre)
        # A hard edge turns the least slip into a change of brightness, so tiles overlap and the skin fades out.
        self._rows, self._columns = (_tents(count, patch.side)[part] for count, part in zip(GRID, SKIN, strict=True))
        skin = _skin(patch)
        self._light = np.nan_to_num(patch.brightness) * skin
        area, light = self._sums(skin), self._sums(self._light)
        light[area < 0.1 * patch.side**2] = np.nan
        self._least_light, self._brightness = light / 2, light / area
        self._depth_m = self._sums(self._light * np.nan_to_num(patch.depth_m)) / light
        self.intensity = np.full(TILES, np.nan)
        self.depth_mm = np.full(TILES, np.nan)

    def update(self, frame: CameraFrame, intensity: np.ndarray, step_s: float) -> None:
        patch, backdrop = self.patch, self._backdrop
        if patch.eager:
            place = patch.place
            backdrop.update(frame, intensity, place.depth_m, step_s)
            frame = _mended(frame, intensity, place)
            intensity = frame.intensity
        patch.follow(frame, intensity, step_s)
        # Pixels are averaged as changes since the anchor, so that it matters little which of them are valid.
        relative = patch.relative_brightness(intensity)
        valid = (patch.valid & np.isfinite(relative)).view(np.uint8)
        light = self._sums(cv2.copyTo(self._light, valid))
        light[~(light > self._least_light) | patch.occluded()[SKIN].ravel() | (patch.seen < 0.5)] = np.nan
        ratio, change_m = (self._sums(cv2.copyTo(self._light * x, valid)) / light for x in (relative, patch.change_m))
        tiles = np.concatenate(
            [
                self._brightness * ratio / math.exp(backdrop.log_gain.level),
                1000 * (self._depth_m + change_m - backdrop.offset_m.level),
            ]
        )
        if patch.eager:
            tiles = self._shading.remove(tiles, patch.centre, step_s)
        self.intensity, self.depth_mm = tiles[:TILES], tiles[TILES:]

    def _sums(self, image: np.ndarray) -> np.ndarray:
        return (self._rows @ image @ self._columns.T).ravel()


class Shading:
    """Learns how each tile changes as the head moves across the image, turning and leaving the lamp's axis."""

    def __init__(self, size: int, centre: complex) -> None:
        self._last, self._centre = np.full(size, np.nan), centre
        self._change, self._motion_px = np.zeros(size), np.zeros(2)
        self._normal, self._target = np.zeros((2, 2)), np.zeros((2, size))
        self._explained = np.zeros(size)
        self._frames = 0

    def remove(self, tiles: np.ndarray, centre: complex, step_s: float) -> np.ndarray:
        """The tiles as if the head had stayed in place. They are positive, or NaN."""
        steps, moved = tiles / np.maximum(self._last, 1e-6) - 1, centre - self._centre
        self._last, self._centre = tiles, centre
        known, step_px = np.isfinite(steps), np.array([moved.real, moved.imag])
        if np.count_nonzero(known) and step_s > 0:
            quick, memory = math.exp(-step_s / QUICK_S), math.exp(-step_s / SHADING_MEMORY_S)
            steps = np.where(known, steps, 0).clip(-LARGEST_SHADING_STEP, LARGEST_SHADING_STEP)
            self._change, self._motion_px = quick * self._change + steps, quick * self._motion_px + step_px
            self._normal = memory * self._normal + self._motion_px[:, None] * self._motion_px
            self._target = memory * self._target + self._motion_px[:, None] * self._change
            self._frames += 1
            doubt = np.diag(self._normal.diagonal() * (1e-3 + 3 / self._frames**1.5) + 1e-9)
            # Only this frame's step is explained, so that what is learnt later makes no jump.
            self._explained += solve(self._normal + doubt, step_px) @ self._target * known
            self._explained *= memory  # errors must not add up for ever
        return tiles * np.exp(-self._explained)


def _mended(frame: CameraFrame, intensity: np.ndarray, place: Place) -> CameraFrame:
    """With the head's lone invalid pixels filled in. A dead pixel that a face slides over would outweigh its pulse."""
    reach = round(HEAD_REACH_M * frame.intrinsics.fx / max(place.depth_m, HEAD_REACH_M))
    x, y = round(place.centre.real), round(place.centre.imag)
    head = np.s_[max(y - reach, 0) : max(y + reach, 0), max(x - reach, 0) : max(x + reach, 0)]
    depth_m, intensity = frame.depth_m.copy(), intensity.copy()
    valid = depth_m[head] > 0
    if np.count_nonzero(valid) < valid.size:
        around_m = cv2.medianBlur(cv2.copyTo(depth_m[head], valid.view(np.uint8)), 3)
        around_m[around_m == 0] = np.nan
        np.copyto(depth_m[head], around_m, where=~valid)
        np.copyto(intensity[head], cv2.medianBlur(intensity[head], 3), where=~valid)
    return CameraFrame(frame.stamp_s, depth_m, intensity, frame.intrinsics)


def _tents(count: int, side: int) -> np.ndarray:
    """Tiles × pixels: weights that fall from each tile's centre to nothing at its neighbours'."""
    position = (np.arange(count * side) + 0.5) / side - 0.5
    return np.maximum(1 - np.abs(position - np.arange(count)[:, None]), 0)


def _skin(patch: Patch) -> np.ndarray:
    """1 on open skin, fading to 0 at the outline, the hair and the features, which blink and have no pulse."""
    brightness = np.nan_to_num(patch.brightness)
    around = cv2.morphologyEx(brightness, cv2.MORPH_CLOSE, np.ones((patch.side | 1,) * 2, np.uint8))
    brightest = np.quantile(brightness[patch.surface], 0.9) if patch.surface.any() else 0.0
    skin = patch.surface & (brightness > np.maximum(FEATURE_SHARE * around, HAIR_SHARE * brightest))
    inside_px = cv2.distanceTransform(skin.astype(np.uint8), cv2.DIST_L2, 3)
    return np.clip((inside_px - 0.5) / (FADE_TILES * patch.side), 0, 1).astype(np.float32)
