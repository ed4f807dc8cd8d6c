"""Heart rate from the displacement of a chest."""

import math
from collections import deque

import numpy as np

from vitals_ros.vitals.heart.calm import LONGEST_REST_S, is_readable, seconds_since_break
from vitals_ros.vitals.heart.candidates import RATES, TOLERANCE, in_range, nearness
from vitals_ros.vitals.heart.cues import Cues
from vitals_ros.vitals.heart.memory import MEMORY_S
from vitals_ros.vitals.heart.weights import HINGES, WEIGHTS
from vitals_ros.vitals.rate import Rate

_CONFIDENCE_TO_START, _CONFIDENCE_TO_GO_ON = 0.75, 0.6
_CAUTION_LOG_ODDS = -1.0  # the weights are surer than they should be of people whom the fit has not seen
_FAR_OFF = 0.3  # a confidence that the next seconds will hardly raise to an answer
_HELD_LOG_ODDS = 3.0  # for the last rate; far too little to keep a rate that the window does not show
_HELD_SPREAD, _HELD_DRIFT, _HELD_S = 0.06, 0.003, 25.0  # across a break, that head start widens each second, and fades
_REMEMBERED_S = 30
# A heart seldom leaps. More often it has faded, and left behind a harmonic: its own, or one of breathing's.
_LEAP_LOG_ODDS, _MIMIC_LOG_ODDS = -3.0, -4.0
_SETTLED_ANSWERS = 4  # fewer say less of where the heart has been
_LEAP_SPREADS = {2: 0.1, 3: 0.1, 4: 0.06}  # by harmonic of breathing
_FEWEST_BEATS = 15  # while breathing is unknown: fewer may be its two strokes
# Slower sampling than the weights were fitted on leaves so narrow a band that noise in it seems to repeat.
_SLOW_SAMPLING_HZ, _SLOW_SAMPLING_LOG_ODDS = (10, 20), (-4.0, 0.0)
_AVERAGE_S = 14
_AFRESH_S = 9
_FRESH_S, _FRESH_SUPPORT = 3, 3.0  # the least that must follow a break, for what came before it to count
_LAPSE_S = (3, 20)
_LAPSE_SHARE = 0.25  # of its former strength; a real heartbeat often fades to half
_LAPSE_LOG_ODDS = 5.0
_RIVAL_S, _RIVAL_LEAD = 6, 10.0
_SUPPORT_VARIANCE = 4.0  # of a second's support for a rate that is not there
# Fast rates are tried 4 a minute apart. The answer is refined afterwards, so two steps away still counts as the same.
_NEAR = (abs(RATES - RATES[:, None]) < np.maximum(TOLERANCE, 0.04 * RATES[:, None])).astype(float)


