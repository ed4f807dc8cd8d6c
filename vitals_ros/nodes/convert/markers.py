"""The board as a map, for rviz and Foxglove. Everything is in the header's frame, so it needs no transform."""

import math
import textwrap
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from builtin_interfaces.msg import Duration
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from vitals_ros.triage.casualty import Casualty, Category, PodStatus, Priority, Snapshot
from vitals_ros.triage.extras import remarks
from vitals_ros.triage.report import Origin, Place
from vitals_ros.vitals.reading import Reading

LIFETIME_S = 3  # so that a dead coordinator leaves no numbers on the screen
LINE_HEIGHT_M = 0.3
LINE_LETTERS = 40
LABEL_LIFT_M = 0.5
SPOT_M = 0.5
LIST_GAP_M = 8.0  # from the westmost pod to the middle of the list
LIST_RISE_M = 4.0  # from the northmost pod to its top
REMEMBERED = 4096  # markers, and lines of text: making them anew would hold up a large incident's board
LEGEND = "If only this shows, the link is lost"

Colour = tuple[float, float, float]
Label = tuple[str, int, str, Colour]  # namespace, id, text

# Never green: no trigger seen is not a clean bill of health.
_PLAIN, _WARNING = (0.9, 0.9, 0.9), (1.0, 0.7, 0.1)
_COLOURS = {Priority.CHECK_NOW: (1.0, 0.4, 1.0), Priority.IMMEDIATE: (1.0, 0.3, 0.3), Priority.NO_TRIGGER: _PLAIN}


def markers_message(header: Header, snapshot: Snapshot) -> MarkerArray:
    """The whole picture. It begins by deleting the last one, so that nobody who has left the board stays in it.

    Publish it before the next call, which draws on the same markers.
    """
    spots: defaultdict[Place | None, list[Label]] = defaultdict(list)
    for row in snapshot.casualties:
        colour = _COLOURS.get(row.priority, _WARNING)
        spots[row.position].append(("casualties", row.casualty_id, _casualty_text(row), colour))
    watching = {row.pod_id for row in snapshot.casualties}
    for number, pod in enumerate(snapshot.pods):
        if pod.pod_id not in watching:
            spots[pod.place].append(("pods", number, _pod_text(pod), _WARNING if pod.stale else _PLAIN))
    unplaced = spots.pop(None, [])

    markers = [Marker(header=header, action=Marker.DELETEALL)]
    for number, (place, labels) in enumerate(spots.items()):
        if place is not None:
            markers.append(_spot(header, number, place, colour=labels[0][3]))
            markers += _column(header, labels, place.x_m, place.y_m - SPOT_M, place.z_m)

    places = [place for place in spots if place is not None]
    list_x_m = min(place.x_m for place in places) - LIST_GAP_M if places else 0.0
    list_y_m = max((place.y_m for place in places), default=0.0) + LIST_RISE_M
    legend, *listed = _column(header, [*_headings(snapshot, bool(unplaced)), *unplaced], list_x_m, list_y_m, 0.0)
    legend.lifetime = Duration()  # it outlasts the rest, or a lost coordinator would look like an empty site
    return MarkerArray(markers=[*markers, legend, *listed])


def _headings(snapshot: Snapshot, any_unplaced: bool) -> Iterator[Label]:
    yield "status", 0, _lines(LEGEND), (0.6, 0.6, 0.6)
    counts = f"{len(snapshot.casualties)} on the board, {len(snapshot.alerts)} open alerts"
    yield "status", 1, _lines(counts, *snapshot.warnings), _WARNING if snapshot.warnings or snapshot.alerts else _PLAIN
    if any_unplaced:
        yield "status", 2, "POSITION UNKNOWN:", _WARNING


def _casualty_text(row: Casualty) -> str:
    rates = f"RR {_rate(row.respiration)}, HR {_rate(row.heart)}, {row.age_s:.0f} s ago"
    tag = "" if row.category is Category.NONE else f", tagged {row.category.label}"
    return _lines(
        f"#{row.casualty_id} {row.label or row.pod_id}{' (child)' if row.child else ''}",
        _origin_text(row.origin),
        f"{row.priority.label.upper()}{tag}",
        f"STALE: no reading for {row.age_s:.0f} s" if row.stale else rates,
        "" if row.priority is Priority.NO_TRIGGER else row.reason,
        *(line.replace("±", "+/-").replace("°", "") for line in remarks(row.temperature, row.stillness)),
    )


def _pod_text(pod: PodStatus) -> str:
    silence = "never heard" if pod.link_age_s is None else f"silent for {pod.link_age_s:.0f} s"
    return _lines(f"{pod.pod_id}: {silence if pod.stale else 'no casualty'}")


def _origin_text(origin: Origin) -> str:
    return {Origin.LIVE: "", Origin.UNKNOWN: "ORIGIN UNKNOWN"}.get(origin, origin.name)


def _rate(reading: Reading) -> str:
    return reading.state.label.replace("_", " ") if reading.per_minute is None else f"{reading.per_minute:.0f}"


def _lines(*lines: str) -> str:
    return "\n".join(part for line in lines for part in _wrapped(line))


@lru_cache(REMEMBERED)
def _wrapped(line: str) -> list[str]:
    """In ASCII, which every release of rviz can draw."""
    return textwrap.wrap("".join(map(_ascii, unicodedata.normalize("NFKD", line))), LINE_LETTERS)


def _ascii(letter: str) -> str:
    return letter if " " <= letter <= "~" else "" if unicodedata.combining(letter) else "?"


def _column(header: Header, labels: Sequence[Label], x_m: float, top_m: float, z_m: float) -> Iterator[Marker]:
    """Down the screen, as the ready views show the map: from above, with y up."""
    for namespace, number, text, colour in labels:
        height_m = (text.count("\n") + 1) * LINE_HEIGHT_M
        marker = _marker(header, namespace, number, colour, (x_m, top_m - height_m / 2, z_m + LABEL_LIFT_M))
        marker.type, marker.text, marker.scale.z = Marker.TEXT_VIEW_FACING, text, LINE_HEIGHT_M
        top_m -= height_m + 1.5 * LINE_HEIGHT_M
        yield marker


def _spot(header: Header, number: int, place: Place, colour: Colour) -> Marker:
    """An arrow from the pod, the way that it faces."""
    marker = _marker(header, "places", number, colour, (place.x_m, place.y_m, place.z_m))
    marker.type = Marker.ARROW
    marker.scale.x, marker.scale.y, marker.scale.z = SPOT_M, SPOT_M / 2, SPOT_M / 2
    marker.pose.orientation.z, marker.pose.orientation.w = math.sin(place.yaw_rad / 2), math.cos(place.yaw_rad / 2)
    return marker


def _marker(header: Header, namespace: str, number: int, colour: Colour, point_m: tuple[float, ...]) -> Marker:
    marker = _placed_marker(namespace, number, colour, point_m)
    marker.header = header
    return marker


@lru_cache(REMEMBERED)
def _placed_marker(namespace: str, number: int, colour: Colour, point_m: tuple[float, ...]) -> Marker:
    red, green, blue = colour
    marker = Marker(
        ns=namespace,
        id=number,
        color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
        lifetime=Duration(sec=LIFETIME_S),
    )
    position = marker.pose.position
    position.x, position.y, position.z = map(float, point_m)
    return marker
