"""`vitals-ros measure`: one spot check by a running pod, beside that person's earlier ones."""

import argparse
import json
import signal
import sys
from contextlib import closing
from typing import TYPE_CHECKING

from vitals_ros.board.check_documents import check_document
from vitals_ros.cli.live import require_ros, stop_signals
from vitals_ros.cli.text import printable
from vitals_ros.export.facts import origin_mark, reading_text, thermal_remarks
from vitals_ros.graph.check_settings import TIMEOUT_LIMITS_S
from vitals_ros.graph.declaration import SETUP_ERROR_STATUS
from vitals_ros.graph.topics import is_name
from vitals_ros.triage.check import Check
from vitals_ros.triage.order import Order, Progress
from vitals_ros.triage.report import MAX_NAME_LENGTH
from vitals_ros.triage.tags import clean_tag
from vitals_ros.vitals.guidance import Outcome

if TYPE_CHECKING:
    from vitals_ros.nodes.measure_caller import MeasureCaller

JSON_VERSION = 1
NOT_MEASURED, URGENT, NO_POD, BUSY, CANCELLED = 1, 3, 4, 5, 128 + signal.SIGINT
_STATUS = {Outcome.MEASURED: 0, Outcome.BUSY: BUSY, Outcome.CANCELLED: CANCELLED, Outcome.REFUSED: SETUP_ERROR_STATUS}
Earlier = list[tuple[Check, float]] | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pod", metavar="POD", help="the pod's id, such as pod_1")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--tag", default="", help="the casualty's tag; - reads a line, as a hand scanner types it")
    source.add_argument("--scan", action="store_true", help="read the tag from a QR code before the pod's camera")
    parser.add_argument("--child", action="store_true", help="judge the rates by a child's limits")
    parser.add_argument("--timeout", type=float, metavar="S", help="when to give up (default: the pod's, 60)")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.epilog = (
        f"Exit status: 0 measured and no trigger seen, {NOT_MEASURED} not measured, {SETUP_ERROR_STATUS} bad arguments "
        f"or no ROS, {URGENT} urgent, {NO_POD} the pod does not answer, {BUSY} it is busy, {CANCELLED} cancelled."
    )


def run(args: argparse.Namespace) -> int:
    try:
        order = _order(args)
        require_ros()
        from vitals_ros.nodes.measure_caller import MeasureCaller
    except ValueError as error:
        return _fail(str(error), SETUP_ERROR_STATUS, args.json)
    except ImportError as error:
        advice = f"the generated messages are older than this release; run `make install` or colcon again ({error})"
        return _fail(advice, SETUP_ERROR_STATUS, args.json)
    with closing(MeasureCaller(order)) as caller, stop_signals() as signals:
        progress = _follow(caller, signals)
        if not (check := progress.result):
            if signals:
                return _fail(progress.failure or "left before the pod confirmed the cancel", CANCELLED, args.json)
            return _fail(f"{progress.failure}. Pods in reach: {', '.join(caller.pods()) or 'none'}", NO_POD, args.json)
        filed = caller.filed(check.tag) if check.outcome.is_filed else []
    earlier = filed and [(each, age_s) for each, age_s in filed if each.check_id != check.check_id]
    print(_json(check, earlier) if args.json else "\n".join(map(printable, _lines(check, earlier))))
    return URGENT if check.finding else _STATUS.get(check.outcome, NOT_MEASURED)


def _order(args: argparse.Namespace) -> Order:
    pod_id, (low_s, high_s) = args.pod.strip("/"), TIMEOUT_LIMITS_S
    if not is_name(f"/{pod_id}") or len(pod_id) > MAX_NAME_LENGTH:
        raise ValueError(f"a pod's id is a ROS name such as pod_7, not {args.pod!r}")
    if args.timeout is not None and not low_s <= args.timeout <= high_s:
        raise ValueError(f"--timeout must be from {low_s:g} to {high_s:g} seconds, not {args.timeout:g}")
    if args.tag == "-" and sys.stdin.isatty():
        print("Scan or type the tag: ", end="", file=sys.stderr, flush=True)
    tag = clean_tag(sys.stdin.readline() if args.tag == "-" else args.tag)
    if args.tag and not tag:
        raise ValueError("the tag is empty")
    return Order(pod_id, tag, args.scan, args.child, args.timeout or 0.0)


def _follow(caller: "MeasureCaller", signals: list[int]) -> Progress:
    """A first Ctrl-C cancels the check, and a second stops waiting for the pod to say so."""
    shown, live = "", sys.stderr.isatty()
    while not (progress := caller.wait()).has_ended and len(signals) < 2:
        if signals:
            caller.call.cancel()
        line = printable(f"{progress.elapsed_s:3.0f} s  {progress.text}")
        if (news := line if live else progress.text) != shown:
            shown = news
            print(f"\r\x1b[K{line}" if live else line, end="" if live else "\n", file=sys.stderr, flush=True)
    if live:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
    return progress


def _lines(check: Check, earlier: Earlier) -> list[str]:
    lines = [f"{f'Tag {check.tag}' if check.tag else 'No tag'}, by {check.pod_id} in {check.duration_s:.0f} s"]
    lines.append(_row("now", check))
    lines += [_row(_ago(age_s), each) for each, age_s in earlier or ()]
    if earlier is None:
        lines.append("No command post answers, so nobody else has seen this. The pod keeps it until one does.")
    elif check.tag and not earlier and check.outcome.is_filed:
        lines.append("No earlier check has this tag.")
    return lines


def _row(when: str, check: Check) -> str:
    parts = [origin_mark([check.origin]), "child" * check.child, check.finding and f"URGENT: {check.finding}"]
    if check.outcome is Outcome.MEASURED:
        parts.append(f"breathing {reading_text(check.respiration)}")
    else:
        parts.append(f"NOT MEASURED: {check.reason}")
    if check.outcome is Outcome.MEASURED or check.heart.per_minute:
        parts.append(f"heart {reading_text(check.heart)}")
    parts += thermal_remarks(check)
    return f"{when:>11}  {'  '.join(filter(None, parts))}"


def _ago(age_s: float) -> str:
    if age_s < 100:
        return f"{max(age_s, 0):.0f} s ago"
    return f"{age_s / 60:.0f} min ago" if age_s < 6000 else f"{age_s / 3600:.1f} h ago"


def _json(check: Check, earlier: Earlier) -> str:
    listed = None if earlier is None else [check_document(each) | {"age_s": round(age_s, 1)} for each, age_s in earlier]
    return json.dumps({"version": JSON_VERSION, "check": check_document(check), "earlier": listed})


def _fail(reason: str, status: int, as_json: bool) -> int:
    print(f"vitals-ros measure: {printable(reason)}", file=sys.stderr)
    if as_json:
        print(json.dumps({"version": JSON_VERSION, "error": reason}))
    return status
