"""Reads what a user's own belt, oximeter or EMG measured: rates, waveforms, or the times of breaths and beats."""

import csv
import math
import re
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from vitals_ros.recordings.cells import could_be_thousands, decimal_marks, parse_number, parse_time_s
from vitals_ros.recordings.recording import RecordingError, quoted
from vitals_ros.recordings.text import read_lines

MAX_TITLE_LINES = 200
MAX_ROWS = 5_000_000  # after thinning
THINNED_STEP_S = 0.019  # a faster waveform is averaged down to about 50 Hz
EXPECTED = "time_s with rr, hr, belt or ppg; or breath_s or beat_s"
_UNITS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_PER_MINUTE = r"( (bpm|brpm|rpm|per min(ute)?|1 min|min))?"
_HEADERS = {  # as lower-case words; a unit of time is taken off first
    "time": r"t|time|timestamp|date ?time",
    "breath": r"breaths?( times?)?",
    "beat": r"beats?( times?)?",
    "rr": rf"(rr|(resp|respiration|respiratory|breathing) ?rate){_PER_MINUTE}",
    "hr": rf"(hr|pr|pulse|(heart|pulse) ?rate){_PER_MINUTE}",
    "belt": r"(belt|force|resp|respiration|thorax)( \w{1,3})?",
    "ppg": r"(ppg|pleth)( \w{1,3})?",
    "emg": r"s?emg( (raw|rms|env|envelope))?( [mu]?v)?",
}
_TIMES = ("time", "breath", "beat")


@dataclass(frozen=True)
class _Column:
    index: int
    scale: float | None  # of a time, to seconds


def parse_reference_columns(text: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in re.split(r",(?=[^,=]*=)", text)]
    for name, _, header in pairs:
        if not header.strip() or not _meaning(name):
            raise ValueError(f"{quoted(name)} is not NAME=HEADER with a known name; a reference has {EXPECTED}")
    return {name.strip(): header.strip() for name, _, header in pairs}


def read_reference(path: str | Path, renames: Mapping[str, str], *, emg: bool = False) -> dict[str, np.ndarray]:
    """Event times under breath and beat; rows of time and value, in order, under rr, hr, belt, ppg and emg.

    An emg column is passed over unless it is asked for.
    """
    with Path(path).open("rb") as file:
        lines = read_lines(file)
        head = list(islice(lines, MAX_TITLE_LINES + 100))
        above, delimiter, columns = _find_header(head, renames, emg)
        try:
            sample = list(csv.reader(head[above:], delimiter=delimiter))
            cells = [row[column.index] for row in sample for column in columns.values() if column.index < len(row)]
            rows: Iterator[list[str]] = csv.reader(chain(head[above:], lines), delimiter=delimiter)
            if delimiter == ",":
                rows = _unsplit(rows, above, head[above - 1].count(",") + 1)
            series = _gather(rows, above, columns, _decimal_mark(cells))
        except csv.Error as error:
            raise RecordingError(f"a quotation mark is out of place ({error})") from None
    if not series:
        raise RecordingError("there are no values under its header")
    return series


def _decimal_mark(cells: list[str]) -> str:
    marks = decimal_marks(cells)
    for cell in () if marks else cells:
        if "," in cell and could_be_thousands(cell):
            raise RecordingError(
                f"{quoted(cell)} may have decimals or thousands; save it with no thousands mark and with four decimals"
            )
    return "," if marks == {","} else "."


def _unsplit(rows: Iterator[list[str]], above: int, width: int) -> Iterator[list[str]]:
    """Refuses a row whose numbers were split at their decimal commas. A remark beyond the last header is harmless."""
    for number, row in enumerate(rows, above + 1):
        if len(row) > width and not row[0].startswith("#") and row[width].strip().isdecimal():
            raise RecordingError(
                f"line {number}: there are {len(row)} cells under {width} headers; "
                "with decimal commas, separate the cells by semicolons"
            )
        yield row


def _gather(rows: Iterator[list[str]], above: int, columns: dict[str, _Column], mark: str) -> dict[str, np.ndarray]:
    kept = {name: array("d") for name in columns if name != "time"}  # time, value, count of samples
    for number, row in enumerate(rows, above + 1):
        if not row or row[0].startswith("#"):
            continue
        try:
            values = {name: _value(name, row, column, mark) for name, column in columns.items()}
        except RecordingError as error:
            raise RecordingError(f"line {number}: {error}") from None
        for name, series in kept.items():
            time_s, value = values[name if name in _TIMES else "time"], values[name]
            if not abs(time_s) + abs(value) < 1e30:
                continue
            if series and time_s < series[-3]:
                raise RecordingError(f"line {number}: time goes back; sort the rows")
            if series and time_s - series[-3] < THINNED_STEP_S and name != "emg":  # a raw one would average to nothing
                series[-1] += 1
                series[-2] += (value - series[-2]) / series[-1]
            elif len(series) < 3 * MAX_ROWS:
                series.extend((time_s, value, 1))
            else:
                raise RecordingError(f"there are over {MAX_ROWS} samples; split the file")
    tables = {name: np.frombuffer(series).reshape(-1, 3) for name, series in kept.items() if series}
    return {name: table[:, 0] if name in _TIMES else table[:, :2] for name, table in tables.items()}


def _value(name: str, row: list[str], column: _Column, mark: str) -> float:
    cell = row[column.index] if column.index < len(row) else ""
    if name not in _TIMES:
        return parse_number(cell, mark)
    if ":" in cell:
        return parse_time_s(cell)
    value = parse_number(cell, mark)
    if column.scale is None and not math.isnan(value):
        raise RecordingError(f"the {name} column names no unit; give --reference-columns {name}_s=HEADER")
    return value * (column.scale or 1.0)


def _find_header(head: list[str], renames: Mapping[str, str], emg: bool) -> tuple[int, str, dict[str, _Column]]:
    if not emg and any((_meaning(name) or ("",))[0] == "emg" for name in renames):
        raise RecordingError("an emg column needs --muscle")
    advice = "; an EMG has time_s and emg" if emg else ""
    for number, line in enumerate(head[:MAX_TITLE_LINES], 1):
        delimiter = next((mark for mark in "\t;" if mark in line), "," if "," in line else ";")
        headers = [cell.strip('#" \n') for cell in line.split(delimiter)]
        if not all(header in headers for header in renames.values()):
            continue
        named = [(meaning, headers.index(header)) for name, header in renames.items() if (meaning := _meaning(name))]
        columns = {name: _Column(index, scale) for (name, scale), index in named}
        chosen = set(columns) - {"time"}
        for index, header in enumerate(headers):
            name, scale = _meaning(header) or ("", None)
            if name == "emg" and not emg:
                advice = "; an emg column needs --muscle"
            elif not name or header in renames.values() or (chosen and name != "time"):
                continue
            elif name not in columns:
                columns[name] = _Column(index, scale)
            elif all(name != given for (given, _), _ in named):
                raise RecordingError(f"several columns are {name}; choose with --reference-columns")
        if set(columns) - {"time"} and ("time" in columns or set(columns) <= set(_TIMES)):
            return number, delimiter, columns
    raise RecordingError(
        f"found no header; a reference has {EXPECTED}, or give --reference-columns NAME=HEADER{advice}"
    )


def _meaning(header: str) -> tuple[str, float | None] | None:
    words = re.findall(r"[a-z]+|\d+", header.casefold())
    scale = _UNITS.get(words[-1]) if words else None
    for name, pattern in _HEADERS.items():
        if re.fullmatch(pattern, " ".join(words[:-1] if scale and name in _TIMES else words)):
            return name, scale
    return None
