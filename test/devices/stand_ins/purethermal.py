"""A Lepton on a PureThermal board, as OpenCV's Video4Linux capture and sysfs present it."""

import cv2
import numpy as np

from vitals_ros.devices.thermal import lepton

RUNNING, DONE = 2, 3


def y16(celsius, *, telemetry=True, step_k=0.01, linear=True, shutter=DONE):
    pixels = np.rint((np.broadcast_to(celsius, (120, 160)) + 273.15) / step_k).astype("<u2")
    rows = np.zeros((4, 80), "<u2")  # A, B, C, and padding
    rows[0, 3], rows[2, 48], rows[2, 49] = shutter << 4 | 0b1000, linear, step_k == 0.01
    return np.vstack([pixels, rows.reshape(2, 160)]) if telemetry else pixels


class Board:
    def __init__(self, monkeypatch, folder, frames, formats=("UYVY", "Y16 ")):
        self.frames, self.formats, self.open = iter(frames), formats, False
        for number, (vendor, product, index) in enumerate(
            [("046d", "0825", 0), ("1e4e", "0100", 1), ("1e4e", "0100", 0)]
        ):
            usb, entry = folder / f"usb/1-{number}", folder / f"class/video{number}"
            (usb / "interface").mkdir(parents=True)
            entry.mkdir(parents=True)
            (entry / "device").symlink_to(usb / "interface")
            for path, text in ((usb / "idVendor", vendor), (usb / "idProduct", product), (entry / "index", index)):
                path.write_text(f"{text}\n")
            (folder / f"video{number}").touch()
        self.device = folder / "video2"
        monkeypatch.setattr(lepton, "VIDEO_DEVICES", folder / "class")
        monkeypatch.setattr(lepton, "NODES", folder)
        monkeypatch.setattr(cv2, "VideoCapture", self._open)
        self.now_s = 0.0
        clock = lepton.DeviceClock
        monkeypatch.setattr(lepton, "DeviceClock", lambda: clock(lambda: 1.7e9 + self.now_s))

    def _open(self, device, backend):
        self.open = (device, backend) == (str(self.device), cv2.CAP_V4L2)
        self.properties = {cv2.CAP_PROP_FOURCC: int.from_bytes(b"UYVY", "little"), cv2.CAP_PROP_CONVERT_RGB: 1}
        return self

    def isOpened(self):
        return self.open

    def set(self, name, value):
        if name != cv2.CAP_PROP_FOURCC or value.to_bytes(4, "little").decode() in self.formats:
            self.properties[name] = value

    def get(self, name):
        return 1000 * self.now_s if name == cv2.CAP_PROP_POS_MSEC else float(self.properties[name])

    def read(self):
        self.now_s += 1 / 8.7
        if (frame := next(self.frames, None)) is None:
            return False, None
        if self.properties[cv2.CAP_PROP_CONVERT_RGB]:
            return True, np.zeros((120, 160, 3), np.uint8)
        return True, frame[: self.properties.get(cv2.CAP_PROP_FRAME_HEIGHT, 120)]

    def release(self):
        self.open = False
