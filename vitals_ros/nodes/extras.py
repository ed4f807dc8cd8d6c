"""Gives the incident what pods say of heat and muscles. What is lost on the way is not sent again."""

import vitals_ros.msg as msg
from vitals_ros.graph import topics
from vitals_ros.nodes.base import BaseNode
from vitals_ros.nodes.convert.common import none_unless_finite
from vitals_ros.triage.extras import MuscleReport, Temperature, ThermalReport
from vitals_ros.triage.incident import Incident
from vitals_ros.vitals.reading import Fever


def listen(node: BaseNode, incident: Incident) -> None:
    node.subscribe(topics.THERMAL, lambda message: incident.add(thermal_report(message)), "best_effort")
    node.subscribe(topics.MUSCLE, lambda message: incident.add(muscle_report(message)), "best_effort")


def thermal_report(message: msg.Thermal) -> ThermalReport:
    trend = none_unless_finite(message.trend_c_per_hour)
    fever = Fever(message.fever if message.fever in list(Fever) else 0)  # a later release's code is unknown
    temperature = Temperature(message.face_c, message.uncertainty_c, message.referenced, trend, fever)
    airflow = {message.AIRFLOW_PRESENT: True, message.AIRFLOW_ABSENT: False}.get(message.airflow)
    measured = temperature if message.state == msg.Reading.OK else None
    return ThermalReport(message.pod_id, message.track_id, message.header.stamp.sec, measured, airflow)


def muscle_report(message: msg.Muscle) -> MuscleReport:
    found = message.state == msg.Reading.OK, message.contractions > 0, none_unless_finite(message.tremor_hz)
    return MuscleReport(message.pod_id, message.track_id, message.header.stamp.sec, *found)
