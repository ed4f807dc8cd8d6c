"""A casualty's card: one HTML file with no script and no outside resource, made to be printed."""

from collections.abc import Iterable, Sequence
from html import escape

from vitals_ros.export import facts
from vitals_ros.export.facts import Sign, clock
from vitals_ros.export.trends import trend_svg
from vitals_ros.journal.records import CasualtyRecord
from vitals_ros.triage.casualty import Category

SILENT_S = 10.0

_STYLE = """
@page { margin: 12mm }
body { font: 10pt/1.3 sans-serif; color: #000; background: #fff; max-width: 186mm; margin: auto }
h1, td { overflow-wrap: anywhere; white-space: pre-wrap; unicode-bidi: plaintext }
h1 { font-size: 18pt; margin: 2mm 0 } h2 { font-size: 11pt; margin: 4mm 0 1mm; break-after: avoid }
p { margin: 1.5mm 0 } svg { width: 100%; height: auto; margin-top: 3mm } tr { break-inside: avoid }
table { width: 100%; border-collapse: collapse } td:first-child { width: 50mm }
th, td { border: 1px solid #777; padding: 1mm 2mm; text-align: left; vertical-align: top }
.warning { border: 3px solid #000; padding: 1.5mm; font-size: 12pt; font-weight: bold; text-align: center }
.rates td:nth-child(2) { font-size: 13pt; font-weight: bold } small { font-size: 8pt }
"""


def card(casualty: CasualtyRecord, now_s: float) -> str:
    mark = facts.origin_mark(facts.origins(casualty))
    title = " ".join(filter(None, [f"Casualty {casualty.casualty_id}", casualty.label and f"· {casualty.label}"]))
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        f"<title>{escape(f'{mark} {title}'.strip())}</title><style>{_STYLE}</style>",
        f'<p class="warning">{mark}: do not take these for live readings of a person</p>' if mark else "",
        f"<h1>{escape(title)}</h1>",
        _table((), _particulars(casualty)),
        *_readings(casualty, now_s),
        "<h2>Temperature, airflow and movement</h2>" if casualty.observations else "",
        _table(("Sign", "Finding", "When"), _observations(casualty)),
        f"<p><small>{facts.FACE_CAVEAT}</small></p>" if any(seen.temperature for seen in casualty.observations) else "",
        "<h2>Spot checks under this label</h2>" if casualty.checks else "",
        _table(("Time", "Breathing", "Heart", "Remarks"), _checks(casualty)),
        "<h2>Alerts</h2>",
        _table(("Raised", "Alert", "Acknowledged"), _alerts(casualty)) or "<p>None was raised.</p>",
        "<h2>Medics' notes and actions</h2>",
        _table(("Time", "Action"), _actions(casualty)) or "<p>None.</p>",
        f"<p><small>{facts.CAVEAT} Made at {clock(now_s)}. Record {facts.identity(casualty)}.</small></p></html>",
    ]
    return "\n".join(parts)


def _particulars(casualty: CasualtyRecord) -> Iterable[Sequence[str]]:
    yield "Medic's category", "not set" if casualty.category is Category.NONE else casualty.category.name
    yield "Rules applied", "child (JumpSTART)" if casualty.child else "adult (START)"
    pods = dict.fromkeys([casualty.pod_id, *(record.pod_id for record in casualty.readings)])
    yield "Pod", ", ".join(pods)
    if place := casualty.place:
        globe = "" if place.latitude is None else f"; latitude {place.latitude:.6f}, longitude {place.longitude:.6f}"
        yield "Pod's position", f"map x {place.x_m:.1f} m, y {place.y_m:.1f} m{globe}"
    if casualty.discharged_s is not None:
        yield "Discharged", clock(casualty.discharged_s)


