"""Frames in a file that costs about as much to read as a device's buffer does. Pickles, so it must be one's own."""

import pickle
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any


def write(path: Path, frames: Iterable[object]) -> None:
    with path.open("wb") as file:
        for frame in frames:
            pickle.dump(frame, file, protocol=5)


def read(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        while file.peek(1):
            yield pickle.load(file)
