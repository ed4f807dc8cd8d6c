"""The command post's spot checks, filed by tag. An urgent one waits until a medic acknowledges it."""

import heapq
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from operator import attrgetter

from vitals_ros.triage.action import ActionError
from vitals_ros.triage.casualty import Trigger
from vitals_ros.triage.check import Check, FiledCheck
from vitals_ros.triage.ledger import Ledger
from vitals_ros.triage.ranking import urgency
from vitals_ros.triage.report import MAX_AGE_S, plausible
from vitals_ros.triage.rules import Rules
from vitals_ros.triage.tags import tag_key

LISTED = 50


class CheckFile:
    """Part of an `Incident`, whose lock it shares. `store` writes the ledger's changes, or raises NotStoredError."""

    def __init__(
        self,
        rules: Rules,
        saved: Iterable[FiledCheck],
        ledger: Ledger,
        lock: AbstractContextManager[object],
        store: Callable[[], None],
        wall_clock: Callable[[], float],
    ) -> None:
        self._rules, self._ledger, self._lock, self._store, self._wall_clock = rules, ledger, lock, store, wall_clock
        self._by_id: dict[str, FiledCheck] = {}
        self._by_tag: dict[str, dict[str, FiledCheck]] = {}
        self._waiting: dict[str, FiledCheck] = {}
        for filed in saved:
            self._index(filed)

    def file(self, check: Check, age_s: float) -> None:
        """Once for each id, and stored before it returns. Raises ValueError, or NotStoredError if it is only shown."""
        check = check.checked().judged(self._rules)
        with self._lock:
            if check.check_id not in self._by_id:
                time_s = self._wall_clock() - (plausible(min(age_s, MAX_AGE_S), 0, MAX_AGE_S) or 0.0)
                self._put(FiledCheck(check, time_s, next(iter(check.triggers(self._rules)), Trigger.NONE)))
            if check.check_id in self._ledger.changes.checks:
                self._store()

    def acknowledge(self, check_id: str) -> None:
        """Raises as `Incident.act` does."""
        with self._lock:
            if check_id not in self._by_id:
                raise ActionError("there is no such check")
            if filed := self._waiting.get(check_id):
                self._put(replace(filed, acknowledged_s=self._wall_clock()))
                self._store()

    def get(self, check_id: str) -> FiledCheck | None:
        with self._lock:
            return self._by_id.get(check_id)

    def of_tag(self, tag: str) -> list[FiledCheck]:
        """The newest first. Checks with no tag are not of one person, and so are never listed together."""
        with self._lock:
            return _newest(self._by_tag.get(tag_key(tag), {}).values())

    def latest(self) -> list[FiledCheck]:
        with self._lock:
            return _newest(self._by_id.values())

    def waiting(self) -> list[FiledCheck]:
        """The most urgent first."""
        with self._lock:
            return sorted(self._waiting.values(), key=lambda filed: (urgency(filed.trigger)[0], filed.time_s))

    def warnings(self) -> tuple[str, ...]:
        """For the views that have no place of their own for checks."""
        if not (waiting := self.waiting()):
            return ()
        check = waiting[0].check
        mark = f"{check.origin.name} " if check.origin.is_staged else ""
        more = f", and {len(waiting) - 1} more" if len(waiting) > 1 else ""
        whom = f"tag {check.tag}" if check.tag else "no tag"
        return (f"Urgent {mark}spot check ({whom}, {check.pod_id}): {check.finding}{more}. See the web board.",)

    def _put(self, filed: FiledCheck) -> None:
        self._index(filed)
        self._ledger.changes.checks[filed.check.check_id] = filed

    def _index(self, filed: FiledCheck) -> None:
        check_id = filed.check.check_id
        self._by_id[check_id] = filed
        if key := tag_key(filed.check.tag):
            self._by_tag.setdefault(key, {})[check_id] = filed
        if filed.is_waiting:
            self._waiting[check_id] = filed
        else:
            self._waiting.pop(check_id, None)


def _newest(checks: Iterable[FiledCheck]) -> list[FiledCheck]:
    return heapq.nlargest(LISTED, checks, key=attrgetter("time_s"))
