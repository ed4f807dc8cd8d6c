"""Makes a live sensor of frames that could come at any speed."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from threading import Event
from typing import Generic, TypeVar

from vitals_ros.samples import CameraFrame, RangeProfile, ThermalFrame

Frame = TypeVar("Frame", CameraFrame, RangeProfile, ThermalFrame)

MAX_DELAY_S = 3.0  # later than this, frames are dropped as a real sensor's would be


class Playback(Generic[Frame]):
    """Plays `frames_from(start_s)`, whose stamps count from 0, as if 0 had been at Unix time `start_time_s`.

    Two processes with the same start time play in step, and one that is restarted joins in where the other is.
    """

    def __init__(self, hardware_id: str, frames_from: Callable[[float], Iterator[Frame]], start_time_s: float) -> None:
        self.hardware_id = hardware_id
        self._frames_from: Callable[[float], Iterator[Frame]] = frames_from
        self._start_time_s = start_time_s
        self._origin_s = time.monotonic() - (time.time() - start_time_s)  # a step of the wall clock changes nothing

    def frames(self, stop: Event) -> Iterator[Frame]:
        while True:
            for frame in self._frames_from(max(0.0, self._elapsed_s())):
                early_s = frame.stamp_s - self._elapsed_s()
                if stop.wait(max(0.0, early_s)):
                    return
                if early_s < -MAX_DELAY_S:
                    break
                yield replace(frame, stamp_s=self._start_time_s + frame.stamp_s)
            else:
                return

    def _elapsed_s(self) -> float:
        return time.monotonic() - self._origin_s
