"""What every part reports with."""

import re
from pathlib import Path

from bench.scoring import table

FLAT_MB = 10.0  # the most that memory may grow by, and count as flat


def verdicts(*rows: tuple[str, str, str, bool]) -> str:
    return table(["Measure", "Found", "Target", ""], ([*cells, "met" if met else "**short**"] for *cells, met in rows))


def memory_mb(field: str, pid: int | str = "self") -> float:
    """VmRSS is what is resident now, and VmHWM its peak. Unlike `getrusage`'s, that leaves out the parent's."""
    (kibibytes,) = re.findall(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text(encoding="utf-8"))
    return int(kibibytes) * 1024 / 1e6
