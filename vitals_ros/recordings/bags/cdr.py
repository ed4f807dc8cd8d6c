"""Samples to and from the bytes of ROS 2 messages, by `rosbags`. A file's own definitions are never run."""

import math
import struct
from contextlib import suppress
from dataclasses import fields as declared
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from vitals_ros.recordings.bags.storage import ZSTD_MAGIC, unpacked
from vitals_ros.recordings.columns import MAX_CHANNELS
from vitals_ros.samples import CameraFrame, FaceTrace, Locator, PersonTrace, RangeProfile, RegionTraces, ThermalTraces

IMAGE, CAMERA_INFO = "sensor_msgs/msg/Image", "sensor_msgs/msg/CameraInfo"
REGIONS, PROFILE, VITALS = (f"vitals_ros/msg/{name}" for name in ("RegionTraces", "RangeProfile", "Vitals"))
THERMAL_TRACES, MUSCLE = "vitals_ros/msg/ThermalTraces", "vitals_ros/msg/Muscle"
DEFINITIONS = Path(__file__).with_name("definitions.yaml")
MAX_BINS = 8192
MAX_PEOPLE = 64
MAX_TILES = 4096
_TILES = ("left_lung_mm", "right_lung_mm", "face_intensity", "face_depth_mm")


@cache
def _store() -> Any:
    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, fields in yaml.safe_load(DEFINITIONS.read_bytes()).items():
        store.register(get_types_from_msg("\n".join(fields), f"vitals_ros/msg/{name}"))
    return store


def schema(kind: str) -> str:
    """The `ros2msg` definition of a type, with all that it uses."""
    return str(_store().generate_msgdef(kind, ros_version=2)[0])


def decode(data: bytes, kind: str) -> Any:
    """Raises ValueError for a malformed message."""
    data = _plain(data)
    for spare in (0, 4, 8):  # rclpy's serializer may end a message with the padding that an empty array did not need
        with suppress(SerdeError, struct.error, AssertionError, IndexError, ValueError):
            return _store().deserialize_cdr(data[: len(data) - spare], kind)
    raise ValueError(f"it is not a whole {kind}")


def stamp_ns(data: bytes) -> int:
    """Of any message that begins with a header."""
    data = _plain(data)
    if len(data) < 12:
        raise ValueError("it has no header")
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] else ">iI", data, 4)
    return int(seconds * 10**9 + nanoseconds)


def seconds(stamp_ns: int) -> float:
    """To the last bit as a node reads a header."""
    return stamp_ns // 10**9 + stamp_ns % 10**9 * 1e-9


def profile_of(message: Any, stamp_s: float) -> RangeProfile:
    bins, numbers = len(message.range_m), len(message.echoes)
    if not 0 < bins <= MAX_BINS or not 0 < numbers <= 2 * bins * MAX_CHANNELS or numbers % (2 * bins):
        raise ValueError(f"a range profile is not 1 to {MAX_CHANNELS} channels of 1 to {MAX_BINS} complex bins")
    if not 0 < message.carrier_hz < math.inf:
        raise ValueError("a range profile has no carrier_hz")
    echoes = np.array(message.echoes, np.float32).view(np.complex64).reshape(-1, bins)
    return RangeProfile(stamp_s, echoes, np.array(message.range_m, np.float64), message.carrier_hz)


def regions_of(message: Any, stamp_s: float) -> RegionTraces:
    if max(len(message.people), len(message.decoy_ranges_m)) > MAX_PEOPLE:
        raise ValueError(f"a frame has over {MAX_PEOPLE} people or decoys")
    people = tuple(map(_person_of, message.people))
    return RegionTraces(stamp_s, people, tuple(message.decoy_ranges_m.tolist()), message.searching)


def thermal_of(message: Any, stamp_s: float) -> ThermalTraces:
    if len(message.faces) > MAX_PEOPLE or any(len(face.change_c) > MAX_TILES for face in message.faces):
        raise ValueError(f"a thermal frame has over {MAX_PEOPLE} faces, or a face over {MAX_TILES} tiles")
    faces = tuple(FaceTrace(*(getattr(face, field.name) for field in declared(FaceTrace))) for face in message.faces)
    return ThermalTraces(stamp_s, faces, message.background_c, message.error_c, message.anything_warm)


