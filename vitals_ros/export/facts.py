"""What every format says of a casualty, so that they agree."""

import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timezone

from vitals_ros.journal.records import ActionRecord, CasualtyRecord, ReadingRecord
from vitals_ros.triage.action import ActionKind
from vitals_ros.triage.check import Check
from vitals_ros.triage.extras import Observation, remarks
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.reading import Reading, State

FORMAT_VERSION = 1
LATEST_SPAN_S = 5.0  # wide enough to hold the last word of each pod that watches one person
CAVEAT = "Contactless estimates, not confirmed by a medic. Not a medical device."
FACE_CAVEAT = "Face temperature is of the skin at the inner corners of the eyes, and is not core temperature."
AIRFLOWS = {True: "air flows", False: "NO AIRFLOW while the chest moved"}


class NotExportable(ValueError):
    """The format cannot tell of this casualty without making something up."""


@dataclass(frozen=True)
class Sign:
    field: str  # of a ReadingRecord
    key: str
    name: str
    loinc: str

    def of(self, record: ReadingRecord) -> Reading:
        reading: Reading = getattr(record, self.field)
        return reading


RESPIRATION = Sign("respiration", "rr", "Respiratory rate", "9279-1")
HEART = Sign("heart", "hr", "Heart rate", "8867-4")
SIGNS = (RESPIRATION, HEART)


def latest(casualty: CasualtyRecord, sign: Sign) -> ReadingRecord | None:
    """How the record ends. A rate from before an apnea, or from before the signal was lost, is not the latest."""
    if not casualty.readings:
        return None
    since_s = casualty.readings[-1].time_s - LATEST_SPAN_S
    recent = [record for record in casualty.readings if record.time_s >= since_s]
    rank = {State.APNEA: 2, State.OK: 1}
    return max(recent, key=lambda record: (rank.get(sign.of(record).state, 0), record.time_s))


def reading_text(reading: Reading) -> str:
    if reading.per_minute is not None:
        return f"{reading.per_minute:.0f}/min"
    if reading.state is State.APNEA:
        return "APNEA (no breathing seen)"
    return f"not measured ({reading.state.label.replace('_', ' ')})"


def observation_text(seen: Observation) -> str:
    airflow = [] if seen.airflow is None else [AIRFLOWS[seen.airflow]]
    return "; ".join([*airflow, *remarks(seen.temperature, seen.stillness)])


def thermal_remarks(check: Check) -> list[str]:
    """A lack of airflow is the check's finding."""
    return remarks(check.temperature, None) + ([AIRFLOWS[True]] if check.thermal.airflow.flows else [])


def origins(casualty: CasualtyRecord) -> set[Origin]:
    return {casualty.origin, *(record.origin for record in casualty.readings)}


def origin_mark(found: Iterable[Origin]) -> str:
    """Empty only if all is live."""
    doubtful = sorted(set(found) - {Origin.LIVE}, reverse=True)
    return ", ".join("ORIGIN UNKNOWN" if origin is Origin.UNKNOWN else origin.name for origin in doubtful)


def action_text(record: ActionRecord) -> str:
    action = record.action
    return {
        ActionKind.LABEL: action.text,
        ActionKind.NOTE: action.text,
        ActionKind.CHILD: "child" if action.child else "adult",
        ActionKind.CATEGORY: action.category.label,
        ActionKind.ACKNOWLEDGE: f"alert {action.alert_id}" if action.alert_id else "all alerts",
        ActionKind.MERGE: f"casualty {action.other_id} into casualty {action.casualty_id}",
    }.get(action.kind, "")


def identity(casualty: CasualtyRecord) -> uuid.UUID:
    """The same at each export, and unlike that of another incident's casualty of the same number."""
    first = next((record for record in casualty.readings if record.pod_id == casualty.pod_id), None)
    run = first and (first.run_id or first.time_s)  # a run's id is random, and a filled-in history leaves it alone
    return uuid.uuid5(uuid.NAMESPACE_URL, f"vitals-ros:{casualty.pod_id}/{run}/{casualty.casualty_id}")


def utc(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def clock(time_s: float) -> str:
    """For people to read."""
    return f"{datetime.fromtimestamp(time_s, timezone.utc):%Y-%m-%d %H:%M:%S} UTC"
