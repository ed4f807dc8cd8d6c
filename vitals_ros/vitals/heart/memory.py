"""What the last half minute of a chest has shown, second by second. Only the newest seconds are ever worked on."""

import numpy as np

from vitals_ros.vitals.heart import repeats
from vitals_ros.vitals.heart.calm import trust_by_sample
from vitals_ros.vitals.heart.candidates import RATES
from vitals_ros.vitals.heart.lines import WINDOW_S
from vitals_ros.vitals.heart.repeats import BLEND, MOST_NEW_S
from vitals_ros.vitals.heart.views import RATE_HZ, REGISTER_HZ, SPAN_S, VIEWS, views_of

MEMORY_S = 36
_KEPT = ([0, 1, 2, 3], [0, 0, 0, 1])  # the register of each view whose samples are kept


class Memory:
    """Each array has a row for each second, the oldest first."""

    def __init__(self) -> None:
        shape = (MEMORY_S, len(REGISTER_HZ), len(VIEWS))
        self.trust = np.zeros(MEMORY_S, np.float32)
        self.repeats = np.zeros((*shape, repeats.COLUMNS), np.float32)
        self.likeness_power = np.zeros(shape, np.float32)
        self.support = np.zeros((MEMORY_S, len(RATES)), np.float32)  # of all views, for each rate
        self.views = np.zeros((WINDOW_S, len(VIEWS), RATE_HZ), np.float32)
        self._unseen_s = MEMORY_S

    def age(self, seconds: int) -> None:
        seconds = min(seconds, MEMORY_S)
        self._unseen_s = min(self._unseen_s + seconds, MEMORY_S)
        for rows in (self.trust, self.repeats, self.likeness_power, self.support, self.views) if seconds else ():
            rows[:-seconds], rows[-seconds:] = rows[seconds:], 0

    def take(self, velocities: np.ndarray, rate_hz: int, trust: np.ndarray) -> None:
        """Catch up with a window that ends now: the velocity with breathing and without, and each second's trust."""
        seen_s = len(trust)
        known = np.concatenate([np.zeros(SPAN_S, np.float32), trust])
        # A second is compared with the one before it, so it needs both.
        self.trust[1 - seen_s :] = np.minimum(trust[1:], trust[:-1])[-MEMORY_S:]
        # What was the newest second is judged again, now that the filters can see what followed it.
        due_s = min(self._unseen_s + 1, seen_s - 1, MEMORY_S - 1)
        for ago_s in reversed(range(0, due_s, MOST_NEW_S)):
            end_s = seen_s - ago_s
            span = velocities[:, max(end_s - SPAN_S, 0) * rate_hz : end_s * rate_hz]
            if end_s < SPAN_S:
                span = np.pad(span, ((0, 0), ((SPAN_S - end_s) * rate_hz, 0)))
            views = views_of(span, rate_hz)
            if known[end_s : end_s + SPAN_S].min() < 1:
                views *= trust_by_sample(known[end_s : end_s + SPAN_S], RATE_HZ)
            self._judge(views, ago_s, min(due_s - ago_s, MOST_NEW_S))
        self._unseen_s = 0

    def usual_likeness(self, trust: np.ndarray) -> np.ndarray:
        """Registers × views."""
        trust = trust * (self.likeness_power[:, 0, 0] > 0)
        total = trust @ self.likeness_power.reshape(MEMORY_S, -1)
        return np.sqrt(total / (trust.sum() + 1e-9) + 1e-6).reshape(self.likeness_power.shape[1:])

    def _judge(self, views: np.ndarray, ago_s: int, new_s: int) -> None:
        new = slice(MEMORY_S - ago_s - new_s, MEMORY_S - ago_s)
        likeness = repeats.likeness(views, new_s).swapaxes(0, 2)
        self.likeness_power[new] = np.einsum("...l,...l", likeness, likeness) / likeness.shape[-1]
        self.repeats[new] = repeats.evidence(likeness / self.usual_likeness(self.trust)[..., None])
        self.support[new] = (self.repeats[new, :, :, : len(RATES)].sum(axis=2) * BLEND).sum(axis=1)
        if ago_s + new_s <= WINDOW_S:
            kept = views[_KEPT][:, -new_s * RATE_HZ :].reshape(len(VIEWS), new_s, RATE_HZ)
            self.views[WINDOW_S - ago_s - new_s : WINDOW_S - ago_s] = kept.swapaxes(0, 1)
