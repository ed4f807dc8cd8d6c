import json
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from fhir.resources.R4B.bundle import Bundle
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from vitals_ros.export import cot, dtc, fhir
from vitals_ros.export.card import card
from vitals_ros.export.facts import NotExportable, identity
from vitals_ros.export.tables import TABLES, observation_rows
from vitals_ros.export.trends import trend_figure
from vitals_ros.journal.records import ActionRecord, AlertRecord, CasualtyRecord, IncidentRecord, ReadingRecord
from vitals_ros.triage.action import Action, ActionKind
from vitals_ros.triage.casualty import Alert, Category, Priority, Trigger
from vitals_ros.triage.extras import Observation, Stillness, Temperature
from vitals_ros.triage.report import Origin, Place
from vitals_ros.vitals.reading import Fever, Reading, State

START_S = 1_800_000_000.0  # 2027-01-15 08:00:00 UTC
PLACE = Place(3.0, -4.0, latitude=-0.00001, longitude=151.2)
ALERT = Alert(alert_id=1, priority=Priority.CHECK_NOW, trigger=Trigger.APNEA, reason="apnea", raised_s=START_S + 5)
MARKUP = '<script>alert(1)</script>&"]]>'


def reading(value):
    return Reading(value) if isinstance(value, State) else Reading(State.OK, value, 0.9)


def casualty(*seconds, origin=Origin.LIVE, **fields):
    """Each second is (rr, hr), or None if no reading came."""
    readings = tuple(
        ReadingRecord(START_S + second, "pod_1", *map(reading, rates), origin, run_id=77, sequence=second + 1)
        for second, rates in enumerate(seconds)
        if rates
    )
    return CasualtyRecord(casualty_id=4, pod_id="pod_1", origin=origin, readings=readings, **{"place": PLACE} | fields)


def observations(record, loinc):
    """As the FHIR library reads them."""
    entries = Bundle.model_validate_json(json.dumps(fhir.bundle(record, START_S))).entry
    found = [entry.resource for entry in entries if entry.resource.get_resource_type() == "Observation"]
    return [each for each in found if each.code.coding[0].code == loinc]


def event(record, now_s=START_S + 20):
    return ElementTree.fromstring(cot.event(record, now_s).encode())


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


def test_fhir_observations_meet_the_vital_signs_profile():
    record = casualty(*[(12.0 + second / 10, 80.0) for second in range(90)])
    bundle = fhir.bundle(record, START_S)
    kinds = {entry["fullUrl"]: entry["resource"]["resourceType"] for entry in bundle["entry"]}
    breathing, heart = observations(record, "9279-1"), observations(record, "8867-4")
    assert [(each.effectiveDateTime.timestamp() - START_S, float(each.valueQuantity.value)) for each in breathing] == [
        (30, 15.0),
        (75, 19.5),
        (89, 20.9),
    ]
    assert {float(each.valueQuantity.value) for each in heart} == {80.0}
    for each in breathing + heart:
        (category,) = each.category[0].coding
        assert (category.system, category.code) == (
            "http://terminology.hl7.org/CodeSystem/observation-category",
            "vital-signs",
        )
        assert (each.status, each.code.coding[0].system) == ("preliminary", "http://loinc.org")
        assert (each.valueQuantity.system, each.valueQuantity.code) == ("http://unitsofmeasure.org", "/min")
        assert (kinds[each.subject.reference], kinds[each.device.reference]) == ("Patient", "Device")
        assert each.meta.profile == ["http://hl7.org/fhir/StructureDefinition/vitalsigns"]
        assert not each.meta.security


def test_the_fhir_library_refuses_a_broken_observation():
    bundle = fhir.bundle(casualty((12.0, 80.0)), START_S)
    bundle["entry"][-1]["resource"]["effectiveDateTime"] = "2027-01-15T08:00:00"  # no zone
    with pytest.raises(ValidationError):
        Bundle.model_validate(bundle)


def test_what_was_not_measured_is_left_out():
    record = casualty(*[(18.4, State.WEAK_SIGNAL)] * 10)
    assert not observations(record, "8867-4")
    assert dtc.report(record, START_S + 12, "team", "pods") == {
        "casualty_id": 4,
        "team": "team",
        "system": "pods",
        "location": {"latitude": -0.00001, "longitude": 151.2, "time_ago": 3.0},
        "rr": {"value": 18, "time_ago": 3.0},
    }
    assert "RR 18/min at 2027-01-15 08:00:09 UTC; HR not measured (weak signal)" in event(record).findtext(".//remarks")
    header, first, *_ = TABLES["readings"](IncidentRecord((record,)))
    assert dict(zip(header, first, strict=True)) == {
        **{"casualty_id": 4, "origin": "live", "time": "2027-01-15T08:00:00.000Z", "pod_id": "pod_1"},
        **{"rr": 18.4, "rr_state": "ok", "rr_confidence": 0.9},
        **{"hr": None, "hr_state": "weak_signal", "hr_confidence": None},
    }


