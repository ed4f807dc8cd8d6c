"""The simulator's sensors as live ones. Import it only to open one: a real pod needs none of the simulator."""

import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from vitals_ros.devices.playback import Playback
from vitals_ros.graph.declaration import CaptureSettings, SetupError
from vitals_ros.radar.fmcw import range_profile
from vitals_ros.samples import CameraFrame, RangeProfile, ThermalFrame
from vitals_ros.simulation.radar import SimulatedRadar
from vitals_ros.simulation.scenario import Scenario, load_scenario

Sensor = TypeVar("Sensor")


def simulated_camera(settings: CaptureSettings) -> Playback[CameraFrame]:
    from vitals_ros.simulation.camera import SimulatedCamera  # with OpenCV, which a radar's process does without

    camera, start_time_s = _staged(SimulatedCamera, settings)
    return Playback(f"simulated camera ({settings.scenario})", camera.frames, start_time_s)


def simulated_radar(settings: CaptureSettings) -> Playback[RangeProfile]:
    radar, start_time_s = _staged(SimulatedRadar, settings)

    def profiles(start_s: float) -> Iterator[RangeProfile]:
        return (range_profile(stamp_s, chirps, radar.config) for stamp_s, chirps in radar.frames(start_s))

    return Playback(f"simulated radar ({settings.scenario})", profiles, start_time_s)


def simulated_thermal(settings: CaptureSettings) -> Playback[ThermalFrame]:
    from vitals_ros.simulation.thermal import SimulatedThermalCamera

    camera, start_time_s = _staged(SimulatedThermalCamera, settings)
    return Playback(f"simulated thermal camera ({settings.scenario})", camera.frames, start_time_s)


def _staged(kind: Callable[[Scenario], Sensor], settings: CaptureSettings) -> tuple[Sensor, float]:
    """The sensor, and the Unix time at which its scenario begins."""
    start_time_s = settings.start_time_s or time.time()
    try:
        return kind(load_scenario(settings.scenario)), start_time_s
    except ValueError as error:
        raise SetupError(str(error)) from None
