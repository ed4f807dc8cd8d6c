"""Passes samples between the nodes of one process as they are, where DDS would convert and copy each several times."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import Any

from std_msgs.msg import Header

Receive = Callable[[Header, Any], None]

_ROUNDS = 2  # enough for a frame, and for the traces that are made of it


@dataclass(frozen=True)
class _Taker:
    receive: Receive
    subscribe: Callable[[], None]
    on_loss: Callable[[], None]
    waiting: deque[tuple[Header, Any]]


class Handover:
    """Streams go by their topics' full names, so remapping parts and joins nodes as it does over DDS.

    Any thread may give. Takers are called on the executor's, like subscribers, and must not change a sample.
    """

    def __init__(self, schedule: Callable[[Callable[[], None]], object]) -> None:
        """`schedule` runs a function on the executor's thread, soon."""
        self._schedule = schedule
        self._offered: set[str] = set()
        self._takers: dict[str, list[_Taker]] = {}
        self._lock = Lock()
        self._scheduled = True  # nothing is delivered before `connect`

    def offer(self, name: str) -> None:
        self._offered.add(name)

    def take(
        self, name: str, depth: int, receive: Receive, subscribe: Callable[[], None], on_loss: Callable[[], None]
    ) -> None:
        """At most `depth` samples wait. `subscribe` is called if it turns out that no node here offers them."""
        self._takers.setdefault(name, []).append(_Taker(receive, subscribe, on_loss, deque(maxlen=depth)))

    def connect(self) -> None:
        """Call it once all the nodes are made."""
        for name in self._takers.keys() - self._offered:
            for taker in self._takers.pop(name):
                taker.subscribe()
        self._schedule(self._deliver)

    def give(self, name: str, header: Header, sample: Any) -> None:
        for taker in self._takers.get(name, ()):
            with self._lock:
                full = len(taker.waiting) == taker.waiting.maxlen
                taker.waiting.append((header, sample))
                idle, self._scheduled = not self._scheduled, True
            if full:
                taker.on_loss()
            if idle:
                self._schedule(self._deliver)

    def _deliver(self) -> None:
        """Of a backlog, a few samples at a time, so that timers still run on a pod that cannot keep up."""
        takers = [taker for each in self._takers.values() for taker in each]
        for _ in range(_ROUNDS):
            for taker in takers:
                if taker.waiting:
                    taker.receive(*taker.waiting.popleft())
        with self._lock:
            more = self._scheduled = any(taker.waiting for taker in takers)
        if more:
            self._schedule(self._deliver)
