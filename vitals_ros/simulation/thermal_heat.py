"""How warm each surface of a scene is, and how breath changes that. Heat is in kelvin above the air."""

import numpy as np

from vitals_ros.simulation.actor import Actor
from vitals_ros.simulation.chance import Noise, Seed, smoothstep
from vitals_ros.simulation.figure import EYE_X, EYE_Y, blob, folds
from vitals_ros.simulation.human import Head, Life, Trunk
from vitals_ros.simulation.props import Medic
from vitals_ros.simulation.raycast import Material, Surface

BREATH_C = 34.0  # of the air that comes out
_STEP_S, _MEMORY_S = 0.05, 6.0
_USUAL_FLOW_M_S = 0.004  # of the chest, in a quiet breath
_TURN_RAD = 0.01
# The share of the skin's heat that shows on each material's surface.
_SHARES = {Material.SKIN: 0.8, Material.HEAD: 0.85, Material.TORSO: 0.48, Material.SLEEVE: 0.42}
_SHARES |= {Material.TROUSERS: 0.4, Material.SHOE: 0.2, Material.BLANKET: 0.22}


class Heat:
    """Of a thing as warm as the room, or of a trunk. A surface's heat is a linear function of a few drives."""

    def __init__(self, actor: Actor, air_c: float, seed: Seed) -> None:
        self._seed, self._actor = seed, actor
        life = actor.life if isinstance(actor, Trunk | Head) else None
        eyes_c = life.plan.warmth.eyes_c if life else 36.0 if isinstance(actor, Medic) else air_c + 1
        self._body_k = eyes_c - air_c

    def terms(self, surface: Surface) -> np.ndarray:
        """drives × points"""
        shares = np.array([_SHARES.get(material, 0.05) for material in Material])
        if isinstance(self._actor, Trunk) and self._actor.body.plan.jacket:
            shares[[Material.TORSO, Material.SLEEVE]] /= 2
        creases = np.where(surface.material > Material.HEAD, 0.12, 0.015) * folds(surface.local, self._seed)
        return (self._body_k * shares[surface.material] * (1 + creases))[None]

    def drives(self, time_s: np.ndarray, motion: np.ndarray) -> np.ndarray:
        """times × drives. `motion` has the drives of the actor's own shape."""
        return np.ones((len(time_s), 1))


class FaceHeat(Heat):
    """Drives: the body's heat, breath, the skin's blood flow, blinking, and turning about each axis."""

    def __init__(self, head: Head, life: Life, air_c: float, seed: Seed) -> None:
        super().__init__(head, air_c, seed)
        self._life, self._plan, self._air_c = life, life.plan.warmth, air_c
        rng = seed.rng()
        # Each is the share of the eyes' heat that a part lacks.
        self._cheeks, self._forehead, self._nose = rng.uniform((0.09, 0.04, 0.03), (0.18, 0.09, 0.2))
        self._corner_x, self._corner_m, self._lesser_eye = rng.uniform((0.014, 0.009, 0.9), (0.018, 0.013, 1))
        self._hairline, self._hair, self._cloth = rng.uniform((-0.42, 0.35, 0.45), (-0.372, 0.65, 0.7))
        self._cooling, self._lag_s = rng.uniform((0.08, 0.6), (0.25, 1.6))
        self._blood = Noise(seed / "blood", 0.005, 1, knee_hz=0.02, slope=3)

    def terms(self, surface: Surface) -> np.ndarray:
        local, wears = surface.local, self._plan.wears
        if wears == "mask":  # cloth that the breath passes through
            breath = 0.7 * blob(local, 0, -0.267, 0.03, 0.025)
        elif self._plan.breathes_by == "mouth":
            breath = 0.7 * blob(local, 0.006, -0.255, 0.016, 0.006)
        else:
            breath = blob(local, 0.009, -0.279, 0.008, 0.006)
        rest = self._share(local)
        lever_m = _TURN_RAD * (0.1 - local[:, 2:])  # turning slides the face across the head's outline
        turns = [(self._share(local - lever_m * axis) - rest) / _TURN_RAD for axis in self._actor.pose.rotation[:2]]
        blood = 0.08 * blob(local, 0, -0.295, 0.02, 0.025) + 0.03 * blob(local, 0.04, -0.29, 0.03, 0.03)
        lids = 0.04 * blob(local, EYE_X, EYE_Y, 0.012, 0.0055)
        breath *= (self._air_c - BREATH_C) * self._cooling * (wears != "scarf")
        return np.array([rest, breath, blood, *(self._body_k * each for each in (lids, *turns))])

    def drives(self, time_s: np.ndarray, motion: np.ndarray) -> np.ndarray:
        body_k = self._body_k + self._plan.eyes_c_per_hour * np.minimum(time_s / 3600, 1)
        return np.column_stack([body_k, self._chill(time_s), self._blood(time_s), motion[:, 1:4]])

    def _chill(self, time_s: np.ndarray) -> np.ndarray:
        """Tissue follows the air that passes it with a lag: toward 1 on a breath in, and -1 on a breath out."""
        steps = np.arange((time_s.min() - _MEMORY_S) // _STEP_S, time_s.max() // _STEP_S + 2)
        grid_s = steps * _STEP_S
        flow = np.gradient(self._life.physiology.chest_m(grid_s), _STEP_S) / _USUAL_FLOW_M_S
        for interval in self._plan.obstructed:
            flow[(interval.start_s <= grid_s) & (grid_s < interval.end_s)] = 0
        memory = np.exp(-np.arange(0, _MEMORY_S, _STEP_S) / self._lag_s)
        return np.interp(time_s, grid_s, np.convolve(np.tanh(flow), memory / memory.sum())[: len(flow)])

    def _share(self, local: np.ndarray) -> np.ndarray:
        """Of the heat of the warmer eye's inner corner."""
        x, y, z = local.T
        lack = self._cheeks + (self._forehead - self._cheeks) * smoothstep((-0.315 - y) / 0.04)
        lack *= 1 + 0.12 * folds(local, self._seed) + 0.3 * (x / 0.07) ** 2
        lack += self._nose * blob(local, 0, -0.293, 0.014, 0.02) + 0.08 * blob(local, 0.034, -0.345, 0.02, 0.005)
        lack *= 1 - 0.5 * blob(local, 0.006, -0.255, 0.02, 0.005)  # the lips' parting
        lack *= 1 - 0.4 * blob(local, EYE_X, EYE_Y, 0.022, 0.015)
        corners = blob(local, self._corner_x, EYE_Y, self._corner_m, self._corner_m)
        share = 1 - lack * (1 - corners * np.where(x > 0, self._lesser_eye, 1))
        edge = self._hairline + (-0.255 - self._hairline) * smoothstep((z - 0.04) / 0.13)
        share += (self._hair - share) * smoothstep((edge - y) / 0.008 + 0.5)
        if self._plan.wears in ("mask", "scarf"):
            share += (self._cloth - share) * smoothstep((y + 0.308) / 0.006) * (z < 0.1)
        if self._plan.wears == "glasses":  # which are opaque to heat
            share += (0.4 - share) * smoothstep(6 * blob(local, EYE_X, EYE_Y, 0.024, 0.017) - 1.5)
        return share


def heat_of(actor: Actor, air_c: float, seed: Seed) -> Heat:
    if isinstance(actor, Head) and actor.life:
        return FaceHeat(actor, actor.life, air_c, seed)
    return Heat(actor, air_c, seed)
