"""Spot checks as JSON, for the board and for `measure --json`."""

from vitals_ros.board.documents import Document, reading_document, temperature_document
from vitals_ros.triage.check import Check, FiledCheck
from vitals_ros.triage.order import Progress


def check_document(check: Check) -> Document:
    return {
        "check_id": check.check_id,
        "pod_id": check.pod_id,
        "tag": check.tag,
        "child": check.child,
        "outcome": check.outcome.label,
        "reason": check.reason,
        "respiration": reading_document(check.respiration),
        "heart": reading_document(check.heart),
        "temperature": temperature_document(check.temperature),
        "airflow": check.thermal.airflow.name.lower(),
        "finding": check.finding,
        "distance_m": check.distance_m,
        "duration_s": round(check.duration_s, 1),
        "origin": check.origin.label,
    }


def filed_document(filed: FiledCheck) -> Document:
    return check_document(filed.check) | {
        "time_s": filed.time_s,
        "priority": filed.trigger.priority.name.lower(),
        "trigger": filed.trigger.name.lower(),
        "acknowledged_s": filed.acknowledged_s,
    }


def progress_document(progress: Progress) -> Document:
    guidance = progress.guidance
    return {
        "pod_id": progress.order.pod_id,
        "tag": progress.tag,
        "instruction": guidance.instruction.label,
        "text": progress.text,
        "aim": guidance.aim and vars(guidance.aim),
        "distance_m": guidance.distance_m,
        "elapsed_s": progress.elapsed_s,
        "steady_s": guidance.steady_s,
        "result": progress.result and check_document(progress.result),
        "failure": progress.failure,
    }
