"""The pod's end of the link: numbers each reading, and keeps it until the coordinator has journalled it."""

import itertools
import math
import secrets
from collections import OrderedDict
from collections.abc import Callable, Iterator
from pathlib import Path

from vitals_ros.link.protocol import ClockTime, Key, Receipt, uptime_s
from vitals_ros.link.store import Entry, Store, decode, encode
from vitals_ros.triage.report import Origin, Report
from vitals_ros.vitals.reading import Vitals

CAPACITY = 50_000  # readings: 14 hours of one person
IN_FLIGHT_S = 0.5  # a receipt may have crossed a reading that was sent this recently
HEARD_S = 60.0  # how long a reading that has arrived is given to reach the journal
RESEND_BURST = 10  # for each call of `due`
DRIFT = 2e-4  # the most that two crystals disagree by
REBOOT_S = 10.0  # no pod restarts faster
LOSSY_S = 30.0  # how long a lost reading is taken as a sign of more


class Outbox:
    """No wall clock is read here: a pod's may be hours off, and may step."""

    def __init__(
        self,
        pod_id: str,
        path: Path,
        capacity: int = CAPACITY,
        clock: Callable[[], float] = uptime_s,
        boot_id: str = "",
    ) -> None:
        self.dropped = 0  # readings that made room, or were damaged on disk
        self._pod_id, self._capacity, self._clock = pod_id, capacity, clock
        self._boot_id = boot_id or this_boot_id()
        # New at each start, so that no number is used twice even if the disk has lost the last ones.
        self._run_id, self._sequence = secrets.randbits(63) or 1, 0
        self._runs: dict[int, OrderedDict[int, Entry]] = {}  # by run and sequence, the oldest first
        self._missed_after_s: dict[Key, float] = {}  # a receipt that comes after this, and leaves it out, misses it
        self._boot_began_s: dict[str, float] = {}  # on the coordinator's clock
        self._boot_lasted_s: dict[str, float] = {}  # at least
        self._issued, self._heard_s = ClockTime(), -math.inf
        self._allowance = 0
        self._lossy_until_s = -math.inf
        self._unrepeated: list[Key] = []
        self._store = Store(path)
        self._sync()

    def __len__(self) -> int:
        return sum(map(len, self._runs.values()))

    @property
    def fault(self) -> str:
        """Why readings are held in memory alone, or nothing."""
        return self._store.fault

    @property
    def unheard_s(self) -> float:
        """Since the last receipt."""
        return self._clock() - self._heard_s

    def add(self, vitals: Vitals, origin: Origin) -> Report:
        """Stores a reading that has just been made, and returns it to be sent."""
        self._sequence += 1
        key, now_s = (self._run_id, self._sequence), self._clock()
        entry = Entry(self._boot_id, now_s, encode(vitals, origin))
        self._runs.setdefault(self._run_id, OrderedDict())[self._sequence] = entry
        self._missed_after_s[key] = now_s + IN_FLIGHT_S
        self._store.add(key, entry)
        self._sync()
        if now_s < self._lossy_until_s:
            self._unrepeated = [*self._unrepeated[1 - RESEND_BURST :], key]
        return Report(self._pod_id, *key, 0.0, vitals, origin, oldest_kept=next(iter(self._runs[self._run_id])))

    def hear(self, receipt: Receipt) -> None:
        now_s, known = self._clock(), self.coordinator_time()
        if not math.isfinite(receipt.issued.time_s):
            raise ValueError("a receipt has no time")
        # A receipt that was itself delayed must not set the clock back.
        same_clock = receipt.issued.clock_id == known.clock_id
        self._issued = known if same_clock and known.time_s > receipt.issued.time_s else receipt.issued
        self._heard_s, self._allowance = now_s, receipt.allowance
        if not same_clock:  # what the last coordinator heard may have died with it
            self._missed_after_s = {key: min(after_s, now_s - 1e-3) for key, after_s in self._missed_after_s.items()}
        began_s = self._issued.time_s - now_s
        if abs(began_s - self._boot_began_s.get(self._boot_id, math.inf)) > 0.1:
            self._boot_began_s[self._boot_id] = began_s
            self._store.date_boot(self._boot_id, began_s)
        run = self._runs.get(receipt.run_id, OrderedDict())
        stored = itertools.takewhile(lambda sequence: sequence <= receipt.stored_through, run)
        self._remove([(receipt.run_id, sequence) for sequence in stored])
        self._missed_after_s.update({(receipt.run_id, each): now_s + HEARD_S for each in receipt.heard if each in run})

    def due(self) -> list[Report]:
        """What to send again now. Call it a few times a second; without receipts it soon gives nothing."""
        waiting = (key for key in self._keys() if self._missed_after_s[key] < self._heard_s)
        missed, now_s = list(itertools.islice(waiting, min(self._allowance, RESEND_BURST))), self._clock()
        self._missed_after_s.update(dict.fromkeys(missed, now_s + IN_FLIGHT_S))
        self._allowance = self._allowance - len(missed) if missed else 0
        if missed:
            self._lossy_until_s = now_s + LOSSY_S
        # On a lossy link each new reading goes twice, or a few losses in a row would make a casualty stale.
        repeats, self._unrepeated = [key for key in self._unrepeated if key in self._missed_after_s], []
        return list(filter(None, map(self._report, dict.fromkeys([*repeats, *missed]))))

    def coordinator_time(self) -> ClockTime:
        """The least that the coordinator's clock can show now. From it, the coordinator bounds a message's delay."""
        if not self._issued.clock_id:
            return ClockTime()
        return ClockTime(self._issued.clock_id, self._issued.time_s + self.unheard_s * (1 - DRIFT))

    def close(self) -> None:
        self._store.close()

    def _report(self, key: Key) -> Report | None:
        run = self._runs[key[0]]
        entry = run[key[1]]
        try:
            return Report(self._pod_id, *key, self._age_s(entry), *decode(entry.body), oldest_kept=next(iter(run)))
        except ValueError:
            self._remove([key])
            self.dropped += 1
            return None

    def _age_s(self, entry: Entry) -> float:
        """Uptime does not span a reboot. The coordinator's clock does, if that boot ever heard it."""
        if entry.boot_id == self._boot_id:
            return max(0.0, self._clock() - entry.taken_s)
        at_least_s = self._boot_lasted_s[entry.boot_id] - entry.taken_s + max(self._clock(), REBOOT_S)
        taken_s = self._boot_began_s.get(entry.boot_id, math.inf) + entry.taken_s
        return max(at_least_s, self.coordinator_time().time_s - taken_s)

    def _keys(self) -> Iterator[Key]:
        return ((run_id, sequence) for run_id, run in self._runs.items() for sequence in run)

    def _remove(self, keys: list[Key]) -> None:
        for run_id, sequence in keys:
            del self._runs[run_id][sequence], self._missed_after_s[run_id, sequence]
            if not self._runs[run_id]:
                del self._runs[run_id]
        self._store.remove(keys)

    def _sync(self) -> None:
        excess = list(itertools.islice(self._keys(), max(0, len(self) - self._capacity)))
        self._remove(excess)
        self.dropped += len(excess)
        found, boots = self._store.sync()
        self._boot_began_s = boots | self._boot_began_s
        earlier: dict[int, OrderedDict[int, Entry]] = {}
        for (run_id, sequence), entry in found.items():
            earlier.setdefault(run_id, OrderedDict())[sequence] = entry
            self._missed_after_s[run_id, sequence] = -math.inf
            self._boot_lasted_s[entry.boot_id] = max(entry.taken_s, self._boot_lasted_s.get(entry.boot_id, 0.0))
        self._runs = earlier | self._runs


def this_boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    except OSError:  # then every start counts as a reboot
        return secrets.token_hex(16)
