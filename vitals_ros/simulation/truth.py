"""What really happens in a scenario. It is for scoring: none of it travels with the frames."""

import math

import numpy as np

from vitals_ros.simulation.human import LEAVING_S, Head, Trunk
from vitals_ros.simulation.muscles import belly_m
from vitals_ros.simulation.physiology import Cycles
from vitals_ros.simulation.raycast import project
from vitals_ros.simulation.scenario import Episode, Scenario
from vitals_ros.simulation.scene import Scene

RR_WINDOW_S = 20.0
HR_WINDOW_S = 10.0
DISTURBANCES = ("sway", "shiver", "shake", "medic", "sunlight")
FACE_KEYPOINTS = 5


class PersonTruth:
    def __init__(self, scenario: Scenario, trunk: Trunk, head: Head) -> None:
        if trunk.life is None:
            raise ValueError("a mannequin has no vital signs")
        self._trunk, self._head = trunk, head
        self._plan, self._physiology = trunk.life.plan, trunk.life.physiology
        self._muscles = trunk.life.muscles
        episodes: list[Episode] = [*self._plan.movements, *scenario.events]
        spans = [(episode.start_s, episode.end_s) for episode in episodes if episode.kind in DISTURBANCES]
        if self._plan.leaves_s is not None:
            spans.append((self._plan.leaves_s, self._plan.leaves_s + LEAVING_S))
        self.disturbed: list[tuple[float, float]] = sorted(spans)  # start_s and end_s; they may overlap

    def present(self, time_s: float) -> bool:
        """False from the moment that they start to leave."""
        return self._plan.leaves_s is None or time_s < self._plan.leaves_s

    def rr(self, time_s: float, window_s: float = RR_WINDOW_S) -> float | None:
        """Breaths a minute over the trailing window, counting parts of breaths and leaving out pauses.

        None during a pause, and once they have left.
        """
        return _rate(self._physiology.breaths, time_s, window_s) if self.present(time_s) else None

    def hr(self, time_s: float, window_s: float = HR_WINDOW_S) -> float | None:
        """As `rr`, for heartbeats."""
        return _rate(self._physiology.beats, time_s, window_s) if self.present(time_s) else None

    def apnea_s(self, time_s: float) -> float:
        """How long ago the last breath ended; zero while they breathe."""
        since_s, _, size = self._physiology.breaths.at(np.array([time_s]))
        return 0.0 if size[0] else float(since_s[0])

    def breath_depth_mm(self, time_s: float, window_s: float = RR_WINDOW_S) -> float | None:
        """The mean depth of the window's breaths at the breastbone, under any jacket or blanket."""
        if self.rr(time_s) is None:
            return None
        _, sizes = self._physiology.breaths.between(time_s - window_s, time_s)
        return float(sizes[sizes > 0].mean() * self._plan.breathing.depth_mm)

    def waveform_mm(self, time_s: np.ndarray) -> np.ndarray:
        """How far breathing has lifted the breastbone."""
        return 1000 * self._physiology.chest_m(np.asarray(time_s, float))

    def chest_position_m(self, time_s: float) -> np.ndarray:
        """The side of the chest that faces the pod, in the optical frame, leaving out breathing and a shaken pod."""
        return self._trunk.anchor_m + self._trunk.motion(np.array([time_s])).shift_m[0]

    def contraction_mm(self, limb: str, time_s: np.ndarray) -> np.ndarray:
        """How far a limb's muscle has swollen at its thickest."""
        return 1000 * self._muscles.contraction_m(limb, np.asarray(time_s, float))

    def muscle_position_m(self, limb: str) -> np.ndarray:
        """The skin over it that faces the pod, at rest, in the optical frame."""
        return belly_m(self._trunk.body, limb)

    def keypoints_px(self, time_s: float) -> np.ndarray:
        """COCO's 17 keypoints as column and row, also those that are hidden or outside the image."""
        points_m = self._trunk.pose.to_camera(self._trunk.body.keypoints)
        points_m[:FACE_KEYPOINTS] += self._head.motion(np.array([time_s])).shift_m
        points_m[FACE_KEYPOINTS:] += self._trunk.motion(np.array([time_s])).shift_m
        return project(points_m)


class Truth:
    """`people` is in the scenario's order."""

    def __init__(self, scenario: Scenario) -> None:
        self.people = [PersonTruth(scenario, trunk, head) for trunk, head in Scene(scenario).people]


def _rate(cycles: Cycles, time_s: float, window_s: float) -> float | None:
    if not 0 < window_s < math.inf:
        raise ValueError(f"window_s must be above zero, not {window_s}")
    edges_s, sizes = cycles.between(time_s - window_s, time_s)
    if not sizes[-1]:
        return None
    inside_s = np.diff(edges_s.clip(time_s - window_s, time_s + 1e-9))[sizes > 0]
    return float(60 * np.sum(inside_s / np.diff(edges_s)[sizes > 0]) / inside_s.sum())
