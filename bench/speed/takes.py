"""Simulated recordings, rendered ahead of time so that no measurement includes the simulator."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from bench.cache import digest, source_digest
from bench.speed import tape
from vitals_ros.analysis import traced
from vitals_ros.cli.main import main as vitals_ros
from vitals_ros.radar.fmcw import range_profile
from vitals_ros.samples import CameraFrame, RangeProfile, RegionTraces
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.radar import SimulatedRadar
from vitals_ros.simulation.scenario import Scenario
from vitals_ros.simulation.truth import Truth

_SIMULATOR = source_digest("vitals_ros/simulation")


@dataclass(frozen=True, eq=False)
class Take:
    name: str
    duration_s: int
    plan: dict[str, Any]  # a scenario's keys
    sensors: str = "both"  # in its bag, as `vitals-ros simulate` names them

    @property
    def scenario(self) -> Scenario:
        return Scenario.model_validate({"lost_frames": 0} | self.plan)

    @property
    def truth(self) -> Truth:
        return Truth(self.scenario)


def person(rr: float, hr: float, **keys: Any) -> dict[str, Any]:
    return {"breathing": {"per_minute": rr}, "heart": {"per_minute": hr}, **keys}


CASUALTY = Take("casualty", 120, {"seed": 1, "people": [person(15, 74, distance_m=1.3)]})


@dataclass(frozen=True)
class Studio:
    """Renders each file when it is first asked for. With `accept_stale`, an older simulator's will do."""

    folder: Path
    weights: Path
    accept_stale: bool = False

    def file(self, take: Take, kind: str, write: Callable[[Path], object]) -> Path:
        stem = f"{take.name}-{digest(take.plan, take.duration_s)}"
        path, older = self.folder / f"{stem}.{_SIMULATOR}.{kind}", list(self.folder.glob(f"{stem}.*.{kind}"))
        if path.exists():
            return path
        if older and self.accept_stale:
            return older[0]
        partial = self.folder / f"{os.getpid()}.{kind}.partial"
        try:
            write(partial)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        for each in older:
            each.unlink(missing_ok=True)
        return path

    def camera_tape(self, take: Take) -> Path:
        def write(path: Path) -> None:
            frames = SimulatedCamera(take.scenario).frames()
            tape.write(path, takewhile(lambda frame: frame.stamp_s <= take.duration_s, frames))

        return self.file(take, "frames", write)

    def radar_tape(self, take: Take) -> Path:
        def write(path: Path) -> None:
            radar = SimulatedRadar(take.scenario)
            frames = takewhile(lambda frame: frame[0] <= take.duration_s, radar.frames())
            tape.write(path, ((*frame, radar.config) for frame in frames))

        return self.file(take, "chirps", write)

    def frames(self, take: Take) -> Iterator[CameraFrame]:
        return tape.read(self.camera_tape(take))

    def profiles(self, take: Take) -> Iterator[RangeProfile]:
        return (range_profile(*frame) for frame in tape.read(self.radar_tape(take)))

    def regions(self, take: Take) -> Iterator[RegionTraces]:
        return traced(self.frames(take), str(self.weights))

    def bag(self, take: Take) -> Path:
        """As MCAP, with images."""

        def write(path: Path) -> None:
            scenario = path.with_suffix(".yaml")
            scenario.write_text(json.dumps({"version": 1, "lost_frames": 0} | take.plan), encoding="utf-8")
            with redirect_stdout(sys.stderr):
                options = ["--images", f"--duration={take.duration_s}", f"--sensors={take.sensors}"]
                status = vitals_ros(["simulate", str(scenario), str(path), *options])
            scenario.unlink()
            if status:
                raise RuntimeError(f"{take.name} could not be rendered")

        return self.file(take, f"{take.sensors}.mcap", write)
