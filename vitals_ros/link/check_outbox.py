"""A pod's spot checks, kept on its disk until the command post has them. Each is a small file of JSON."""

import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vitals_ros.link.outbox import this_boot_id
from vitals_ros.link.protocol import uptime_s
from vitals_ros.link.store import plain, reading_of
from vitals_ros.triage.check import Check
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.guidance import Outcome
from vitals_ros.vitals.reading import Airflow, Fever, State, Thermal

VERSION = 1


@dataclass(frozen=True)
class _Kept:
    check: Check
    boot_id: str
    uptime_s: float
    wall_s: float


def _converted(fields: dict[str, Any], **kinds: Callable[[Any], object]) -> dict[str, Any]:
    return fields | {name: kind(fields[name]) for name, kind in kinds.items()}


def _thermal_of(fields: dict[str, Any]) -> Thermal:
    figures = dict.fromkeys(("face_c", "uncertainty_c", "trend_c_per_hour"), lambda x: None if x is None else float(x))
    return Thermal(**_converted(fields, state=State, referenced=bool, fever=Fever, airflow=Airflow, **figures))


def _decode(data: bytes) -> _Kept:
    """Raises ValueError if it is damaged, or of another version."""
    try:
        kept = json.loads(data)
        if kept["version"] != VERSION:
            raise ValueError(f"version {kept['version']}")
        kinds = {"respiration": reading_of, "heart": reading_of, "thermal": _thermal_of}
        check = Check(**_converted(kept["check"], outcome=Outcome, origin=Origin, **kinds))
        if (type(check.child), type(check.finding), type(check.reason)) != (bool, str, str):
            raise ValueError("a field is of the wrong kind")
        return _Kept(check.checked(), kept["boot_id"], float(kept["uptime_s"]), float(kept["wall_s"]))
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError(f"not a stored check: {error!r}") from None


class CheckOutbox:
    """Whatever ails the disk becomes `fault`, and the checks wait in memory."""

    def __init__(
        self,
        folder: Path,
        *,
        clock: Callable[[], float] = uptime_s,
        wall_clock: Callable[[], float] = time.time,
        boot_id: str = "",
    ) -> None:
        self.fault = ""
        self._folder, self._clock, self._wall_clock = folder, clock, wall_clock
        self._boot_id = boot_id or this_boot_id()
        self._kept: dict[str, _Kept] = {}
        self._unwritten: set[str] = set()
        for path in sorted(folder.glob("*.json")):
            try:
                kept = _decode(path.read_bytes())
                self._kept[kept.check.check_id] = kept
            except (OSError, ValueError):
                self.fault = f"{path} is damaged or of a later version, and is left alone"

    def __len__(self) -> int:
        return len(self._kept)

    def add(self, check: Check) -> None:
        self._kept[check.check_id] = _Kept(check, self._boot_id, self._clock(), self._wall_clock())
        self._unwritten.add(check.check_id)
        self.sync()

    def remove(self, check_id: str) -> None:
        if self._kept.pop(check_id, None):
            self._unwritten.discard(check_id)
            with suppress(OSError):  # it would be sent again after a restart, and still be filed once
                (self._folder / f"{check_id}.json").unlink()

    def waiting(self) -> list[tuple[Check, float]]:
        """Each with its age, the urgent first."""
        return sorted(((each.check, self._age_s(each)) for each in self._kept.values()), key=lambda x: not x[0].finding)

    def sync(self) -> None:
        """Writes what is only in memory."""
        try:
            for check_id in list(self._unwritten):
                self._write(self._kept[check_id])
                self._unwritten.remove(check_id)
                self.fault = ""
        except OSError as error:
            self.fault = f"checks cannot be kept in {self._folder} ({error.strerror or error})"

    def _age_s(self, kept: _Kept) -> float:
        """Uptime does not span a reboot. The wall clock may, and the check is at least as old as this boot."""
        if kept.boot_id == self._boot_id:
            return self._clock() - kept.uptime_s
        return max(self._clock(), self._wall_clock() - kept.wall_s)

    def _write(self, kept: _Kept) -> None:
        self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        partial = self._folder / f"{kept.check.check_id}.partial"
        with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(json.dumps({"version": VERSION} | vars(kept), default=plain).encode())
            file.flush()
            os.fsync(file.fileno())
        partial.replace(partial.with_suffix(".json"))
