"""Spot checks from a pod's outbox to the journal and the exported files."""

import csv
import gzip
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitals_ros.cli.main import main
from vitals_ros.journal import Journal, JournalError, read_incident
from vitals_ros.link.check_outbox import CheckOutbox
from vitals_ros.triage.action import NotStoredError
from vitals_ros.triage.casualty import Category, Trigger
from vitals_ros.triage.check import Check
from vitals_ros.triage.incident import Incident
from vitals_ros.triage.report import Origin
from vitals_ros.triage.rules import Rules
from vitals_ros.triage.tags import clean_tag, tag_key
from vitals_ros.vitals.guidance import Outcome
from vitals_ros.vitals.reading import Airflow, Fever, Reading, State, Thermal

RELEASED = Path(__file__).with_name("version_1.db.gz")  # as the coordinator of commit 7eeb8bc wrote it


def check(number, tag="A-17", rr=15.0, **more):
    respiration = Reading(State.OK, rr, 0.9) if rr else Reading(State.APNEA)
    usual = {"pod_id": "pod", "outcome": Outcome.MEASURED, "origin": Origin.SIMULATED}
    return Check(check_id=f"{number:032x}", tag=tag, respiration=respiration, **usual | more)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "incident.db"


def test_a_released_journal_opens_whole_and_takes_checks(path, tmp_path):
    def contents():
        with closing(sqlite3.connect(path)) as database:
            rows = {line for line in database.iterdump() if "checks" not in line and "observations" not in line}
            return database.execute("PRAGMA user_version").fetchone()[0], rows

    path.write_bytes(gzip.decompress(RELEASED.read_bytes()))
    calm, still = (before := read_incident(path)).casualties
    assert (calm.label, calm.notes[0].text, len(calm.readings), still.category) == (
        "A-17",
        "left leg",
        12,
        Category.RED,
    )
    version, rows = contents()
    assert version == 1  # reading changes nothing
    Journal(path).close()
    assert contents() == (2, rows) and read_incident(path) == before
    with Journal(path) as journal:
        incident = Incident(Rules(), journal)
        assert [alert.trigger for alert in incident.snapshot().alerts] == [Trigger.APNEA]
        incident.checks.file(check(1, "a - 17", rr=36), 0.0)
        incident.checks.file(check(2, "another"), 0.0)
    assert main(["export", str(path), str(tmp_path / "out"), "--casualty", "1"]) == 0
    assert "SIMULATED; URGENT: breathing is over 30" in (tmp_path / "out" / "casualty-1.html").read_text()
    assert "another" not in (tmp_path / "out" / "checks.csv").read_text()


def test_a_blocked_airway_is_urgent_and_reaches_the_export_with_its_temperature(path, tmp_path):
    thermal = Thermal(State.OK, 38.2, 0.6, True, None, Fever.FAIL, Airflow.ABSENT)
    CheckOutbox(tmp_path / "pod").add(check(1, thermal=thermal))
    with Journal(path) as journal:
        Incident(Rules(), journal).checks.file(*CheckOutbox(tmp_path / "pod").waiting()[0])
    (filed,) = read_incident(path).checks
    assert (filed.trigger, filed.check.thermal) == (Trigger.AIRWAY, thermal)
    assert main(["export", str(path), str(tmp_path / "out")]) == 0
    assert ",38.2,37.6,38.8,,fail,absent," in (tmp_path / "out" / "checks.csv").read_text()


def test_a_check_is_filed_once_at_its_own_time_and_waits_through_restarts(path):
    for wall_s, waiting in ((1000.0, 1), (2000.0, 1), (3000.0, 0)):
        with Journal(path) as journal:
            checks = Incident(Rules(), journal, wall_clock=lambda wall_s=wall_s: wall_s).checks
            checks.file(check(1, " a-17\r\n", rr=None), 10.0)
            checks.file(check(2, "A \N{EN DASH} 17"), 300.0)
            checks.file(check(3, ""), 0.0)
            assert [(each.check.tag[0], each.time_s) for each in checks.of_tag("A-17")] == [("a", 990), ("A", 700)]
            assert not checks.of_tag("") and len(checks.latest()) == 3
            assert len(checks.waiting()) == len(checks.warnings()) == waiting
            if wall_s == 2000:
                checks.acknowledge(check(1).check_id)
    assert [each.acknowledged_s for each in read_incident(path).checks] == [None, 2000, None]