@pytest.mark.parametrize(("state", "seconds"), [(State.APNEA, 1), (State.SENSOR_LOST, 6), (State.MOTION, 6)])
def test_an_earlier_rate_does_not_stand_for_how_the_record_ends(state, seconds):
    record = casualty(*[(17.0, 80.0)] * 10, *[(state, 80.0)] * seconds)
    assert "rr" not in dtc.report(record, START_S + 20, "team", "pods")
    assert "17/min" not in event(record).findtext(".//remarks")
    assert "17/min" not in Page(card(record, START_S + 20)).text


def test_an_apnea_is_told_without_a_number():
    record = casualty(*[(17.0, 80.0)] * 10, *[(State.APNEA, 80.0)] * 5)
    last = observations(record, "9279-1")[-1]
    assert last.valueQuantity is None
    assert "APNEA" in last.dataAbsentReason.text
    assert "RR APNEA" in event(record).findtext(".//remarks")
    assert "APNEA" in Page(card(record, START_S + 20)).text


@pytest.mark.parametrize(
    ("origin", "mark"),
    [(Origin.SIMULATED, "SIMULATED"), (Origin.REPLAYED, "REPLAYED"), (Origin.UNKNOWN, "ORIGIN UNKNOWN")],
)
def test_one_reading_that_is_not_live_marks_every_format(origin, mark):
    live = casualty((17.0, 80.0), (17.0, 80.0))
    record = replace(live, readings=(live.readings[0], replace(live.readings[1], origin=origin)))
    known = origin is not Origin.UNKNOWN
    assert [row[1] for row in TABLES["readings"](IncidentRecord((record,)))] == ["origin", "live", origin.label]
    assert [row[1] for row in TABLES["casualties"](IncidentRecord((record,)))] == ["origin", origin.label]
    assert f"{mark}: do not take these for live" in Page(card(record, START_S)).text
    assert dtc.report(record, START_S + 1, "team", "pods")["system"] == f"pods ({mark})"
    assert event(record).find(".//contact").get("callsign") == f"{mark} Casualty 4"
    assert event(record).get("opex") == ("s" if known else None)
    last = observations(record, "9279-1")[-1]
    assert last.note[0].text == mark
    assert [label.code for label in last.meta.security or []] == ["HTEST"] * known
    assert fhir.bundle(record, START_S)["entry"][0]["resource"]["name"][0]["text"] == f"{mark} Casualty 4"


def test_cot_is_a_spot_marker_in_the_medics_colour():
    root = event(casualty((17.0, 80.0), category=Category.RED, label="by the bus"))
    assert root.attrib == {
        **{"version": "2.0", "uid": root.get("uid"), "type": "b-m-p-s-m", "how": "m-g"},
        **{"time": "2027-01-15T08:00:20.000Z", "start": "2027-01-15T08:00:20.000Z"},
        "stale": "2027-01-15T08:10:20.000Z",
    }
    unknown = dict.fromkeys(("hae", "ce", "le"), "9999999.0")
    assert root.find("point").attrib == {"lat": "-0.0000100", "lon": "151.2000000", **unknown}
    assert root.find("detail/color").get("argb") == "-65536"
    assert root.find("detail/contact").get("callsign") == "Casualty 4 by the bus"


def test_cot_is_not_green_while_an_alert_is_open():
    green = casualty((17.0, 80.0), category=Category.GREEN)
    alerting = event(replace(green, alerts=(AlertRecord(ALERT),)))
    assert event(green).find(".//color").get("argb") == "-16711936"
    assert alerting.find(".//color").get("argb") == "-1"
    assert "OPEN ALERT" in alerting.findtext(".//remarks")


def test_old_rates_are_not_given_as_the_present():
    record, later_s = casualty((17.0, 80.0)), START_S + 3600
    remarks = event(record, later_s).findtext(".//remarks")
    assert "NO READING since 2027-01-15 08:00:00 UTC" in remarks
    assert "/min" not in remarks
    assert dtc.report(record, later_s, "team", "pods")["rr"]["time_ago"] == 3600
    assert "No reading in the 60 min before" in Page(card(record, later_s)).text
    with pytest.raises(NotExportable, match="clock"):
        dtc.report(record, START_S - 60, "team", "pods")


