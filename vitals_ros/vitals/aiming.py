"""Whom a pod points at, and what stands in the way of measuring them."""

import math
from dataclasses import dataclass

import numpy as np

from vitals_ros.samples import PersonTrace, RegionTraces
from vitals_ros.vitals.guidance import Aim, Instruction

ON_BODY_M = 0.4  # a line of sight that passes further from a chest may be meant for someone who is not yet found
CLEARLY_NEARER = 1.5  # a rival for the middle of the view must be this many times further from it
LEAST_VISIBLE = 0.3  # of the lungs' tiles; one lung is enough


@dataclass(frozen=True)
class Target:
    track_id: int
    position_m: tuple[float, float, float]
    obstacle: Instruction | None

    @property
    def distance_m(self) -> float:
        return math.hypot(*self.position_m)

    @property
    def aim(self) -> Aim:
        right_m, down_m, ahead_m = self.position_m
        return Aim(math.atan2(-right_m, ahead_m), math.atan2(down_m, math.hypot(right_m, ahead_m)))


def find_target(regions: RegionTraces) -> Target | None:
    """The person whose chest is nearest the middle of the view, so that following the aim confirms the choice."""
    placed = (each for each in regions.people if all(map(math.isfinite, each.position_m)) and each.position_m[2] > 0)
    people = sorted(placed, key=_off_axis_rad)
    return Target(people[0].track_id, people[0].position_m, _obstacle(*people)) if people else None


def _obstacle(person: PersonTrace, *others: PersonTrace) -> Instruction | None:
    if others and _off_axis_rad(others[0]) < CLEARLY_NEARER * _off_axis_rad(person):
        return Instruction.SEVERAL
    if math.hypot(*person.position_m[:2]) > ON_BODY_M:
        return Instruction.AIM
    visible = np.isfinite(np.concatenate([person.left_lung_mm, person.right_lung_mm]))
    return Instruction.CHEST_HIDDEN if visible.sum() <= LEAST_VISIBLE * visible.size else None


def _off_axis_rad(person: PersonTrace) -> float:
    return math.atan2(math.hypot(*person.position_m[:2]), person.position_m[2])
