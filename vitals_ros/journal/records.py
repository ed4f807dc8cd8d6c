"""An incident as its journal tells it. Times are Unix time on the coordinator's clock."""

from dataclasses import dataclass

from vitals_ros.triage.action import Action
from vitals_ros.triage.casualty import Alert, Category, Note
from vitals_ros.triage.check import FiledCheck
from vitals_ros.triage.extras import Observation
from vitals_ros.triage.report import Origin, Place
from vitals_ros.vitals.reading import Reading


@dataclass(frozen=True)
class ReadingRecord:
    time_s: float
    pod_id: str
    respiration: Reading
    heart: Reading
    origin: Origin = Origin.UNKNOWN
    run_id: int = 0
    sequence: int = 0


@dataclass(frozen=True)
class AlertRecord:
    alert: Alert
    acknowledged_s: float | None = None


@dataclass(frozen=True)
class ActionRecord:
    time_s: float
    action: Action


@dataclass(frozen=True, kw_only=True)
class CasualtyRecord:
    """One person, with all that was merged into them. Everything is in order of time."""

    casualty_id: int
    pod_id: str = ""
    label: str = ""
    notes: tuple[Note, ...] = ()
    child: bool = False
    category: Category = Category.NONE
    place: Place | None = None
    origin: Origin = Origin.UNKNOWN  # simulated or replayed if any reading was
    discharged_s: float | None = None
    readings: tuple[ReadingRecord, ...] = ()
    observations: tuple[Observation, ...] = ()
    alerts: tuple[AlertRecord, ...] = ()
    actions: tuple[ActionRecord, ...] = ()
    checks: tuple[FiledCheck, ...] = ()  # those whose tag is their label


@dataclass(frozen=True)
class IncidentRecord:
    casualties: tuple[CasualtyRecord, ...] = ()  # by id, the discharged too
    unassigned: tuple[ReadingRecord, ...] = ()  # of an empty scene, a passer-by, or nobody that can be told
    checks: tuple[FiledCheck, ...] = ()  # every spot check, the oldest first
