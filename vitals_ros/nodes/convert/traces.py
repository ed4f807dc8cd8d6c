"""What passes from a pod's sensors to its estimator."""

import math
from collections.abc import Mapping

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import Header

import vitals_ros.msg as msg
from vitals_ros.nodes.convert.common import header_message, sequence, stamp_of
from vitals_ros.samples import Locator, PersonTrace, RangeProfile, RegionTraces

_TILES = ("left_lung_mm", "right_lung_mm", "face_intensity", "face_depth_mm")


def profile_message(profile: RangeProfile, frame_id: str) -> msg.RangeProfile:
    return msg.RangeProfile(
        header=header_message(profile.stamp_s, frame_id),
        carrier_hz=float(profile.carrier_hz),
        range_m=sequence(profile.range_m, "f"),
        echoes=sequence(np.ascontiguousarray(profile.echoes, np.complex64).view(np.float32), "f"),
    )


def profile_of(message: msg.RangeProfile) -> RangeProfile:
    bins, numbers = len(message.range_m), len(message.echoes)
    if not bins or not numbers or numbers % (2 * bins):
        raise ValueError(f"a range profile's {numbers} numbers are not whole channels of {bins} complex bins")
    if not 0 < message.carrier_hz < math.inf:
        raise ValueError(f"a range profile's carrier_hz is {message.carrier_hz}")
    echoes = np.frombuffer(message.echoes, np.complex64).reshape(-1, bins)
    return RangeProfile(stamp_of(message.header), echoes, np.array(message.range_m, np.float64), message.carrier_hz)


def profile_as_sent(header: Header, profile: RangeProfile) -> RangeProfile:
    """A copy, rounded as its message would be: a composed pod, one apart and a replay then read alike."""
    range_m = profile.range_m.astype(np.float32).astype(np.float64)
    return RangeProfile(stamp_of(header), np.array(profile.echoes, np.complex64), range_m, float(profile.carrier_hz))


def regions_message(header: Header, traces: RegionTraces) -> msg.RegionTraces:
    return msg.RegionTraces(
        header=header,
        people=[_person_message(person) for person in traces.people],
        decoy_ranges_m=sequence(traces.decoy_ranges_m, "d"),
        searching=bool(traces.searching),
    )


def regions_of(message: msg.RegionTraces) -> RegionTraces:
    people = tuple(_person_of(person) for person in message.people)
    return RegionTraces(stamp_of(message.header), people, tuple(message.decoy_ranges_m), message.searching)


def regions_as_sent(header: Header, traces: RegionTraces) -> RegionTraces:
    """As `profile_as_sent`."""
    people = tuple(map(_person_as_sent, traces.people))
    return RegionTraces(stamp_of(header), people, tuple(map(float, traces.decoy_ranges_m)), bool(traces.searching))


def skeletons_message(header: Header, skeletons: Mapping[int, np.ndarray]) -> msg.Skeletons:
    people = []
    for track_id, keypoints in skeletons.items():
        x, y, confidence = (sequence(column, "f") for column in keypoints.T)
        people.append(msg.Skeleton(track_id=int(track_id), x=x, y=y, confidence=confidence))
    return msg.Skeletons(header=header, people=people)


def _person_message(person: PersonTrace) -> msg.PersonTrace:
    x, y, z = map(float, person.position_m)
    return msg.PersonTrace(
        track_id=int(person.track_id),
        locator=int(person.locator),
        position=Point(x=x, y=y, z=z),
        body_shift_mm=float(person.body_shift_mm),
        movement_mm_s=float(person.movement_mm_s),
        **{name: sequence(getattr(person, name), "d") for name in _TILES},
    )


def _person_as_sent(person: PersonTrace) -> PersonTrace:
    x, y, z = map(float, person.position_m)
    return PersonTrace(
        track_id=person.track_id,
        locator=person.locator,
        position_m=(x, y, z),
        body_shift_mm=float(person.body_shift_mm),
        movement_mm_s=float(person.movement_mm_s),
        **{name: np.array(getattr(person, name), np.float64) for name in _TILES},
    )


def _person_of(message: msg.PersonTrace) -> PersonTrace:
    return PersonTrace(
        track_id=message.track_id,
        locator=Locator(message.locator),
        position_m=(message.position.x, message.position.y, message.position.z),
        body_shift_mm=message.body_shift_mm,
        movement_mm_s=message.movement_mm_s,
        **{name: np.frombuffer(getattr(message, name), np.float64) for name in _TILES},
    )