@pytest.mark.parametrize("place", [None, Place(1.0, 2.0)])
def test_no_position_is_made_up(place):
    record = casualty((17.0, 80.0), place=place)
    with pytest.raises(NotExportable, match="latitude"):
        cot.event(record, START_S)
    with pytest.raises(NotExportable, match="latitude"):
        dtc.report(record, START_S, "team", "pods")


def test_a_casualty_without_readings_is_not_shown_as_well():
    assert "No reading" in Page(card(casualty(), START_S)).text
    assert "NO READING" in event(casualty()).findtext(".//remarks")
    assert not observations(casualty(), "9279-1")


def test_readings_of_nobody_on_the_board_are_kept_in_the_table():
    _, row = TABLES["readings"](IncidentRecord(unassigned=casualty((17.0, 80.0)).readings))
    assert row[:5] == [None, "live", "2027-01-15T08:00:00.000Z", "pod_1", 17.0]


def test_identity_outlasts_a_filled_in_history_and_differs_between_incidents():
    record = casualty((17.0, 80.0), (17.0, 80.0))
    assert identity(record) == identity(replace(record, readings=record.readings[1:]))
    assert identity(record) != identity(replace(record, readings=(replace(record.readings[0], run_id=78),)))


@given(st.text(max_size=64))
def test_any_label_leaves_xml_and_fhir_valid(label):
    record = casualty((17.0, 80.0), label=label)
    assert [child.tag for child in event(record).find("detail")] == ["contact", "color", "remarks"]
    assert observations(record, "9279-1")


def test_a_card_shows_text_as_text_and_needs_nothing_from_outside():
    note = ActionRecord(START_S, Action(ActionKind.NOTE, 4, text=f"note {MARKUP}"))
    alert = AlertRecord(replace(ALERT, reason=f"reason {MARKUP}"))
    page = Page(card(casualty((17.0, 80.0), label=f"label {MARKUP}", actions=(note,), alerts=(alert,)), START_S))
    assert all(f"{kind} {MARKUP}" in page.text for kind in ("label", "note", "reason"))
    assert "svg" in page.tags
    assert "script" not in page.tags
    assert all(link.startswith("#") for link in page.links)


def test_a_trend_draws_no_line_where_nothing_was_measured():
    seconds = [(12.0, 80.0)] * 2 + [None] * 9 + [(13.0, 80.0), (State.APNEA, 80.0), (14.0, 80.0), (15.0, 80.0)]
    breathing, heart = trend_figure(casualty(*seconds)).axes
    (line,) = breathing.lines
    np.testing.assert_array_equal(line.get_ydata(), [12, 12, np.nan, 13, np.nan, 14, 15])
    assert line.get_ydata()[line.get_markevery()].tolist() == [13]  # or a lone reading would not show
    assert (len(breathing.patches), len(heart.patches)) == (1, 0)


def test_a_fever_a_blocked_airway_and_the_last_movement_are_handed_over_but_no_unreferenced_figure():
    found = [
        (Temperature(38.14, 0.62, True, 1.5, Fever.FAIL), False, Stillness(3, True)),
        (Temperature(39.6, 5.1, False), True, Stillness(7, False)),
    ]
    seen = tuple(Observation(START_S + 20 * at, "pod_1", Origin.LIVE, *each) for at, each in enumerate(found))
    record = casualty(observations=seen)
    assert [row[4:] for row in observation_rows(IncidentRecord((record,)))][1:] == [
        (38.1, 37.5, 38.8, 1.5, "fail", "absent", 3, "2027-01-15T07:59:57.000Z", None),
        (None, 34.5, 44.7, None, "unknown", "present", 7, None, None),
    ]
    text, remarks = Page(card(record, START_S)).text, event(record).findtext("detail/remarks")
    for words in ("highest38.1 ±0.6 °C, +1.5 an hour, FEVER", "earlierNO AIRFLOW", "watch2027-01-15 07:59:57"):
        assert words in text
    assert all("34 to 45 °C, cannot show fever" in each and "39.6" not in each for each in (text, remarks))
    assert "°C" not in event(record, START_S + 100).findtext("detail/remarks")
    entries = Bundle.model_validate_json(json.dumps(fhir.bundle(record, START_S))).entry
    exams = [entry.resource for entry in entries if entry.resource.get_resource_type() == "Observation"]
    assert [each.valueString or float(each.valueQuantity.value) for each in exams] == [
        38.1,
        "NO AIRFLOW while the chest moved",
        "not moved in 7 s",
        "air flows",
    ]
