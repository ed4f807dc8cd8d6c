"""The coordinator's journal. Each write is one transaction, synced to the disk, so a kill never leaves half of one."""

import errno
import fcntl
import os
import sqlite3
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from vitals_ros.journal import schema
from vitals_ros.journal.database import Database, JournalError
from vitals_ros.triage.store import Changes, Point, Run, Saved

_FULL = (errno.ENOSPC, errno.EDQUOT)


class Journal:
    """Give it to one `Incident`, whose lock guards it. Raises JournalError.

    A full disk does not keep it from opening: the writes fail instead, until there is room.
    """

    def __init__(self, path: Path | str, key: str | None = None) -> None:
        self.path = Path(path)
        self._database = Database(self.path, key)
        self._connection: sqlite3.Connection | None = None
        self._claim: int | None = None
        self._version = 0
        self._writable = self._closed = False
        self._shared = True
        try:
            with self._database.worded():
                self._open()
        except JournalError as error:
            if getattr(error.__cause__, "errno", None) not in _FULL or self._holds_data():
                self.close()
                raise

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        if self._claim is not None:
            os.close(self._claim)
        self._connection, self._claim, self._closed = None, None, True

    def load(self) -> Saved:
        last_reading = "SELECT max(time_s) FROM readings WHERE readings.casualty_id = casualties.casualty_id"
        cases = self._rows(f"SELECT json, ({last_reading}) FROM casualties WHERE status = 'open' ORDER BY casualty_id")
        alerts = self._rows(f"SELECT {schema.ALERT_COLUMNS} FROM alerts WHERE waiting ORDER BY alert_id")
        checks = self._rows("SELECT json FROM checks") if self._version >= schema.CHECKS_SINCE else []
        with self._database.worded():
            return Saved(
                cases=[(schema.CASE.validate_json(text), last_s) for text, last_s in cases],
                pods=[schema.POD.validate_json(text) for (text,) in self._rows("SELECT json FROM pods")],
                alerts=[schema.alert_of(row) for row in alerts],
                last_casualty_id=self._number("SELECT max(casualty_id) FROM casualties"),
                last_alert_id=self._number("SELECT max(alert_id) FROM alerts"),
                checks=[schema.CHECK.validate_json(text) for (text,) in checks],
            )

    def write(self, changes: Changes) -> None:
        with self._database.worded():
            connection = self._prepared()
            try:
                with connection:
                    _write_state(connection, changes)
                    self._write_readings(connection, changes)
            except self._database.disk_error:
                with suppress(self._database.disk_error):
                    connection.rollback()
                    connection.execute("PRAGMA wal_checkpoint(PASSIVE)")  # lets the log be used again from its start
                raise
        if not self._shared:  # there is room again, so let readers in
            connection.close()
            self._connection, self._writable = None, False
            with suppress(JournalError), self._database.worded():  # or the next write will
                self._open()

    def stored_through(self, pod_id: str, run_id: int) -> int:
        query = "SELECT stored_through FROM runs WHERE pod_id = ? AND run_id = ?"
        return self._number(query, pod_id, schema.signed(run_id))

    def history(self, casualty_id: int, since_s: float) -> list[Point]:
        query = f"SELECT {schema.POINT_COLUMNS} FROM readings WHERE casualty_id = ? AND time_s >= ? ORDER BY time_s"
        with self._database.worded():
            return [schema.point_of(row) for row in self._rows(query, casualty_id, since_s)]

    def _holds_data(self) -> bool:
        return self.path.exists() and self.path.stat().st_size > 0

    def _open(self) -> sqlite3.Connection:
        if self._claim is None:
            self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            self._claim = _claim(self.path)
        if not self.path.exists():
            self.path.touch(0o600)
        try:
            self._connection, self._shared = self._database.connect("mode=rw"), True
        except self._database.disk_error:  # with no room for the index that readers share, do without readers
            self._connection, self._shared = self._database.connect("mode=rw", shared=False), False
        self._version = self._database.version(self._connection)
        with suppress(self._database.disk_error):  # the first write will meet it again, and report it
            self._prepared()
        return self._connection

    def _prepared(self) -> sqlite3.Connection:
        if self._closed:
            raise JournalError(f"journal {self.path}: it is closed")
        connection = self._connection or self._open()
        if not self._writable:
            connection.rollback()
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute(f"PRAGMA journal_size_limit = {2**24}")
            if self._version < schema.VERSION:
                connection.executescript(schema.upgrade(self._version))
            self._version, self._writable = schema.VERSION, True
        return connection

    def _rows(self, query: str, *values: object) -> list[schema.Row]:
        if not (self._connection and self._version):
            return []
        with self._database.worded():
            return self._connection.execute(query, values).fetchall()

    def _number(self, query: str, *values: object) -> int:
        rows = self._rows(query, *values)
        return (rows[0][0] or 0) if rows else 0

    def _write_readings(self, connection: sqlite3.Connection, changes: Changes) -> None:
        insert = f"INSERT OR IGNORE INTO readings VALUES ({', '.join('?' * 14)})"
        connection.executemany(insert, map(schema.entry_row, changes.entries))
        sequences: defaultdict[Run, set[int]] = defaultdict(set)
        for entry in changes.entries:
            if entry.sequence:
                sequences[entry.pod_id, entry.run_id].add(entry.sequence)
        for (pod_id, run_id), written in sequences.items():
            before = self.stored_through(pod_id, run_id)
            through = max(before, changes.oldest_kept.get((pod_id, run_id), 0) - 1)
            if through > before or through + 1 in written:
                key = pod_id, schema.signed(run_id)
                through = _end_of_run(connection, key, through)
                connection.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?)", (*key, through))


