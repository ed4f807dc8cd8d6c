"""The command post's one entry point: readings and actions in; a ranked board and alerts out."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter

from vitals_ros.triage.action import Action, ActionError, NotStoredError
from vitals_ros.triage.backfill import owner_of
from vitals_ros.triage.cases import Cases
from vitals_ros.triage.casualty import Alert, Snapshot
from vitals_ros.triage.check_file import CheckFile
from vitals_ros.triage.extras import MuscleReport, ThermalReport
from vitals_ros.triage.ledger import Ledger
from vitals_ros.triage.medic import carry_out
from vitals_ros.triage.memory import MemoryStore
from vitals_ros.triage.pod import Crowded, Pod
from vitals_ros.triage.ranking import urgency
from vitals_ros.triage.report import Place, Report, check_pod_id
from vitals_ros.triage.roster import Roster
from vitals_ros.triage.rules import Rules
from vitals_ros.triage.store import NOBODY, Entry, Point, Store, StoreError
from vitals_ros.vitals.reading import Reading

WARNING_S = 60.0  # how long a warning outlasts its cause
_NO_ROOM = "there is no room for another pod: see max_pods"


def _uptime_s() -> float:
    """Unlike `time.monotonic` on Linux, it runs on while a laptop sleeps, so readings go stale meanwhile."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