def test_on_a_full_disk_it_rings_and_is_not_confirmed(path, monkeypatch):
    def full(_):
        raise JournalError("the disk is full")

    with Journal(path) as journal:
        checks = Incident(Rules(), journal).checks
        with monkeypatch.context() as patch:
            patch.setattr(journal, "write", full)
            for _ in range(2):
                with pytest.raises(NotStoredError):
                    checks.file(check(1, rr=None), 0.0)
        assert len(checks.waiting()) == 1
        checks.file(check(1, rr=None), 0.0)
    assert len(read_incident(path).checks) == 1


@pytest.mark.parametrize(
    ("given_check", "trigger"),
    [
        (check(1, rr=35), Trigger.FAST_BREATHING),
        (check(1, rr=35, child=True), Trigger.NONE),
        (check(1, rr=12, child=True), Trigger.SLOW_BREATHING),
        (check(1, rr=None, heart=Reading(State.OK, 150)), Trigger.APNEA),
        (replace(check(1, heart=Reading(State.OK, 150)), outcome=Outcome.TIMED_OUT, respiration=Reading()), 4),
        (check(1, finding="a pod's own word"), Trigger.NONE),
    ],
)
def test_the_coordinator_judges_by_its_own_rules(given_check, trigger):
    checks = Incident(Rules()).checks
    checks.file(given_check, float("nan"))
    (filed,) = checks.latest()
    assert (filed.trigger, bool(filed.check.finding), filed.is_waiting) == (trigger, bool(trigger), bool(trigger))


@pytest.mark.parametrize(
    "fault", [{"check_id": "7"}, {"outcome": Outcome.BUSY}, {"respiration": Reading()}, {"tag": "\x1b"}, {"pod_id": ""}]
)
def test_nonsense_is_not_filed(fault):
    with pytest.raises(ValueError, match=r"check|tag|pod"):
        Incident(Rules()).checks.file(replace(check(1), **fault), 0.0)


def test_a_journal_of_checks_alone_is_exported_with_its_tags_as_text(path, tmp_path, capsys):
    with Journal(path) as journal:
        checks = Incident(Rules(), journal).checks
        checks.file(check(1, "=A1"), 9.0)
        checks.file(check(2, "0042", rr=None), 0.0)
    assert main(["export", str(path), str(tmp_path / "out")]) == 0
    rows = csv.DictReader((tmp_path / "out" / "checks.csv").read_text(encoding="utf-8-sig").splitlines())
    found = [(row["tag"], row["rr"], row["finding"], row["origin"]) for row in rows]
    assert found == [("'=A1", "15.0", "", "simulated"), ("'0042", "", "not breathing", "simulated")]
    assert "SIMULATED" in capsys.readouterr().err


def test_the_outbox_outlasts_a_restart_a_reboot_and_a_bad_disk(tmp_path):
    def outbox(boot_id, uptime_s, wall_s):
        return CheckOutbox(folder, clock=lambda: uptime_s, wall_clock=lambda: wall_s, boot_id=boot_id)

    (folder := tmp_path / "pod.checks").touch()
    (first := outbox("a", 100.0, 5000.0)).add(check(1))
    assert first.fault and len(first) == 1
    folder.unlink()
    first.sync()
    assert not first.fault
    (folder / "later.json").write_text('{"version": 2}')
    assert outbox("a", 130.0, 0.0).waiting() == [(check(1), 30)]
    assert outbox("b", 20.0, 5600.0).waiting() == [(check(1), 600)]
    last = outbox("b", 20.0, 0.0)
    assert last.waiting() == [(check(1), 20)]
    last.remove(check(1).check_id)
    assert "later.json" in last.fault and [each.name for each in folder.iterdir()] == ["later.json"]


@pytest.mark.parametrize("damage", [{"child": "no"}, {"finding": 1}, {"reason": []}])
def test_a_kept_check_that_could_not_be_sent_is_left_alone_and_named(tmp_path, damage):
    CheckOutbox(tmp_path).add(check(1))
    (file,) = tmp_path.iterdir()
    kept = json.loads(file.read_text())
    file.write_text(json.dumps(kept | {"check": kept["check"] | damage}))
    outbox = CheckOutbox(tmp_path)
    assert (len(outbox), file.name in outbox.fault) == (0, True)


@given(st.text(st.characters(exclude_categories=("Cc", "Cs")), max_size=30))
def test_typing_does_not_split_a_person(text):
    tag = clean_tag(f" {text}\r\n")
    assert clean_tag(tag) == tag and tag_key(tag) == tag_key(text) == tag_key(text.lower())


def test_different_tags_stay_apart():
    assert len({tag_key(tag) for tag in ("1-12", "11-2", "112", "0112", "O112")}) == 5
