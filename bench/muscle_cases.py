"""The muscle benchmark's cases. In each, someone only breathes, then tenses one limb five times, and then trembles."""

from dataclasses import dataclass

import numpy as np

from bench.cases import Draw, Plan
from vitals_ros.limbs import LIMBS
from vitals_ros.simulation.chance import Seed
from vitals_ros.simulation.figure import Body
from vitals_ros.simulation.muscles import belly_m
from vitals_ros.simulation.raycast import COLUMNS, ROWS, project, rotation
from vitals_ros.simulation.scenario import Person, Scenario
from vitals_ros.vision.pose import LEFT_SHOULDER, RIGHT_SHOULDER

BREATHING_S, TREMOR_S, DURATION_S = (16, 36), (66, 76), 76
PARTS = ("forearm", "upper_arm", "thigh", "calf")
POSTURES = ("supine", "supine", "seated", "floor", "side")
DISTANCES_M = {"camera": (0.7, 1.8), "radar": (0.6, 2.5)}
# What docs/muscle.md advises.
REACH_M = {"camera": 1.2, "radar": 2.0}
MOST_SLANT_DEG, CLEAR_M = 40, 0.3
NEAREST_M = 0.5


@dataclass(frozen=True)
class MuscleCase:
    sensor: str
    limb: str
    scenario: Scenario
    range_m: float  # of the muscle from the radar, as someone would tape it: up to 2 cm out
    chest_range_m: float
    slant_deg: float  # 0 for a limb that is seen side on, and 90 for end on

    @property
    def advised(self) -> bool:
        clear = self.sensor == "camera" or self.range_m < self.chest_range_m - CLEAR_M
        return clear and self.range_m < REACH_M[self.sensor] and self.slant_deg < MOST_SLANT_DEG


def muscle_cases(sensor: str, seed: int, count: int) -> list[MuscleCase]:
    """Two in three are drawn again until the pod is placed as advised, and the third until it is not."""
    cases = []
    for index in range(count):
        draw = Draw(Seed((seed,)) / sensor / index, index, count)
        while (case := _case(sensor, draw)).advised != (index % 3 < 2) or case.range_m < NEAREST_M:
            pass
        cases.append(case)
    return cases


def _case(sensor: str, draw: Draw) -> MuscleCase:
    side, part, posture = (str(draw.rng.choice(each)) for each in (("left", "right"), PARTS, POSTURES))
    limb = f"{side}_{part}"
    lies = posture in ("supine", "side")
    # The camera's view is wider than it is high, so it needs them across it.
    turn_deg = draw.rng.choice([-90, 90]) + draw.between(-35, 35) if sensor == "camera" else draw.between(-180, 180)
    person = draw.person(
        rr=draw.rate(4, (10, 30), 60),
        breathing={"irregularity": draw.between(0.03, 0.25)},
        posture=posture,
        distance_m=draw.between(*DISTANCES_M[sensor]),
        offset_m=(0, 0),
        **({"turn_deg": turn_deg} if lies else {}),
    )
    plan: Plan = {"seed": int(draw.rng.integers(2**31)), "people": [person]}
    plan["tilt_deg"] = draw.between(30, 90) if lies else draw.between(5, 35)
    if posture == "side":  # the lower limbs are under the body
        limb = min((f"{side}_{part}" for side in ("left", "right")), key=lambda n: _muscle_m(plan, n)[2])
    # A radar is aimed at the muscle. The camera needs the shoulders too, for a pose, and stands back until all fits.
    person["offset_m"] = tuple((-0.6 if sensor == "camera" else -1) * _muscle_m(plan, limb)[:2])
    while sensor == "camera" and not _in_view(plan, limb):
        person["distance_m"] += 0.1

    starts_s = [BREATHING_S[1] + 6 * number + draw.between(0, 2) for number in range(5)]
    person["contractions"] = [{"limb": limb, "start_s": s, "end_s": s + draw.between(0.8, 2.5)} for s in starts_s]
    tremor = {"limb": limb, "hz": draw.between(3.5, 12), "size_mm": draw.between(0.3, 0.8)}
    person["tremors"] = [tremor | {"start_s": TREMOR_S[0]}]
    scenario = Scenario.model_validate(plan)
    places_m = (
        np.array([_muscle_m(plan, limb), _body(plan).pose.to_camera(_body(plan).chest)]) - scenario.radar_offset_m
    )
    muscle_m, chest_m = np.linalg.norm(places_m, axis=1).tolist()
    bone_m = np.subtract(*_joints_m(plan)[list(LIMBS[limb].joints)])
    slant_deg = float(np.degrees(np.arcsin(abs(bone_m @ places_m[0]) / np.linalg.norm(bone_m) / muscle_m)))
    return MuscleCase(sensor, limb, scenario, muscle_m + draw.between(-0.02, 0.02), chest_m, slant_deg)


def _body(plan: Plan) -> Body:
    """As the scene will place it, at a fraction of a whole scene's cost."""
    seed = Seed((plan["seed"],)) / "figure" / 0 / "body"
    return Body(Person.model_validate(plan["people"][0]), rotation(0, plan["tilt_deg"]), seed)


def _joints_m(plan: Plan) -> np.ndarray:
    body = _body(plan)
    return body.pose.to_camera(body.keypoints)


def _in_view(plan: Plan, limb: str) -> bool:
    points = project(_joints_m(plan))[[LEFT_SHOULDER, RIGHT_SHOULDER, *LIMBS[limb].joints]]
    return bool(np.all((points > 8) & (points < (COLUMNS - 8, ROWS - 8))))


def _muscle_m(plan: Plan, limb: str) -> np.ndarray:
    return belly_m(_body(plan), limb)
