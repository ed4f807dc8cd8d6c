import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest

from vitals_ros.journal import Journal, JournalError, read_incident
from vitals_ros.triage.action import Action, ActionKind
from vitals_ros.triage.incident import Incident
from vitals_ros.triage.report import Report
from vitals_ros.triage.rules import Rules
from vitals_ros.vitals.reading import Reading, State, Vitals

COORDINATOR = """
import itertools, resource, sys, time
from vitals_ros.journal import Journal
from vitals_ros.triage.action import Action, ActionKind, NotStoredError
from vitals_ros.triage.incident import Incident
from vitals_ros.triage.report import Report
from vitals_ros.triage.rules import Rules
from vitals_ros.vitals.reading import Reading, State, Vitals

def report(run_id, sequence):
    incident.report(Report("a", run_id, sequence, 0.0, Vitals(sequence, 1, Reading(State.OK, 36.0))))
"""
BUSY = """
incident, run_id = Incident(Rules(), Journal(sys.argv[1], sys.argv[3] or None)), int(sys.argv[2])
for sequence in itertools.count(1):
    report(run_id, sequence)
    incident.act(Action(ActionKind.LABEL, 1, text=f"{run_id} {sequence}"))
    incident.flush()
    print(sequence, incident.stored_through("a", run_id), flush=True)
"""
# The kernel refuses to write past the limit, as it does on a full disk.
FULL = """
def limit(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

now_s, full_from = 0.0, int(sys.argv[2])
if not full_from:
    limit(0)
incident = Incident(Rules(), Journal(sys.argv[1]), clock=lambda: now_s)
for now_s in range(1, 21):
    report(1, now_s)
    incident.flush()
    if now_s == full_from:
        limit(0)
    if now_s == 10:
        snapshot = incident.snapshot()
        assert "the disk is full" in snapshot.warnings[0] and snapshot.alerts and not snapshot.casualties[0].stale
        assert incident.stored_through("a", 1) == full_from and len(incident.history(1, 60)) == 10
        try:
            incident.act(Action(ActionKind.ACKNOWLEDGE, 1))
        except NotStoredError as error:
            print(error)
        assert not incident.snapshot().alerts
        limit(resource.RLIM_INFINITY)
assert incident.stored_through("a", 1) == 20 and not incident.snapshot().warnings
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "odd ?#% name" / "journal.db"


@pytest.fixture(params=[None, "it's a long passphrase"], ids=["plain", "encrypted"])
def key(request):
    if request.param:
        pytest.importorskip("sqlcipher3")
    return request.param


def write(path, key=None):
    with Journal(path, key) as journal:
        incident = Incident(Rules(), journal)
        for _ in range(2):
            incident.report(Report("a", 2**64 - 1, 0, 0.0, Vitals(0.0, 1, Reading(State.OK, 16.5, 0.9))))
        incident.act(Action(ActionKind.LABEL, 1, text="red jacket"))
        incident.flush()
        return b"".join(file.read_bytes() for file in path.parent.iterdir())


def test_a_killed_coordinator_comes_back_with_all_that_it_confirmed(path, key):
    chance = random.Random(0)
    for run_id in range(1, 2 if key else 4):
        command = [sys.executable, "-c", COORDINATOR + BUSY, path, str(run_id), key or ""]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                lines = [process.stdout.readline() for _ in range(3)]
                assert read_incident(path, key).casualties  # beside the writer
                time.sleep(chance.uniform(0, 0.05))
            finally:
                process.kill()
            acted, stored = map(int, [line for line in [*lines, *process.stdout] if "\n" in line][-1].split())

        (record,) = read_incident(path, key).casualties
        assert {f"{run_id} {n}" for n in range(1, acted + 1)} <= {each.action.text for each in record.actions}
        sequences = sorted(each.sequence for each in record.readings if each.run_id == run_id)
        assert sequences[:stored] == list(range(1, stored + 1)) and stored == acted
        with Journal(path, key) as journal:
            snapshot = Incident(Rules(), journal).snapshot()
        (row,) = snapshot.casualties
        assert row.label == record.actions[-1].action.text and len(snapshot.alerts) == 1
        assert row.stale and row.respiration.per_minute is None and row.priority.label == "immediate"


@pytest.mark.parametrize("full_from", [0, 4])
def test_a_full_disk_is_reported_monitoring_goes_on_and_the_journal_catches_up(path, full_from):
    done = subprocess.run(
        [sys.executable, "-c", COORDINATOR + FULL, path, str(full_from)], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "not stored" in done.stdout
    (record,) = read_incident(path).casualties
    assert (len(record.readings), len(record.actions)) == (20, 1) and record.alerts[0].acknowledged_s


def test_only_an_encrypted_journal_hides_its_text(path, key):
    assert (b"red jacket" in write(path, key)) == (key is None)
    (record,) = read_incident(path, key).casualties
    assert record.label == "red jacket" and path.stat().st_mode & 0o077 == 0
    assert [(each.run_id, each.respiration) for each in record.readings] == [
        (2**64 - 1, Reading(State.OK, 16.5, 0.9))
    ] * 2


@pytest.mark.parametrize(("written", "given"), [("right", None), ("right", "wrong"), (None, "needless")])
def test_a_wrong_key_is_refused_and_harms_nothing(path, written, given):
    pytest.importorskip("sqlcipher3")
    write(path, written)
    before = path.read_bytes()
    for opening in (Journal, read_incident):
        with pytest.raises(JournalError, match="key is missing or wrong"):
            opening(path, given)
    assert path.read_bytes() == before


def test_a_key_is_never_ignored(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sqlcipher3", None)
    for key, words in (("secret", "needs SQLCipher"), ("", "key is empty")):
        with pytest.raises(JournalError, match=words):
            Journal(path, key)
    assert not path.exists()


@pytest.mark.parametrize(
    ("change", "words"), [("PRAGMA user_version = 3", "version 3"), ("PRAGMA application_id = 0", "another program")]
)
def test_a_newer_or_foreign_file_is_refused_untouched(path, change, words):
    write(path)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute(change)
    before = path.read_bytes()
    for opening in (Journal, read_incident):
        with pytest.raises(JournalError, match=words):
            opening(path)
    assert path.read_bytes() == before


def test_numpys_numbers_are_stored_as_numbers(path):
    with Journal(path) as journal:
        incident = Incident(Rules(), journal)
        for _ in range(30):
            vitals = Vitals(0.0, 1, Reading(State.OK, np.float32(16)), distance_m=np.float32(1))
            incident.report(Report("a", 1, 0, 0.0, vitals))
        incident.flush()
    assert [each.respiration.per_minute for each in read_incident(path).casualties[0].readings] == [16] * 30


def test_damage_is_named(path):
    write(path)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(JournalError, match="damaged"):
        read_incident(path)
    with pytest.raises(JournalError, match="damaged"), Journal(path) as journal:
        journal.load()


def test_a_journal_has_one_coordinator_and_reading_makes_none(path):
    with pytest.raises(JournalError, match="no such file"):
        read_incident(path)
    with Journal(path), pytest.raises(JournalError, match="another coordinator"):
        Journal(path)
    assert read_incident(path).casualties == ()