class Incident:
    """Safe to share between threads. `clock` is monotonic, `wall_clock` is Unix time; pods' clocks may be hours off."""

    def __init__(
        self,
        rules: Rules,
        journal: Store | None = None,
        *,
        clock: Callable[[], float] = _uptime_s,
        wall_clock: Callable[[], float] = time.time,
    ) -> None:
        store = journal or MemoryStore()
        saved = store.load()
        self._rules, self._clock, self._wall_clock = rules, clock, wall_clock
        self._lock = threading.Lock()
        self._ledger = Ledger(store)
        self._cases = Cases(rules, self._ledger, saved, lambda: wall_clock() - clock())
        self._roster = Roster(rules, self._cases, self._ledger)
        self._roster.restore(saved, clock())
        self._warnings: dict[str, tuple[float, str]] = {}  # the latest of each kind, and when
        self.checks = CheckFile(
            rules, saved.checks, self._ledger, self._lock, lambda: self._store_now(clock()), wall_clock
        )

    def report(self, report: Report) -> None:
        """Takes a reading, fresh or old. Raises ValueError if it is malformed, or there is no room for its pod."""
        with self._lock:
            now_s = self._clock()
            self._check(report, now_s)
            if not (pod := self._roster.admit(report.pod_id, now_s)):
                raise ValueError(_NO_ROOM)
            pod.contacted_s = now_s
            point = Point(self._wall_clock() - report.age_s, report.vitals.respiration, report.vitals.heart)
            self._enter(report, self._take(report, pod, now_s), point)

    def add(self, report: ThermalReport | MuscleReport) -> None:
        """For someone already on the board, and only of the seconds that their latest reading is of."""
        with self._lock:
            views = pod.views if (pod := self._roster.by_id.get(report.pod_id)) else []
            fresh = [view for view in views if abs(view.vitals.stamp_s - report.stamp_s) < self._rules.stale_s]
            theirs = [view for view in fresh if report.may_be_of(view.track[1], alone=len(views) == 1)]
            if len(theirs) == 1:
                case, now_s = self._cases.of_view[theirs[0]], self._clock()
                case.add(report, now_s)
                self._cases.assess(case, now_s)
                if seen := case.extras.take_observation(now_s, self._wall_clock(), report.pod_id, case.origin):
                    self._ledger.observe(case.casualty_id, seen)

    def flush(self) -> None:
        """Stores what is new. Call it about four times a second. A failure becomes one of the snapshot's warnings."""
        with self._lock:
            now_s = self._refresh()
            self._save()
            self._ledger.commit(now_s)

    def stored_through(self, pod_id: str, run_id: int) -> int:
        """The sequence up to which the pod may forget this run's readings."""
        with self._lock:
            return self._ledger.stored_through(pod_id, run_id)

    def act(self, action: Action) -> None:
        """Stored before it returns. Raises ActionError if refused, or NotStoredError if it holds but is not stored."""
        with self._lock:
            now_s = self._clock()
            if casualty_id := carry_out(action, self._cases, self._roster, now_s):
                self._ledger.changes.actions.append((self._wall_clock(), replace(action, casualty_id=casualty_id)))
            self._store_now(now_s)

    def deploy(self, pod_id: str, place: Place) -> None:
        """Says where a pod is, before or after its first reading. Raises as `act` does."""
        try:
            check_pod_id(pod_id)
        except ValueError as error:
            raise ActionError(str(error)) from None
        with self._lock:
            now_s = self._clock()
            if not (pod := self._roster.admit(pod_id, now_s, deployed=True)):
                raise ActionError(_NO_ROOM)
            pod.deploy(place, now_s)
            self._store_now(now_s)

    def snapshot(self) -> Snapshot:
        """A row that has not changed is the same object as in the last snapshot."""
        with self._lock:
            now_s = self._refresh()
            listed = [case for case in self._cases.by_id.values() if case.held_back_until_s <= now_s]
            listed.sort(key=attrgetter("rank"))
            alerts = [alert for case in listed for alert in case.alerts.values()]
            alerts.sort(key=lambda alert: (urgency(alert.trigger)[0], alert.alert_id))
            if self._roster.is_flooded(now_s):
                listed.sort(key=self._roster.is_doubtful)
                alerts.sort(key=lambda alert: self._roster.is_doubtful(self._cases.by_id[alert.casualty_id]))
            pods = self._roster.statuses(now_s)
            return Snapshot(tuple(case.row for case in listed), pods, tuple(alerts), self._current_warnings(now_s))

    def take_alerts(self) -> list[Alert]:
        """The alerts that have rung since the last call, the oldest first."""
        with self._lock:
            self._refresh()
            alerts = list(self._cases.untaken)
            self._cases.untaken.clear()
            return alerts

    def history(self, casualty_id: int, span_s: float) -> list[Point]:
        """(Unix time, breathing, heart) of the last `span_s`, the oldest first. Empty of anyone not on the board."""
        with self._lock:
            if casualty_id not in self._cases.by_id:
                return []
            self._save()
            return self._ledger.history(casualty_id, self._wall_clock() - span_s, self._clock())

    def waveform(self, casualty_id: int) -> tuple[float, ...]:
        """Up to the last 20 s of breathing at 8 Hz, back to the last gap. Empty when stale."""
        with self._lock:
            if not (case := self._cases.by_id.get(casualty_id)):
                return ()
            view = case.best_view(now_s := self._clock())
            return tuple(view.waveform) if view.attached and now_s - view.heard_s < self._rules.stale_s else ()

    def _check(self, report: Report, now_s: float) -> None:
        sender = None
        try:
            report.check_identity()
            sender = report.pod_id
            report.check_values()
        except ValueError as error:
            self._warnings["malformed"] = now_s, f"A reading from {sender or 'a pod'} was refused: {error}."
            if report.sequence and sender in self._roster.by_id:
                # A blank takes its number, or the pod would send it again for ever.
                self._enter(report, NOBODY, Point(self._wall_clock(), Reading(), Reading()))
            raise

    def _take(self, report: Report, pod: Pod, now_s: float) -> int:
        """Returns the id of the casualty whose reading it is."""
        try:
            if report.age_s >= self._rules.stale_s or not pod.is_news(report, now_s - report.age_s):
                return owner_of(report, pod, self._cases, now_s)
            case = pod.update(report, now_s - report.age_s)
        except Crowded:
            self._warnings["crowded"] = now_s, f"{report.pod_id} reports more people than can be listed. Go and look."
            return NOBODY
        if now_s - pod.link.twin_s < self._rules.stale_s:
            self._warnings["twin"] = now_s, f"Two pods are named {report.pod_id}. Give each a name of its own."
        if not case:
            return NOBODY
        self._cases.assess(case, now_s)
        return case.casualty_id

    def _enter(self, report: Report, casualty_id: int, point: Point) -> None:
        entry = Entry(casualty_id, report.pod_id, report.run_id, report.sequence, report.origin, point)
        self._ledger.add(entry, report.oldest_kept)

    def _refresh(self) -> float:
        now_s = self._clock()
        self._roster.sweep(now_s)
        self._cases.refresh(now_s)
        return now_s

    def _save(self) -> None:
        self._cases.save()
        self._roster.save()

    def _store_now(self, now_s: float) -> None:
        self._cases.refresh(now_s)
        self._save()
        try:
            self._ledger.commit_all_but_readings(now_s)
        except StoreError as error:
            raise NotStoredError(f"done, but not stored, so a restart would undo it: {error}") from error

    def _current_warnings(self, now_s: float) -> tuple[str, ...]:
        warnings = [text for time_s, text in self._warnings.values() if now_s - time_s < WARNING_S]
        if unheard := self._roster.never_heard(now_s):
            more = f" and {len(unheard) - 3} more" if len(unheard) > 3 else ""
            warnings.append(f"Deployed, but not heard from: {', '.join(unheard[:3])}{more}. Go and look.")
        if self._roster.is_flooded(now_s):
            warnings.insert(0, f"Over {self._rules.max_pods} pod ids: new pods may be missing unless deployed.")
        if self._ledger.failure:
            warnings.insert(0, f"Nothing is being stored: {self._ledger.failure}. Monitoring goes on.")
        return tuple(warnings)
