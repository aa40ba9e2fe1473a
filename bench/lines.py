"""The lines that the benchmarks run."""

import runpy
from pathlib import Path
from typing import Any

import numpy as np

import taktline as tl

EXAMPLES = Path(__file__).parent.parent / "examples"


def balanced(stations: int, places: int) -> tl.Line:
    """L(M, b): M single exponential stations of rate 1, with buffers of b."""
    station = tl.Station(time=tl.Exponential(mean=1))
    return tl.Line([station] * stations, [places] * (stations - 1))


def grid_line(case: dict[str, Any]) -> tl.Line:
    """A line of tests/data/multi_server_grid.json."""
    rates = [
        case["fast_rate"] if j == case["fast_station"] else 1 for j in range(len(case["servers"]))
    ]
    stations = [
        tl.Station(time=tl.fit(servers / rate, case["scv"]), servers=servers)
        for servers, rate in zip(case["servers"], rates, strict=True)
    ]
    return tl.Line(stations, [case["buffer"]] * (len(stations) - 1))


def irregular(seed: int, count: int | None = None, most_servers: int = 8) -> tl.Line:
    """Each station has its own servers, mean, scv and buffer."""
    rng = np.random.default_rng(seed)
    servers = [c for c in (1, 1, 1, 1, 2, 2, 3, 4, 5, 6, 8) if c <= most_servers]
    spread = rng.choice([0.05, 0.15, 0.3])
    stations = [
        tl.Station(
            time=tl.fit(c * rng.uniform(1 - spread, 1 + spread), 0.1 * 20 ** rng.random()),
            servers=c,
        )
        for c in rng.choice(servers, count or rng.integers(3, 13))
    ]
    largest = rng.choice([2, 5, 10, 20])
    return tl.Line(stations, rng.integers(0, largest + 1, len(stations) - 1))


def wild(seed: int) -> tl.Line:
    """Rates that differ by up to 100 times; in half of the lines, twin bottlenecks."""
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 13)
    rates = 10 ** rng.uniform(0, rng.choice([0.1, 0.5, 2]), count)
    if rng.random() < 0.5:
        rates[rng.choice(count, 2, replace=False)] = rates.min() * rng.choice([1, 0.7])
    stations = [
        tl.Station(time=tl.fit(servers / rate, rng.choice([0.5, 1, 1, 2, 4])), servers=servers)
        for servers, rate in zip(rng.choice([1, 1, 1, 2, 4], count), rates, strict=True)
    ]
    return tl.Line(stations, rng.integers(0, rng.choice([3, 10, 40, 200]), count - 1))


kanban_cells = runpy.run_path(str(EXAMPLES / "kanban_cells.py"))["kanban_cells"]
