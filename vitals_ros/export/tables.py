"""The incident as tables, each a header and then rows. None is an empty cell."""

from collections.abc import Callable, Iterator, Sequence

from vitals_ros.export.facts import SIGNS, action_text, origins, utc
from vitals_ros.journal.records import CasualtyRecord, IncidentRecord
from vitals_ros.triage.extras import Temperature
from vitals_ros.triage.report import Origin
from vitals_ros.triage.tags import tag_key
from vitals_ros.vitals.reading import Reading

Row = Sequence[str | float | None]
_SIGN_COLUMNS = [f"{sign.key}{suffix}" for sign in SIGNS for suffix in ("", "_state", "_confidence")]
_THERMAL_COLUMNS = "face_c", "face_low_c", "face_high_c", "face_trend_c_per_hour", "fever", "airflow"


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


def observation_rows(incident: IncidentRecord) -> Iterator[Row]:
    yield "casualty_id", "origin", "time", "pod_id", *_THERMAL_COLUMNS, "still_s", "last_moved", "tremor_hz"
    for each in incident.casualties:
        for seen in each.observations:
            limb = seen.stillness
            yield (
                *(each.casualty_id, seen.origin.label, utc(seen.time_s), seen.pod_id),
                *_thermal_cells(seen.temperature, seen.airflow),
                limb.duration_s if limb else None,
                utc(seen.time_s - limb.duration_s) if limb and limb.has_moved else None,
                _tenths(limb.tremor_hz if limb else None),
            )


def check_rows(incident: IncidentRecord) -> Iterator[Row]:
    first = "tag", "tag_key", "origin", "time", "pod_id", "child", "outcome", "reason"
    yield *first, *_SIGN_COLUMNS, *_THERMAL_COLUMNS, "finding", "acknowledged", "duration_s", "check_id"
    for filed in incident.checks:
        check = filed.check
        yield (
            *(check.tag, tag_key(check.tag), check.origin.label, utc(filed.time_s), check.pod_id),
            *(str(check.child).lower(), check.outcome.label, check.reason),
            *(*_cells(check.respiration), *_cells(check.heart)),
            *(*_thermal_cells(check.temperature, check.thermal.airflow.flows), check.finding),
            None if filed.acknowledged_s is None else utc(filed.acknowledged_s),
            *(round(check.duration_s, 1), check.check_id),
        )


def _cells(reading: Reading) -> Row:
    if reading.per_minute is None:
        return None, reading.state.label, None
    return round(reading.per_minute, 1), reading.state.label, round(reading.confidence, 2)


def _thermal_cells(face: Temperature | None, airflow: bool | None) -> Row:
    """With no reference there are only bounds, so that a column of `face_c` never holds a false fever."""
    figures = (face.face_c if face.referenced else None, *face.bounds_c, face.trend_c_per_hour) if face else [None] * 4
    flow = {True: "present", False: "absent", None: "unknown"}[airflow]
    return [*map(_tenths, figures), face.fever.name.lower() if face else "unknown", flow]


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)


def _origin(casualty: CasualtyRecord) -> str:
    return max(origins(casualty) - {Origin.LIVE}, default=Origin.LIVE).label


TABLES: dict[str, Callable[[IncidentRecord], Iterator[Row]]] = {
    "casualties": _casualties,
    "readings": _readings,
    "alerts": _alerts,
    "actions": _actions,
}
