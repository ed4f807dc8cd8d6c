"""What a spot check says while it runs, and how it ends. The numbers are those of Measure.action and Check.msg."""

from dataclasses import dataclass, field
from enum import IntEnum

from vitals_ros.vitals.reading import Reading, Thermal


class Instruction(IntEnum):
    UNKNOWN = 0
    MEASURING = 1
    WAITING = 2
    SHOW_TAG = 3
    NOBODY = 4
    AIM = 5
    SEVERAL = 6
    CHEST_HIDDEN = 7
    CLOSER = 8
    FURTHER = 9
    HOLD_STILL = 10
    WEAK_SIGNAL = 11

    @property
    def label(self) -> str:
        return self.name.lower()


_WORDS = {
    Instruction.MEASURING: "measuring: keep the pod still",
    Instruction.WAITING: "waiting for the sensors",
    Instruction.SHOW_TAG: "hold the tag's QR code before the camera",
    Instruction.NOBODY: "nobody in view: point the pod at the chest",
    Instruction.SEVERAL: "several people in view: aim at one",
    Instruction.CHEST_HIDDEN: "chest out of view: clear the line of sight",
    Instruction.CLOSER: "move closer",
    Instruction.FURTHER: "move further away",
    Instruction.HOLD_STILL: "hold still",
    Instruction.WEAK_SIGNAL: "weak signal: face the chest, and open thick clothing",
}


class Outcome(IntEnum):
    UNKNOWN = 0
    MEASURED = 1
    CANCELLED = 2
    TIMED_OUT = 3
    SENSOR_LOST = 4
    BUSY = 5
    REFUSED = 6

    @property
    def label(self) -> str:
        return self.name.lower()

    @property
    def is_filed(self) -> bool:
        """A check that failed is filed too, so that it is not mistaken for one that found nothing wrong."""
        return Outcome.MEASURED <= self <= Outcome.SENSOR_LOST


@dataclass(frozen=True)
class Aim:
    """The turn that would centre a chest, with the signs of REP 103."""

    pan_rad: float  # to the left
    tilt_rad: float  # down


@dataclass(frozen=True)
class Guidance:
    instruction: Instruction = Instruction.WAITING
    aim: Aim | None = None
    distance_m: float | None = None
    steady_s: float = 0.0  # of undisturbed signal

    @property
    def text(self) -> str:
        if self.instruction is not Instruction.AIM or not self.aim:
            return _WORDS.get(self.instruction, "")
        pan_rad, tilt_rad = self.aim.pan_rad, self.aim.tilt_rad
        turns = [("left" if pan_rad > 0 else "right", abs(pan_rad)), ("down" if tilt_rad > 0 else "up", abs(tilt_rad))]
        most_rad = max(abs(pan_rad), abs(tilt_rad))
        return "aim " + " and ".join(way for way, angle_rad in turns if angle_rad >= most_rad / 2)


@dataclass(frozen=True)
class Ending:
    outcome: Outcome
    reason: str = ""  # why it is not MEASURED
    respiration: Reading = field(default_factory=Reading)
    heart: Reading = field(default_factory=Reading)
    distance_m: float | None = None
    thermal: Thermal = field(default_factory=Thermal)
