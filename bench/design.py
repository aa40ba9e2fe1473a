"""The quality and the speed of the buffer search."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

import taktline as tl

from .figures import Figures, timed
from .lines import EXAMPLES
from .peers import with_simpy


def _small(seed: int) -> tuple[tl.Line, int]:
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 6)

    def station() -> tl.Station:
        failures = [tl.Failure(mttf=30, mttr=3)] * (rng.random() < 0.15)
        scv = rng.choice([1, 1, 1, 0.5, 2])
        return tl.Station(time=tl.fit(rng.uniform(0.6, 1.4), scv), failures=failures)

    return tl.Line([station() for _ in range(count)], [0] * (count - 1)), rng.integers(
        3, 19 - 2 * count
    )


def _splits(total: int, count: int) -> Iterator[list[int]]:
    for bars in combinations(range(total + count - 1), count - 1):
        yield [b - a - 1 for a, b in pairwise((-1, *bars, total + count - 1))]


def _shortfall(seed: int) -> float:
    line, total = _small(seed)
    best = max(
        tl.evaluate(line.replace(buffers=sizes), method="exact").throughput.value
        for sizes in _splits(total, len(line.buffers))
    )
    return 1 - tl.design.buffers(line, total=total).result.throughput.value / best


def _reallocate(figures: Figures, name: str, line: tl.Line, precision: float) -> float:
    seconds, plan = timed(lambda: tl.design.buffers(line), 1)
    new, old = (
        tl.evaluate(each, method="simulation", precision=precision, seed=seed).throughput
        for seed, each in enumerate((plan.model, line), 1000)
    )
    figures.show(f"{name}, seconds", seconds)
    figures.show(f"{name}, gain in % as planned", 100 * plan.gain.value / old.value)
    figures.show(f"{name}, gain in % by other simulations", 100 * (new.value / old.value - 1))
    half_widths = (new.value - old.value) / np.hypot(new.error, old.error)
    figures.show(f"{name}, that gain over its error", half_widths, least=1)
    return seconds


def run(figures: Figures) -> None:
    shortfalls = np.array([_shortfall(seed) for seed in range(100)])
    figures.show("of 100 small lines, as good as enumeration", (shortfalls < 1e-8).sum(), least=98)
    figures.show("the worst shortfall in %", 100 * shortfalls.max(), most=0.2)

    nineteen = tl.load(EXAMPLES / "nineteen-machines.toml")
    seconds = _reallocate(figures, "19 machines", nineteen, 0.002)
    millions = seconds * with_simpy.operations_a_second() / 1e6
    figures.show("19 machines, in millions of SimPy part-operations", millions, most=3)

    rng = np.random.default_rng(0)
    stations = [
        tl.Station(time=tl.fit(rng.uniform(0.8, 1.2), rng.choice([0.5, 1]))) for _ in range(100)
    ]
    long = _reallocate(figures, "100 stations", tl.Line(stations, [10] + [5] * 98), 0.002)
    figures.show("100 stations over 19 machines", long / seconds, most=4)

    plan = tl.design.buffers(nineteen, target=1.65)
    fresh = tl.evaluate(plan.model, precision=0.001, seed=1000).throughput
    figures.show("a plan for a target of 1.65, in a fresh run", fresh.value, least=1.65)
    figures.show("its places", sum(plan.choice["buffers"]))
