"""`python -m bench.speed.timed_analysis BRIEF FILE [OPTION...]` runs `vitals-ros analyze` on each file in turn.

Its last line has the CPU seconds to the end of BRIEF, those of FILE, and the peak megabytes.
"""

import json
import sys
import time

from bench.speed.verdicts import memory_mb
from vitals_ros.cli.main import main

if __name__ == "__main__":
    spent_s = []
    for file in sys.argv[1:3]:
        if status := main(["analyze", file, *sys.argv[3:]]):
            raise SystemExit(status)
        spent_s.append(time.process_time())
    print(json.dumps([spent_s[0], spent_s[1] - spent_s[0], memory_mb("VmHWM")]))
