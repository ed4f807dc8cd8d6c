"""A second's vital signs as a flat record, for JSON and CSV. Keys are only ever added, at the end."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TextIO

from vitals_ros.cli.text import spreadsheet_text
from vitals_ros.vitals.reading import Thermal, Vitals

Record = dict[str, str | float | None]


def _rounded(value: float | None, decimals: int) -> float | None:
    return round(float(value), decimals) if value is not None and math.isfinite(value) else None


def to_record(file: str, vitals: Vitals, *, tracked: bool = False) -> Record:
    """`tracked` is for a file that can show several people."""
    return {
        "file": file,
        "t": round(vitals.stamp_s),
        "rr": _rounded(vitals.respiration.per_minute, 2),
        "hr": _rounded(vitals.heart.per_minute, 2),
        "rr_state": vitals.respiration.state.label,
        "hr_state": vitals.heart.state.label,
        "rr_confidence": _rounded(vitals.respiration.confidence, 3),
        "hr_confidence": _rounded(vitals.heart.confidence, 3),
        **({"track": vitals.track_id} if tracked or vitals.track_id else {}),
        "depth_mm": _rounded(vitals.breathing.depth_mm, 2),
        "irregularity": _rounded(vitals.breathing.irregularity, 3),
        "asymmetry": _rounded(vitals.breathing.asymmetry, 3),
        "movement_mm_s": _rounded(vitals.movement_mm_s, 2),
        "distance_m": _rounded(vitals.distance_m, 3),
        **(_thermal_record(vitals.thermal) if vitals.thermal else {}),
    }


def _thermal_record(thermal: Thermal) -> Record:
    return {
        "face_c": _rounded(thermal.face_c, 2),
        "face_state": thermal.state.label,
        "face_uncertainty_c": _rounded(thermal.uncertainty_c, 2),
        "face_referenced": thermal.referenced,
        "face_trend_c_per_hour": _rounded(thermal.trend_c_per_hour, 2),
        "fever": thermal.fever.name.lower(),
        "airflow": thermal.airflow.name.lower(),
    }


def reference_record(rates: Mapping[str, float | None]) -> Record:
    return {f"{key}_reference": _rounded(rates.get(key), 2) for key in ("rr", "hr")}


KEYS = tuple(to_record("", Vitals(0.0, track_id=1)))


class CsvRecords:
    def __init__(self, stream: TextIO, *, reference: bool = False) -> None:
        keys = (*KEYS, *(reference_record({}) if reference else ()), *_thermal_record(Thermal()))
        self._writer = csv.DictWriter(stream, keys, lineterminator="\n")
        self._writer.writeheader()

    def write(self, record: Record) -> None:
        self._writer.writerow(record | {"file": spreadsheet_text(str(record["file"]))})


def holds_other_data(path: Path) -> bool:
    """Whether writing records here would destroy something other than earlier records."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(64)
    return bool(head) and not head.startswith(",".join(KEYS[:4]).encode())
