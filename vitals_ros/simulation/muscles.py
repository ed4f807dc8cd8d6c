"""Limbs that move by themselves: a muscle that swells as it contracts, and a limb that trembles about its joint."""

import numpy as np

from vitals_ros.limbs import LIMBS
from vitals_ros.simulation.chance import Noise, Seed, smoothstep
from vitals_ros.simulation.figure import Body
from vitals_ros.simulation.raycast import Material, Surface
from vitals_ros.simulation.scenario import Person

RISE_S, FALL_S = 0.2, 0.3
BELLY_AT, BELLY_WIDTH = 0.45, 0.22  # shares of the limb's length
TREMOR_FADE_S = 0.5
TREMOR_WANDER_RAD, TREMOR_WAXING = 0.5, 0.15  # no tremor is a pure tone
ECHO_PER_RADIUS_M = 5.0  # a forearm's echo is a sixth of a torso's, and a thigh's a third
COVER_PASSES = {"jacket": 0.2, "blanket": 0.3}


class Muscles:
    """Two drives for each limb that the plan names: its muscle's swelling, and its tremor."""

    def __init__(self, plan: Person, body: Body, seed: Seed) -> None:
        self._plan, self._body, self._seed = plan, body, seed
        self.limbs = sorted({each.limb for each in plan.contractions} | {each.limb for each in plan.tremors})
        self._wander = Noise(seed / "wander", 0.02, 0.6, knee_hz=0.2, slope=2, axes=2) if plan.tremors else None

    def contraction_m(self, limb: str, time_s: np.ndarray) -> np.ndarray:
        swollen_m = np.zeros(len(time_s))
        for each in self._plan.contractions:
            if each.limb == limb:
                tension = smoothstep((time_s - each.start_s) / RISE_S) * smoothstep((each.end_s - time_s) / FALL_S + 1)
                swollen_m += each.size_mm / 1000 * tension
        return swollen_m

    def tremor_m(self, limb: str, time_s: np.ndarray) -> np.ndarray:
        swing_m = np.zeros(len(time_s))
        for each in self._plan.tremors:
            if each.limb == limb and self._wander:
                slip, waxing = self._wander(time_s).T
                size_m = each.size_mm / 1000 * np.sqrt(2) * (1 + TREMOR_WAXING * waxing)
                size_m *= smoothstep(np.minimum(time_s - each.start_s, each.end_s - time_s) / TREMOR_FADE_S)
                swing_m += size_m * np.sin(2 * np.pi * each.hz * time_s + TREMOR_WANDER_RAD * slip)
        return swing_m

    def drives(self, time_s: np.ndarray) -> list[np.ndarray]:
        return [drive(limb, time_s) for limb in self.limbs for drive in (self.contraction_m, self.tremor_m)]

    def swell(self, surface: Surface) -> np.ndarray:
        """drives × points, of the skin."""
        rows = []
        for limb in self.limbs:
            along, on_limb = self._along(limb, surface)
            rows.append(on_limb * np.exp(-0.5 * ((along - BELLY_AT) / BELLY_WIDTH) ** 2))
            rows.append(on_limb * along / BELLY_AT * (surface.normals @ self._swing(limb)))
        return np.array(rows, np.float32).reshape(len(rows), len(surface.local))

    def shown(self, surface: Surface) -> np.ndarray:
        """The share of the swelling that reaches the outermost surface."""
        sleeve = COVER_PASSES["jacket"] if self._plan.jacket else 1.0
        covers = [surface.material == Material.SLEEVE, surface.material == Material.BLANKET]
        return np.select(covers, [sleeve, COVER_PASSES["blanket"]], 1.0)

    def parts(self, skin: Surface) -> list[tuple[Surface, float]]:
        """Each limb's surface and the strength of its echo. A body's few other scatterers would mostly miss it."""
        found = [(skin.only(self._along(limb, skin)[1]), LIMBS[limb].radius_m) for limb in self.limbs]
        return [(surface, ECHO_PER_RADIUS_M * radius_m) for surface, radius_m in found]

    def _joints(self, limb: str) -> np.ndarray:
        return self._body.keypoints[list(LIMBS[limb].joints)]

    def _along(self, limb: str, surface: Surface) -> tuple[np.ndarray, np.ndarray]:
        """How far along the limb each point is, from 0 to 1, and whether it is on the limb or on its covers."""
        near, far = self._joints(limb)
        along = ((surface.local - near) @ (far - near) / np.sum((far - near) ** 2)).clip(0, 1)
        apart_m = np.linalg.norm(surface.local - near - along[:, None] * (far - near), axis=1)
        reach_m = 1.25 * LIMBS[limb].radius_m * self._plan.girth + 0.02 * self._plan.jacket
        own = (Material.TROUSERS,) if limb.endswith(("thigh", "calf")) else (Material.SLEEVE, Material.SKIN)
        under_blanket = (surface.material == Material.BLANKET) & (apart_m < reach_m + 0.08)
        return along, (np.isin(surface.material, own) & (apart_m < reach_m)) | under_blanket

    def _swing(self, limb: str) -> np.ndarray:
        """Square to the limb, and within 45° of the way that is most nearly toward the pod."""
        near_m, far_m = self._body.pose.to_camera(self._joints(limb))
        across = np.cross(far_m - near_m, near_m)
        toward = np.cross(far_m - near_m, across)
        roll = (self._seed / limb).rng().uniform(-np.pi / 4, np.pi / 4)
        return np.cos(roll) * toward / np.linalg.norm(toward) + np.sin(roll) * across / np.linalg.norm(across)


def belly_m(body: Body, limb: str) -> np.ndarray:
    """The skin over a limb's muscle that faces the pod, in the camera's frame."""
    near_m, far_m = body.pose.to_camera(body.keypoints[list(LIMBS[limb].joints)])
    centre_m = near_m + BELLY_AT * (far_m - near_m)
    return centre_m * (1 - LIMBS[limb].radius_m / np.linalg.norm(centre_m))