class HeartbeatTracker:
    """Call `update` each second, or after `rest_s`. It remembers, so a window may start afresh after a break."""

    WINDOW_S = 30.0

    def __init__(self) -> None:
        self._cues = Cues()
        self._weights = np.concatenate(list(WEIGHTS.values()), dtype=np.float32).T
        self._now_s = 0
        self._answers: deque[tuple[int, Rate]] = deque(maxlen=_REMEMBERED_S)
        self.is_disturbed = False
        self.rest_s = 0  # for which the last answer may stand without an update

    def update(
        self, displacement: np.ndarray, rate_hz: int, breaths_per_minute: float | None = None, elapsed_s: int = 1
    ) -> Rate | None:
        """`displacement` is evenly sampled, and ends `elapsed_s` after the last one did.

        Its units do not matter, and breathing may be left in.
        """
        self._now_s += elapsed_s
        self._cues.memory.age(elapsed_s)
        self.is_disturbed, self.rest_s = False, 1
        if not is_readable(displacement, rate_hz):
            return None
        self._cues.take(displacement[-round(self.WINDOW_S * rate_hz) :], rate_hz, breaths_per_minute)
        calm_s = seconds_since_break(self._cues.memory.trust)
        self.is_disturbed = calm_s == 0
        rate = self._search(calm_s, elapsed_s, rate_hz, breaths_per_minute) if calm_s >= _FRESH_S else None
        if rate:
            self._answers.append((self._now_s, rate))
        return rate

    def _search(self, calm_s: int, elapsed_s: int, rate_hz: int, breaths_per_minute: float | None) -> Rate | None:
        memory = self._cues.memory
        doubt = self._doubt(rate_hz, breaths_per_minute)
        held, head_start = self._held(calm_s, elapsed_s)
        # If the old rate has lapsed, the last seconds may show a new one.
        for last_s in (MEMORY_S, min(_AFRESH_S, calm_s)):
            cues = self._cues.by_name(last_s)
            sums = self._weights @ np.concatenate([cues[name] for name in WEIGHTS], dtype=np.float32)
            log_odds = sums[0] + HINGES @ np.maximum(sums[1:], 0) + self._cues.impossible()
            rate = _likeliest(log_odds + head_start, doubt)
            trust = memory.trust[-last_s:]
            support = (memory.support[-last_s:] * trust[:, None])[trust > 0.5]
            goes_on = held and abs(rate.per_minute - held) < TOLERANCE
            too_few = not breaths_per_minute and rate.per_minute * (len(support) + 1) < 60 * _FEWEST_BEATS
            if rate.confidence < (_CONFIDENCE_TO_GO_ON if goes_on else _CONFIDENCE_TO_START):
                self.rest_s = LONGEST_REST_S if rate.confidence < _FAR_OFF and calm_s > _AFRESH_S else 1
                break
            if too_few or len(support) < _FRESH_S or not in_range(rate.per_minute):
                break
            fresh = int((trust[-calm_s:] > 0.5).sum())
            own = nearness(rate.per_minute, 0.02)
            evidence = support @ (own / own.sum())
            if not _has_lapsed(evidence, fresh) and not _has_a_rival(support, rate.per_minute):
                self.rest_s = LONGEST_REST_S if evidence[-2:].sum() > 2 * _LAPSE_SHARE * evidence.mean() else 0
                return Rate(_recent_mean(support[-min(_AVERAGE_S, fresh) :], rate.per_minute), rate.confidence)
            held, head_start = None, 0.0
        return None

    def _held(self, calm_s: int, elapsed_s: int) -> tuple[float | None, np.ndarray | float]:
        """The last rate, if it is the last update's or from just before a break, and the log odds that it lends."""
        if self._answers:
            then_s, rate = self._answers[-1]
            age_s = self._now_s - then_s
            if age_s < MEMORY_S and (age_s == elapsed_s or age_s > calm_s):
                away_s = max(age_s - 1 - LONGEST_REST_S, 0)
                spread = _HELD_SPREAD + _HELD_DRIFT * away_s
                return rate.per_minute, _HELD_LOG_ODDS * math.exp(-away_s / _HELD_S) * nearness(rate.per_minute, spread)
        return None, 0.0

    def _doubt(self, rate_hz: int, breaths_per_minute: float | None) -> np.ndarray:
        """Log odds for each of RATES that do not come from the cues."""
        doubt = np.full(len(RATES), _CAUTION_LOG_ODDS + np.interp(rate_hz, _SLOW_SAMPLING_HZ, _SLOW_SAMPLING_LOG_ODDS))
        known = sorted(rate.per_minute for then_s, rate in self._answers if self._now_s - then_s <= _REMEMBERED_S)
        if known:
            usual = known[len(known) // 2]
            mimics = nearness(2 * usual, 0.06) + nearness(usual / 2, 0.06)
            if breaths_per_minute:
                mimics += sum(nearness(order * breaths_per_minute, spread) for order, spread in _LEAP_SPREADS.items())
            settled = min(len(known) / _SETTLED_ANSWERS, 1)
            doubt += settled * (_LEAP_LOG_ODDS + _MIMIC_LOG_ODDS * mimics) * (1 - nearness(usual, 0.17)) ** 2
        return doubt


def _likeliest(log_odds: np.ndarray, doubt: np.ndarray) -> Rate:
    """From each rate's odds against there being no heartbeat that can be read.

    `doubt` can only withhold a rate. If it could choose one, a wrong answer would keep the right one out.
    """
    best = log_odds.argmax()
    odds = np.exp(log_odds - log_odds[best])
    near = _NEAR[best] * odds
    confidence = near.sum() / (odds.sum() + math.exp(min(-log_odds[best] - doubt[best], 100)))
    return Rate(float(near @ RATES / near.sum()), min(float(confidence), 0.99))


def _recent_mean(support: np.ndarray, per_minute: float) -> float:
    """The mean of each second's own rate. A second that says nothing stays at `per_minute`."""
    evidence = 0.6 * (support - support.max(axis=1, keepdims=True))  # the views are not independent
    chances = np.exp(evidence, dtype=float) * nearness(per_minute, 0.06)
    return float((chances @ RATES / chances.sum(axis=1)).sum() / len(chances))


def _has_a_rival(support: np.ndarray, per_minute: float) -> bool:
    """Whether the rate has taken a small step, after which the old one still half fits."""
    lately, off = support[-_RIVAL_S:].sum(axis=0), abs(np.log(RATES / per_minute))
    return bool(lately[off < 0.3].max() > lately[off < 0.06].max() + _RIVAL_LEAD)


def _has_lapsed(evidence: np.ndarray, fresh_s: int) -> bool:
    """Whether the beats that gave a rate have since stopped, or gone to another rate: a change-point test.

    `evidence` is each second's for the rate, and its last `fresh_s` follow the last break.
    """
    if fresh_s < min(len(evidence), _AVERAGE_S):
        before, fresh = np.split(evidence, [len(evidence) - fresh_s])
        if fresh.sum() < _FRESH_SUPPORT + _LAPSE_SHARE * fresh_s * max(before.mean(), 0):
            return True
    since = np.arange(_LAPSE_S[0], min(len(evidence) - _LAPSE_S[0], _LAPSE_S[1]))
    after = evidence[::-1].cumsum()[since - 1] / since
    strength = np.maximum((evidence.sum() - after * since) / (len(evidence) - since), 0)
    log_odds = since * strength * (_LAPSE_SHARE * strength - after) / _SUPPORT_VARIANCE
    return bool((log_odds > _LAPSE_LOG_ODDS).any())
