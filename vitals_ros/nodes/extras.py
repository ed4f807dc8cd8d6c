"""Gives the incident what pods say of heat and muscles. What is lost on the way is not sent again."""

import vitals_ros.msg as msg
from vitals_ros.graph import topics
from vitals_ros.nodes.base import BaseNode
from vitals_ros.nodes.convert.common import none_unless_finite
from vitals_ros.nodes.convert.thermal import thermal_of
from vitals_ros.triage.extras import MuscleReport, ThermalReport, temperature_of
from vitals_ros.triage.incident import Incident


def listen(node: BaseNode, incident: Incident) -> None:
    node.subscribe(topics.THERMAL, lambda message: incident.add(thermal_report(message)), "best_effort")
    node.subscribe(topics.MUSCLE, lambda message: incident.add(muscle_report(message)), "best_effort")


def thermal_report(message: msg.Thermal) -> ThermalReport:
    thermal = thermal_of(message)
    found = temperature_of(thermal), thermal.airflow.flows
    return ThermalReport(message.pod_id, message.track_id, message.header.stamp.sec, *found)


def muscle_report(message: msg.Muscle) -> MuscleReport:
    found = message.state == msg.Reading.OK, message.contractions > 0, none_unless_finite(message.tremor_hz)
    return MuscleReport(message.pod_id, message.track_id, message.header.stamp.sec, *found)
