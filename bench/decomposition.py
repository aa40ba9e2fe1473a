"""The accuracy, speed and convergence of the decomposition."""

import json
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import taktline as tl

from .figures import Figures, in_new_process, timed
from .lines import grid_line, irregular, wild
from .peers import with_simpy

_GRID = Path(__file__).parent.parent / "tests" / "data" / "multi_server_grid.json"


def _decompose(line: tl.Line) -> tl.LineResult:
    return tl.evaluate(line, method="decomposition", threads=1)


def _compare(line: tl.Line, throughput: float, wip: float) -> list[float]:
    began = time.process_time()
    result = _decompose(line)
    row = [time.process_time() - began]
    for estimate, truth in ((result.throughput, throughput), (result.wip, wip)):
        off = abs(estimate.value - truth)
        row += [100 * off / truth, 100 * estimate.error / truth]
    return row


def _on_grid(case: dict[str, Any]) -> list[float]:
    return _compare(grid_line(case), case["throughput"], case["wip"])


def _on_irregular(seed: int) -> list[float]:
    line = irregular(seed)
    truth = tl.evaluate(line, method="simulation", parts=200_000, threads=1)
    return _compare(line, truth.throughput.value, truth.wip.value)


def _sweeps(seed: int) -> list[float]:
    details = _decompose(wild(seed)).details
    return [details["converged"], details["sweeps"]]


def _columns(work: Callable[[Any], list[float]], items: Iterable[Any]) -> np.ndarray:
    with ProcessPoolExecutor() as pool:
        return np.array(list(pool.map(work, items, chunksize=8))).T


def _accuracy(figures: Figures, name: str, columns: np.ndarray) -> None:
    _, off, stated, wip_off, wip_stated = columns
    figures.show(f"{name}, mean throughput error in %", off.mean(), most=1)
    figures.show(f"{name}, worst throughput error in %", off.max(), most=5)
    figures.show(f"{name}, mean WIP error in %", wip_off.mean(), most=2.5)
    figures.show(f"{name}, mean stated throughput error in %", stated.mean())
    # The others are exact, and differ by the simulation's own error.
    rough = stated > 1e-3
    figures.show(f"{name}, approximate answers", rough.sum())
    covered = 100 * np.mean((off <= stated)[rough])
    figures.show(f"{name}, % of their throughput errors covered", covered, least=90)
    covered = 100 * np.mean((wip_off <= wip_stated)[rough])
    figures.show(f"{name}, % of their WIP errors covered", covered, least=90)


def run(figures: Figures) -> None:
    grid = _columns(_on_grid, json.loads(_GRID.read_text())["cases"])
    _accuracy(figures, "720 grid lines", grid)
    figures.show("the median grid line, milliseconds", 1000 * np.median(grid[0]))
    operations = np.median(grid[0]) * with_simpy.operations_a_second()
    figures.show("the same in SimPy part-operations", operations, most=5000)
    _accuracy(figures, "200 irregular lines", _columns(_on_irregular, range(200)))

    short, _ = timed(lambda: _decompose(irregular(0, 100)), 1)
    long, peak = in_new_process(
        "tl.evaluate(lines.irregular(0, 1000), method='decomposition', threads=1).details"
    )
    figures.show("1,000 stations, converged", long["converged"], least=1)
    figures.show("1,000 stations, seconds", long["seconds"])
    figures.show("1,000 stations over 100", long["seconds"] / short, most=20)
    figures.show("1,000 stations, peak MB", peak / 1e6, most=1000)

    converged, sweeps = _columns(_sweeps, range(2000))
    figures.show("of 2,000 wild lines, converged", converged.sum(), least=2000)
    figures.show("their median count of sweeps", np.median(sweeps))
    figures.show("their highest", sweeps.max())
