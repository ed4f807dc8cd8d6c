"""Finds the table in a text file: its delimiter, its header under any titles, and its decimal marks."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from vitals_ros.recordings.cells import could_be_thousands, decimal_marks
from vitals_ros.recordings.columns import EXPECTED, Column, Layout, count_known, find_layout
from vitals_ros.recordings.recording import RecordingError, quoted

MAX_TITLE_LINES = 200
DELIMITERS = "\t;|, "  # commas and spaces come last, as they are also found inside cells


@dataclass(frozen=True)
class Table:
    layout: Layout
    delimiter: str
    lines_above: int  # titles and header
    width: int


def find_table(head: Sequence[str], renames: Mapping[str, str]) -> Table:
    """Looks for the header in a file's first lines."""
    if not any(line.strip() for line in head):
        raise RecordingError("the file is empty")
    by_place = bool(renames) and all(header.isdecimal() for header in renames.values())
    nearest = 0, f"found no header in the first {MAX_TITLE_LINES} lines; a trace has {EXPECTED}, or give --columns"
    for number, line in enumerate(head[:MAX_TITLE_LINES], 1):
        for delimiter in DELIMITERS:
            cells = _split(line, delimiter)
            known = count_known(cells, renames)
            is_data = len(cells) > 1 and sum(map(_is_numeric, cells)) > max(1, len(cells) / 2)
            if len(cells) < 2 or not (known or (by_place and is_data)):
                continue
            try:
                layout = find_layout(cells, renames)
            except RecordingError as error:
                if max(known, is_data) > nearest[0]:
                    nearest = max(known, is_data), f"line {number} ({quoted(line.strip())}): {error}"
                continue
            if delimiter != " " or not any(mark in line for mark in DELIMITERS[:-1]):
                return Table(layout, delimiter, number - (by_place and is_data), len(cells))
    raise RecordingError(nearest[1])


def read_rows(lines: Iterable[str], table: Table) -> Iterator[tuple[int, list[str]]]:
    """The rows of the lines below the header, each with its line number."""
    reader = csv.reader(lines, delimiter=table.delimiter, skipinitialspace=True, strict=True)
    number = table.lines_above
    try:
        for row in reader:
            number = table.lines_above + reader.line_num
            yield number, row
    except csv.Error as error:
        raise RecordingError(f"line {number + 1}: a quotation mark is out of place ({error})") from error


def plain_numbers(lines: Sequence[str], table: Table) -> np.ndarray | None:
    """Rows × columns, or None unless every line is a full row of numbers with decimal points."""
    if not lines or not re.fullmatch(rf"[-+.eE0-9\n{re.escape(table.delimiter)}]*", "".join(lines)) or "\n" in lines:
        return None
    try:
        numbers = np.loadtxt(lines, delimiter=table.delimiter, ndmin=2)
    except ValueError:
        return None
    return numbers if numbers.shape == (len(lines), table.width) else None


def find_decimal_marks(lines: Sequence[str], table: Table) -> dict[Column, str]:
    """Each column's decimal mark: the one that it proves, or else the one that the other columns do."""
    rows = [_split(line, table.delimiter) for line in lines]
    columns = (table.layout.time, *table.layout.values)
    cells = {column: [row[column.index] for row in rows if column.index < len(row)] for column in columns}
    proven = {column: next((m.pop() for c in cells[column] if (m := decimal_marks([c]))), "") for column in columns}
    shared = set(proven.values()) - {""}
    marks = {}
    for column in columns:
        marks[column] = proven[column] or (next(iter(shared)) if len(shared) == 1 else "")
        for cell in cells[column] if not marks[column] else ():
            if could_be_thousands(cell) and not (table.delimiter == "," and "." in cell):
                raise RecordingError(
                    f"{quoted(cell)} under {quoted(column.header)} may have decimals or thousands; "
                    "save it with no thousands mark and with four decimals"
                )
    return {column: mark or "." for column, mark in marks.items()}


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip("\n ").removeprefix("#").lstrip(" ")  # NumPy writes its header as a comment
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _is_numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+.,:\deETZ]*\d[-+.,:\deETZ ]*", cell.strip()))
