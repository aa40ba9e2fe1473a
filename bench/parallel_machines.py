"""Every row of Tables 1 to 4 of van Houtum, Adan, Wessels and Zijm (2006), and its time."""

import runpy
import time
from pathlib import Path

from .figures import Figures

_TABLES = Path(__file__).parent.parent / "tests" / "support" / "parallel_machines.py"


def run(figures: Figures) -> None:
    tables = runpy.run_path(str(_TABLES))
    cases, misses, model_of, solved = (tables[n] for n in ("CASES", "misses", "model_of", "solved"))
    seconds = {}
    for name in cases:
        began = time.process_time()
        solved(model_of(name))
        seconds[name] = time.process_time() - began
    distances = [(key, miss) for name in cases for key, miss in misses(name).items()]
    waits = [0.01 * miss for key, miss in distances if not key.endswith("pct")]
    shares = [0.15 * miss for key, miss in distances if key.endswith("pct")]
    figures.show(f"{len(waits)} printed waits, the largest difference", max(waits), most=0.01)
    figures.show(f"{len(shares)} printed percentages, the same", max(shares), most=0.15)
    for name in sorted(seconds, key=seconds.__getitem__, reverse=True)[:3]:
        phases = solved(model_of(name)).details["phases"]
        figures.show(f"{name}, {phases:,} phases, CPU seconds", seconds[name], most=60)
    figures.show(f"all {len(cases)} rows, CPU seconds", sum(seconds.values()))
