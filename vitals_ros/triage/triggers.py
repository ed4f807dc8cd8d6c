"""Triggers on breathing and heart rate. Once raised, only measurements clear one: never silence or noise."""

from collections import deque
from typing import NamedTuple

from vitals_ros.triage.casualty import Trigger
from vitals_ros.triage.rules import Rules
from vitals_ros.vitals.reading import State, Vitals


class Latch:
    """Raised by `to_raise` bad readings among the last `to_clear`, and cleared by `to_clear` good ones in a row."""

    def __init__(self, to_raise: int, to_clear: int) -> None:
        self.raised = False
        self._to_raise, self._to_clear = to_raise, to_clear
        self._recent: deque[bool] = deque(maxlen=to_clear)
        self._good_run = 0

    def add(self, *, bad: bool, good: bool) -> None:
        self._recent.append(bad)
        self._good_run = self._good_run + 1 if good else 0
        if sum(self._recent) >= self._to_raise:
            self.raised = True
        elif self._good_run >= self._to_clear:
            self.raised = False

    def reset(self) -> None:
        self.raised = False
        self._recent.clear()

    def force(self) -> None:
        self.raised, self._good_run = True, 0


class _Limit(NamedTuple):
    trigger: Trigger
    of_breathing: bool
    upper: bool
    per_minute: float
    source: str

    def excess(self, vitals: Vitals) -> float | None:
        """How far past the limit the rate is, or None without a rate."""
        rate = (vitals.respiration if self.of_breathing else vitals.heart).per_minute
        if rate is None:
            return None
        return round(rate) - self.per_minute if self.upper else self.per_minute - round(rate)

    def words(self) -> str:
        return f"{'over' if self.upper else 'under'} {self.per_minute:g} a minute{self.source}"


def _limits(rules: Rules, child: bool) -> list[_Limit]:
    (slow, fast), (slow_heart, fast_heart) = rules.breathing_limits(child), rules.heart_limits(child)
    local = " (local rule)"
    standard = " (child)" if child else ""
    fast_is_standard = fast == (Rules.child_fast_breathing_per_minute if child else Rules.fast_breathing_per_minute)
    slow_is_standard = child and slow == Rules.child_slow_breathing_per_minute
    return [
        _Limit(Trigger.FAST_BREATHING, True, True, fast, standard if fast_is_standard else local),
        _Limit(Trigger.SLOW_BREATHING, True, False, slow, standard if slow_is_standard else local),
        _Limit(Trigger.FAST_HEART, False, True, fast_heart, local),
        _Limit(Trigger.SLOW_HEART, False, False, slow_heart, local),
    ]


class VitalTriggers:
    """The triggers that one person's readings have raised."""

    def __init__(self, rules: Rules) -> None:
        # With the limit that was passed, in words: marking a child changes the limits, but not what happened.
        self.raised: dict[Trigger, str] = {}
        self._rules = rules
        self._limits = _limits(rules, child=False)
        self._latches = {limit.trigger: Latch(rules.trigger_readings, rules.clear_readings) for limit in self._limits}
        self._latches[Trigger.APNEA] = Latch(1, rules.clear_readings)  # the pod has already waited 10 s
        self._latches[Trigger.AIRWAY] = Latch(rules.trigger_readings, rules.clear_readings)

    def set_child(self, child: bool) -> None:
        self._limits = _limits(self._rules, child)

    def add(self, vitals: Vitals) -> bool:
        """Returns whether breathing is measured, and no rate is past a limit."""
        state = vitals.respiration.state
        apnea, within_limits = state is State.APNEA, state is State.OK
        if apnea or within_limits:
            self._count(Trigger.APNEA, None, bad=apnea, good=not apnea)
        for limit in self._limits:
            if apnea and limit.of_breathing:
                self.drop(limit.trigger)
            elif (excess := limit.excess(vitals)) is not None:
                self._count(limit.trigger, limit, bad=excess > 0, good=excess <= -self._rules.clear_margin_per_minute)
                within_limits = within_limits and excess <= 0
        return within_limits

    def add_airflow(self, flows: bool) -> None:
        self._count(Trigger.AIRWAY, None, bad=not flows, good=flows)

    def drop(self, trigger: Trigger) -> None:
        self._latches[trigger].reset()
        self.raised.pop(trigger, None)

    def include(self, raised: dict[Trigger, str]) -> None:
        for trigger, words in raised.items():
            self._latches[trigger].force()
            self.raised[trigger] = words

    def reasons(self, current: Vitals) -> dict[Trigger, str]:
        """The raised triggers, worded by what is measured now."""
        reasons = {}
        if Trigger.APNEA in self.raised:
            reasons[Trigger.APNEA] = {
                State.APNEA: "not breathing",
                State.OK: "breathing had stopped, and has just started again",
            }.get(current.respiration.state, "not breathing when last measured")
        if Trigger.AIRWAY in self.raised:
            reasons[Trigger.AIRWAY] = "check the airway: the chest moved, but no air was seen to flow (local rule)"
        for limit in self._limits:
            if words := self.raised.get(limit.trigger):
                tense = "is" if (limit.excess(current) or 0) > 0 else "was"
                reasons[limit.trigger] = f"{'breathing' if limit.of_breathing else 'heart rate'} {tense} {words}"
        return reasons

    def _count(self, trigger: Trigger, limit: _Limit | None, *, bad: bool, good: bool) -> None:
        latch = self._latches[trigger]
        latch.add(bad=bad, good=good)
        if not latch.raised:
            self.raised.pop(trigger, None)
        elif bad:
            self.raised[trigger] = limit.words() if limit else ""
