"""Keeps child processes running, and leaves none behind."""

import subprocess
import sys
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from threading import Thread
from typing import IO

from vitals_ros.cli.addresses import reachable_addresses
from vitals_ros.cli.text import printable
from vitals_ros.graph.declaration import SETUP_ERROR_STATUS, SetupError
from vitals_ros.graph.layout import RESTART_DELAY_S

STOP_TIMEOUT_S = 5.0
ADDRESS_POLL_S = 2.0


class _Child:
    """Its standard input closes when this process ends, even by SIGKILL, which tells it to stop."""

    def __init__(self, command: Sequence[str], *, first: bool) -> None:
        self.first = first
        self.addresses = reachable_addresses()
        self.died_s: float | None = None
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            start_new_session=True,  # Ctrl-C reaches the supervisor alone, which would otherwise restart them
        )
        self._relay = Thread(target=_relay, args=(self.process.stdout,), daemon=True)
        self._relay.start()

    def reap(self, timeout_s: float) -> None:
        try:
            self.process.wait(timeout_s)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._relay.join(1.0)
        if self.process.stdin:
            self.process.stdin.close()


class Supervisor:
    """Use as `with Supervisor(commands) as supervisor:`, and call `supervisor.check()` often."""

    def __init__(
        self, commands: Mapping[str, Sequence[str]], finite: Collection[str] = (), roaming: Collection[str] = ()
    ) -> None:
        """A child named in `finite` is not restarted: its end is the end of all.

        One named in `roaming` is also restarted when the machine gets an address that it lacked at the child's start.
        Fast DDS looks for addresses only once, so a pod that was switched on out of range would never be heard.
        """
        self._commands, self._finite, self._roaming = commands, finite, roaming
        self._addresses_read_s = time.monotonic()
        self._children: dict[str, _Child] = {}

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *exception: object) -> None:
        for child in self._children.values():
            child.process.terminate()
        deadline_s = time.monotonic() + STOP_TIMEOUT_S
        for child in self._children.values():
            child.reap(max(0.0, deadline_s - time.monotonic()))

    def check(self, *, in_touch: bool = False) -> int | None:
        """Starts whatever is not running, and gives the exit status of a finite child that has ended.

        While `in_touch` with other machines, none is restarted for an address.
        Raises SetupError for a child that was set up wrongly from the start.
        """
        now_s = time.monotonic()
        for name, command in self._commands.items():
            child = self._children.get(name)
            if child is None or (child.died_s is not None and now_s - child.died_s >= RESTART_DELAY_S):
                self._children[name] = _Child(command, first=child is None)
            elif child.died_s is None and (status := child.process.poll()) is not None:
                child.died_s = now_s
                child.reap(0.0)
                if child.first and status == SETUP_ERROR_STATUS:
                    raise SetupError(f"{name} could not start")
                if name in self._finite:
                    return status if status >= 0 else 128 - status
                print(f"{name} ended with status {status}; restarting it", file=sys.stderr)
        if self._roaming and now_s - self._addresses_read_s >= ADDRESS_POLL_S:
            self._addresses_read_s = now_s
            self._stop_the_unreachable(in_touch)
        return None

    def _stop_the_unreachable(self, in_touch: bool) -> None:
        addresses = reachable_addresses()
        for name in self._roaming:
            child = self._children[name]
            if in_touch:
                if child.addresses and child.addresses <= addresses:
                    child.addresses = addresses  # it does without them, and must not restart just as a pod falls silent
            elif child.died_s is None and (new := addresses - child.addresses):
                print(f"{name} started without the address {', '.join(sorted(new))}; restarting it", file=sys.stderr)
                child.process.terminate()
                child.reap(STOP_TIMEOUT_S)
                child.died_s = time.monotonic()


def _relay(output: IO[str]) -> None:
    """Through `sys.stderr`, so that lines land above the live table and not across it."""
    with output:
        for line in output:
            with suppress(OSError):  # with nobody reading, the child must still not block
                sys.stderr.write(printable(line.rstrip()) + "\n")
