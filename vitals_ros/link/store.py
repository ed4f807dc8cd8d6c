"""The outbox's copy on disk, in SQLite. Whatever ails the disk becomes `fault`, and the writing is tried again."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Any

from vitals_ros.link.protocol import Key
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.reading import Breathing, Reading, Source, State, Vitals

VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE readings (
    run_id INTEGER, sequence INTEGER, boot_id TEXT NOT NULL, taken_s REAL NOT NULL, body TEXT NOT NULL,
    PRIMARY KEY (run_id, sequence)
);
CREATE TABLE boots (boot_id TEXT PRIMARY KEY, began_s REAL NOT NULL);
PRAGMA user_version = {VERSION};
COMMIT;
"""


@dataclass(frozen=True, slots=True)
class Entry:
    boot_id: str
    taken_s: float  # uptime, in that boot
    body: str  # of `encode`


class Store:
    def __init__(self, path: Path) -> None:
        self.fault = ""
        self._path = path
        self._database: sqlite3.Connection | None = None
        self._unwritten: dict[Key, Entry] = {}
        self._undeleted: set[Key] = set()
        self._unwritten_boots: dict[str, float] = {}

    def add(self, key: Key, entry: Entry) -> None:
        self._unwritten[key] = entry

    def remove(self, keys: Iterable[Key]) -> None:
        self._undeleted.update(key for key in keys if self._unwritten.pop(key, None) is None)

    def date_boot(self, boot_id: str, began_s: float) -> None:
        """Notes when a boot began, on the coordinator's clock."""
        self._unwritten_boots[boot_id] = began_s

    def sync(self) -> tuple[dict[Key, Entry], dict[str, float]]:
        """Writes the changes. The call that opens the file returns the readings and boots that it held."""
        found: tuple[dict[Key, Entry], dict[str, float]] = {}, {}
        try:
            if self._database is None:
                self._database, found = self._open()
            self._write(self._database)
            self.fault = ""
        except (OSError, sqlite3.Error) as error:
            self.fault = f"the outbox {self._path} cannot be written ({getattr(error, 'strerror', None) or error})"
        return found

    def close(self) -> None:
        if self._database:
            self.sync()
            self._database.close()
            self._database = None

    def _open(self) -> tuple[sqlite3.Connection, tuple[dict[Key, Entry], dict[str, float]]]:
        self._path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self._path.touch(0o600)
        database = sqlite3.connect(self._path, timeout=0, check_same_thread=False)
        try:
            return database, _load(database)
        except sqlite3.Error as error:
            database.close()
            if type(error) is sqlite3.DatabaseError:  # damaged, where a full or locked one is an OperationalError
                self._path.replace(f"{self._path}.damaged")
            raise

    def _write(self, database: sqlite3.Connection) -> None:
        with database:
            database.executemany("DELETE FROM readings WHERE run_id = ? AND sequence = ?", self._undeleted)
            rows = ((*key, each.boot_id, each.taken_s, each.body) for key, each in self._unwritten.items())
            database.executemany("INSERT OR REPLACE INTO readings VALUES (?, ?, ?, ?, ?)", rows)
            database.executemany("INSERT OR REPLACE INTO boots VALUES (?, ?)", self._unwritten_boots.items())
        self._unwritten, self._undeleted, self._unwritten_boots = {}, set(), {}


def _load(database: sqlite3.Connection) -> tuple[dict[Key, Entry], dict[str, float]]:
    database.execute("PRAGMA locking_mode = EXCLUSIVE")  # a second pod of the same name must not share it
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version not in (0, VERSION):
        raise sqlite3.NotSupportedError(f"it is of version {version}, and this release reads {VERSION}")
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("PRAGMA synchronous = NORMAL")  # survives a kill; waiting for an SD card would delay readings
    if not version:
        database.executescript(_SCHEMA)
    rows = database.execute("SELECT run_id, sequence, boot_id, taken_s, body FROM readings ORDER BY rowid")
    readings = {(run_id, sequence): Entry(*entry) for run_id, sequence, *entry in rows}
    return readings, dict(database.execute("SELECT boot_id, began_s FROM boots"))


def encode(vitals: Vitals, origin: Origin) -> str:
    fields = {name: value for name, value in vars(vitals).items() if name != "thermal"}  # it has a topic of its own
    return json.dumps(fields | {"origin": origin}, separators=(",", ":"), default=plain)


def plain(value: Any) -> Any:
    """Of one of our dataclasses, or of a NumPy number."""
    return vars(value) if is_dataclass(value) else value.item()


def decode(body: str) -> tuple[Vitals, Origin]:
    """Raises ValueError if it is damaged."""
    try:
        fields = json.loads(body)
        origin = Origin(fields.pop("origin"))
        fields["breathing"] = Breathing(**fields["breathing"] | {"waveform": tuple(fields["breathing"]["waveform"])})
        return Vitals(**fields | {sign: reading_of(fields[sign]) for sign in ("respiration", "heart")}), origin
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError(f"not a stored reading: {error!r}") from None


def reading_of(fields: dict[str, Any]) -> Reading:
    return Reading(State(fields["state"]), fields["per_minute"], fields["confidence"], Source(fields["sources"]))
