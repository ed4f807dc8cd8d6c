"""Reads a whole incident as of one moment, without disturbing a coordinator that is writing it."""

import sqlite3
from collections import defaultdict
from contextlib import closing
from pathlib import Path

from vitals_ros.journal import schema
from vitals_ros.journal.database import Database, JournalError
from vitals_ros.journal.records import ActionRecord, AlertRecord, CasualtyRecord, IncidentRecord, ReadingRecord
from vitals_ros.triage.check import FiledCheck
from vitals_ros.triage.extras import Observation
from vitals_ros.triage.report import Origin
from vitals_ros.triage.store import NOBODY
from vitals_ros.triage.tags import tag_key


def read_incident(path: Path | str, key: str | None = None) -> IncidentRecord:
    """Raises JournalError."""
    database = Database(Path(path), key)
    with database.worded():
        if not database.path.is_file():
            raise JournalError(f"journal {path}: there is no such file")
        with closing(_connect(database)) as connection:
            connection.execute("BEGIN")
            return _read(connection, version) if (version := database.version(connection)) else IncidentRecord()


def _connect(database: Database) -> sqlite3.Connection:
    try:
        return database.connect("mode=ro")
    except database.disk_error:  # a full or read-only disk has no room for the index that readers share
        log = Path(f"{database.path.resolve()}-wal")
        if log.exists() and log.stat().st_size:
            raise
        return database.connect("immutable=1")


def _read(connection: sqlite3.Connection, version: int) -> IncidentRecord:
    rows = connection.execute("SELECT json FROM casualties WHERE status != 'dropped' ORDER BY casualty_id")
    cases = [schema.CASE.validate_json(text) for (text,) in rows]
    listed = {case.casualty_id for case in cases}

    readings: defaultdict[int, list[ReadingRecord]] = defaultdict(list)
    columns = f"casualty_id, pod_id, run_id, sequence, origin, {schema.POINT_COLUMNS}"
    for row in connection.execute(f"SELECT {columns} FROM readings ORDER BY casualty_id, time_s"):
        casualty_id, pod_id, run_id, sequence, origin = row[:5]
        time_s, respiration, heart = schema.point_of(row[5:])
        record = ReadingRecord(time_s, pod_id, respiration, heart, Origin(origin), run_id % 2**64, sequence or 0)
        readings[casualty_id if casualty_id in listed else NOBODY].append(record)
    alerts: defaultdict[int, list[AlertRecord]] = defaultdict(list)
    for row in connection.execute(f"SELECT {schema.ALERT_COLUMNS}, acknowledged_s FROM alerts ORDER BY alert_id"):
        alert = schema.alert_of(row[:-1])
        alerts[alert.casualty_id].append(AlertRecord(alert, row[-1]))
    actions: defaultdict[int, list[ActionRecord]] = defaultdict(list)
    for casualty_id, time_s, text in connection.execute("SELECT * FROM actions ORDER BY rowid"):
        actions[casualty_id].append(ActionRecord(time_s, schema.ACTION.validate_json(text)))
    observations: defaultdict[int, list[Observation]] = defaultdict(list)
    if version >= schema.OBSERVATIONS_SINCE:
        for casualty_id, text in connection.execute("SELECT * FROM observations ORDER BY rowid"):
            observations[casualty_id].append(schema.OBSERVATION.validate_json(text))
    texts = connection.execute("SELECT json FROM checks").fetchall() if version >= schema.CHECKS_SINCE else []
    checks = sorted((schema.CHECK.validate_json(text) for (text,) in texts), key=lambda filed: filed.time_s)
    tagged: defaultdict[str, list[FiledCheck]] = defaultdict(list)
    for filed in checks:
        if filed.check.tag:
            tagged[tag_key(filed.check.tag)].append(filed)

    casualties = tuple(
        CasualtyRecord(
            casualty_id=case.casualty_id,
            pod_id=case.views[0].pod_id,
            **vars(case.chart),
            origin=case.origin,
            discharged_s=case.discharged_s,
            readings=tuple(readings[case.casualty_id]),
            observations=tuple(observations[case.casualty_id]),
            alerts=tuple(alerts[case.casualty_id]),
            actions=tuple(actions[case.casualty_id]),
            checks=tuple(tagged[tag_key(case.chart.label)]),
        )
        for case in cases
    )
    unassigned = sorted(readings[NOBODY], key=lambda reading: reading.time_s)
    return IncidentRecord(casualties, tuple(unassigned), tuple(checks))
