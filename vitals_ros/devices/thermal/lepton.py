"""A radiometric FLIR Lepton 3.5 on a PureThermal board, through Video4Linux. It has not met hardware."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from threading import Event

import cv2
import numpy as np

from vitals_ros.devices.clock import DeviceClock
from vitals_ros.devices.thermal.radiometry import celsius_of
from vitals_ros.graph.thermal_settings import ThermalSettings
from vitals_ros.samples import ThermalFrame

USB_ID = ("1e4e", "0100")
VIDEO_DEVICES, NODES = Path("/sys/class/video4linux"), Path("/dev")
COLUMNS, ROWS, TELEMETRY_ROWS = 160, 120, 2
Y16 = int.from_bytes(b"Y16 ", "little")
MOST_UNCALIBRATED = 45  # frames in a row: about 5 s
# Telemetry is rows A, B and C of 80 words each, end to end.
_STATUS, _LINEAR, _FINE_STEP = 3, 160 + 48, 160 + 49
_NEVER_CALIBRATED, _CALIBRATING = 0, 2


class Lepton:
    def __init__(self, settings: ThermalSettings) -> None:
        self._settings = settings
        self.hardware_id = f"Lepton on {settings.device}" if settings.device else "Lepton"

    def frames(self, stop: Event) -> Iterator[ThermalFrame]:
        device = self._device()
        capture = cv2.VideoCapture(str(device), cv2.CAP_V4L2)
        try:
            if not capture.isOpened():
                raise OSError(f"{device} does not open as a camera; close other programs that use it")
            capture.set(cv2.CAP_PROP_FOURCC, Y16)
            capture.set(cv2.CAP_PROP_FRAME_WIDTH, COLUMNS)
            capture.set(cv2.CAP_PROP_FRAME_HEIGHT, ROWS + TELEMETRY_ROWS)  # firmware without them gives 120
            capture.set(cv2.CAP_PROP_CONVERT_RGB, 0)
            if int(capture.get(cv2.CAP_PROP_FOURCC)) != Y16:
                raise OSError(f"{device} does not offer Y16, and colour frames hold no temperatures")
            self.hardware_id = f"Lepton on {device}"
            yield from self._read(capture, stop)
        finally:
            capture.release()

    def _read(self, capture: cv2.VideoCapture, stop: Event) -> Iterator[ThermalFrame]:
        clock, uncalibrated = DeviceClock(), 0
        while not stop.is_set():
            arrived, buffer = capture.read()
            if not arrived:
                raise OSError("frames have stopped; check its cable, and that no other program uses it")
            stamp_s = clock.stamp(capture.get(cv2.CAP_PROP_POS_MSEC) / 1000)
            celsius = decode(buffer.tobytes(), self._settings.kelvin_per_count)
            uncalibrated = uncalibrated + 1 if celsius is None else 0
            if uncalibrated > MOST_UNCALIBRATED:
                raise OSError("its shutter calibration does not finish; unplug it and plug it in again")
            if celsius is not None:
                yield ThermalFrame(stamp_s, celsius)

    def _device(self) -> Path:
        device = Path(self._settings.device).expanduser() if self._settings.device else _first_board()
        if not device.exists():
            raise OSError(f"there is no {device}; check the cable, and the parameter device")
        if not os.access(device, os.R_OK | os.W_OK):
            raise OSError(f"there is no permission to use {device}; join the group video")
        return device


def decode(frame: bytes, kelvin_per_count: float) -> np.ndarray | None:
    """A Y16 frame's temperatures. None if its telemetry says that the shutter is closed, or has never been."""
    if len(frame) not in (2 * COLUMNS * ROWS, 2 * COLUMNS * (ROWS + TELEMETRY_ROWS)):
        raise ValueError(f"a frame of {len(frame)} bytes is not a Lepton 3's {COLUMNS}×{ROWS} pixels of 16 bits")
    pixels, telemetry = np.split(np.frombuffer(frame, "<u2"), [COLUMNS * ROWS])
    if len(telemetry):
        if not telemetry[_LINEAR]:
            raise ValueError("its linear output is off, so pixels are not temperatures; it must be a Lepton 3.5")
        if telemetry[_STATUS] >> 4 & 3 in (_NEVER_CALIBRATED, _CALIBRATING):
            return None
        kelvin_per_count = 0.01 if telemetry[_FINE_STEP] else 0.1
    return celsius_of(pixels.reshape(ROWS, COLUMNS), kelvin_per_count)


def _first_board() -> Path:
    for entry in sorted(VIDEO_DEVICES.glob("video*")):
        with suppress(OSError):  # not on USB, or unplugged just now
            usb = (entry / "device").resolve().parent
            is_board = tuple((usb / name).read_text().strip() for name in ("idVendor", "idProduct")) == USB_ID
            if is_board and (entry / "index").read_text().strip() == "0":  # its other node has only metadata
                return NODES / entry.name
    raise OSError(f"no PureThermal board (USB {':'.join(USB_ID)}) is plugged in; check the cable")
