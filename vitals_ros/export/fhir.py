"""A casualty as a FHIR R4 Bundle: a Patient, their pods as Devices, and Observations."""

import uuid
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from vitals_ros.export.facts import (
    AIRFLOWS,
    CAVEAT,
    FACE_CAVEAT,
    SIGNS,
    Sign,
    identity,
    latest,
    origin_mark,
    origins,
    reading_text,
    utc,
)
from vitals_ros.journal.records import CasualtyRecord, ReadingRecord
from vitals_ros.triage.extras import Observation
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.reading import State

Json = dict[str, Any]
Keyed = tuple[str, ReadingRecord | Observation, Json]  # a kind, a record, and the resource that tells of it

PERIOD_S = 60  # a hospital's chart has no use for a reading a second
PROFILE = "http://hl7.org/fhir/StructureDefinition/vitalsigns"
_SYSTEMS = "http://terminology.hl7.org/CodeSystem"
_UCUM = "http://unitsofmeasure.org"
_TEST_DATA = {"system": f"{_SYSTEMS}/v3-ActReason", "code": "HTEST", "display": "test health data"}


def bundle(casualty: CasualtyRecord, now_s: float) -> Json:
    patient_id = identity(casualty)
    found = origins(casualty)
    resources = {patient_id: _patient(casualty, found)}
    rates: list[Keyed] = [(sign.key, each, _rate(each, sign)) for sign in SIGNS for each in _chosen(casualty, sign)]
    for key, record, observation in (*rates, *_findings(casualty)):
        device_id = uuid.uuid5(patient_id, record.pod_id)
        resources[device_id] = {
            "resourceType": "Device",
            "deviceName": [{"name": f"vitals_ros pod {record.pod_id}", "type": "user-friendly-name"}],
        }
        references = {"subject": {"reference": patient_id.urn}, "device": {"reference": device_id.urn}}
        resources[uuid.uuid5(device_id, f"{key} {record.time_s!r}")] = observation | references
    return {
        "resourceType": "Bundle",
        **_meta(found),
        "type": "collection",
        "timestamp": utc(now_s),
        "entry": [{"fullUrl": key.urn, "resource": {**each, "id": str(key)}} for key, each in resources.items()],
    }


def _chosen(casualty: CasualtyRecord, sign: Sign) -> Iterator[ReadingRecord]:
    """Real readings at their own times: each minute's median and first apnea, and the latest."""
    for _, group in groupby(casualty.readings, lambda record: record.time_s // PERIOD_S):
        minute = list(group)
        measured = [record for record in minute if sign.of(record).state is State.OK]
        measured.sort(key=lambda record: sign.of(record).per_minute or 0.0)
        apneas = [record for record in minute if sign.of(record).state is State.APNEA]
        yield from sorted(measured[len(measured) // 2 :][:1] + apneas[:1], key=lambda record: record.time_s)
    if (last := latest(casualty, sign)) and sign.of(last).state in (State.OK, State.APNEA):
        yield last


def _patient(casualty: CasualtyRecord, found: set[Origin]) -> Json:
    name = " ".join(filter(None, [origin_mark(found), f"Casualty {casualty.casualty_id}", *casualty.label.split()]))
    return {
        "resourceType": "Patient",
        **_meta(found),
        "identifier": [{"use": "temp", "system": "urn:ietf:rfc:3986", "value": identity(casualty).urn}],
        "name": [{"use": "temp", "text": name}],
    }


def _rate(record: ReadingRecord, sign: Sign) -> Json:
    reading = sign.of(record)
    notes = []
    value: Json
    if reading.per_minute is None:  # an apnea has no number, but to omit it would leave a healthy rate standing
        coding = [{"system": f"{_SYSTEMS}/data-absent-reason", "code": "unknown"}]
        value = {"dataAbsentReason": {"coding": coding, "text": reading_text(reading)}}
    else:
        unit = {"unit": "/min", "system": _UCUM, "code": "/min"}
        value = {"valueQuantity": {"value": round(reading.per_minute, 1), **unit}}
        notes.append(f"Confidence {reading.confidence:.2f}.")
    code = {"coding": [{"system": "http://loinc.org", "code": sign.loinc, "display": sign.name}]}
    return _observation(record, "vital-signs", code, value, notes, profile=[PROFILE])


def _findings(casualty: CasualtyRecord) -> Iterator[Keyed]:
    """Each minute's last of each kind. A chart shows a value without its notes, so a face needs a reference."""
    found: dict[tuple[str, float], Keyed] = {}
    for seen in casualty.observations:
        kinds: dict[str, tuple[Json, Json, list[str]]] = {}
        if (face := seen.temperature) and face.referenced:
            quantity = {"value": round(face.face_c, 1), "unit": "°C", "system": _UCUM, "code": "Cel"}
            code = {"text": "Skin temperature of the face"}
            kinds["face"] = code, {"valueQuantity": quantity}, [f"{face.text}.", FACE_CAVEAT]
        if seen.airflow is not None:
            code = {"text": "Airflow at the nose or mouth"}
            kinds[f"airflow {seen.airflow}"] = code, {"valueString": AIRFLOWS[seen.airflow]}, []
        if seen.stillness:
            kinds["limb"] = {"text": "Movement of the watched limb"}, {"valueString": seen.stillness.text}, []
        for key, parts in kinds.items():
            found[key, seen.time_s // PERIOD_S] = key, seen, _observation(seen, "exam", *parts)
    yield from found.values()


def _observation(
    record: ReadingRecord | Observation, category: str, code: Json, value: Json, notes: list[str], **meta: Any
) -> Json:
    return {
        "resourceType": "Observation",
        **_meta({record.origin}, **meta),
        "status": "preliminary",
        "category": [{"coding": [{"system": f"{_SYSTEMS}/observation-category", "code": category}]}],
        "code": code,
        "effectiveDateTime": utc(record.time_s),
        **value,
        "note": [{"text": note} for note in (origin_mark([record.origin]), CAVEAT, *notes) if note],
    }


def _meta(found: set[Origin], **meta: Any) -> Json:
    """An unknown origin is not labelled as a test: it may be a real person, whom a server would then discard."""
    if found & {Origin.SIMULATED, Origin.REPLAYED}:
        meta["security"] = [_TEST_DATA]
    return {"meta": meta} if meta else {}
