"""Who is next."""

from vitals_ros.triage.casualty import Casualty, Category, Priority, Trigger

Rank = tuple[int, bool, bool, float, int]  # the lowest is next

_APNEA, _IMMEDIATE, _WORSENING, _LOST, _UNKNOWN, _YELLOW, _NO_TRIGGER, _GREEN, _BLACK = range(9)
_OF_TRIGGER = {
    Trigger.APNEA: _APNEA,
    Trigger.AIRWAY: _APNEA,
    Trigger.WORSENING: _WORSENING,
    Trigger.SIGNAL_LOST: _LOST,
    Trigger.GONE_FROM_VIEW: _LOST,
}
_OF_CATEGORY = {Category.YELLOW: _YELLOW, Category.GREEN: _GREEN}


def urgency(trigger: Trigger) -> tuple[int, Trigger]:
    """The lowest is the most urgent."""
    return _OF_TRIGGER.get(trigger, _IMMEDIATE), trigger


def rank(row: Casualty, waiting_since_s: float) -> Rank:
    """Among equals the longest wait comes first, which keeps the order still while rates wander."""
    if row.category is Category.BLACK:
        level = _BLACK
    elif row.trigger:
        level = urgency(row.trigger)[0]
    elif row.priority is Priority.UNKNOWN:
        level = _UNKNOWN
    else:
        level = _OF_CATEGORY.get(row.category, _NO_TRIGGER)
    if row.category is Category.RED:
        level = min(level, _IMMEDIATE)
    # Only movement that was seen counts, and never against a trigger or a medic's red.
    stirs = level > _LOST and row.stillness is not None and row.stillness.moved_lately
    return level, row.origin.is_staged, stirs, waiting_since_s, row.casualty_id
