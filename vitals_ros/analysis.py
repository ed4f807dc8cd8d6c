"""Drives an estimator over a recording as a pod's clock would: a reading each second, from no later sample."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from vitals_ros.recordings.recording import Block, LiveRun, RecordingError, Tick
from vitals_ros.samples import CameraFrame, RangeProfile, RegionTraces, ThermalTraces, Trace
from vitals_ros.vitals.reading import Vitals

if TYPE_CHECKING:
    from vitals_ros.vitals.methods import Estimator


def analyze(blocks: Iterable[Block], estimator: "Estimator") -> Iterator[Vitals]:
    """Everyone's vital signs at each whole second from 1 to the last sample. Frames must have been `traced`."""
    blocks = iter(blocks)
    first = next(blocks, None)
    if isinstance(first, LiveRun):
        if hasattr(estimator, "radar_offset_m"):
            estimator.radar_offset_m = first.radar_offset_m
        yield from _as_it_ran(blocks, estimator)
    else:
        yield from _by_stamps(chain([first] if first else [], blocks), estimator)


def traced(blocks: Iterable[Block], model: str = "") -> Iterator[Block]:
    """Turns camera frames into region traces. The pose model is loaded at the first frame, if there is one."""
    extract = None
    for block in blocks:
        if isinstance(block, CameraFrame):
            extract = extract or _extraction(model)
            block = extract(block)
        yield block


def _extraction(model: str) -> Callable[[CameraFrame], RegionTraces]:
    from vitals_ros.devices.cameras.binning import binned  # OpenCV is slow to import
    from vitals_ros.vision.extractor import RegionExtractor
    from vitals_ros.vision.pose import load_pose_model
    from vitals_ros.vision.weights import find_weights

    weights = find_weights(model)
    extractor = RegionExtractor(load_pose_model(weights) if weights else None)
    return lambda frame: extractor.process(binned(frame))


def _as_it_ran(blocks: Iterable[Block], estimator: "Estimator") -> Iterator[Vitals]:
    """Reads where the live pod read, so that what came too late for it is too late here."""
    second_s = -math.inf
    for block in blocks:
        if not isinstance(block, Tick):
            try:
                _add(block, estimator)
            except ValueError:
                if not hasattr(estimator, "radar_offset_m"):  # a pod drops what its own estimator refuses
                    raise
        elif block.stamp_s > second_s:
            second_s = block.stamp_s
            readings = estimator.read(second_s)
            yield from readings if second_s >= 1 else ()
    if second_s < 1:
        raise RecordingError("it ends before the pod's first reading")


def _by_stamps(blocks: Iterable[Block], estimator: "Estimator") -> Iterator[Vitals]:
    """Stamps must increase from 0."""
    second, last_s = 1, 0.0
    for block in blocks:
        for first_s, last_s, piece in _within_seconds(block):  # noqa: B007 - the last one is used below
            while second < first_s:
                yield from estimator.read(second)
                second += 1
            _add(piece, estimator)
    if last_s < 1:
        raise RecordingError(f"the samples span {last_s:g} s, and the first reading is at 1 s")
    if second <= last_s:
        yield from estimator.read(second)


def _add(block: Block, estimator: "Estimator") -> None:
    if isinstance(block, Trace):
        estimator.add_trace(block)
    elif isinstance(block, RangeProfile):
        estimator.add_profile(block)
    elif isinstance(block, RegionTraces):
        estimator.add_regions(block)
    elif isinstance(block, ThermalTraces):
        if hasattr(estimator, "add_thermal"):  # the other methods read a recording as if it had none
            estimator.add_thermal(block)
    else:
        raise TypeError(f"an estimator takes no {type(block).__name__}")


def _within_seconds(block: Block) -> Iterator[tuple[float, float, Block]]:
    """Cuts a block after each whole second, and gives each piece with its first and last stamp."""
    if isinstance(block, Trace):
        cuts = np.flatnonzero(np.diff(np.ceil(block.stamps_s))) + 1
        for stamps_s, values in zip(np.split(block.stamps_s, cuts), np.split(block.values, cuts), strict=True):
            if len(stamps_s):
                yield stamps_s[0], stamps_s[-1], Trace(block.signal, stamps_s, values)
    elif not isinstance(block, LiveRun):
        yield block.stamp_s, block.stamp_s, block
