"""Spot checks, and their feedback."""

import math

import vitals_ros.msg as msg
from vitals_ros.action import Measure
from vitals_ros.nodes.convert.common import known, nan_if_none, none_unless_finite
from vitals_ros.nodes.convert.readings import reading_message, reading_of
from vitals_ros.nodes.convert.thermal import thermal_message, thermal_of
from vitals_ros.triage.check import Check
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.guidance import Aim, Guidance, Instruction, Outcome
from vitals_ros.vitals.reading import Vitals


def check_message(check: Check, age_s: float = 0.0) -> msg.Check:
    return msg.Check(
        check_id=check.check_id,
        pod_id=check.pod_id,
        tag=check.tag,
        child=check.child,
        outcome=int(check.outcome),
        reason=check.reason,
        respiration=reading_message(check.respiration),
        heart=reading_message(check.heart),
        thermal=thermal_message("", Vitals(0.0, thermal=check.thermal)),
        finding=check.finding,
        distance_m=nan_if_none(check.distance_m),
        duration_s=float(check.duration_s),
        age_s=float(age_s),
        origin=int(check.origin),
    )


def check_of(message: msg.Check) -> Check:
    return Check(
        check_id=message.check_id,
        pod_id=message.pod_id,
        tag=message.tag,
        child=message.child,
        outcome=known(Outcome, message.outcome),
        reason=message.reason,
        respiration=reading_of(message.respiration),
        heart=reading_of(message.heart),
        thermal=thermal_of(message.thermal),
        finding=message.finding,
        distance_m=none_unless_finite(message.distance_m),
        duration_s=none_unless_finite(message.duration_s) or 0.0,
        origin=known(Origin, message.origin),
    )


def feedback_message(guidance: Guidance) -> Measure.Feedback:
    aim = guidance.aim or Aim(math.nan, math.nan)
    return Measure.Feedback(
        instruction=int(guidance.instruction),
        text=guidance.text,
        pan_rad=aim.pan_rad,
        tilt_rad=aim.tilt_rad,
        distance_m=nan_if_none(guidance.distance_m),
        steady_s=float(guidance.steady_s),
    )


def guidance_of(message: Measure.Feedback) -> Guidance:
    return Guidance(
        known(Instruction, message.instruction),
        Aim(message.pan_rad, message.tilt_rad) if math.isfinite(message.pan_rad + message.tilt_rad) else None,
        none_unless_finite(message.distance_m),
        none_unless_finite(message.steady_s) or 0.0,
    )
