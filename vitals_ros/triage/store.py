"""What an incident keeps, and what it asks of whatever keeps it. Times are Unix time on the coordinator's clock."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from vitals_ros.triage.action import Action
from vitals_ros.triage.casualty import Alert, Category, Note, Trigger
from vitals_ros.triage.check import FiledCheck
from vitals_ros.triage.extras import Observation
from vitals_ros.triage.report import Origin, Place
from vitals_ros.triage.trend import Drift
from vitals_ros.vitals.reading import Reading

NOBODY = 0  # the casualty id of a reading that is no casualty's
Track = tuple[int, int]  # run id and track id: a pod counts its tracks anew in each run
Run = tuple[str, int]  # pod id and run id


class StoreError(OSError):
    """The message names the cause."""


class Point(NamedTuple):
    time_s: float
    respiration: Reading
    heart: Reading


class Entry(NamedTuple):
    """A reading, and whose it is."""

    casualty_id: int
    pod_id: str
    run_id: int
    sequence: int
    origin: Origin
    point: Point


@dataclass
class Chart:
    """What medics and robots have said of a casualty."""

    label: str = ""
    notes: tuple[Note, ...] = ()
    child: bool = False
    category: Category = Category.NONE
    place: Place | None = None


@dataclass
class SavedView:
    pod_id: str
    tracks: list[Track]
    distance_m: float | None
    attached: bool


@dataclass(kw_only=True)
class SavedCase:
    """Holds no current rate, so that none can come back looking fresh."""

    casualty_id: int
    chart: Chart
    origin: Origin
    views: list[SavedView]
    opened_s: float
    seen: bool
    triggers: dict[Trigger, str]
    raised_s: dict[Trigger, float]
    drifts: tuple[Drift, Drift]
    discharged_s: float | None = None
    dropped: bool = False  # proved to be nobody, or somebody already listed


@dataclass
class Release:
    """A pod's tracks were this casualty's until then. Readings from before may still be on their way."""

    casualty_id: int
    tracks: list[Track]
    until_s: float
    leaving: bool  # discharged, and perhaps still in front of the pod


@dataclass
class SavedPod:
    pod_id: str
    place: Place | None = None
    origin: Origin = Origin.UNKNOWN
    proven: bool = False  # it has kept reporting, or a robot or a medic has vouched for it
    free: bool = False  # its casualty was discharged
    releases: list[Release] = field(default_factory=list)


@dataclass
class Saved:
    cases: list[tuple[SavedCase, float | None]] = field(default_factory=list)  # the open, and their last reading's time
    pods: list[SavedPod] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)  # unacknowledged
    last_casualty_id: int = 0
    last_alert_id: int = 0
    checks: list[FiledCheck] = field(default_factory=list)


@dataclass
class Changes:
    """Stored all together or not at all."""

    entries: list[Entry] = field(default_factory=list)
    oldest_kept: dict[Run, int] = field(default_factory=dict)
    observations: list[tuple[int, Observation]] = field(default_factory=list)  # each with its casualty's id
    cases: dict[int, SavedCase] = field(default_factory=dict)
    pods: dict[str, SavedPod | None] = field(default_factory=dict)  # None forgets one
    alerts: list[Alert] = field(default_factory=list)
    acknowledged_s: dict[int, float | None] = field(default_factory=dict)  # by alert id; None if another stands for it
    actions: list[tuple[float, Action]] = field(default_factory=list)
    merges: list[tuple[int, int]] = field(default_factory=list)  # all that the first id has goes to the second
    checks: dict[str, FiledCheck] = field(default_factory=dict)  # by id


class Store(Protocol):
    """Each method may raise StoreError."""

    def load(self) -> Saved: ...

    def write(self, changes: Changes) -> None: ...

    def stored_through(self, pod_id: str, run_id: int) -> int: ...

    def history(self, casualty_id: int, since_s: float) -> list[Point]: ...
