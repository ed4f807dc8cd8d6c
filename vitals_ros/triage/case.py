"""All that the coordinator knows of one casualty, and what follows from it."""

import math
from dataclasses import replace

from vitals_ros.triage.casualty import Alert, Casualty, Category, Priority, Trigger
from vitals_ros.triage.contact import Contact
from vitals_ros.triage.extras import Extras, MuscleReport, ThermalReport
from vitals_ros.triage.news2 import partial_news2
from vitals_ros.triage.ranking import Rank, rank, urgency
from vitals_ros.triage.report import Origin, plausible
from vitals_ros.triage.rules import Rules
from vitals_ros.triage.signs import Signs, why_no_trigger, why_unknown
from vitals_ros.triage.store import Chart, SavedCase
from vitals_ros.triage.view import View
from vitals_ros.vitals.reading import Reading, State, Vitals

_LOSSES = (Trigger.SIGNAL_LOST, Trigger.GONE_FROM_VIEW)
_TELLING = {State.APNEA: 3, State.OK: 2, State.NO_SUBJECT: 0, State.SENSOR_LOST: -1}  # any other state is 1
_SEVERITY = (Category.NONE, Category.BLACK, Category.GREEN, Category.YELLOW, Category.RED)


class Case:
    """Times are on the coordinator's monotonic clock, to which `epoch_s` adds up to Unix time."""

    def __init__(self, casualty_id: int, rules: Rules, now_s: float) -> None:
        self.casualty_id = casualty_id
        self.chart = Chart()
        self.origin = Origin.UNKNOWN
        self.views: list[View] = []
        self.signs, self.contact = Signs(rules), Contact(rules, now_s)
        self.extras = Extras(rules.stale_s)
        self.alerts: dict[Trigger, Alert] = {}  # unacknowledged
        self.opened_s = now_s
        self.held_back_until_s = -math.inf  # unlisted, while it may yet prove to be somebody already listed
        self.row = Casualty()
        self.rank: Rank = (0, False, False, 0.0, 0)
        self.due_s = -math.inf  # when the row next changes, if nothing is heard
        self.unsaved = True
        self._rules = rules
        self._raised_s: dict[Trigger, float] = {}

    @classmethod
    def restored(cls, saved: SavedCase, rules: Rules, now_s: float, epoch_s: float) -> "Case":
        case = cls(saved.casualty_id, rules, now_s)
        case.chart, case.origin, case.opened_s = saved.chart, saved.origin, min(now_s, saved.opened_s - epoch_s)
        case.signs.set_child(saved.chart.child)
        case.signs.triggers.include(saved.triggers)
        case.signs.drifts = saved.drifts
        case.contact.seen_s = now_s if saved.seen else None
        case._raised_s = {trigger: min(now_s, time_s - epoch_s) for trigger, time_s in saved.raised_s.items()}
        return case

    def saved(self, epoch_s: float) -> SavedCase:
        return SavedCase(
            casualty_id=self.casualty_id,
            chart=self.chart,
            origin=self.origin,
            views=[view.saved() for view in self.views],
            opened_s=self.opened_s + epoch_s,
            seen=self.contact.seen_s is not None,
            triggers=self.signs.triggers.raised,
            raised_s={trigger: time_s + epoch_s for trigger, time_s in self._raised_s.items()},
            drifts=self.signs.drifts,
        )

    def touch(self) -> None:
        self.unsaved, self.due_s = True, -math.inf

    def mark(self, origin: Origin) -> None:
        if (marked := self.origin.followed_by(origin)) is not self.origin:
            self.origin = marked
            self.touch()

    def observe(self, vitals: Vitals, heard_s: float) -> None:
        unseen = self.contact.seen_s is None
        self.contact.observe(vitals, heard_s)
        if self.signs.add(vitals, heard_s) or (unseen and self.contact.seen_s is not None):
            self.unsaved = True

    def add(self, report: ThermalReport | MuscleReport, now_s: float) -> None:
        self.extras.add(report, now_s)
        if isinstance(report, ThermalReport) and report.airflow is not None:
            self.signs.triggers.add_airflow(report.airflow)

    def set_child(self, child: bool) -> None:
        self.chart.child = child
        self.signs.set_child(child)

    def set_category(self, category: Category) -> None:
        """The medic has judged the casualty as they are now, so any worsening from here is news."""
        if self.chart.category is Category.BLACK and category is not Category.BLACK:
            self._raised_s = {}  # what was kept quiet rings now
        self.chart.category = category
        if category is not Category.NONE:
            self.signs.triggers.drop(Trigger.AIRWAY)  # or an oxygen mask would keep it raised for good
            for drift in self.signs.drifts:
                drift.start_from_here()

    def absorb(self, other: "Case") -> None:
        """Takes over a case that is the same person. Where the two differ, the more urgent holds."""
        mine, theirs = self.chart, other.chart
        mine.label, mine.place = mine.label or theirs.label, mine.place or theirs.place
        mine.notes = tuple(sorted(mine.notes + theirs.notes, key=lambda note: note.time_s))
        muted = [case for case in (self, other) if case.chart.category is Category.BLACK]
        mine.category = max(mine.category, theirs.category, key=_SEVERITY.index)
        if mine.category is not Category.BLACK:
            for case in muted:
                case._raised_s = {}
        if theirs.child:
            self.set_child(True)
        self.mark(other.origin)
        self.views += other.views
        self.signs.include(other.signs)
        self.contact.include(other.contact)
        self._raised_s = other._raised_s | self._raised_s
        for trigger, alert in other.alerts.items():
            self.alerts.setdefault(trigger, replace(alert, casualty_id=self.casualty_id))
        self.touch()

    def best_view(self, now_s: float) -> View:
        """Of the fresh views the one that says most, or else the one heard last."""
        if len(self.views) == 1:
            return self.views[0]
        if fresh := [view for view in self.views if view.attached and now_s - view.heard_s < self._rules.stale_s]:
            return max(fresh, key=lambda view: _TELLING.get(view.vitals.respiration.state, 1))
        return max(self.views, key=lambda view: (view.attached, view.heard_s))

    def assess(self, now_s: float) -> dict[Trigger, str]:
        """Brings `row` and `rank` up to date. Returns the triggers to ring, with their reasons."""
        view, stale_s = self.best_view(now_s), self._rules.stale_s
        age_s = max(0.0, now_s - view.heard_s)
        stale = age_s >= stale_s or not view.attached
        current = view.vitals
        if stale:
            absent = Reading(State.SENSOR_LOST if now_s - view.link.heard_s >= stale_s else State.UNKNOWN)
            current = Vitals(current.stamp_s, current.track_id, absent, absent)
        self.due_s = view.heard_s + min(math.floor(age_s) + 1, math.inf if stale else stale_s)

        reasons = self.signs.reasons(current) | self.contact.losses(view, now_s)
        trigger = min(reasons, key=urgency, default=Trigger.NONE)
        if reasons:
            priority, reason = trigger.priority, "; ".join(reasons.values())
        elif now_s - self.signs.reassured_s < stale_s:
            priority, reason = Priority.NO_TRIGGER, why_no_trigger(current)
        else:
            priority, reason = Priority.UNKNOWN, why_unknown(current)
        self.row = Casualty(
            casualty_id=self.casualty_id,
            pod_id=view.link.pod_id,
            track_id=current.track_id,
            priority=priority,
            trigger=trigger,
            reason=reason,
            respiration=current.respiration,
            heart=current.heart,
            age_s=float(math.floor(age_s)),
            stale=stale,
            distance_m=plausible(current.distance_m, 0, 100),
            label=self.chart.label,
            notes=self.chart.notes,
            child=self.chart.child,
            category=self.chart.category,
            news2=None if self.chart.child else partial_news2(current.respiration, current.heart),
            trend=self.signs.trend(current),
            temperature=None if stale else self.extras.temperature(now_s),
            stillness=None if stale else self.extras.stillness(now_s),
            position=self.chart.place,
            origin=self.origin,
        )
        new = self._newly_raised(reasons, now_s)
        self.rank = rank(self.row, self._waiting_since_s(trigger))
        return {} if self.chart.category is Category.BLACK else new

    def _newly_raised(self, reasons: dict[Trigger, str], now_s: float) -> dict[Trigger, str]:
        if reasons.keys() == self._raised_s.keys():
            return {}
        if now_s < self.contact.quiet_until_s:
            rung = {trigger: "" for trigger in _LOSSES if trigger in self._raised_s}
            reasons = {trigger: words for trigger, words in reasons.items() if trigger not in _LOSSES} | rung
        new = {trigger: words for trigger, words in reasons.items() if trigger not in self._raised_s}
        self.unsaved |= reasons.keys() != self._raised_s.keys()
        self._raised_s = {trigger: self._raised_s.get(trigger, now_s) for trigger in reasons}
        return new

    def _waiting_since_s(self, trigger: Trigger) -> float:
        """A further trigger, such as silence, must not send anyone to the back of their rank."""
        if self.chart.category is Category.RED and trigger not in (Trigger.APNEA, Trigger.AIRWAY):
            return self.opened_s
        alike = (time_s for raised, time_s in self._raised_s.items() if urgency(raised)[0] == urgency(trigger)[0])
        return min(alike, default=self.opened_s)
