"""Changes on their way to the store. When it fails they wait, within bounds, and monitoring goes on."""

import math
from dataclasses import replace

from vitals_ros.triage.extras import Observation
from vitals_ros.triage.store import Changes, Entry, Point, Store, StoreError

MAX_WAITING = 20_000  # a reading dropped beyond this is not confirmed to its pod, which sends it again
RETRY_S = 2.0


class Ledger:
    def __init__(self, store: Store) -> None:
        self.changes = Changes()
        self.failure = ""  # why the store cannot be written; empty while it can
        self._store = store
        self._retry_s = -math.inf

    def add(self, entry: Entry, oldest_kept: int) -> None:
        if len(self.changes.entries) < MAX_WAITING:
            self.changes.entries.append(entry)
            if entry.sequence and oldest_kept > 1:
                self.changes.oldest_kept[entry.pod_id, entry.run_id] = oldest_kept

    def observe(self, casualty_id: int, observation: Observation) -> None:
        if len(self.changes.observations) < MAX_WAITING:
            self.changes.observations.append((casualty_id, observation))

    def merge(self, gone: int, kept: int) -> None:
        self.changes.merges.append((gone, kept))
        self.changes.observations = [(kept if of == gone else of, seen) for of, seen in self.changes.observations]
        for index, entry in enumerate(self.changes.entries):
            if entry.casualty_id == gone:
                self.changes.entries[index] = entry._replace(casualty_id=kept)

    def commit(self, now_s: float) -> None:
        if now_s < self._retry_s or self.changes == Changes():
            return
        try:
            self._store.write(self.changes)
        except StoreError as error:
            self._fail(error, now_s)
        else:
            self.changes, self.failure = Changes(), ""

    def commit_all_but_readings(self, now_s: float) -> None:
        """An action needs little room, and may fit where the waiting readings do not. Raises StoreError."""
        try:
            self._store.write(replace(self.changes, entries=[], oldest_kept={}, observations=[]))
        except StoreError as error:
            self._fail(error, now_s)
            raise
        self.changes = Changes(self.changes.entries, self.changes.oldest_kept, self.changes.observations)
        if not self.changes.entries:
            self.failure = ""

    def stored_through(self, pod_id: str, run_id: int) -> int:
        try:
            return self._store.stored_through(pod_id, run_id)
        except StoreError:
            return 0

    def history(self, casualty_id: int, since_s: float, now_s: float) -> list[Point]:
        self.commit(now_s)
        try:
            points = self._store.history(casualty_id, since_s)
        except StoreError as error:
            self._fail(error, now_s)
            points = []
        waiting = {  # a pod resends what is not confirmed
            (entry.pod_id, entry.run_id, entry.sequence or -index): entry.point
            for index, entry in enumerate(self.changes.entries)
            if entry.casualty_id == casualty_id and entry.point.time_s >= since_s
        }
        return sorted([*points, *waiting.values()], key=lambda point: point.time_s)

    def _fail(self, error: StoreError, now_s: float) -> None:
        self.failure, self._retry_s = str(error), now_s + RETRY_S
        # Keeps a flood of ids from filling the memory as well as the disk.
        nobody = {number for number, case in self.changes.cases.items() if case.dropped}
        if len(nobody) > MAX_WAITING:
            self.changes.cases = {number: case for number, case in self.changes.cases.items() if number not in nobody}
            self.changes.pods = {pod_id: pod for pod_id, pod in self.changes.pods.items() if pod}
            self.changes.alerts = [alert for alert in self.changes.alerts if alert.casualty_id not in nobody]