def _claim(path: Path) -> int:
    """Two coordinators would give out the same ids. The kernel lets go of the lock however the process ends."""
    descriptor = os.open(f"{path.resolve()}.lock", os.O_CREAT | os.O_RDWR, 0o600)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise JournalError(f"journal {path}: another coordinator is using it") from None
    return descriptor


def _end_of_run(connection: sqlite3.Connection, key: tuple[str, int], through: int) -> int:
    """The last sequence before the first gap after `through`."""
    query = "SELECT sequence FROM readings WHERE pod_id = ? AND run_id = ? AND sequence > ? ORDER BY sequence"
    cursor = connection.execute(query, (*key, through))
    for (sequence,) in cursor:
        if sequence != through + 1:
            break
        through = sequence
    cursor.close()
    return through


def _write_state(connection: sqlite3.Connection, changes: Changes) -> None:
    for casualty_id, case in changes.cases.items():
        row = casualty_id, schema.status(case), schema.CASE.dump_json(case, warnings=False).decode()
        connection.execute("INSERT OR REPLACE INTO casualties VALUES (?, ?, ?)", row)
    for pod_id, pod in changes.pods.items():
        if pod:
            text = schema.POD.dump_json(pod, warnings=False).decode()
            connection.execute("INSERT OR REPLACE INTO pods VALUES (?, ?)", (pod_id, text))
        else:
            connection.execute("DELETE FROM pods WHERE pod_id = ?", (pod_id,))
    for alert in changes.alerts:
        insert = f"INSERT OR IGNORE INTO alerts ({schema.ALERT_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?)"
        connection.execute(insert, schema.alert_row(alert))
    for alert_id, time_s in changes.acknowledged_s.items():
        connection.execute("UPDATE alerts SET waiting = 0, acknowledged_s = ? WHERE alert_id = ?", (time_s, alert_id))
    for time_s, action in changes.actions:
        text = schema.ACTION.dump_json(action, warnings=False).decode()
        connection.execute("INSERT INTO actions VALUES (?, ?, ?)", (action.casualty_id, time_s, text))
    for check_id, filed in changes.checks.items():
        text = schema.CHECK.dump_json(filed, warnings=False).decode()
        connection.execute("INSERT OR REPLACE INTO checks VALUES (?, ?)", (check_id, text))
    for casualty_id, observation in changes.observations:
        text = schema.OBSERVATION.dump_json(observation, warnings=False).decode()
        connection.execute("INSERT INTO observations VALUES (?, ?)", (casualty_id, text))
    for gone, kept in changes.merges:
        for table in ("readings", "observations", "alerts", "actions"):
            connection.execute(f"UPDATE {table} SET casualty_id = ? WHERE casualty_id = ?", (kept, gone))
