"""Reads an MCAP file from its start, so that it needs no index and no end. A summary only speeds up opening it.

The `mcap` package parses the records. Their framing is done here, as it believes any length that a file claims.
"""

import io
import struct
import zlib
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Chunk, Metadata, Schema, Statistics

from vitals_ros.recordings.bags.storage import CUT, MAX_RECORD_BYTES, MCAP_MAGIC, METADATA_NAME, unpacked
from vitals_ros.recordings.recording import RecordingError

DAMAGED = "damaged parts of a file were passed over"
_FRAME = struct.Struct("<BQ")  # opcode, length
_MESSAGE = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
_PARSED: dict[int, Any] = {Opcode.SCHEMA: Schema, Opcode.CHANNEL: Channel, Opcode.METADATA: Metadata}
_WANTED = {*_PARSED, Opcode.CHUNK, Opcode.MESSAGE}
_MALFORMED = (McapError, ValueError, OverflowError, struct.error)
_MAX_NAME_LENGTH = 1000
_FOOTER = struct.Struct("<BQQQI8s")  # opcode, length, the summary's start, its offsets' start, its CRC, magic
_AFTER_CRC = 12  # bytes at the end that the summary's CRC leaves out


class McapFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.metadata: dict[str, str] = {}
        self.types: dict[str, str] = {}
        self.fraction_read = 0.0
        self._schemas: dict[int, str] = {}
        self._channels: dict[int, tuple[str, str]] = {}  # topic and type
        for channel in self._summarised_channels() or (channel for channel, _ in self._messages(Counter())):
            if channel in self._channels:
                self.types.setdefault(*self._channels[channel])
        self.fraction_read = 0.0

    def messages(self, topics: Collection[str], flaws: Counter[str]) -> Iterator[tuple[str, bytes]]:
        for channel, record in self._messages(flaws):
            if channel not in self._channels:
                flaws[DAMAGED] += 1
            elif (topic := self._channels[channel][0]) in topics:
                yield topic, record[_MESSAGE.size :]

    def _summarised_channels(self) -> list[int]:
        """Those with messages, if a sound summary tells of them all. It saves unpacking the whole file twice."""
        counts: dict[int, int] = {}
        with self.path.open("rb") as file, suppress(*_MALFORMED):
            if not _has_sound_summary(file):
                return []
            size = file.seek(0, io.SEEK_END)
            file.seek(len(MCAP_MAGIC))
            for opcode, record in _framed(file, size, {*_PARSED, Opcode.STATISTICS}):
                if opcode in _PARSED:
                    self._note(_PARSED[opcode].read(ReadDataStream(io.BytesIO(record))))
                elif opcode == Opcode.STATISTICS:
                    counts = Statistics.read(ReadDataStream(io.BytesIO(record))).channel_message_counts
        used = [channel for channel, count in counts.items() if count]
        return used if all(self._channels.get(channel, ("", ""))[1] for channel in used) else []

    def _messages(self, flaws: Counter[str]) -> Iterator[tuple[int, bytes]]:
        for opcode, record in self._records(flaws):
            try:
                if opcode == Opcode.MESSAGE:
                    yield _MESSAGE.unpack_from(record)[0], record
                elif opcode in _PARSED:
                    self._note(_PARSED[opcode].read(ReadDataStream(io.BytesIO(record))))
            except _MALFORMED:
                flaws[DAMAGED] += 1

    def _note(self, record: Schema | Channel | Metadata) -> None:
        if isinstance(record, Schema):
            self._schemas[record.id] = record.name[:_MAX_NAME_LENGTH]
        elif isinstance(record, Channel):
            kind = self._schemas.get(record.schema_id, "") if record.message_encoding == "cdr" else ""
            self._channels[record.id] = record.topic[:_MAX_NAME_LENGTH], kind
        elif record.name == METADATA_NAME:
            self.metadata = record.metadata

    def _records(self, flaws: Counter[str]) -> Iterator[tuple[int, bytes]]:
        """Chunks give way to the records in them."""
        size = self.path.stat().st_size
        with self.path.open("rb") as file:
            file.seek(len(MCAP_MAGIC))
            for opcode, record in _framed(file, size):
                self.fraction_read = file.tell() / size
                if opcode == Opcode.FOOTER:
                    return
                if opcode != Opcode.CHUNK:
                    yield opcode, record
                elif (contents := _contents(record)) is None:
                    flaws[DAMAGED] += 1
                else:
                    yield from _framed(io.BytesIO(contents), len(contents))
        flaws[CUT] += 1


def _has_sound_summary(file: IO[bytes]) -> bool:
    size = file.seek(0, io.SEEK_END)
    file.seek(max(0, size - _FOOTER.size))
    opcode, _, start, _, crc, magic = _FOOTER.unpack(file.read())
    if (opcode, magic) != (Opcode.FOOTER, MCAP_MAGIC) or not max(0, size - MAX_RECORD_BYTES) < start < size:
        return False
    file.seek(start)
    return bool(zlib.crc32(file.read()[:-_AFTER_CRC]) == crc)


def _framed(stream: IO[bytes], size: int, wanted: Collection[int] = _WANTED) -> Iterator[tuple[int, bytes]]:
    """Ends at the first record that is not whole. A power loss may also leave zeros, which are no opcode."""
    while len(frame := stream.read(_FRAME.size)) == _FRAME.size:
        opcode, length = _FRAME.unpack(frame)
        if not opcode or length > size - stream.tell():
            return
        if opcode not in wanted:
            stream.seek(length, io.SEEK_CUR)
            yield opcode, b""
        elif length > MAX_RECORD_BYTES:
            raise RecordingError(f"a record has {length} bytes; the limit is {MAX_RECORD_BYTES >> 20} MiB")
        else:
            yield opcode, stream.read(length)


def _contents(record: bytes) -> bytes | None:
    try:
        chunk = Chunk.read(ReadDataStream(io.BytesIO(record)))
        contents = unpacked(chunk.data, chunk.compression)
    except RecordingError:
        raise
    except _MALFORMED:
        return None
    whole = len(contents) == chunk.uncompressed_size and chunk.uncompressed_crc in (0, zlib.crc32(contents))
    return contents if whole else None
