"""A radiometric camera like the Lepton 3.5, beside the depth camera and looking the same way."""

import math
from collections.abc import Callable, Iterator

import cv2
import numpy as np

from vitals_ros.samples import ThermalFrame
from vitals_ros.simulation.actor import Actor
from vitals_ros.simulation.chance import Noise, Seed, smoothstep
from vitals_ros.simulation.figure import folds
from vitals_ros.simulation.human import Head
from vitals_ros.simulation.raycast import COLUMNS as DEPTH_COLUMNS
from vitals_ros.simulation.raycast import INTRINSICS, NEAREST_M, cast
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.sensor import Sensor
from vitals_ros.simulation.thermal_heat import heat_of
from vitals_ros.simulation.thermal_scenario import Emitter, WarmThing

COLUMNS, ROWS = 160, 120
FOCAL_PX = COLUMNS / 2 / math.tan(math.radians(57 / 2))
FRAME_PERIOD_S = 1 / 8.7
SHUTTER_S = 0.9
NOISE_K = 0.05
BLUR_PX = 0.6  # of the lens and the pixel's own area together
EMISSIVITY = 0.98
EMITTER_COOLS_S = 300.0
LENS_AT_M = np.array([0.03, 0.0, 0.0])  # from the depth camera's
_CENTRE_PX = np.array([COLUMNS - 1, ROWS - 1]) / 2
_GRID_PX = np.dstack(np.meshgrid(np.arange(COLUMNS), np.arange(ROWS))).astype(np.float32)
_NOISE_POOL = 2**19


class _Sprite:
    """An actor's heat, drawn once and finely, and blurred as the lens will blur it."""

    def __init__(self, actor: Actor, air_c: float, seed: Seed) -> None:
        self.actor, self.heat = actor, heat_of(actor, air_c, seed)
        fineness = max(round(actor.anchor_m[2] / INTRINSICS.fx / 0.0025), 1) if isinstance(actor, Head) else 1
        surface = cast(actor.capsules, actor.pose, fineness, (DEPTH_COLUMNS if actor.travels else 30, 30))
        terms = self.heat.terms(surface)
        focal = np.array([INTRINSICS.fx, INTRINSICS.fy])
        self._step = 1 / focal / fineness  # of the view's tangent, from one cell to the next
        blur = BLUR_PX / FOCAL_PX / self._step[0]
        pad = math.ceil(3 * blur)
        self._corner = np.subtract(surface.corner_px, (INTRINSICS.cx, INTRINSICS.cy)) / focal + (0.5 - pad) * self._step
        planes = np.zeros((len(terms) + 1, *surface.hit.shape), np.float32)
        planes[:, surface.hit] = np.vstack([np.ones(terms.shape[1]), terms])
        self._cover, *blurred = (cv2.GaussianBlur(np.pad(plane, pad), (0, 0), blur) for plane in planes)
        self._terms = np.reshape(blurred, (len(terms), -1))

    def draw(self, picture: np.ndarray, shift_m: np.ndarray, drives: np.ndarray, swing: np.ndarray) -> None:
        anchor_m = self.actor.anchor_m
        moved_m = anchor_m + shift_m - LENS_AT_M
        depth_m = max(moved_m[2], NEAREST_M)
        corner = (moved_m[:2] - anchor_m[:2] + anchor_m[2] * self._corner) / depth_m - swing
        x, y = (FOCAL_PX * corner + _CENTRE_PX).tolist()
        across, down = (FOCAL_PX * self._step * anchor_m[2] / depth_m).tolist()
        rows, columns = self._cover.shape
        left, right = max(int(x), 0), min(int(x + across * columns) + 1, COLUMNS)
        top, bottom = max(int(y), 0), min(int(y + down * rows) + 1, ROWS)
        if left < right and top < bottom:
            warp, size = np.array([[across, 0, x - left], [0, down, y - top]]), (right - left, bottom - top)
            heat = (drives.astype(np.float32) @ self._terms).reshape(rows, columns)
            picture[top:bottom, left:right] *= 1 - cv2.warpAffine(self._cover, warp, size)
            picture[top:bottom, left:right] += cv2.warpAffine(heat, warp, size)