def _readings(casualty: CasualtyRecord, now_s: float) -> Iterable[str]:
    if not casualty.readings:
        yield '<p class="warning">No reading</p>'
        return
    last_s = casualty.readings[-1].time_s
    yield f"<h2>Readings from {clock(casualty.readings[0].time_s)} to {clock(last_s)}</h2>"
    if (silent_s := now_s - last_s) > SILENT_S:
        span = f"{silent_s:.0f} s" if silent_s < 120 else f"{silent_s / 60:.0f} min"
        yield f'<p class="warning">No reading in the {span} before this card was made</p>'
    rows = [_summary(casualty, sign) for sign in facts.SIGNS]
    yield f'<div class="rates">{_table(("Sign", "At the end", "Range", "Measured in"), rows)}</div>'
    yield trend_svg(casualty)
    yield "<p><small>A gap is not measured. Hatching is apnea. A dotted line is an alert.</small></p>"


def _summary(casualty: CasualtyRecord, sign: Sign) -> Sequence[str]:
    last = facts.latest(casualty, sign)
    rates = [rate for record in casualty.readings if (rate := sign.of(record).per_minute) is not None]
    return (
        sign.name,
        facts.reading_text(sign.of(last)) if last else "",
        f"{min(rates):.0f} to {max(rates):.0f}" if rates else "",
        f"{len(rates)} of {len(casualty.readings)} readings",
    )


def _observations(casualty: CasualtyRecord) -> Iterable[Sequence[str]]:
    """The last of each sign, however old, and the worst that it would hide."""
    faces = [(seen.temperature, seen.time_s) for seen in casualty.observations if seen.temperature]
    flows = [(seen.airflow, seen.time_s) for seen in casualty.observations if seen.airflow is not None]
    limbs = [(seen.stillness, seen.time_s) for seen in casualty.observations if seen.stillness]
    for face, time_s in faces[-1:]:
        yield "Face, last", face.text, clock(time_s)
    if referenced := [(face, time_s) for face, time_s in faces if face.referenced]:
        face, time_s = max(referenced, key=lambda each: each[0].face_c)
        yield "Face, highest", face.text, clock(time_s)
    for airflow, time_s in flows[-1:]:
        yield "Airflow, last", facts.AIRFLOWS[airflow], clock(time_s)
    if (blocked_s := [time_s for airflow, time_s in flows if not airflow]) and flows[-1][0]:
        yield "Airflow, earlier", facts.AIRFLOWS[False], clock(blocked_s[-1])
    for limb, time_s in limbs[-1:]:
        yield "Watched limb, last", limb.text, clock(time_s)
    if (moved_s := [time_s - limb.duration_s for limb, time_s in limbs if limb.has_moved]) and not limb.has_moved:
        yield "Watched limb, earlier", "moved, before a gap in the watch", clock(moved_s[-1])


def _checks(casualty: CasualtyRecord) -> Iterable[Sequence[str]]:
    for filed in casualty.checks:
        check = filed.check
        remarks = facts.origin_mark([check.origin]), check.finding and f"URGENT: {check.finding}", check.reason
        rates = map(facts.reading_text, (check.respiration, check.heart))
        yield clock(filed.time_s), *rates, "; ".join(filter(None, (*remarks, *facts.thermal_remarks(check))))


def _alerts(casualty: CasualtyRecord) -> Iterable[Sequence[str]]:
    for record in casualty.alerts:
        acknowledged = "NO" if record.acknowledged_s is None else clock(record.acknowledged_s)
        yield (
            clock(record.alert.raised_s),
            f"{record.alert.priority.label.upper()}: {record.alert.reason}",
            acknowledged,
        )


def _actions(casualty: CasualtyRecord) -> Iterable[Sequence[str]]:
    for record in casualty.actions:
        yield clock(record.time_s), ": ".join(filter(None, [record.action.kind.value, facts.action_text(record)]))


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Empty if there are no rows."""
    body = "\n".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    return body and f"<table>{head and f'<thead><tr>{head}</tr></thead>'}{body}</table>"
