"""The simulated benchmark's cases: seeded, varied, and grouped by what makes them hard."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from vitals_ros.simulation.chance import Seed
from vitals_ros.simulation.scenario import Scenario

DURATION_S = 60.0
Plan = dict[str, Any]
Option = TypeVar("Option")


@dataclass(frozen=True)
class Case:
    name: str  # the group and a number, such as "lying-03"
    group: str
    scenario: Scenario
    camera: bool = True
    radar: bool = True
    duration_s: float = DURATION_S


class Draw:
    """The chances of one case, which is number `index` of `count` in its group."""

    def __init__(self, seed: Seed, index: int, count: int) -> None:
        self.rng, self.index, self.count = seed.rng(), index, count

    def between(self, low: float, high: float) -> float:
        return round(float(self.rng.uniform(low, high)), 3)

    def spread(self, low: float, high: float) -> float:
        """From this case's own slice of the range, so that even a small group covers all of it."""
        return round(low + (high - low) * (self.index + float(self.rng.random())) / self.count, 3)

    def in_turn(self, options: Sequence[Option]) -> Option:
        return options[self.index % len(options)]

    def rate(self, lowest: float, usual: tuple[float, float], highest: float) -> float:
        """Two in five are outside the usual range."""
        return self.between(*[(lowest, usual[0]), usual, (usual[1], highest)][self.rng.choice(3, p=(0.15, 0.6, 0.25))])

    def figure(self, **fixed: Any) -> Plan:
        distance_m = fixed.get("distance_m", self.between(0.8, 2.5))
        return {
            "posture": str(self.rng.choice(["seated", "floor"])),
            "distance_m": distance_m,
            "offset_m": (distance_m * self.between(-0.12, 0.12), distance_m * self.between(-0.1, 0.03)),
            "turn_deg": self.between(-30, 30),
            "height_m": self.between(1.45, 1.95),
            "girth": self.between(0.85, 1.3),
            "skin": self.between(0.35, 0.7),
            "clothes": self.between(0.12, 0.8),
        } | fixed

    def person(
        self,
        rr: float | None = None,
        hr: float | None = None,
        breathing: Plan | None = None,
        heart: Plan | None = None,
        **fixed: Any,
    ) -> Plan:
        # The ends leave room for the rates to wander inside 4-60 and 30-200.
        rr, hr = rr or self.rate(4.4, (10, 30), 56), hr or self.rate(32, (55, 120), 190)
        breath = {
            "per_minute": rr,
            "depth_mm": self.between(4, 12) * min(1, (18 / rr) ** 0.6),  # fast breaths are shallower
            "irregularity": self.between(0.03, 0.1),
            "asymmetry": self.between(-0.2, 0.2),
            "belly": self.between(0.4, 1.3),
        }
        beat = {
            "per_minute": hr,
            "depth_mm": self.between(0.1, 0.5),
            "second_harmonic": self.between(0.3, 1.0),
            "sinus_arrhythmia": self.between(0.01, 0.06) * min(1, (70 / hr) ** 2),  # it fades as the heart races
            "pulse": self.between(0.0007, 0.0016),
        }
        return self.figure(**fixed) | {"breathing": breath | (breathing or {}), "heart": beat | (heart or {})}

    def lying(self, **fixed: Any) -> Plan:
        """A whole scene, seen from above or obliquely."""
        place: Plan = {"posture": "supine", "turn_deg": self.spread(-180, 180), "distance_m": self.between(1, 2.4)}
        return {"people": [self.person(**place | fixed)], "tilt_deg": self.between(40, 90)}


def _upright(draw: Draw, **fixed: Any) -> Plan:
    return {"people": [draw.person(distance_m=draw.spread(0.5, 3), **fixed)]}


def _lung_hidden(draw: Draw) -> Plan:
    side = draw.in_turn(["left", "right"])
    return draw.lying(hidden_lung=side) if draw.index % 4 < 2 else _upright(draw, hidden_lung=side)


def _heart(draw: Draw, **fixed: Any) -> Plan:
    return draw.lying(**fixed) if draw.index % 3 == 2 else {"people": [draw.person(**fixed)]}


def _heart_on_harmonic(draw: Draw) -> Plan:
    rr = draw.between(14, 28)
    return _heart(draw, rr=rr, hr=rr * draw.in_turn([3, 4, 5, 6]), breathing={"irregularity": 0.02, "wander": 0.015})


def _heart_below_3_rr(draw: Draw) -> Plan:
    rr = draw.spread(24, 50)
    return _heart(draw, rr=rr, hr=rr * draw.between(1.6, 2.8))


def _camera_heart(draw: Draw) -> Plan:
    sway = {"kind": "head_sway", "strength": draw.between(0.4, 1.2)}
    first_s, second_s = draw.between(15, 30), draw.between(35, 50)
    steps = [
        {"kind": "exposure", "start_s": first_s, "end_s": second_s, "strength": draw.between(0.6, 0.9)},
        {"kind": "exposure", "start_s": second_s, "strength": draw.between(1.05, 1.3)},
    ]
    person = draw.person(distance_m=draw.spread(0.55, 1), movements=[sway] if draw.index % 4 in (1, 3) else [])
    return {"people": [person], "events": steps if draw.index % 4 >= 2 else []}


