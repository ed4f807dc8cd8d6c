"""Speed and memory, with the simulator's cost left out. `python -m bench.speed` runs it."""
