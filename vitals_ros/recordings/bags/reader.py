"""A bag as a recording: one file, or a folder of files that follow each other."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from vitals_ros.recordings.bags import cdr
from vitals_ros.recordings.bags.frames import FrameAssembler
from vitals_ros.recordings.bags.mcap_file import McapFile
from vitals_ros.recordings.bags.order import Sample, in_order
from vitals_ros.recordings.bags.roles import choose_topics
from vitals_ros.recordings.bags.sqlite_file import SqliteFile
from vitals_ros.recordings.bags.storage import CUT, FORMAT_VERSION, MCAP_MAGIC, ROS1_MAGIC, SQLITE_MAGIC, Storage
from vitals_ros.recordings.recording import Block, LiveRun, RecordingError, Tick, quoted

PARTIAL = "part of the run is missing, so readings for a while after that may differ from the live ones"
_SUFFIXES = (".mcap", ".db3")
_WORDS = {"regions": "region traces", "depth": "depth images", "intensity": "infrared", "profile": "range profiles"}
_WORDS["thermal"] = "thermal traces"


class Bag:
    """A pod's own recording is read as its estimator took it in. Any other is put in the order of its stamps."""

    def __init__(self, path: Path, only: Collection[str] = ()) -> None:
        self.flaws: Counter[str] = Counter()
        self.start_s = 0.0  # the stamp that became 0, once there has been a block
        self.on_muscle: Callable[[bytes], None] | None = None  # is given each stored Muscle, as blocks pass it
        self._files = self._open(path)
        self._reading = 0
        self._types = {topic: kind for file in self._files for topic, kind in file.types.items()}
        self._roles = choose_topics(self._types, only)
        self._metadata = next((file.metadata for file in self._files if file.metadata), {})
        if self._metadata and (version := self._metadata.get("version", "")) != str(FORMAT_VERSION):
            raise RecordingError(f"its format's version is {quoted(version)}, and this release reads {FORMAT_VERSION}")
        if len({file.metadata.get("run") for file in self._files if file.metadata}) > 1:
            raise RecordingError("this folder's files are of different runs; name one file, or sort them into folders")
        self._is_live_run = "run" in self._metadata and not only
        self.has_camera = "regions" in self._roles or "depth" in self._roles
        simulated = "SIMULATED " * (self._metadata.get("origin") == "simulated")
        self.description = simulated + " and ".join(_WORDS[role] for role in _WORDS if role in self._roles)

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *exception: object) -> None:
        """Nothing is held open."""

    def fraction_read(self) -> float:
        return (self._reading + self._files[self._reading].fraction_read) / len(self._files)

    def blocks(self) -> Iterator[Block]:
        started = False
        blocks = self._decoded()
        if not self._is_live_run:
            blocks = in_order((block for block in blocks if not isinstance(block, Tick)), self.flaws)
        for block in blocks:
            if not started:
                if isinstance(block, Tick):
                    continue
                started = True
                self.start_s = math.floor(block.stamp_s) if self._is_live_run else block.stamp_s
                if self._is_live_run:
                    yield self._live_run()
            yield replace(block, stamp_s=block.stamp_s - self.start_s)
        if not started:
            raise RecordingError("; ".join(["there are no samples", *self.flaws]))

    def _live_run(self) -> LiveRun:
        parts = [file.metadata.get("part") for file in self._files]
        if parts != list(map(str, range(len(parts)))) or any("lost_messages" in file.metadata for file in self._files):
            self.flaws[PARTIAL] += 1
        text = self._metadata.get("radar_offset_m", "0")
        if not re.fullmatch(r"-?\d{1,3}(\.\d+)?(e-\d+)?", text):
            raise RecordingError(f"its radar_offset_m is {quoted(text)}")
        return LiveRun(float(text))

    def _decoded(self) -> Iterator[Sample | Tick]:
        frames = FrameAssembler(self.flaws, has_intensity="intensity" in self._roles, has_info="info" in self._roles)
        makers: dict[str, Callable[[Any, float], Sample | None]] = {
            "regions": cdr.regions_of,
            "profile": cdr.profile_of,
            "thermal": cdr.thermal_of,
            "depth": frames.add_depth,
            "intensity": frames.add_intensity,
            "info": frames.add_info,
        }
        by_topic = {topic: makers[role] for role, topic in self._roles.items()}
        readings = [topic for topic, kind in self._types.items() if kind == cdr.VITALS and self._is_live_run]
        muscles = [topic for topic, kind in self._types.items() if kind == cdr.MUSCLE and self.on_muscle]
        for self._reading, file in enumerate(self._files):  # noqa: B020 - progress is read from it
            for topic, data in file.messages({*by_topic, *readings, *muscles}, self.flaws):
                try:
                    stamp_s = cdr.seconds(cdr.stamp_ns(data))
                    if topic in readings:
                        yield Tick(stamp_s)
                    elif self.on_muscle and topic in muscles:
                        cdr.decode(data, cdr.MUSCLE)  # a damaged one is passed over here
                        self.on_muscle(data)
                    elif sample := by_topic[topic](cdr.decode(data, self._types[topic]), stamp_s):
                        yield sample
                except ValueError as error:
                    self.flaws[f"messages on {quoted(topic)} were passed over: {error}"] += 1

    def _open(self, path: Path) -> list[Storage]:
        files: list[Storage] = []
        for each in _files_in(path) if path.is_dir() else [path]:
            with each.open("rb") as file:
                head = file.read(len(SQLITE_MAGIC))
            if head.startswith(MCAP_MAGIC):
                files.append(McapFile(each))
            elif head == SQLITE_MAGIC:
                files.append(SqliteFile(each))
            elif head.startswith(ROS1_MAGIC):
                raise RecordingError("this is a ROS 1 bag; convert it: rosbags-convert --src FILE --dst FOLDER")
            elif MCAP_MAGIC.startswith(head.rstrip(b"\0")):
                self.flaws[CUT] += 1
            else:
                raise RecordingError(f"{quoted(each.name)} is neither MCAP nor SQLite")
        return files


def _files_in(folder: Path) -> list[Path]:
    """In the order of the numbers in their names. A folder of recordings stands for its only one."""
    if files := _bag_files(folder):
        return files
    if any(folder.glob("*.zstd")):
        raise RecordingError("this bag's files are compressed whole; unpack them first: zstd -d *.zstd")
    runs = [each for each in sorted(folder.iterdir()) if each.is_dir() and _bag_files(each)]
    if len(runs) > 1:
        raise RecordingError(f"this folder holds {len(runs)} recordings; name one, such as {runs[-1]}")
    if not runs:
        raise RecordingError(f"this is a folder with no {' or '.join(_SUFFIXES)} file")
    return _bag_files(runs[0])


def _bag_files(folder: Path) -> list[Path]:
    files = [each for each in folder.iterdir() if each.suffix in _SUFFIXES and each.is_file() and each.name[0] != "."]
    return sorted(files, key=lambda file: re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), file.name))
