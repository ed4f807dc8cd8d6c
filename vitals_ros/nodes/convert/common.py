"""Types, stamps, missing numbers and arrays."""

import math
from array import array
from enum import IntEnum
from importlib import import_module
from typing import Any, TypeVar

import numpy as np
from builtin_interfaces.msg import Time
from std_msgs.msg import Header

Code = TypeVar("Code", bound=IntEnum)


def message_class(kind: str) -> Any:
    """Of `package/msg/Name` or `package/Name`."""
    package, *_, name = kind.split("/")
    return getattr(import_module(f"{package}.msg"), name)


def header_message(stamp_s: float, frame_id: str = "") -> Header:
    whole_s = math.floor(stamp_s)
    nanosec = min(round((stamp_s - whole_s) * 1e9), 10**9 - 1)
    return Header(stamp=Time(sec=whole_s, nanosec=nanosec), frame_id=frame_id)


def stamp_of(header: Header) -> float:
    return float(header.stamp.sec + header.stamp.nanosec * 1e-9)


def nan_if_none(value: float | None) -> float:
    return math.nan if value is None else float(value)


def none_unless_finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def sequence(values: Any, typecode: str) -> "array[Any]":
    """A message takes an `array` as it is, where it would check and copy anything else item by item."""
    return array(typecode, np.asarray(values, dtype=typecode).tobytes())


def known(kind: type[Code], number: int) -> Code:
    """A later release's code is unknown."""
    return kind(number if number in list(kind) else 0)
