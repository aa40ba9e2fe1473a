"""Timing, and figures printed beside their targets."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass
class Figures:
    missed: int = 0

    def show(
        self, name: str, value: float, *, least: float | None = None, most: float | None = None
    ) -> None:
        verdict = ""
        if least is not None or most is not None:
            met = value >= least if least is not None else value <= most
            self.missed += not met
            target = f"at least {least:,g}" if least is not None else f"at most {most:,g}"
            verdict = f"{target}: {'met' if met else 'MISSED'}"
        number = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
        print(f"  {name:<70}{number:>12}  {verdict}", flush=True)


def timed(
    work: Callable[[], Any], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, Any]:
    """The shortest of some runs in seconds, and the answer."""
    best = float("inf")
    for _ in range(repeats):
        began = clock()
        answer = work()
        best = min(best, clock() - began)
    return best, answer


def in_new_process(expression: str, module: str = "lines") -> tuple[Any, int]:
    """The value of an expression over `tl` and a module here, and its process's peak memory."""
    program = (
        f"import json, re, taktline as tl\nfrom bench import {module}\n"
        f"value = {expression}\n"
        "peak = re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]\n"
        "print(json.dumps([value, 1024 * int(peak)]))"
    )
    value, peak = json.loads(subprocess.check_output([sys.executable, "-c", program]))
    return value, peak


def require_close(name: str, value: float, expected: float, tolerance: float) -> None:
    """A time counts only for a right answer."""
    if not abs(value - expected) <= tolerance:
        raise SystemExit(f"{name} gave {value}, expected {expected} within {tolerance}")
