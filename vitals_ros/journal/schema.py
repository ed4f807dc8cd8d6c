"""The journal's tables, and how values go in and out of them."""

from typing import Any

from pydantic import TypeAdapter

from vitals_ros.triage.action import Action
from vitals_ros.triage.casualty import Alert, Trigger
from vitals_ros.triage.check import FiledCheck
from vitals_ros.triage.extras import Observation
from vitals_ros.triage.report import Origin
from vitals_ros.triage.store import Entry, Point, SavedCase, SavedPod
from vitals_ros.vitals.reading import Reading, Source, State

VERSION = 2
APPLICATION_ID = int.from_bytes(b"VROS", "big")
_FIRST = f"""
CREATE TABLE readings (
    casualty_id INTEGER NOT NULL, pod_id TEXT NOT NULL, run_id INTEGER NOT NULL, sequence INTEGER,
    origin INTEGER NOT NULL, time_s REAL NOT NULL,
    rr_state INTEGER NOT NULL, rr REAL, rr_confidence REAL NOT NULL, rr_sources INTEGER NOT NULL,
    hr_state INTEGER NOT NULL, hr REAL, hr_confidence REAL NOT NULL, hr_sources INTEGER NOT NULL,
    UNIQUE (pod_id, run_id, sequence)
);
CREATE INDEX readings_of_casualty ON readings (casualty_id, time_s);
CREATE TABLE runs (
    pod_id TEXT, run_id INTEGER, stored_through INTEGER NOT NULL, PRIMARY KEY (pod_id, run_id)
) WITHOUT ROWID;
CREATE TABLE casualties (casualty_id INTEGER PRIMARY KEY, status TEXT NOT NULL, json TEXT NOT NULL);
CREATE TABLE pods (pod_id TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE alerts (
    alert_id INTEGER PRIMARY KEY, casualty_id INTEGER NOT NULL, pod_id TEXT NOT NULL, cause INTEGER NOT NULL,
    reason TEXT NOT NULL, raised_s REAL NOT NULL, origin INTEGER NOT NULL,
    waiting INTEGER NOT NULL DEFAULT 1, acknowledged_s REAL
);
CREATE TABLE actions (casualty_id INTEGER NOT NULL, time_s REAL NOT NULL, json TEXT NOT NULL);
PRAGMA application_id = {APPLICATION_ID};
"""
_SECOND = """
CREATE TABLE checks (check_id TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE observations (casualty_id INTEGER NOT NULL, json TEXT NOT NULL);
CREATE INDEX observations_of_casualty ON observations (casualty_id);
"""
_STEPS = (_FIRST, _SECOND)  # what takes a file from each version to the next; a new one starts at 0
CHECKS_SINCE = OBSERVATIONS_SINCE = 2
POINT_COLUMNS = "time_s, rr_state, rr, rr_confidence, rr_sources, hr_state, hr, hr_confidence, hr_sources"
ALERT_COLUMNS = "alert_id, casualty_id, pod_id, cause, reason, raised_s, origin"

CASE, POD, ACTION = TypeAdapter(SavedCase), TypeAdapter(SavedPod), TypeAdapter(Action)
CHECK, OBSERVATION = TypeAdapter(FiledCheck), TypeAdapter(Observation)
Row = tuple[Any, ...]


def upgrade(version: int) -> str:
    """One transaction, so that a file is never between two versions."""
    return f"BEGIN; {''.join(_STEPS[version:])} PRAGMA user_version = {VERSION}; COMMIT;"


def signed(run_id: int) -> int:
    """SQLite has no unsigned 64 bits."""
    return run_id - 2**64 if run_id >= 2**63 else run_id


def status(case: SavedCase) -> str:
    return "dropped" if case.dropped else "open" if case.discharged_s is None else "discharged"


def entry_row(entry: Entry) -> Row:
    time_s, respiration, heart = entry.point
    # NULLs never collide, so every unnumbered reading is stored.
    key = entry.pod_id, signed(int(entry.run_id)), int(entry.sequence) or None
    return entry.casualty_id, *key, int(entry.origin), float(time_s), *_reading_row(respiration), *_reading_row(heart)


def point_of(row: Row) -> Point:
    return Point(row[0], _reading_of(*row[1:5]), _reading_of(*row[5:9]))


def alert_row(alert: Alert) -> Row:
    cause, origin = int(alert.trigger), int(alert.origin)
    return alert.alert_id, alert.casualty_id, alert.pod_id, cause, alert.reason, alert.raised_s, origin


def alert_of(row: Row) -> Alert:
    alert_id, casualty_id, pod_id, cause, reason, raised_s, origin = row
    return Alert(
        alert_id=alert_id,
        casualty_id=casualty_id,
        pod_id=pod_id,
        priority=Trigger(cause).priority,
        trigger=Trigger(cause),
        reason=reason,
        raised_s=raised_s,
        origin=Origin(origin),
    )


def _reading_row(reading: Reading) -> Row:
    rate = None if reading.per_minute is None else float(reading.per_minute)  # SQLite would take NumPy's for a blob
    return int(reading.state), rate, float(reading.confidence), int(reading.sources)


def _reading_of(state: int, per_minute: float | None, confidence: float, sources: int) -> Reading:
    return Reading(State(state), per_minute, confidence, Source(sources))
