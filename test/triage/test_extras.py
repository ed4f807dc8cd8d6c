"""Temperature, airflow and a muscle's movement on the board."""

import math

import pytest

from vitals_ros.journal import Journal, read_incident
from vitals_ros.triage.casualty import Category, Priority, Trigger
from vitals_ros.triage.extras import MuscleReport, Stillness, Temperature, ThermalReport
from vitals_ros.vitals.reading import Fever, State

FEVERISH = Temperature(38.1, 0.3, True, 0.5, Fever.FAIL)


def run(scene, seconds, kind, *, pod_id="a", track_id=1, late_s=0, pods=None, **found):
    for _ in range(seconds):
        scene.run(1, **pods or {"a": 15})
        scene.incident.add(kind(pod_id, track_id, round(scene.now_s) - 9000 - late_s, **found))
    return scene.look()


def test_a_temperature_shows_until_it_is_stale_and_changes_no_priority(scene):
    (row,) = run(scene, 2, ThermalReport, temperature=FEVERISH)
    assert (row.temperature, row.priority) == (FEVERISH, Priority.NO_TRIGGER)
    assert scene.run(5, a=15)[0].temperature is None


def test_without_a_reference_there_is_no_verdict_and_five_degrees_of_doubt(scene):
    (row,) = run(scene, 1, ThermalReport, temperature=Temperature(36.2, 0.1, False, math.nan, Fever.PASS))
    assert row.temperature == Temperature(36.2, 5.0, False, None, Fever.UNKNOWN)


@pytest.mark.parametrize(
    "fault",
    [
        {"late_s": 30},
        {"pod_id": "b"},
        {"track_id": 7},
        {"track_id": 0},
        {"temperature": Temperature(math.nan, 0.3, True)},
    ],
)
def test_a_temperature_that_is_old_absurd_or_nobodys_is_left_out(scene, fault):
    assert {row.temperature for row in run(scene, 5, ThermalReport, **{"temperature": FEVERISH} | fault)} == {None}


def test_no_airflow_is_check_now_and_ranks_above_fast_breathing(scene):
    scene.run(5, a=15, b=40)
    first, _ = run(scene, 3, ThermalReport, pods={"a": 15, "b": 40}, airflow=False)
    assert (first.pod_id, first.priority, first.trigger) == ("a", Priority.CHECK_NOW, Trigger.AIRWAY)
    assert "airway" in first.reason
    assert scene.alerts == [Trigger.FAST_BREATHING, Trigger.AIRWAY]


def test_the_airway_outlasts_silence_and_a_restart_until_air_flows(new_scene, tmp_path):
    with Journal(tmp_path / "incident.db") as journal:
        scene = new_scene(journal)
        run(scene, 3, ThermalReport, airflow=False)
    with Journal(tmp_path / "incident.db") as journal:
        scene.start(journal)
        assert run(scene, 20, ThermalReport, airflow=None)[0].trigger is Trigger.AIRWAY
        assert run(scene, 10, ThermalReport, airflow=True)[0].priority is Priority.NO_TRIGGER


def test_findings_are_journalled_at_each_change_and_follow_a_merge(new_scene, tmp_path):
    both = {"a": 15, "b": 15}
    with Journal(tmp_path / "incident.db") as journal:
        scene = new_scene(journal)
        run(scene, 12, ThermalReport, pods=both, temperature=FEVERISH, airflow=True)
        run(scene, 2, ThermalReport, pods=both, airflow=False)
        run(scene, 15, ThermalReport, pods=both)
        scene.incident.add(MuscleReport("a", 1, round(scene.now_s) - 9000, measured=True, contracted=True))
        scene.act("merge", 2, other_id=1)
    (casualty,) = read_incident(tmp_path / "incident.db").casualties
    start_s = casualty.readings[0].time_s
    assert [(round(o.time_s - start_s), o.temperature, o.airflow, o.stillness) for o in casualty.observations] == [
        (0, FEVERISH, True, None),
        (pytest.approx(10, abs=1), FEVERISH, True, None),
        (12, None, False, None),
        (28, None, None, Stillness(0, True)),
    ]


def test_a_medics_category_clears_the_airway_until_it_is_seen_again(scene):
    run(scene, 3, ThermalReport, airflow=False)
    assert scene.act("category", 1, category=Category.YELLOW)[0].trigger is Trigger.NONE
    assert run(scene, 3, ThermalReport, airflow=False)[0].trigger is Trigger.AIRWAY


def test_last_moved_counts_only_time_that_was_watched(scene):
    assert run(scene, 11, MuscleReport, measured=True)[0].stillness == Stillness(pytest.approx(10, abs=1), False)
    run(scene, 1, MuscleReport, measured=True, contracted=True)
    (row,) = run(scene, 5, MuscleReport, measured=True, tremor_hz=6.0)
    assert row.stillness == Stillness(pytest.approx(5, abs=1), True, 6.0)
    assert run(scene, 5, MuscleReport, measured=False, contracted=True)[0].stillness is None
    assert run(scene, 1, MuscleReport, measured=True)[0].stillness == Stillness(0, False)


@pytest.mark.parametrize(("rr", "order"), [(15, "ba"), (State.WEAK_SIGNAL, "ba"), (40, "ab")])
def test_among_equals_a_still_casualty_comes_first_but_moving_never_outweighs_a_trigger(scene, rr, order):
    board = run(scene, 5, MuscleReport, pods={"a": rr, "b": rr}, measured=True, contracted=True)
    assert "".join(row.pod_id for row in board) == order


@pytest.mark.parametrize(("tracks", "watched"), [({1: 15}, [True]), ({1: 15, 2: 20}, [False, False])])
def test_a_radars_watch_is_of_a_pods_only_casualty(scene, tracks, watched):
    board = run(scene, 5, MuscleReport, track_id=0, pods={"a": tracks}, measured=True)
    assert [row.stillness is not None for row in board] == watched
