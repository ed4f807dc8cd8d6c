"""How much work is done and how much is kept, counted and not timed."""

import pickle
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np
import pytest

from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.vision import surfaces
from vitals_ros.vision.extractor import RegionExtractor

STEP_S = 0.1001


class Blind:
    calls = 0

    def detect(self, image):
        self.calls += 1
        return []


@cache
def breath(present=True):
    """One breath of 3 s at 10 frames a second, to be played over and over."""
    person = {"breathing": {"per_minute": 20, "irregularity": 0, "wander": 0, "depth_mm": 12}, "distance_m": 1.2}
    scenario = Scenario(people=[person] * present)
    return list(islice(SimulatedCamera(scenario).frames(), 0, 90, 3))


def looped(frames, start_s, end_s):
    for tick in range(int((end_s - start_s) / STEP_S)):
        yield replace(frames[tick % len(frames)], stamp_s=start_s + tick * STEP_S)


def test_a_settled_view_is_searched_seldom_and_a_change_wakes_the_search(monkeypatch):
    model, judged, find_movers = Blind(), [], surfaces.find_movers
    monkeypatch.setattr(surfaces, "find_movers", lambda *args: judged.append(1) or find_movers(*args))
    extractor = RegionExtractor(model)

    def effort(frames):
        before = np.array([model.calls, len(judged)])
        for frame in frames:
            calls = model.calls
            traces = extractor.process(frame)
            assert model.calls <= calls + 1
        return model.calls - before[0], len(judged) - before[1], len(traces.people)

    effort(looped(breath(False), 0, 21))
    looks, verdicts, people = effort(looped(breath(False), 21, 36))
    assert 2 <= looks <= 3 and 4 <= verdicts <= 5 and not people
    looks, verdicts, people = effort(looped(breath(), 36, 48))
    assert looks >= 9 and verdicts >= 8 and people == 1


@pytest.mark.parametrize(("rate_hz", "spared"), [(30, True), (10, True), (1, False)])
def test_the_frame_that_a_reading_waits_for_is_spared_the_model_unless_frames_are_few(rate_hz, spared):
    extractor, looks = RegionExtractor(model := Blind(), pose_period_s=0.01), []
    for tick in range(3 * rate_hz):
        calls = model.calls
        extractor.process(replace(breath(False)[tick % 30], stamp_s=(tick + 0.5) / rate_hz))
        looks.append(model.calls > calls)
    assert looks[rate_hz:] == [not spared, *[True] * (rate_hz - 1)] * 2


def test_someone_who_starts_to_breathe_in_a_settled_view_is_found():
    extractor, rng = RegionExtractor(None), np.random.default_rng(0)
    still = breath()[0]
    held = [replace(still, depth_m=still.depth_m + rng.normal(0, 1e-3, still.depth_m.shape)) for _ in range(15)]
    assert not any(extractor.process(frame).people for frame in looped(held, 0, 24))
    assert list(map(extractor.process, looped(breath(), 24, 36)))[-1].people


def test_a_unix_time_gives_the_same_traces():
    early, late = (list(map(RegionExtractor(None).process, looped(breath(), at_s, at_s + 9))) for at_s in (0, 1.8e9))
    breaths_mm = [[np.nanmean(each.people[0].left_lung_mm) for each in traces[-10:]] for traces in (early, late)]
    assert np.diff(breaths_mm[1]) == pytest.approx(np.diff(breaths_mm[0]), abs=1e-3)


def test_nothing_piles_up_while_the_clock_stalls():
    extractor, sizes = RegionExtractor(None), []
    assert list(map(extractor.process, looped(breath(), 0, 9)))[-1].people
    for _ in range(2):
        for frame in looped(breath(), 0, 30):
            extractor.process(replace(frame, stamp_s=9.0))
        sizes.append(len(pickle.dumps(extractor)))
    assert sizes[1] < sizes[0] + 1000
