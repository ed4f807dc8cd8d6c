"""Opens a journal's file, plain or encrypted, and words whatever goes wrong with it."""

import importlib
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vitals_ros.journal.schema import APPLICATION_ID, VERSION
from vitals_ros.triage.store import StoreError

_PLAIN_WORDS = {
    "database or disk is full": "the disk is full",
    "disk I/O error": "the disk is full or failing",
    "database disk image is malformed": "it is damaged",
    "file is not a database": "it is not a journal, or it is encrypted and the key is missing or wrong",
}


class JournalError(StoreError):
    """The message names the file and the cause."""


class Database:
    def __init__(self, path: Path, key: str | None) -> None:
        if key is not None and (not key or not key.isprintable()):
            raise JournalError(f"journal {path}: the key is empty, or holds a character that cannot be typed")
        self.path = path
        self._key = key
        self._driver: Any = sqlite3 if key is None else _sqlcipher()

    def connect(self, options: str, *, shared: bool = True) -> sqlite3.Connection:
        """`options` are those of an SQLite URI."""
        uri = f"{self.path.absolute().as_uri()}?{options}"
        connection = self._driver.connect(uri, uri=True, timeout=1.0, check_same_thread=False)
        try:
            if self._key is not None:
                connection.execute("PRAGMA cipher_log_level = NONE")  # a wrong key is ours to report
                connection.execute("PRAGMA key = '{}'".format(self._key.replace("'", "''")))  # takes no parameter
            if not shared:
                connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            self.version(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def version(self, connection: sqlite3.Connection) -> int:
        """0 of an empty file. Refuses any that this release did not, or could not, write."""
        application_id, version, tables = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if not (application_id or version or tables):
            return 0
        if application_id != APPLICATION_ID:
            raise JournalError(f"journal {self.path}: it is another program's database")
        if version > VERSION:
            raise JournalError(
                f"journal {self.path}: it is of version {version} and this release reads up to {VERSION}; upgrade"
            )
        return int(version)

    @property
    def disk_error(self) -> type[Exception]:
        return self._driver.OperationalError

    @contextmanager
    def worded(self) -> Iterator[None]:
        try:
            yield
        except JournalError:
            raise
        except OSError as error:
            raise JournalError(f"journal {self.path}: {error.strerror or error}") from error
        except self._driver.Error as error:
            raise JournalError(f"journal {self.path}: {_PLAIN_WORDS.get(str(error), error)}") from error
        except (ValueError, TypeError) as error:  # a row that does not decode
            raise JournalError(f"journal {self.path}: it is damaged") from error


def _sqlcipher() -> Any:
    try:
        return importlib.import_module("sqlcipher3")
    except ImportError:
        raise JournalError("an encrypted journal needs SQLCipher: pip install 'vitals-ros[sqlcipher]'") from None