class SimulatedThermalCamera(Sensor[np.ndarray]):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario, "thermal", FRAME_PERIOD_S, jitter_s=0.003)
        self._plan = plan = scenario.thermal
        rng = self._seed.rng()
        self._sprites = [_Sprite(actor, plan.air_c, self._seed / at) for at, actor in enumerate(self._scene.actors)]
        self._room = 0.6 * _mottle((_GRID_PX - _CENTRE_PX) / FOCAL_PX / 5, self._seed)
        self._things = [_thing(thing, self._seed / "thing" / at) for at, thing in enumerate(plan.things)]
        self._pool = NOISE_K * rng.standard_normal(_NOISE_POOL + ROWS * COLUMNS, np.float32)
        self._offset_k, self._gain, self._emitter_error_k = rng.uniform((-3.5, 0.97, -0.1), (3.5, 1.03, 0.1)).tolist()
        self._first_shutter_s = rng.uniform(0, min(plan.shutter_period_s, 60))
        self._drift = Noise(self._seed / "drift", 0.0002, 0.05, knee_hz=0.001, slope=3)

    def frames(self, start_s: float = 0.0) -> Iterator[ThermalFrame]:
        """As the depth camera's. While the shutter is closed, the last picture repeats."""
        for stamp_s, celsius in self._stream(start_s):
            yield ThermalFrame(stamp_s, celsius)

    def _expose(self, time_s: np.ndarray, rng: np.random.Generator) -> Callable[[int], np.ndarray]:
        period_s = self._plan.shutter_period_s
        cycles, since_s = np.divmod(time_s - self._first_shutter_s + period_s, period_s)
        closed = since_s < SHUTTER_S
        time_s, since_s = np.where(closed, time_s - since_s, time_s), np.where(closed, period_s, since_s)
        cycles = cycles.astype(int) - closed
        motions = [sprite.actor.motion(time_s) for sprite in self._sprites]
        drives = [sprite.heat.drives(time_s, each.drives) for sprite, each in zip(self._sprites, motions, strict=True)]
        swing = self._scene.shake(time_s)[:, :2]
        offset_k = self._offset_k + 0.4 * self._drift(time_s)[:, 0] + 0.01 * rng.standard_normal(len(time_s))
        draws = rng.integers(_NOISE_POOL, size=len(time_s))
        faults = {cycle: self._faults(cycle) for cycle in set(cycles.tolist())}

        def make(index: int) -> np.ndarray:
            if closed[index]:
                return self._held(int(cycles[index]))
            picture = self._room.copy()
            for thing, (cover, shade) in zip(self._plan.things, self._things, strict=True):
                pulse_k = thing.swing_c / 2 * math.sin(2 * math.pi * thing.per_minute / 60 * time_s[index])
                picture += cover * ((thing.surface_c - self._plan.air_c + pulse_k) * shade - picture)
            for sprite, motion, own in zip(self._sprites, motions, drives, strict=True):
                sprite.draw(picture, motion.shift_m[index], own[index], swing[index])
            picture *= EMISSIVITY
            if self._plan.emitter:
                self._draw_emitter(picture, self._plan.emitter, float(time_s[index]))
            pattern_k, creep_k_s = faults[cycles[index]]
            level_c = self._plan.air_c + float(offset_k[index] + creep_k_s * since_s[index])
            noise_k = self._pool[draws[index] :][: ROWS * COLUMNS].reshape(ROWS, COLUMNS)
            return np.round(self._gain * picture + level_c + pattern_k + noise_k, 2)

        return make

    def _faults(self, cycle: int) -> tuple[np.ndarray, float]:
        """What one calibration leaves: a step and a pattern, and the pace at which the offset then creeps."""
        rng = (self._seed / "shutter" / cycle).rng()
        pattern_k = rng.uniform(-0.4, 0.4) + rng.normal(0, 0.015, COLUMNS) + rng.normal(0, 0.02, (ROWS, COLUMNS))
        return pattern_k.astype(np.float32), rng.uniform(-0.6, 0.6) / max(self._plan.shutter_period_s, 180)

    def _held(self, cycle: int) -> np.ndarray:
        closing_s = self._first_shutter_s + cycle * self._plan.shutter_period_s
        return self._expose(np.array([closing_s - 1e-3]), (self._seed / "held").rng())(0)

    def _draw_emitter(self, picture: np.ndarray, emitter: Emitter, time_s: float) -> None:
        """It is fixed to the pod, so it is in front of everything, and does not swing with the view."""
        heat_k = emitter.set_c + self._emitter_error_k - self._plan.air_c
        if emitter.off_s is not None:
            heat_k *= math.exp(-max(time_s - emitter.off_s, 0) / EMITTER_COOLS_S)
        off_px = np.abs(_GRID_PX - np.array([emitter.column, emitter.row], np.float32))
        picture += _within(np.maximum(off_px[..., 0], off_px[..., 1]), emitter.width_px / 2) * (heat_k - picture)
        if any(interval.covers(time_s) for interval in emitter.hidden):
            hand = _within(np.hypot(off_px[..., 0], off_px[..., 1] / 1.5), 0.8 * emitter.width_px)
            picture += hand * (0.8 * (36 - self._plan.air_c) - picture)


def _within(distance_px: np.ndarray, radius_px: float) -> np.ndarray:
    return smoothstep((radius_px - distance_px) / (4.5 * BLUR_PX) + 0.5)


def _mottle(places_m: np.ndarray, seed: Seed) -> np.ndarray:
    return folds(np.pad(places_m.reshape(-1, 2), ((0, 0), (0, 1))), seed).reshape(ROWS, COLUMNS).astype(np.float32)


def _thing(plan: WarmThing, seed: Seed) -> tuple[np.ndarray, np.ndarray]:
    """How much of each pixel it covers, and the share of its heat that shows there."""
    places_m = (_GRID_PX - _CENTRE_PX) / FOCAL_PX * plan.distance_m - plan.offset_m
    out = np.linalg.norm(2 * places_m / plan.size_m, axis=-1)
    radius_px = min(plan.size_m) / 2 / plan.distance_m * FOCAL_PX
    shade = 1 - 0.1 * np.minimum(out, 1) ** 2 + 0.04 * _mottle(places_m, seed)
    return _within(out * radius_px, radius_px).astype(np.float32), shade.astype(np.float32)