def thermal_bytes(traces: ThermalTraces, frame_id: str) -> bytes:
    faces = [_store().types["vitals_ros/msg/FaceTrace"](**vars(face)) for face in traces.faces]
    header = _header(traces.stamp_s, frame_id)
    return _encode(THERMAL_TRACES, header, faces, traces.background_c, traces.error_c, traces.anything_warm)


def profile_bytes(profile: RangeProfile, frame_id: str) -> bytes:
    echoes = np.ascontiguousarray(profile.echoes, np.complex64).view(np.float32).ravel()
    header = _header(profile.stamp_s, frame_id)
    return _encode(PROFILE, header, profile.carrier_hz, profile.range_m.astype(np.float32), echoes)


def regions_bytes(regions: RegionTraces, frame_id: str) -> bytes:
    people = [
        _store().types["vitals_ros/msg/PersonTrace"](
            track_id=person.track_id,
            locator=int(person.locator),
            position=_store().types["geometry_msgs/msg/Point"](*person.position_m),
            body_shift_mm=person.body_shift_mm,
            movement_mm_s=person.movement_mm_s,
            **{name: np.array(getattr(person, name), np.float64) for name in _TILES},
        )
        for person in regions.people
    ]
    decoys_m = np.array(regions.decoy_ranges_m, np.float64)
    return _encode(REGIONS, _header(regions.stamp_s, frame_id), people, decoys_m, bool(regions.searching))


def frame_bytes(frame: CameraFrame, frame_id: str) -> tuple[bytes, bytes, bytes]:
    """The camera's info, depth and intensity."""
    header, lens, (rows, columns) = _header(frame.stamp_s, frame_id), frame.intrinsics, frame.depth_m.shape
    projection = np.array([[lens.fx, 0, lens.cx, 0], [0, lens.fy, lens.cy, 0], [0, 0, 1, 0]], np.float64)
    matrices = projection[:, :3].ravel(), np.eye(3).ravel(), projection.ravel()
    whole = _store().types["sensor_msgs/msg/RegionOfInterest"](0, 0, 0, 0, False)
    depth, intensity = (
        _encode(IMAGE, header, rows, columns, encoding, 0, columns * pixels.itemsize, pixels.ravel().view(np.uint8))
        for encoding, pixels in (("32FC1", frame.depth_m.astype("<f4")), ("mono16", frame.intensity.astype("<u2")))
    )
    return (
        _encode(CAMERA_INFO, header, rows, columns, "plumb_bob", np.zeros(5), *matrices, 0, 0, whole),
        depth,
        intensity,
    )


def _plain(data: bytes) -> bytes:
    """rosbag2 can compress each message by itself."""
    return unpacked(data, "zstd") if data.startswith(ZSTD_MAGIC) else data


def _person_of(message: Any) -> PersonTrace:
    if any(len(getattr(message, name)) > MAX_TILES for name in _TILES):
        raise ValueError(f"a region has over {MAX_TILES} tiles")
    if message.locator not in list(Locator):
        raise ValueError("a person's locator is unknown")
    return PersonTrace(
        track_id=message.track_id,
        locator=Locator(message.locator),
        position_m=(message.position.x, message.position.y, message.position.z),
        body_shift_mm=message.body_shift_mm,
        movement_mm_s=message.movement_mm_s,
        **{name: np.array(getattr(message, name), np.float64) for name in _TILES},
    )


def _header(stamp_s: float, frame_id: str) -> Any:
    stamp = _store().types["builtin_interfaces/msg/Time"](
        *divmod(int(stamp_s) * 10**9 + round(stamp_s % 1 * 1e9), 10**9)
    )
    return _store().types["std_msgs/msg/Header"](stamp, frame_id)


def _encode(kind: str, *fields: Any) -> bytes:
    return bytes(_store().serialize_cdr(_store().types[kind](*fields), kind, little_endian=True))
