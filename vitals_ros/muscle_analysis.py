"""Muscle motion from a recording, beside `analysis`: it sees the same blocks go by, and is read at the same seconds."""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from vitals_ros.limbs import LIMBS
from vitals_ros.recordings.recording import Block, RecordingError, quoted
from vitals_ros.samples import CameraFrame, RangeProfile, RegionTraces, Trace
from vitals_ros.vitals.muscle.radar import RangeWatcher, TraceWatcher
from vitals_ros.vitals.muscle.reading import Muscle

if TYPE_CHECKING:
    from vitals_ros.vision.extractor import RegionExtractor

_ADVICE = {
    Trace: "for a trace, give its radar's carrier, as in --muscle 60GHz",
    RangeProfile: "for range profiles, give a range, as in --muscle 1.2m",
    CameraFrame: "for images, give a limb, as in --muscle left_forearm",
    RegionTraces: "region traces hold no limbs: record images, and choose them with --topics",
}
_LIMITS = {"m": (0.05, 30.0), "ghz": (0.1, 1000.0)}


def parse_region(text: str) -> tuple[str, float]:
    """A limb's name and 0, or the unit m or ghz and a number."""
    if (limb := re.sub(r"[-\s]+", "_", text.strip().lower())) in LIMBS:
        return limb, 0.0
    if match := re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(m|ghz|)", text.strip().lower()):
        unit = match[2] or "m"
        if _LIMITS[unit][0] <= float(match[1]) <= _LIMITS[unit][1]:
            return unit, float(match[1])
    raise ValueError(
        f"{quoted(text)} is not a range such as 1.2m, a carrier such as 60GHz, or one of {', '.join(LIMBS)}"
    )


class MuscleAnalysis:
    """`region` is as `parse_region` takes it. `model` is the pose weights, for a limb."""

    def __init__(self, region: str, model: str = "") -> None:
        kind, number = parse_region(region)
        self._watcher: Any  # the one that takes that kind of block
        self._takes: type
        self._extractor: RegionExtractor | None = None
        self._model, self._seen = model, set[type]()
        if kind == "m":
            self.region, self._takes, self._watcher = f"{number:.2f} m", RangeProfile, RangeWatcher(number)
        elif kind == "ghz":
            self.region, self._takes, self._watcher = f"the trace at {number:g} GHz", Trace, TraceWatcher(1e9 * number)
        else:
            from vitals_ros.vitals.muscle import camera  # OpenCV is slow to import

            self.region, self._takes, self._watcher = kind, CameraFrame, camera.LimbWatcher(kind)

    def watch(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """Passes the blocks on. Frames that it takes become region traces, so that the pose model runs only once."""
        for block in blocks:
            self._seen.add(type(block))
            if (Trace in self._seen) != (self._takes is Trace) and type(block) in _ADVICE:
                break  # a trace is never in a file with anything else
            yield self._take(block) if isinstance(block, self._takes) else block
        if self._takes not in self._seen:
            advice = "; ".join(text for kind, text in _ADVICE.items() if kind in self._seen)
            raise RecordingError(f"--muscle cannot watch {self.region} here; {advice}")

    def read(self, second_s: float) -> list[Muscle]:
        """Call it for each second in turn, as the blocks pass it."""
        return list(self._watcher.read(second_s))

    def _take(self, block: Block) -> Block:
        if not isinstance(block, CameraFrame):
            self._watcher.add(block)
            return block
        from vitals_ros.devices.cameras.binning import binned

        self._extractor = self._extractor or _extractor(self._model)
        frame = binned(block)
        traces = self._extractor.process(frame)
        self._watcher.add_poses(self._extractor.skeletons())
        self._watcher.add(frame)
        return traces


def _extractor(model: str) -> "RegionExtractor":
    from vitals_ros.vision.extractor import RegionExtractor
    from vitals_ros.vision.pose import load_pose_model
    from vitals_ros.vision.weights import find_weights

    if not (weights := find_weights(model)):
        raise RecordingError("a limb is found by pose, which needs weights: give --model, or run `vitals-ros model`")
    return RegionExtractor(load_pose_model(weights))
