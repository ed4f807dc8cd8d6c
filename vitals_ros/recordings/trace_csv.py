"""Reads a trace file, a block at a time."""

import io
import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from vitals_ros.recordings.cells import parse_number, parse_time_s
from vitals_ros.recordings.columns import no_unit
from vitals_ros.recordings.recording import RecordingError, quoted
from vitals_ros.recordings.table import MAX_TITLE_LINES, find_decimal_marks, find_table, plain_numbers, read_rows
from vitals_ros.recordings.text import read_lines
from vitals_ros.recordings.timeline import JUDGE_AFTER_STEPS, Timeline
from vitals_ros.samples import Signal, Trace

BLOCK_ROWS = 1024
MAX_MAGNITUDE = 1e30  # instruments write 9.9e37 for a sample out of range
_TIME_LIKE = re.compile(r"[^#]*\d")
_DESCRIPTIONS = {
    Signal.CHEST_DEPTH: "chest depth",
    Signal.FACE: "face brightness",
    Signal.ECHO: "radar echo",
    Signal.PHASE: "radar phase",
}


class TraceCsv:
    def __init__(self, file: io.BufferedReader, renames: Mapping[str, str]) -> None:
        self.flaws: Counter[str] = Counter()
        self._file = file
        self._size = os.fstat(file.fileno()).st_size
        lines = read_lines(file)
        head = list(islice(lines, MAX_TITLE_LINES + 100))
        self._table = find_table(head, renames)
        self._layout = self._table.layout
        below = head[self._table.lines_above :]
        marks = find_decimal_marks(below, self._table)
        self._time_mark = marks[self._layout.time]
        self._cells = [(column.index, marks[column]) for column in self._layout.values]
        self._first_value = min(column.index for column in self._layout.values)
        self._lines: Iterator[str] = chain(below, lines)
        self._timeline = Timeline(self.flaws)
        self.description = _DESCRIPTIONS[self._layout.signal]

    def fraction_read(self) -> float:
        if self._file.closed:
            return 1.0
        return self._file.tell() / self._size if self._size else 0.0  # a pipe has no size

    def blocks(self) -> Iterator[Trace]:
        yield from self._plain_blocks()
        samples: list[list[float]] = []
        try:
            for sample in self._samples():
                samples.append(sample)
                if len(samples) == BLOCK_ROWS:
                    yield self._trace(samples)
                    samples = []
        except RecordingError:
            if len(samples) > JUDGE_AFTER_STEPS:  # what came before is good, unless the time itself was found wrong
                yield self._trace(samples)
            raise
        if samples:
            yield self._trace(samples)

    def _plain_blocks(self) -> Iterator[Trace]:
        """A file is read ten times faster for as long as it holds nothing but plain numbers, at rising times."""
        time, marks = self._layout.time, {self._time_mark, *(mark for _, mark in self._cells)}
        while marks == {"."} and time.scale is not None:
            lines: list[str] = []
            try:
                lines.extend(islice(self._lines, BLOCK_ROWS))
            except RecordingError as error:
                self._lines = _ending_in(lines, error)
                return
            table = plain_numbers(lines, self._table)
            if table is None or (stamps_s := self._timeline.place_all(table[:, time.index] * time.scale)) is None:
                self._lines = chain(lines, self._lines)
                return
            self._table = replace(self._table, lines_above=self._table.lines_above + len(lines))
            yield self._trace(np.column_stack([stamps_s, table[:, [index for index, _ in self._cells]]]))

    def _samples(self) -> Iterator[list[float]]:
        timeline = self._timeline
        for number, row in read_rows(self._lines, self._table):
            try:
                if self._is_sample(row) and (stamp_s := timeline.place(self._time_s(row))) is not None:
                    row += [""] * (self._table.width - len(row))
                    yield [stamp_s, *[parse_number(row[index], mark) for index, mark in self._cells]]
            except RecordingError as error:
                raise RecordingError(f"line {number}: {error}") from error
        timeline.finish()

    def _is_sample(self, row: list[str]) -> bool:
        time_index = self._layout.time.index
        if not "".join(row).strip() or row[0].startswith("# "):
            return False
        if len(row) <= max(time_index, self._first_value) or not _TIME_LIKE.match(row[time_index]):
            self.flaws["rows with no time or no values were passed over"] += 1
            return False
        if "".join(row[self._table.width :]).strip():
            raise RecordingError(
                f"there are {len(row)} cells under {self._table.width} headers; "
                "with decimal commas, separate the cells by semicolons"
            )
        return True

    def _time_s(self, row: list[str]) -> float:
        column = self._layout.time
        cell = row[column.index]
        if ":" in cell:
            return parse_time_s(cell)
        if column.scale is None:
            raise no_unit(column)
        return parse_number(cell, self._time_mark) * column.scale

    def _trace(self, samples: list[list[float]] | np.ndarray) -> Trace:
        table = np.array(samples)
        values = table[:, 1:]
        missing = ~(np.abs(values) < MAX_MAGNITUDE)
        for column, count in zip(self._layout.values, missing.sum(axis=0).tolist(), strict=True):
            if count:
                self.flaws[f"values under {quoted(column.header)} were missing"] += count
        values = np.where(missing, math.nan, values) * [column.scale for column in self._layout.values]
        if self._layout.signal is Signal.ECHO:
            values = values[:, ::2] + 1j * values[:, 1::2]
        return Trace(self._layout.signal, table[:, 0].copy(), values)


def _ending_in(lines: list[str], error: RecordingError) -> Iterator[str]:
    yield from lines
    raise error
