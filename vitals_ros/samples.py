"""What passes between the stages of a pod. Stamps are seconds on the sensors' common clock."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np


@dataclass(frozen=True)
class Intrinsics:
    """A pinhole camera, in pixels."""

    fx: float
    fy: float
    cx: float
    cy: float


@dataclass(frozen=True, eq=False)
class CameraFrame:
    stamp_s: float
    depth_m: np.ndarray  # float32, rows × columns, along the optical axis; NaN where invalid
    intensity: np.ndarray  # uint16, the same shape
    intrinsics: Intrinsics


@dataclass(frozen=True, eq=False)
class RangeProfile:
    """One radar frame. An echo's phase grows by 4π/λ for each metre of range."""

    stamp_s: float
    echoes: np.ndarray  # complex64, channels × bins
    range_m: np.ndarray  # of each bin
    carrier_hz: float


class Locator(IntEnum):
    """How a person's regions were placed."""

    UNKNOWN = 0
    POSE = 1  # by keypoints: a human shape is there, breathing or not
    DEPTH = 2  # by finding a surface that moves as a chest does


@dataclass(frozen=True, eq=False)
class PersonTrace:
    """One person's regions in one frame.

    Each array has a value for each tile, keeps its length for the life of the track, and is NaN where the tile is
    hidden or invalid. A tile's series stays continuous when its region is placed anew.
    """

    track_id: int  # from 1; never reused
    locator: Locator
    position_m: tuple[float, float, float]  # of the chest, in the optical frame: x right, y down, z forward
    left_lung_mm: np.ndarray  # change in distance, less the body's rigid motion; falls on a breath in
    right_lung_mm: np.ndarray
    face_intensity: np.ndarray
    face_depth_mm: np.ndarray
    body_shift_mm: float  # the rigid motion that was taken out, as a change in the chest's range
    movement_mm_s: float  # speed of the body against the pod, in any direction, breathing left out


@dataclass(frozen=True, eq=False)
class RegionTraces:
    """All that the camera makes of one frame. No people means that it looked and found nobody."""

    stamp_s: float
    people: tuple[PersonTrace, ...] = ()
    decoy_ranges_m: tuple[float, ...] = ()  # things that move, but not as a chest does; the radar avoids them
    searching: bool = False  # too few frames so far, or too few valid pixels, to say that nobody is there


class Signal(IntEnum):
    """What a trace measures, and so what its columns are."""

    CHEST_DEPTH = 1  # depth_mm
    FACE = 2  # intensity, depth_mm
    ECHO = 3  # one complex column for each channel
    PHASE = 4  # unwrapped radians


@dataclass(frozen=True, eq=False)
class Trace:
    """A run of samples of one person, already reduced to a signal, as a trace file holds them."""

    signal: Signal
    stamps_s: np.ndarray
    values: np.ndarray  # samples × columns; NaN where missing


@dataclass(frozen=True, eq=False)
class ThermalFrame:
    stamp_s: float
    celsius: np.ndarray  # float32, rows × columns, as the sensor reads it: all of it may be degrees out


@dataclass(frozen=True, eq=False)
class FaceTrace:
    """One face in one thermal frame. Temperatures are as the sensor reads them, and NaN where not measured."""

    face_id: int  # from 1; never reused, and not a track_id
    x: float  # of the point between the eyes: metres to the right for each metre ahead
    y: float
    width: float  # in the same measure
    width_px: float
    chin_rad: float  # the way from the eyes to the chin, from x toward y
    bare: bool  # it faces the camera, and nothing covers its nose or mouth
    eyes_c: float  # of the inner corners of the eyes, over the last second
    movement_mm_s: float
    change_c: np.ndarray  # float32, of each tile since the face was found; falls where a breath goes in


@dataclass(frozen=True, eq=False)
class ThermalTraces:
    """All that the thermal camera makes of one frame."""

    stamp_s: float
    faces: tuple[FaceTrace, ...]
    background_c: float  # as the sensor reads it; it stands in for the air
    error_c: float  # how much too warm the sensor reads the reference emitter; NaN without one that it trusts
    anything_warm: bool  # something could be a person, whether or not it shows a face
