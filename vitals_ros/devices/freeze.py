"""Notices a sensor that sends one frame over and over. Noise makes every live frame differ."""

from vitals_ros.samples import CameraFrame, RangeProfile, ThermalFrame

FROZEN_S = 1.5
FROZEN = "frozen: every frame is the same; unplug it and plug it in again, and check its firmware"


class FreezeWatch:
    def __init__(self) -> None:
        self.repeated = False  # the newest frame is the one before it
        self.frozen = False
        self._content = b""
        self._since_s = 0.0

    def see(self, frame: object) -> None:
        if isinstance(frame, CameraFrame):
            content = frame.depth_m.tobytes() + frame.intensity.tobytes()
        elif isinstance(frame, RangeProfile):
            content = frame.echoes.tobytes()
        elif isinstance(frame, ThermalFrame):
            content = frame.celsius.tobytes()
        else:
            return
        self.repeated = content == self._content
        if not self.repeated:
            self._content, self._since_s = content, frame.stamp_s
        self.frozen = frame.stamp_s - self._since_s > FROZEN_S
