"""Shows the triage board: a live table on a terminal, and plain lines anywhere else."""

import sys
from collections.abc import Sequence
from typing import TextIO

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from vitals_ros.cli.text import printable
from vitals_ros.triage.casualty import Casualty, Category, Priority
from vitals_ros.triage.extras import remarks
from vitals_ros.triage.report import Origin
from vitals_ros.vitals.reading import Reading

MAX_NAME_LENGTH = 32
WAITING = "waiting for pods"
# Never green: no trigger seen is not a clean bill of health.
_STYLES = {Priority.CHECK_NOW: "bold reverse magenta", Priority.IMMEDIATE: "bold reverse red"}


class BoardDisplay:
    """Use as `with BoardDisplay() as display:`, and call `display.show(board, elapsed_s)` for each new board."""

    def __init__(self, stream: TextIO | None = None) -> None:
        self._stream = stream or sys.stdout
        console = Console(file=self._stream)
        live = self._stream.isatty() and not console.is_dumb_terminal
        self._live = Live(console=console, auto_refresh=False) if live else None

    def __enter__(self) -> "BoardDisplay":
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._live:
            self._live.stop()

    def show(self, board: Sequence[Casualty], elapsed_s: float, warnings: Sequence[str] = ()) -> None:
        lines = [f"WARNING: {printable(warning)}" for warning in warnings]
        if self._live:
            shouts = [Text(line, style="bold reverse yellow") for line in lines]
            self._live.update(Group(board_table(board, elapsed_s), *shouts), refresh=True)
        else:
            print(*board_lines(board, elapsed_s), *lines, sep="\n", file=self._stream, flush=True)


def board_table(board: Sequence[Casualty], elapsed_s: float) -> Table:
    table = Table(title=f"Triage board at {elapsed_s:.0f} s", caption=None if board else WAITING, box=box.SIMPLE_HEAD)
    table.collapse_padding, table.pad_edge = True, False
    for heading in ("Id", "Pod", "Priority", "RR", "HR", "Age", "Reason"):
        table.add_column(heading, justify="right" if heading in ("Id", "RR", "HR", "Age") else "left", overflow="fold")
    for row in board:
        priority = Text(row.priority.label.upper(), style=_STYLES.get(row.priority, ""))
        rest = _rate(row.respiration), _rate(row.heart), _age(row), "\n".join(_findings(row))
        who = Text("\n".join([_pod(row), *_remarks(row)]))
        table.add_row(Text(str(row.casualty_id)), who, priority, *map(Text, rest))
    return table


def board_lines(board: Sequence[Casualty], elapsed_s: float) -> list[str]:
    return [
        f"{elapsed_s:4.0f} s  #{rank}  casualty {row.casualty_id}  {_pod(row)}  {row.priority.label.upper()}  "
        f"RR {_rate(row.respiration)}  HR {_rate(row.heart)}  age {_age(row)}  "
        + "  ".join([*_remarks(row), *_findings(row)])
        for rank, row in enumerate(board, 1)
    ] or [f"{elapsed_s:4.0f} s  {WAITING}"]


def _pod(row: Casualty) -> str:
    name = printable(row.pod_id[:MAX_NAME_LENGTH])
    return name if len(row.pod_id) <= MAX_NAME_LENGTH else f"{name}..."


def _remarks(row: Casualty) -> list[str]:
    marks = (
        row.origin.name if row.origin in (Origin.SIMULATED, Origin.REPLAYED) else "",
        f'"{printable(row.label)}"' if row.label else "",
        "child" if row.child else "",
        "" if row.category is Category.NONE else f"tagged {row.category.label}",
    )
    return list(filter(None, marks))


def _findings(row: Casualty) -> list[str]:
    return [printable(row.reason), *remarks(row.temperature, row.stillness)]


def _rate(reading: Reading) -> str:
    return reading.state.label.replace("_", " ") if reading.per_minute is None else f"{reading.per_minute:.0f}"


def _age(row: Casualty) -> str:
    return f"{row.age_s:.0f} s{' STALE' if row.stale else ''}"
