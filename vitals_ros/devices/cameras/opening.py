"""Chooses the camera's source from its settings, and tries one out."""

from collections.abc import Iterator
from threading import Event, Timer

from vitals_ros.devices.cameras.royale import RoyaleCamera
from vitals_ros.devices.freeze import FROZEN, FreezeWatch
from vitals_ros.devices.source import Source
from vitals_ros.graph.camera_settings import FLEXX2, CameraSettings
from vitals_ros.graph.declaration import SIMULATOR, SetupError
from vitals_ros.samples import CameraFrame

TRIAL_S = 2.0
TRIAL_TIMEOUT_S = 60.0  # a Flexx2's first start on a host takes about 30 s
SLOW_HZ = 8.0  # under twice the fastest pulse
SLOW = "too few for heart rate; check the camera's mode, its USB 3 cable, and a ROS driver's reliability"


def open_camera(settings: CameraSettings) -> Source[CameraFrame]:
    if settings.source == FLEXX2:
        return RoyaleCamera(settings)
    if settings.source != SIMULATOR:
        raise SetupError(f"source is {settings.source}, so this node has nothing to capture")
    from vitals_ros.devices.simulated import simulated_camera

    return simulated_camera(settings)


def try_out(camera: Source[CameraFrame]) -> str:
    """Says what the camera delivers, or raises an error that says what to check."""
    stop = Event()
    timeout = Timer(TRIAL_TIMEOUT_S, stop.set)
    timeout.start()
    try:
        report = _describe(camera.frames(stop))
    except (OSError, ValueError) as error:
        raise OSError(f"{camera.hardware_id}: {error}") from None
    finally:
        timeout.cancel()
    return f"{camera.hardware_id}: {report}"


def _describe(frames: Iterator[CameraFrame]) -> str:
    watch, stamps_s = FreezeWatch(), []
    for frame in frames:
        watch.see(frame)
        if watch.frozen:
            raise OSError(FROZEN)
        if not watch.repeated:
            stamps_s.append(frame.stamp_s)
        if stamps_s[-1] - stamps_s[0] >= TRIAL_S:
            break
    else:
        raise OSError("too few frames came; check its cable and power")
    rate_hz = (len(stamps_s) - 1) / (stamps_s[-1] - stamps_s[0])
    if rate_hz < SLOW_HZ:
        raise OSError(f"{rate_hz:.0f} frames a second are {SLOW}")
    valid = float((frame.depth_m > 0).mean())
    if not valid:
        raise OSError("no pixel has a depth; uncover the lens, and check the exposure")
    rows, columns = frame.depth_m.shape
    return f"{columns}×{rows} at {rate_hz:.0f} Hz, {100 * valid:.0f} % of pixels valid"
