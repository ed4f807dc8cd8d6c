"""A pod's process whose sensors play tapes: `python -m bench.speed.taped_pod FRAMES CHIRPS CUE COUNTS NODE...`.

All else is the product's. The tapes start at the Unix time in CUE, once that file exists. At the end, COUNTS gets the
number of frames that reached the estimator, if that ran here.
"""

import json
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from threading import Event
from typing import Any

from bench.speed import tape
from vitals_ros.devices.playback import Playback
from vitals_ros.nodes import process
from vitals_ros.radar.fmcw import range_profile


class Player:
    hardware_id = "tape"

    def __init__(self, frames: Iterator[Any], cue: Path) -> None:
        self._frames, self._cue = frames, cue

    def frames(self, stop: Event) -> Iterator[Any]:
        while not self._cue.exists():
            if stop.wait(0.1):
                return
        start_time_s = float(self._cue.read_text(encoding="utf-8"))
        yield from Playback(self.hardware_id, lambda _: self._frames, start_time_s).frames(stop)


def counting(method: Callable, counts: dict[str, int], sensor: str) -> Callable:
    def add(estimator: Any, sample: Any) -> None:
        method(estimator, sample)
        counts[sensor] += 1

    counts[sensor] = 0
    return add


def main() -> int:
    frames, chirps, cue, report = (Path(sys.argv.pop(1)) for _ in range(4))
    counts: dict[str, int] = {}
    if "tof_camera" in sys.argv:
        import_module("vitals_ros.nodes.tof_camera").open_camera = lambda _: Player(tape.read(frames), cue)
    if "radar" in sys.argv:
        profiles = (range_profile(*frame) for frame in tape.read(chirps))
        import_module("vitals_ros.devices.radars").open_radar = lambda _: Player(profiles, cue)
    if "vitals_estimator" in sys.argv:
        kind = import_module("vitals_ros.vitals.estimator").VitalsEstimator
        kind.add_regions = counting(kind.add_regions, counts, "camera")
        kind.add_profile = counting(kind.add_profile, counts, "radar")
    status = process.main()
    if counts:
        report.write_text(json.dumps(counts), encoding="utf-8")
    return status


if __name__ == "__main__":
    raise SystemExit(main())
