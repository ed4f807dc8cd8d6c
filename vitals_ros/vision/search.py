"""When and where to look for poses, within a budget of about one look a period."""

import cmath
from collections import deque
from collections.abc import Sequence

from vitals_ros.samples import CameraFrame, Intrinsics
from vitals_ros.vision.geometry import Place, Sighting
from vitals_ros.vision.identity import is_same_chest, is_turned_reading
from vitals_ros.vision.looks import look
from vitals_ros.vision.pose import PoseModel

DOWNS = tuple(1j * cmath.exp(1j * cmath.pi * eighth / 4) for eighth in (0, 2, 6, 4, 1, 7, 3, 5))  # likeliest first
HURRY_S = 0.1  # between the looks of a sweep
SETTLED_PERIODS = 5  # between looks at a view that has long been the same
STAYED_M = 0.1  # a passer-by moves further than this between being found and being confirmed
STAYED_S = 0.5
NEW_PERSON_SCORE = 0.45
PLAIN_SCORE = 0.8  # the model is this sure of people, and hardly ever of a body that it reads the wrong way up
SWEEP_REST_S = (2.0, 16.0)  # doubles after each sweep that finds nobody new


class PoseSearch:
    """Takes turns between a close look at a known person and a wide look at the next angle.

    A stranger sets off a sweep through all angles, because the model can be sure and wrong at the wrong one. The best
    pose of the sweep counts as a person once a second look finds it in the same place.
    """

    def __init__(self, model: PoseModel, period_s: float) -> None:
        self._model = model
        self._period_s = period_s
        self._sweep = deque(DOWNS)
        self._candidates: list[tuple[float, Sighting]] = []
        self._looked_s = self._next_sweep_s = float("-inf")
        self._rest_s = SWEEP_REST_S[0]
        self._turn = self._angle = 0
        self._missed_closely = False

    def is_due(self, stamp_s: float, settled: bool) -> bool:
        if self._sweep or self._candidates:
            return stamp_s - self._looked_s >= min(HURRY_S, self._period_s)
        return stamp_s - self._looked_s >= self._period_s * (SETTLED_PERIODS if settled else 1)

    def step(self, frame: CameraFrame, posed: Sequence[Place], unposed: Sequence[Place]) -> list[Sighting]:
        """One look. Returns sightings of the people who have a pose already, and of confirmed new ones."""
        self._looked_s = frame.stamp_s
        if self._sweep:
            sightings = self._sort(frame, look(self._model, frame, self._sweep.popleft()), posed)[:0]
        elif self._candidates:
            sightings = self._confirm(frame)
        else:
            sightings = self._sort(frame, self._routine_look(frame, posed, unposed), posed)
            if self._candidates and frame.stamp_s >= self._next_sweep_s:
                self._sweep.extend(DOWNS)
                self._next_sweep_s = frame.stamp_s + self._rest_s
                self._rest_s = min(2 * self._rest_s, SWEEP_REST_S[1])
            else:
                self._candidates.clear()
        return sightings

    def _routine_look(self, frame: CameraFrame, posed: Sequence[Place], unposed: Sequence[Place]) -> list[Sighting]:
        self._turn += 1
        known = [*posed, *unposed]
        index = self._turn // 2 % len(known) if known and self._turn % 2 else None
        if index is not None and index < len(posed):
            return look(self._model, frame, known[index].down, known[index])
        self._angle += index is None
        if index is None:
            return look(self._model, frame, DOWNS[self._angle % len(DOWNS)])
        return look(self._model, frame, DOWNS[self._turn // (2 * len(known)) % len(DOWNS)], known[index])

    def _sort(self, frame: CameraFrame, sightings: list[Sighting], posed: Sequence[Place]) -> list[Sighting]:
        """Keep the best sighting of each stranger as a candidate, and return those of known people.

        A known body that is read another way up is neither.
        """
        camera, familiar = frame.intrinsics, []
        for sighting in sightings:
            chest = sighting.chest
            hosts = [p for p in posed if sighting.score < PLAIN_SCORE and is_turned_reading(chest, p, camera)]
            if any(is_same_chest(chest, place, camera) for place in posed if place not in hosts):
                familiar.append(sighting)
                continue
            if hosts:
                continue
            rivals = [c for c in self._candidates if _are_rivals(sighting, c[1], camera)]
            if all(sighting.score > rival.score for _, rival in rivals):
                self._candidates = [c for c in self._candidates if c not in rivals] + [(frame.stamp_s, sighting)]
        return familiar

    def _confirm(self, frame: CameraFrame) -> list[Sighting]:
        found_s, candidate = self._candidates[0]
        if frame.stamp_s - found_s < STAYED_S:
            return []
        down = candidate.chest.down
        if self._missed_closely:  # the model may know a body in profile only as the sweep showed it
            sightings = look(self._model, frame, min(DOWNS, key=lambda swept: abs(swept - down)))
        else:
            sightings = look(self._model, frame, down, candidate.chest)
        self._missed_closely = not sightings and not self._missed_closely
        if not self._missed_closely:
            del self._candidates[0]
        for sighting in sightings:
            stayed = sighting.chest.distance_m(candidate.chest, frame.intrinsics) < STAYED_M
            if stayed and max(sighting.score, candidate.score) >= NEW_PERSON_SCORE:
                self._rest_s = SWEEP_REST_S[0]
                return [sighting if sighting.score >= candidate.score else candidate]
        return []


def _are_rivals(one: Sighting, other: Sighting, camera: Intrinsics) -> bool:
    doubtful = min(one.score, other.score) < PLAIN_SCORE
    return is_same_chest(one.chest, other.chest, camera) or (
        doubtful and is_turned_reading(one.chest, other.chest, camera)
    )
