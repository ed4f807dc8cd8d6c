"""The board's data as JSON. What is not measured is null."""

import math
from collections.abc import Iterable
from typing import Any

from vitals_ros.triage.casualty import Alert, Casualty, PodStatus, Snapshot
from vitals_ros.triage.extras import Temperature
from vitals_ros.triage.report import Place
from vitals_ros.vitals.reading import Reading, State

VERSION = 1
HISTORY_STEPS = 200
MIN_STEP_S = 2.0  # readings come each second, so an empty step is a true gap
Document = dict[str, Any]


def board_document(snapshot: Snapshot, now_s: float) -> Document:
    return {
        "version": VERSION,
        "time_s": now_s,
        "casualties": [_casualty(casualty) for casualty in snapshot.casualties],
        "alerts": [_alert(alert) for alert in snapshot.alerts],
        "pods": [_pod(pod) for pod in snapshot.pods],
        "warnings": snapshot.warnings,
    }


def history_document(history: Iterable[tuple[float, Reading, Reading]], span_s: float, now_s: float) -> Document:
    """Each step keeps its lowest and highest rates, since a mean would hide the worst moment."""
    step_s = max(span_s / HISTORY_STEPS, MIN_STEP_S)
    steps: dict[int, list[tuple[Reading, Reading]]] = {}
    for time_s, respiration, heart in history:
        steps.setdefault(math.floor(time_s / step_s), []).append((respiration, heart))
    return {
        "time_s": now_s,
        "span_s": span_s,
        "step_s": step_s,
        "steps": [
            {
                "time_s": index * step_s,
                "respiration": _extremes(respiration for respiration, _ in readings),
                "heart": _extremes(heart for _, heart in readings),
                "apnea": any(respiration.state is State.APNEA for respiration, _ in readings),
            }
            for index, readings in sorted(steps.items())
        ],
    }


def waveform_document(samples: Iterable[float]) -> list[float | None]:
    return [float(f"{sample:.4g}") if math.isfinite(sample) else None for sample in samples]


def _extremes(readings: Iterable[Reading]) -> tuple[float, float] | None:
    rates = [reading.per_minute for reading in readings if reading.per_minute is not None]
    return (round(min(rates), 1), round(max(rates), 1)) if rates else None


def _casualty(casualty: Casualty) -> Document:
    return {
        "casualty_id": casualty.casualty_id,
        "label": casualty.label,
        "pod_id": casualty.pod_id,
        "priority": casualty.priority.name.lower(),
        "trigger": casualty.trigger.name.lower(),
        "reason": casualty.reason,
        "respiration": reading_document(casualty.respiration),
        "heart": reading_document(casualty.heart),
        "age_s": casualty.age_s,
        "stale": casualty.stale,
        "child": casualty.child,
        "category": casualty.category.label,
        "news2_partial": casualty.news2,
        "trend": casualty.trend.label,
        "temperature": temperature_document(casualty.temperature),
        "stillness": casualty.stillness and vars(casualty.stillness),
        "notes": [{"time_s": note.time_s, "text": note.text} for note in casualty.notes],
        "position": _place(casualty.position),
        "origin": casualty.origin.label,
    }


def reading_document(reading: Reading) -> Document:
    return {"state": reading.state.label, "per_minute": reading.per_minute, "confidence": round(reading.confidence, 2)}


def temperature_document(temperature: Temperature | None) -> Document | None:
    if temperature is None:
        return None
    return vars(temperature) | {"fever": temperature.fever.name.lower(), "text": temperature.text}


def _alert(alert: Alert) -> Document:
    return {
        "alert_id": alert.alert_id,
        "casualty_id": alert.casualty_id,
        "pod_id": alert.pod_id,
        "priority": alert.priority.name.lower(),
        "trigger": alert.trigger.name.lower(),
        "reason": alert.reason,
        "raised_s": alert.raised_s,
        "origin": alert.origin.label,
    }


def _pod(pod: PodStatus) -> Document:
    return {
        "pod_id": pod.pod_id,
        "battery_percent": pod.battery_percent,
        "link_age_s": pod.link_age_s,
        "stale": pod.stale,
        "position": _place(pod.place),
        "origin": pod.origin.label,
    }


def _place(place: Place | None) -> Document | None:
    return vars(place) if place else None
