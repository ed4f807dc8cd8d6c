"""Which of a bag's topics carry what a pod measures from."""

import re
from collections.abc import Collection, Mapping

from vitals_ros.recordings.bags import cdr
from vitals_ros.recordings.recording import RecordingError, quoted

_DEPTH = re.compile(r"depth|distance")
_INTENSITY = re.compile(r"intensity|amplitude|gr[ae]y|infra|(?<![a-z])(n?ir|ab)(?![a-z])")
_DERIVED = re.compile(r"aligned|registered|_to_|colou?r|rgb|infra2|right")  # another lens's view
_MAX_LISTED = 12


def choose_topics(types: Mapping[str, str], only: Collection[str] = ()) -> dict[str, str]:
    """Role → topic. The roles are regions, profile, thermal, depth, intensity and info. Traces make images needless."""
    for topic in only:
        if topic not in types:
            raise RecordingError(f"there are no messages on {quoted(topic)}; it has {_listed(types)}")

    def of_type(kind: str) -> list[str]:
        return [topic for topic in only or types if types[topic] == kind]

    found = {"regions": of_type(cdr.REGIONS), "profile": of_type(cdr.PROFILE), "thermal": of_type(cdr.THERMAL_TRACES)}
    if not found["regions"]:
        images = [topic for topic in of_type(cdr.IMAGE) if not topic.endswith("/thermal/image")]
        found["intensity"] = _preferred([topic for topic in images if _INTENSITY.search(_leaf(topic))])
        others = [topic for topic in images if not _INTENSITY.search(_leaf(topic))]
        found["depth"] = _preferred([topic for topic in others if _DEPTH.search(topic.lower())])
        if only and not found["depth"]:  # names that say nothing: depth comes first
            found["depth"] = others[:1]
        if only and not found["intensity"]:
            found["intensity"] = [topic for topic in others if topic not in found["depth"]]
        if not found["depth"]:
            del found["intensity"]
    for role, topics in found.items():
        if len(topics) > 1:
            raise RecordingError(f"several topics could be the {role} ({_listed(topics)}); choose with --topics")
    roles = {role: topics[0] for role, topics in found.items() if topics}
    if not roles:
        raise RecordingError(f"no topic has depth images, region traces or range profiles; it has {_listed(types)}")
    infos = of_type(cdr.CAMERA_INFO) or [topic for topic in types if types[topic] == cdr.CAMERA_INFO]
    if "depth" in roles and infos:
        words = set(roles["depth"].split("/"))
        roles["info"] = max(infos, key=lambda topic: (len(words & set(topic.split("/"))), -len(topic)))
    return roles


def _leaf(topic: str) -> str:
    """The part that names the stream: in /depth_camera/ir/image_raw, ir/image_raw."""
    parts = topic.lower().split("/")
    return parts[-1] if _DEPTH.search(parts[-1]) else "/".join(parts[-2:])


def _preferred(topics: list[str]) -> list[str]:
    return [topic for topic in topics if not _DERIVED.search(_leaf(topic))] or topics


def _listed(topics: Collection[str]) -> str:
    return ", ".join(map(quoted, sorted(topics)[:_MAX_LISTED])) + ", ..." * (len(topics) > _MAX_LISTED) or "no messages"