def _disturbed(kind: str) -> Callable[[Draw], Plan]:
    def make(draw: Draw) -> Plan:
        start_s = draw.between(22, 27)
        end_s = start_s + (draw.between(3, 7) if kind == "medic" else draw.between(6, 12))
        episode = {"kind": kind, "start_s": start_s, "end_s": end_s, "strength": draw.spread(0.5, 2)}
        if kind in ("sway", "shiver"):
            return {"people": [draw.person(movements=[episode])]}
        return {"people": [draw.person()], "events": [episode]}

    return make


def _restless(draw: Draw) -> Plan:
    """Swaying all the time, too gently to count as motion."""
    return {"people": [draw.person(movements=[{"kind": "sway", "strength": draw.spread(0.1, 0.5)}])]}


def _several(draw: Draw) -> Plan:
    bearings = draw.in_turn([(-0.22, 0.22), (-0.33, 0, 0.33)])
    # Rates lie well apart, so that a swap shows as an error.
    rrs, hrs = draw.rng.permutation([10, 20, 32]), draw.rng.permutation([58, 85, 120])
    people = []
    for bearing, rr, hr in zip(bearings, rrs, hrs, strict=False):
        distance_m = draw.between(0.7 * len(bearings), 3)
        place: Plan = {"distance_m": distance_m, "offset_m": (bearing * distance_m, -0.1)}
        people.append(draw.person(rr + draw.between(-2, 2), hr + draw.between(-6, 6), **place))
    if draw.index % 4 == 3:
        people[0]["leaves_s"] = draw.between(30, 40)
    return {"people": people}


def _apnea(draw: Draw) -> Plan:
    fixed: Plan = {"rr": draw.between(8, 36), "breathing": {"pauses": [{"start_s": draw.between(25, 32)}]}}
    if draw.index % 2:
        return draw.lying(blanket="to_neck" if draw.index % 4 == 3 else "none", **fixed)
    return _upright(draw, jacket=draw.index % 8 == 4, **fixed)


def _rate_step(draw: Draw) -> Plan:
    before, after = draw.in_turn([(16, 36), (30, 10)])
    return _upright(draw, rr=max(before, after), breathing={"per_minute": [(28, before), (28.1, after)]})


def _decoy(kind: str, travel_mm: tuple[float, float]) -> Callable[[Draw], Plan]:
    def make(draw: Draw) -> Plan:
        place = {key: value for key, value in draw.figure().items() if key in ("distance_m", "offset_m", "turn_deg")}
        return {
            "decoys": [place | {"kind": kind, "per_minute": draw.spread(8, 35), "travel_mm": draw.between(*travel_mm)}]
        }

    return make


# The number of cases in each group, and what draws one.
GROUPS: dict[str, tuple[int, Callable[[Draw], Plan]]] = {
    "upright": (24, _upright),
    "jacket": (12, lambda draw: _upright(draw, jacket=True)),
    "lying": (16, lambda draw: draw.lying()),
    "side": (8, lambda draw: draw.lying(posture="side")),
    "prone": (4, lambda draw: draw.lying(posture="prone")),
    "blanket": (10, lambda draw: draw.lying(blanket=draw.in_turn(["to_neck", "over_head"]))),
    "lung_hidden": (8, _lung_hidden),
    "heart": (12, lambda draw: _heart(draw, hr=draw.spread(32, 190))),
    "heart_on_harmonic": (6, _heart_on_harmonic),
    "heart_below_3rr": (6, _heart_below_3_rr),
    "heart_second_harmonic": (6, lambda draw: _heart(draw, heart={"second_harmonic": draw.spread(1.2, 2.5)})),
    "camera_heart": (16, _camera_heart),
    **{kind: (6, _disturbed(kind)) for kind in ("sway", "shiver", "shake", "medic", "sunlight")},
    "restless": (6, _restless),
    "several": (8, _several),
    "apnea": (16, _apnea),
    "slow": (6, lambda draw: _upright(draw, rr=5)),
    "shallow": (6, lambda draw: _upright(draw, rr=draw.between(12, 40), breathing={"depth_mm": draw.between(1, 2)})),
    "irregular": (4, lambda draw: _upright(draw, rr=draw.between(10, 28), breathing={"irregularity": 0.25})),
    "rate_step": (4, _rate_step),
    "camera_alone": (6, _upright),
    "radar_alone": (6, _upright),
    "empty": (6, lambda draw: {"tilt_deg": draw.spread(0, 90)}),
    "mannequin": (6, lambda draw: {"mannequins": [draw.figure(posture=draw.in_turn(["seated", "supine", "floor"]))]}),
    "fan": (6, _decoy("fan", (20, 60))),
    "sheet": (6, _decoy("sheet", (5, 40))),
    "plate": (6, _decoy("plate", (3, 12))),
}


def cases(seed: int = 0) -> list[Case]:
    """Every case. Tune on one seed and report on another: each gives different people in the same groups."""
    found = []
    for group, (count, make) in GROUPS.items():
        for index in range(count):
            draw = Draw(Seed((seed,)) / group / index, index, count)
            mount_m = (draw.between(-0.05, 0.05), draw.between(0.02, 0.06), draw.between(-0.03, 0.03))
            plan = make(draw) | {"seed": int(draw.rng.integers(2**31)), "radar_offset_m": mount_m}
            camera, radar = group != "radar_alone", group not in ("camera_heart", "camera_alone")
            found.append(Case(f"{group}-{index:02}", group, Scenario.model_validate(plan), camera, radar))
    return found
