"""The thermal camera's traces and readings."""

from dataclasses import fields

import numpy as np
from std_msgs.msg import Header

import vitals_ros.msg as msg
from vitals_ros.nodes.convert.common import header_message, known, nan_if_none, none_unless_finite, sequence, stamp_of
from vitals_ros.samples import FaceTrace, ThermalTraces
from vitals_ros.vitals.reading import Airflow, Fever, State, Thermal, Vitals

_SCALARS = [field.name for field in fields(FaceTrace) if field.name != "change_c"]


def thermal_traces_message(header: Header, traces: ThermalTraces) -> msg.ThermalTraces:
    faces = [
        msg.FaceTrace(change_c=sequence(face.change_c, "f"), **{name: getattr(face, name) for name in _SCALARS})
        for face in traces.faces
    ]
    return msg.ThermalTraces(
        header=header,
        faces=faces,
        background_c=traces.background_c,
        error_c=traces.error_c,
        anything_warm=traces.anything_warm,
    )


def thermal_traces_of(message: msg.ThermalTraces) -> ThermalTraces:
    faces = tuple(
        FaceTrace(change_c=np.array(face.change_c, np.float32), **{name: getattr(face, name) for name in _SCALARS})
        for face in message.faces
    )
    return ThermalTraces(stamp_of(message.header), faces, message.background_c, message.error_c, message.anything_warm)


def thermal_message(pod_id: str, vitals: Vitals) -> msg.Thermal:
    thermal = vitals.thermal or Thermal()
    return msg.Thermal(
        header=header_message(vitals.stamp_s, pod_id),
        pod_id=pod_id,
        track_id=int(vitals.track_id),
        state=int(thermal.state),
        face_c=nan_if_none(thermal.face_c),
        uncertainty_c=nan_if_none(thermal.uncertainty_c),
        referenced=thermal.referenced,
        trend_c_per_hour=nan_if_none(thermal.trend_c_per_hour),
        fever=int(thermal.fever),
        airflow=int(thermal.airflow),
    )


def thermal_of(message: msg.Thermal) -> Thermal:
    state, airflow = known(State, message.state), known(Airflow, message.airflow)
    if state is not State.OK:
        return Thermal(state, airflow=airflow)
    face_c, uncertainty_c, trend = map(
        none_unless_finite, (message.face_c, message.uncertainty_c, message.trend_c_per_hour)
    )
    return Thermal(state, face_c, uncertainty_c, message.referenced, trend, known(Fever, message.fever), airflow)
