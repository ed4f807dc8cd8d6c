"""The incident as tables, each a header and then rows. None is an empty cell."""

from collections.abc import Callable, Iterator, Sequence

from vitals_ros.export.facts import SIGNS, action_text, origins, utc
from vitals_ros.journal.records import CasualtyRecord, IncidentRecord
from vitals_ros.triage.report import Origin
from vitals_ros.triage.tags import tag_key
from vitals_ros.vitals.reading import Reading

Row = Sequence[str | float | None]
_SIGN_COLUMNS = [f"{sign.key}{suffix}" for sign in SIGNS for suffix in ("", "_state", "_confidence")]


def _casualties(incident: IncidentRecord) -> Iterator[Row]:
    place = ("x_m", "y_m", "z_m", "latitude", "longitude")
    yield "casualty_id", "origin", "pod_id", "label", "child", "category", "discharged", *place
    for each in incident.casualties:
        yield (
            *(each.casualty_id, _origin(each), each.pod_id, each.label, str(each.child).lower(), each.category.label),
            None if each.discharged_s is None else utc(each.discharged_s),
            *(getattr(each.place, name) if each.place else None for name in place),
        )


def _readings(incident: IncidentRecord) -> Iterator[Row]:
    yield "casualty_id", "origin", "time", "pod_id", *_SIGN_COLUMNS
    owners = [(each.casualty_id, each.readings) for each in incident.casualties]
    for casualty_id, records in (*owners, (None, incident.unassigned)):
        for record in records:
            cells = (cell for sign in SIGNS for cell in _cells(sign.of(record)))
            yield [casualty_id, record.origin.label, utc(record.time_s), record.pod_id, *cells]


def _alerts(incident: IncidentRecord) -> Iterator[Row]:
    yield "casualty_id", "origin", "time", "alert_id", "priority", "trigger", "reason", "acknowledged"
    for each in incident.casualties:
        for record in each.alerts:
            alert = record.alert
            yield (
                *(each.casualty_id, alert.origin.label, utc(alert.raised_s), alert.alert_id),
                *(alert.priority.name.lower(), alert.trigger.name.lower(), alert.reason),
                None if record.acknowledged_s is None else utc(record.acknowledged_s),
            )


def _actions(incident: IncidentRecord) -> Iterator[Row]:
    yield "casualty_id", "origin", "time", "action", "detail"
    for each in incident.casualties:
        origin = _origin(each)
        for record in each.actions:
            yield each.casualty_id, origin, utc(record.time_s), record.action.kind.value, action_text(record)


def check_rows(incident: IncidentRecord) -> Iterator[Row]:
    first = "tag", "tag_key", "origin", "time", "pod_id", "child", "outcome", "reason"
    yield *first, *_SIGN_COLUMNS, "finding", "acknowledged", "duration_s", "check_id"
    for filed in incident.checks:
        check = filed.check
        yield (
            *(check.tag, tag_key(check.tag), check.origin.label, utc(filed.time_s), check.pod_id),
            *(str(check.child).lower(), check.outcome.label, check.reason),
            *(*_cells(check.respiration), *_cells(check.heart), check.finding),
            None if filed.acknowledged_s is None else utc(filed.acknowledged_s),
            *(round(check.duration_s, 1), check.check_id),
        )


def _cells(reading: Reading) -> Row:
    if reading.per_minute is None:
        return None, reading.state.label, None
    return round(reading.per_minute, 1), reading.state.label, round(reading.confidence, 2)


def _origin(casualty: CasualtyRecord) -> str:
    return max(origins(casualty) - {Origin.LIVE}, default=Origin.LIVE).label


TABLES: dict[str, Callable[[IncidentRecord], Iterator[Row]]] = {
    "casualties": _casualties,
    "readings": _readings,
    "alerts": _alerts,
    "actions": _actions,
}
