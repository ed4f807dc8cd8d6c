"""Puts samples that were stored as they arrived into the order of their stamps."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator

from vitals_ros.recordings.recording import RecordingError
from vitals_ros.recordings.timeline import MAX_GAP_S
from vitals_ros.samples import CameraFrame, RangeProfile, RegionTraces, ThermalTraces

Sample = CameraFrame | RangeProfile | RegionTraces | ThermalTraces

MAX_LAG_S = 5.0  # of one sensor behind the other, as in a live pod
MAX_HELD = 10_000
MAX_HELD_BYTES = 128 * 2**20
LATE = "samples that were stored too late for their stamps were passed over"


def in_order(samples: Iterable[Sample], flaws: Counter[str]) -> Iterator[Sample]:
    last_s: float | None = None
    for sample in _sorted(samples):
        step_s = 0.0 if last_s is None else sample.stamp_s - last_s
        if abs(step_s) > MAX_GAP_S:
            raise RecordingError(
                f"the stamps jump by {step_s:g} s; if the sensors are on different clocks, read one with --topics"
            )
        if step_s < 0:
            flaws[LATE] += 1
        else:
            last_s = sample.stamp_s
            yield sample


def _sorted(samples: Iterable[Sample]) -> Iterator[Sample]:
    held: list[tuple[float, int, Sample]] = []
    newest_s, held_bytes = -math.inf, 0
    for number, sample in enumerate(samples):
        heapq.heappush(held, (sample.stamp_s, number, sample))
        newest_s, held_bytes = max(newest_s, sample.stamp_s), held_bytes + _size(sample)
        while held and (held[0][0] < newest_s - MAX_LAG_S or len(held) > MAX_HELD or held_bytes > MAX_HELD_BYTES):
            held_bytes -= _size(held[0][2])
            yield heapq.heappop(held)[2]
    yield from (sample for _, _, sample in sorted(held))


def _size(sample: Sample) -> int:
    parts: tuple[object, ...] = (sample, *sample.people) if isinstance(sample, RegionTraces) else (sample,)
    parts = sample.faces if isinstance(sample, ThermalTraces) else parts
    return sum(getattr(value, "nbytes", 0) for part in parts for value in vars(part).values())
