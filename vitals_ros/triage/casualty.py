"""What the coordinator tells medics. A default value means unknown."""

from dataclasses import dataclass, field
from enum import IntEnum

from vitals_ros.triage.extras import Stillness, Temperature
from vitals_ros.triage.report import Origin, Place
from vitals_ros.vitals.reading import Reading


class Priority(IntEnum):
    """All that a pod alone can justify. The numbers are codes: the board's order is the ranking."""

    UNKNOWN = 0
    NO_TRIGGER = 1
    IMMEDIATE = 2
    CHECK_NOW = 3

    @property
    def label(self) -> str:
        return "no trigger seen" if self is Priority.NO_TRIGGER else self.name.lower().replace("_", " ")


class Trigger(IntEnum):
    """Why someone needs a medic."""

    NONE = 0
    APNEA = 1
    FAST_BREATHING = 2
    SLOW_BREATHING = 3
    FAST_HEART = 4
    SLOW_HEART = 5
    SIGNAL_LOST = 6
    GONE_FROM_VIEW = 7
    WORSENING = 8
    AIRWAY = 9

    @property
    def priority(self) -> Priority:
        if self is Trigger.NONE:
            return Priority.UNKNOWN
        return Priority.IMMEDIATE if Trigger.FAST_BREATHING <= self <= Trigger.SLOW_HEART else Priority.CHECK_NOW


class Category(IntEnum):
    """Only a medic sets one."""

    NONE = 0
    GREEN = 1
    YELLOW = 2
    RED = 3
    BLACK = 4

    @property
    def label(self) -> str:
        return self.name.lower()


class Trend(IntEnum):
    UNKNOWN = 0  # too few rates to compare
    STEADY = 1  # not worsening
    WORSENING = 2

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Note:
    time_s: float  # Unix time on the coordinator's clock
    text: str


@dataclass(frozen=True, kw_only=True)
class Casualty:
    """A row of the board."""

    casualty_id: int = 0  # from 1; never reused
    pod_id: str = ""
    track_id: int = 0
    priority: Priority = Priority.UNKNOWN
    trigger: Trigger = Trigger.NONE  # the most urgent one
    reason: str = ""
    respiration: Reading = field(default_factory=Reading)  # no number when stale
    heart: Reading = field(default_factory=Reading)
    age_s: float = 0.0  # whole seconds since the last reading
    stale: bool = False
    distance_m: float | None = None
    label: str = ""
    notes: tuple[Note, ...] = ()
    child: bool = False
    category: Category = Category.NONE
    news2: int | None = None  # partial: the points of the rates that are measured, 0 to 6. None for a child.
    trend: Trend = Trend.UNKNOWN
    temperature: Temperature | None = None
    stillness: Stillness | None = None
    position: Place | None = None  # of their pod
    origin: Origin = Origin.UNKNOWN


@dataclass(frozen=True, kw_only=True)
class Alert:
    """A trigger that was raised. It stays until a medic acknowledges it, even if the trigger clears."""

    alert_id: int = 0  # from 1; never reused
    casualty_id: int = 0
    pod_id: str = ""
    priority: Priority = Priority.UNKNOWN
    trigger: Trigger = Trigger.NONE
    reason: str = ""
    raised_s: float = 0.0  # Unix time on the coordinator's clock
    origin: Origin = Origin.UNKNOWN


@dataclass(frozen=True, kw_only=True)
class PodStatus:
    pod_id: str = ""
    battery_percent: float | None = None  # as last reported
    link_age_s: float | None = None  # whole seconds since its last fresh reading; None if it has sent none
    stale: bool = True
    place: Place | None = None
    origin: Origin = Origin.UNKNOWN


@dataclass(frozen=True)
class Snapshot:
    casualties: tuple[Casualty, ...] = ()  # the most urgent first
    pods: tuple[PodStatus, ...] = ()
    alerts: tuple[Alert, ...] = ()  # unacknowledged, the most urgent first
    warnings: tuple[str, ...] = ()  # about the command post itself, such as a full disk
