"""What every reader of a file gives."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from vitals_ros.samples import CameraFrame, RangeProfile, RegionTraces, ThermalTraces, Trace


@dataclass(frozen=True)
class LiveRun:
    """Opens a pod's own recording: samples follow in the order in which it took them, with a Tick for each reading."""

    radar_offset_m: float


@dataclass(frozen=True)
class Tick:
    stamp_s: float


Block = Trace | RangeProfile | RegionTraces | ThermalTraces | CameraFrame | LiveRun | Tick


class RecordingError(ValueError):
    """A file cannot be read, or could be read in two ways. The message names the cause, but not the file."""


class Recording(Protocol):
    description: str  # of the signal, in a few words
    flaws: Counter[str]  # what was passed over so far, and how often

    def blocks(self) -> Iterator[Block]:
        """Reads the file, once. Stamps increase, and the first is 0."""

    def fraction_read(self) -> float: ...


def quoted(text: str, limit: int = 60) -> str:
    """A file's text, fit for a message."""
    return repr(text if len(text) <= limit else f"{text[:limit]}...")
