"""People and mannequins: how breath, heartbeat and restlessness move a figure."""

from dataclasses import replace

import numpy as np

from vitals_ros.simulation.actor import Actor, Look, Motion, Reflector
from vitals_ros.simulation.chance import Noise, Seed, envelope, smoothstep
from vitals_ros.simulation.figure import EYE_X, EYE_Y, Body, blob, folds
from vitals_ros.simulation.muscles import Muscles
from vitals_ros.simulation.physiology import Physiology
from vitals_ros.simulation.raycast import Material, Surface
from vitals_ros.simulation.scenario import Person

JACKET_PASSES, BLANKET_PASSES = 0.2, 0.6  # shares of the chest's motion that reach the outer surface
# Cloth is nearly transparent at 60 GHz: each layer weakens the skin's echo, and adds a faint one of its own.
CLOTH_TRANSMITS, CLOTH_REFLECTS = 0.6, 0.2
HIPS_TO_CHEST_M, HIPS_TO_HEAD_M = 0.45, 0.75
LEAVING_S, LEAVING_M = 5.0, 8.0


class Life:
    """All that moves one person, as functions of time."""

    def __init__(self, plan: Person, body: Body, seed: Seed) -> None:
        self.plan, self.body = plan, body
        self.physiology = Physiology(plan.breathing, plan.heart, seed / "physiology")
        self.muscles = Muscles(plan, body, seed / "muscles")
        self.belly_lag_s, self.nod = seed.rng().uniform((-0.2, 0.04), (0.2, 0.15))
        self._unrest_m = 0.00015 if body.lies else 0.0004
        self._unrest = Noise(seed / "unrest", 0.005, 20, knee_hz=0.04, slope=2.7, axes=6)
        self._sway = Noise(seed / "sway", 0.08, 1.2, knee_hz=0.3, slope=4, axes=6)
        self._shiver = Noise(seed / "shiver", 4, 12, axes=3)
        self._skin = Noise(seed / "skin", 0.01, 4, knee_hz=0.08, slope=2, axes=2)

    def lean_m(self, time_s: np.ndarray) -> np.ndarray:
        """The chest's motion about the hips."""
        sway = 0.015 * envelope(self.plan.movements, "sway", time_s) * self._sway(time_s)[:, :3]
        return (self._unrest_m * self._unrest(time_s)[:, :3] + sway) * (1, 0.3, 1)

    def slide_m(self, time_s: np.ndarray) -> np.ndarray:
        """The motion that the whole body shares."""
        slide_m = 0.0008 * envelope(self.plan.movements, "shiver", time_s) * self._shiver(time_s)
        if self.plan.leaves_s is not None:
            gone = np.clip((time_s - self.plan.leaves_s) / LEAVING_S, 0, 10) ** 2
            slide_m[:, 0] += np.copysign(LEAVING_M, self.plan.offset_m[0]) * gone
        return slide_m

    def neck_m(self, time_s: np.ndarray) -> np.ndarray:
        """The head's motion against the trunk."""
        sway = 0.005 * envelope(self.plan.movements, "head_sway", time_s) * self._sway(time_s)[:, 3:]
        return (0.5 * self._unrest_m * self._unrest(time_s)[:, 3:] + sway) * (1, 0.4, 1)

    def skin(self, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The skin's relative brightness, and how far the eyes are shut."""
        vasomotion, urge = self._skin(time_s).T
        blink = smoothstep(8 * (self._skin(time_s + 0.1)[:, 1] - urge) - 4)
        return self.physiology.pulse(time_s) + 0.0012 * vasomotion, blink


class Trunk(Actor):
    """Drives: chest, belly, heartbeat, leaning away from the pod, and the muscles'. A mannequin has no life."""

    def __init__(self, body: Body, life: Life | None, seed: Seed) -> None:
        self.body, self.life, self._seed = body, life, seed
        self.pose, self.capsules = body.pose, body.trunk()
        self.anchor_m = body.pose.to_camera(body.chest)
        self.travels = life is not None and life.plan.leaves_s is not None

    def look(self, surface: Surface) -> Look:
        swell = self._swell(surface)
        swell[:3] *= JACKET_PASSES if self.body.plan.jacket else 1
        swell[:3, surface.material == Material.BLANKET] *= BLANKET_PASSES
        if self.life:
            swell[4:] *= self.life.muscles.shown(surface)
        tint = np.zeros_like(swell)
        tint[0] = 1.5 * swell[0] * folds(surface.local, self._seed)  # creases shift as the cloth stretches
        return Look(self.body.albedo(surface), swell, tint)

    def motion(self, time_s: np.ndarray) -> Motion:
        life = self.life
        if life is None:
            return Motion(np.zeros((len(time_s), 3)), np.zeros((len(time_s), 4)))
        lean_m, physiology = life.lean_m(time_s), life.physiology
        chest_m, belly_m = physiology.chest_m(time_s), physiology.chest_m(time_s - life.belly_lag_s)
        drives = [chest_m, belly_m, physiology.heartbeat_m(time_s), lean_m[:, 2], *life.muscles.drives(time_s)]
        return Motion(lean_m + life.slide_m(time_s), np.column_stack(drives))

    def reflectors(self) -> list[Reflector]:
        plan = self.body.plan
        layers = plan.jacket + (plan.blanket != "none")
        skin = self.glimpse(self.body.trunk(covered=False))
        torso, rest = (
            skin.only(chosen) for chosen in (skin.material == Material.TORSO, skin.material != Material.TORSO)
        )
        through = CLOTH_TRANSMITS**layers * (1 if self.life else 0.4)  # plastic reflects less than skin
        found = [Reflector(torso, self._swell(torso), 12, through), Reflector(rest, self._swell(rest), 6, through / 2)]
        if layers:
            cloth = self.glimpse(self.capsules)
            found.append(Reflector(cloth, self.look(cloth).swell, 6, CLOTH_REFLECTS))
        for limb, strength in self.life.muscles.parts(skin) if self.life else ():
            found.append(Reflector(limb, self._swell(limb), 4, through * strength))
        return found

    def _swell(self, surface: Surface) -> np.ndarray:
        swell = np.zeros((4, len(surface.local)), np.float32)
        if self.life is None:
            return swell
        plan, material = self.life.plan, surface.material
        x, y, z = (surface.local / np.array([plan.girth, 1, plan.girth], np.float32)).T
        # The front moves most. Face down, it is held by the ground and the back rises in its place.
        front = smoothstep((0.17 - z) / 0.16)
        around = 0.6 - 0.4 * front if plan.posture == "prone" else 0.2 + 0.8 * front
        if plan.posture == "side":  # the upper flank rises, and with it the arm and blanket that rest there
            around *= np.isin(material, (Material.TORSO, Material.BLANKET, Material.SLEEVE))
        else:
            around *= np.isin(material, (Material.TORSO, Material.BLANKET)) + 0.15 * (material == Material.SLEEVE)
            around *= 1 - smoothstep((np.abs(x) - 0.13) / 0.17)
        sided = around * (1 + plan.breathing.asymmetry * np.tanh(x / 0.03))
        swell[0] = sided * _bell(y - 0.02, 0.13)
        swell[1] = sided * _bell(y - 0.25, 0.09) * plan.breathing.belly
        swell[2] = around * (0.5 + 0.5 * _bell(x - 0.04, 0.08) * _bell(y - 0.05, 0.1))
        swell[3] = surface.normals[:, 2] * np.maximum(-y / HIPS_TO_CHEST_M, -1)
        return np.vstack([swell, self.life.muscles.swell(surface)])


class Head(Actor):
    """Drives: the skin's brightness, blinking, and turning about each axis of the image."""

    def __init__(self, trunk: Trunk) -> None:
        self.body, self.life = trunk.body, trunk.life
        self.pose, self.travels = trunk.pose, trunk.travels
        self.capsules = self.body.head() + [replace(part, material=Material.NOTHING) for part in trunk.capsules]
        self.anchor_m = trunk.anchor_m - (0, 0, 1e-6)  # drawn straight after the trunk, which already masks it

    def look(self, surface: Surface) -> Look:
        local, albedo = surface.local, self.body.albedo(surface)
        bare = smoothstep((albedo / self.body.plan.skin - 0.6) / 0.3)
        flush = bare * (0.6 + 0.6 * blob(local, 0.04, -0.295, 0.03, 0.025))  # strongest in the cheeks
        turning = surface.normals[:, :2].T / np.maximum(surface.facing, 0.3)
        tint = np.vstack([flush, 2 * blob(local, EYE_X, EYE_Y, 0.012, 0.0055), -0.5 * turning])
        return Look(albedo, np.zeros_like(tint), tint)

    def motion(self, time_s: np.ndarray) -> Motion:
        life = self.life
        if life is None:
            return Motion(np.zeros((len(time_s), 3)), np.zeros((len(time_s), 4)))
        lift_m = life.nod * life.physiology.chest_m(time_s) + 0.15 * life.physiology.heartbeat_m(time_s)
        neck_m = life.neck_m(time_s) + lift_m[:, None] * (self.pose.rotation @ (0, -0.8, 0.6))
        shift_m = life.lean_m(time_s) * HIPS_TO_HEAD_M / HIPS_TO_CHEST_M + life.slide_m(time_s) + neck_m
        return Motion(shift_m, np.column_stack([*life.skin(time_s), neck_m[:, :2] / 0.15]))

    def reflectors(self) -> list[Reflector]:
        surface = self.glimpse(self.body.head())
        return [Reflector(surface, np.zeros((4, len(surface.local))), 3, 0.3)]


def _bell(offset: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-0.5 * np.minimum((offset / width) ** 2, 50))
