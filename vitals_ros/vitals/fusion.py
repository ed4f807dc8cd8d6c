"""Several sources' readings of one vital sign, made into one."""

from collections.abc import Sequence

from vitals_ros.vitals.reading import Reading, Source, State

RR_TOLERANCE, HR_TOLERANCE = 3.0, 5.0  # per minute
_LEAST_CONFIDENCE = 0.7
# Without a number, the state that tells a medic most. One live sensor hides the loss of the other.
_TELLING = (State.APNEA, State.MOTION, State.WARMING_UP, State.WEAK_SIGNAL, State.NO_SUBJECT, State.SENSOR_LOST)


def fuse(readings: Sequence[Reading], tolerance: float) -> Reading:
    measured = [reading for reading in readings if reading.state is State.OK]
    apneas = [reading for reading in readings if reading.state is State.APNEA]
    # A chest that was seen to stop outweighs a rhythm from elsewhere, which may be a fan or a neighbour.
    if measured and not any(apnea.confidence > _LEAST_CONFIDENCE for apnea in apneas):
        return _combine(measured, tolerance)
    for state in _TELLING:
        if alike := [reading for reading in readings if reading.state is state]:
            return Reading(state, None, max(reading.confidence for reading in alike), _sources(alike))
    return Reading()


def _combine(measured: Sequence[Reading], tolerance: float) -> Reading:
    best = max(measured, key=_odds).per_minute or 0.0
    agreeing = [reading for reading in measured if abs((reading.per_minute or 0.0) - best) < tolerance]
    odds = sum(map(_odds, agreeing))
    # Sources share one body and its movements, so agreement adds odds where independence would multiply them.
    confidence = min(odds / (1 + sum(map(_odds, measured))), 0.99)
    if confidence < _LEAST_CONFIDENCE:
        return Reading(State.WEAK_SIGNAL)
    rate = sum((reading.per_minute or 0.0) * _odds(reading) for reading in agreeing) / odds
    return Reading(State.OK, float(rate), float(confidence), _sources(agreeing))


def _odds(reading: Reading) -> float:
    doubt = min(max(1 - reading.confidence, 0.005), 0.995)
    return (1 - doubt) / doubt


def _sources(readings: Sequence[Reading]) -> Source:
    sources = Source.NONE
    for reading in readings:
        sources |= reading.sources
    return sources
