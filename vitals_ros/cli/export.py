"""`vitals-ros export`: a journal, as files for those who take the casualties over."""

import argparse
import csv
import io
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from vitals_ros.cli.text import printable, spreadsheet_text
from vitals_ros.export import cot, dtc, fhir
from vitals_ros.export.card import card
from vitals_ros.export.facts import FORMAT_VERSION, NotExportable, origin_mark, origins, utc
from vitals_ros.export.tables import TABLES, Row, check_rows, observation_rows
from vitals_ros.graph.state import journal_key
from vitals_ros.journal import JournalError, read_incident
from vitals_ros.journal.records import CasualtyRecord, IncidentRecord

FORMATS = ("csv", "card", "fhir", "cot", "dtc")
MANIFEST = "export.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("journal", type=Path, metavar="JOURNAL", help="the coordinator's journal; it may be running")
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where to write; it must be new or empty")
    parser.add_argument(
        "--format", action="append", choices=FORMATS, help="may be repeated (default: all; dtc only with --team)"
    )
    parser.add_argument("--casualty", action="append", type=int, metavar="ID", help="may be repeated (default: all)")
    parser.add_argument("--team", default="", metavar="NAME", help="the team's name in dtc reports")
    parser.add_argument("--system", default="vitals_ros", metavar="NAME", help="the system's (default: vitals_ros)")


def run(args: argparse.Namespace) -> int:
    try:
        formats = _formats(args)
        if args.folder.exists() and (not args.folder.is_dir() or any(args.folder.iterdir())):
            raise ValueError(f"{args.folder} is not an empty folder; give a new one, so that old files do not mix in")
        incident = _chosen(read_incident(args.journal, journal_key()), args.casualty)
        now_s = time.time()
        names, left_out = [], list[str]()
        args.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name, text in _files(incident, formats, now_s, args, left_out):
            _write(args.folder / name, text)
            names.append(name)
        manifest = {"version": FORMAT_VERSION, "exported": utc(now_s), "files": names, "left_out": left_out}
        _write(args.folder / MANIFEST, _json(manifest))
    except (JournalError, OSError, ValueError) as error:
        _say(str(error))
        return 1
    for line in left_out:
        _say(line)
    found = [origin for each in incident.casualties for origin in origins(each)]
    if mark := origin_mark([*found, *(filed.check.origin for filed in incident.checks)]):
        _say(f"not all readings are live; the files mark them as {mark}")
    print(f"Wrote {len(names)} file(s) to {printable(str(args.folder))}")
    return 0 if names else 1


def _formats(args: argparse.Namespace) -> list[str]:
    formats = list(dict.fromkeys(args.format or (name for name in FORMATS if name != "dtc" or args.team)))
    if "dtc" in formats and not args.team:
        raise ValueError("dtc reports need --team")
    return formats


def _chosen(incident: IncidentRecord, ids: list[int] | None) -> IncidentRecord:
    if not (incident.casualties or incident.unassigned or incident.checks):
        raise ValueError("the journal is empty")
    if not ids:
        return incident
    if missing := set(ids) - {each.casualty_id for each in incident.casualties}:
        raise ValueError(f"the journal has no casualty {min(missing)}; one who was merged goes by the other's id")
    casualties = tuple(each for each in incident.casualties if each.casualty_id in ids)
    theirs = {filed for each in casualties for filed in each.checks}
    return IncidentRecord(casualties, checks=tuple(filed for filed in incident.checks if filed in theirs))


def _files(
    incident: IncidentRecord, formats: list[str], now_s: float, args: argparse.Namespace, left_out: list[str]
) -> Iterator[tuple[str, str]]:
    """Names and contents. What a format cannot tell is added to `left_out`."""
    writers: dict[str, tuple[str, Callable[[CasualtyRecord], str]]] = {
        "card": ("html", lambda each: card(each, now_s)),
        "fhir": ("fhir.json", lambda each: _json(fhir.bundle(each, now_s))),
        "cot": ("cot", lambda each: cot.event(each, now_s)),
        "dtc": ("dtc.json", lambda each: _json(dtc.report(each, now_s, args.team, args.system))),
    }
    for name in formats:
        if name == "csv":
            yield from ((f"{table}.csv", _csv(rows(incident))) for table, rows in TABLES.items())
            if any(each.observations for each in incident.casualties):
                yield "observations.csv", _csv(observation_rows(incident))
            if incident.checks:
                yield "checks.csv", _csv(check_rows(incident))
            continue
        suffix, write = writers[name]
        for each in incident.casualties:
            try:
                yield f"casualty-{each.casualty_id}.{suffix}", write(each)
            except NotExportable as reason:
                left_out.append(f"no {name} for casualty {each.casualty_id}: {reason}")


def _csv(rows: Iterable[Row]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return f"\N{BYTE ORDER MARK}{text.getvalue()}"  # or Excel misreads names that are not ASCII


def _text(cell: str) -> str:
    """A spreadsheet would also turn the tag 0042 into 42, and 3-12 into a date."""
    return f"'{cell}" if re.fullmatch(r" *\d[-\d .,:/%eE+]*", cell) else spreadsheet_text(cell)


def _json(value: Any) -> str:
    return json.dumps(value, indent=1, allow_nan=False) + "\n"


def _write(path: Path, text: str) -> None:
    """For the owner alone, and whole or not at all."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(text.encode())
    except BaseException:
        path.unlink()
        raise


def _say(text: str) -> None:
    print(f"vitals-ros export: {printable(text)}", file=sys.stderr)
