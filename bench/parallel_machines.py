"""Every row of Tables 1 to 4 of van Houtum, Adan, Wessels and Zijm (2006), and its time."""

import time

from tests.parallel_machines import CASES, misses, model_of, solved

from .figures import Figures


def run(figures: Figures) -> None:
    seconds = {}
    for name in CASES:
        began = time.process_time()
        solved(model_of(name))
        seconds[name] = time.process_time() - began
    distances = [(key, miss) for name in CASES for key, miss in misses(name).items()]
    waits = [0.01 * miss for key, miss in distances if not key.endswith("pct")]
    shares = [0.15 * miss for key, miss in distances if key.endswith("pct")]
    figures.show(f"{len(waits)} printed waits, the largest difference", max(waits), most=0.01)
    figures.show(f"{len(shares)} printed percentages, the same", max(shares), most=0.15)
    for name in sorted(seconds, key=seconds.__getitem__, reverse=True)[:3]:
        phases = solved(model_of(name)).details["phases"]
        figures.show(f"{name}, {phases:,} phases, CPU seconds", seconds[name], most=60)
    figures.show(f"all {len(CASES)} rows, CPU seconds", sum(seconds.values()))
