"""A casualty as a Cursor-on-Target spot marker, for TAK. Nothing here sends anything."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, tostring

from vitals_ros.export import facts
from vitals_ros.export.facts import NotExportable, clock, utc
from vitals_ros.journal.records import CasualtyRecord
from vitals_ros.triage.casualty import Category
from vitals_ros.triage.report import Origin

SPOT_MARKER = "b-m-p-s-m"
UNKNOWN_M = "9999999.0"
VALID_S = 600.0  # long enough to carry the file over
CURRENT_S = 60.0  # a map is read as the present, so older rates stay off it
_WHITE = 0xFFFFFF
_RGB = {Category.GREEN: 0x00FF00, Category.YELLOW: 0xFFFF00, Category.RED: 0xFF0000, Category.BLACK: 0x000000}


def event(casualty: CasualtyRecord, now_s: float) -> str:
    place = casualty.place
    if casualty.discharged_s is not None:
        raise NotExportable("discharged, so no longer where the pod is")
    if place is None or place.latitude is None:
        raise NotExportable("the pod has no latitude and longitude")
    found = facts.origins(casualty)
    mark = facts.origin_mark(found)
    root = Element("event", version="2.0", uid=str(facts.identity(casualty)), type=SPOT_MARKER, how="m-g")
    root.attrib |= {"time": utc(now_s), "start": utc(now_s), "stale": utc(now_s + VALID_S)}
    if found & {Origin.SIMULATED, Origin.REPLAYED}:
        root.set("opex", "s")  # a simulation
    unknown = dict.fromkeys(("hae", "ce", "le"), UNKNOWN_M)
    SubElement(root, "point", {"lat": f"{place.latitude:.7f}", "lon": f"{place.longitude:.7f}", **unknown})
    detail = SubElement(root, "detail")
    SubElement(detail, "contact", callsign=_xml_text(f"{mark} Casualty {casualty.casualty_id} {casualty.label}"))
    SubElement(detail, "color", argb=str(_RGB.get(_shown_category(casualty), _WHITE) - 2**24))  # opaque, and signed
    SubElement(detail, "remarks").text = _xml_text("; ".join(filter(None, [mark, *_remarks(casualty, now_s)])))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _shown_category(casualty: CasualtyRecord) -> Category:
    """A colour must not reassure while an alert waits for a medic."""
    alerting = any(record.acknowledged_s is None for record in casualty.alerts)
    return Category.NONE if alerting and casualty.category in (Category.GREEN, Category.YELLOW) else casualty.category


def _remarks(casualty: CasualtyRecord, now_s: float) -> Iterator[str]:
    yield "not tagged by a medic" if casualty.category is Category.NONE else f"tagged {casualty.category.label}"
    yield "child" if casualty.child else ""
    if not casualty.readings:
        yield "NO READING"
    elif abs(now_s - casualty.readings[-1].time_s) > CURRENT_S:
        yield f"NO READING since {clock(casualty.readings[-1].time_s)}"
    else:
        for sign in facts.SIGNS:
            if record := facts.latest(casualty, sign):
                yield f"{sign.key.upper()} {facts.reading_text(sign.of(record))} at {clock(record.time_s)}"
    for seen in casualty.observations[-1:]:
        if abs(now_s - seen.time_s) <= CURRENT_S:
            yield f"at {clock(seen.time_s)}: {facts.observation_text(seen)}"
    for each in casualty.alerts:
        if each.acknowledged_s is None or each is casualty.alerts[-1]:
            status = "OPEN ALERT" if each.acknowledged_s is None else "acknowledged alert"
            yield f"{status} of {clock(each.alert.raised_s)}: {each.alert.reason}"
    yield facts.CAVEAT


def _xml_text(text: str) -> str:
    """XML has no way to write some characters, escaped or not."""
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()
