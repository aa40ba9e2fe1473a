"""The accuracy, speed and convergence of the decomposition of controlled lines."""

import time
import warnings
from collections.abc import Sequence

import numpy as np

import taktline as tl

from .figures import Figures
from .peers import with_simpy
from .pull_lines import FAMILIES, controlled, wild, with_backorders

_SEEDS = range(100, 145)  # the constants of the method were fitted on others

Pair = tuple[tl.LineResult, tl.LineResult]


def _evaluate(line: tl.Line, method: str = "decomposition", **options: int) -> tl.LineResult:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tl.TaktlineWarning)
        return tl.evaluate(line, method=method, threads=1, **options)


def _pair(line: tl.Line) -> Pair:
    return _evaluate(line), _evaluate(line, "simulation", parts=200_000)


def _off(pairs: Sequence[Pair], measure: str = "throughput") -> np.ndarray:
    values = np.array([[getattr(each, measure).value for each in pair] for pair in pairs])
    return 100 * abs(values[:, 0] / values[:, 1] - 1)


def _coverage(figures: Figures, name: str, pairs: list[tuple[tl.Estimate, tl.Estimate]]) -> None:
    """Of those that do not claim to be exact. The simulation's own error is added in squares."""
    rough = [(own, truth) for own, truth in pairs if own.error and own.error > 1e-3 * own.value]
    covered = [abs(a.value - b.value) <= np.hypot(a.error, b.error) for a, b in rough]
    figures.show(f"{name}, % of {len(rough):,} errors covered", 100 * np.mean(covered), least=90)


def _accuracy(figures: Figures) -> None:
    every = []
    for family in FAMILIES:
        pairs = [_pair(controlled(seed, family)) for seed in _SEEDS]
        figures.show(f"{family}, mean throughput error in %", _off(pairs).mean())
        figures.show(f"{family}, worst throughput error in %", _off(pairs).max(), most=3)
        every += pairs
        if family == "alike":
            published = [_evaluate(controlled(seed, family), "koukoumialos") for seed in _SEEDS]
            off = _off([(own, truth) for own, (_, truth) in zip(published, pairs, strict=True)])
            figures.show("the same by the published method, mean", off.mean())
            figures.show("the same by the published method, worst", off.max())
    figures.show(f"of all {len(every)} lines, % within 3%", 100 * np.mean(_off(every) <= 3))
    figures.show("mean WIP error in %", _off(every, "wip").mean())
    stated = [100 * own.throughput.error / own.throughput.value for own, _ in every]
    figures.show("mean stated throughput error in %", np.mean(stated))

    few = [_pair(controlled(seed, family, (1, 2))) for family in FAMILIES for seed in _SEEDS[:6]]
    figures.show("from 1 card a stage, mean throughput error in %", _off(few).mean())
    figures.show("from 1 card a stage, worst throughput error in %", _off(few).max())
    every += few
    _coverage(figures, "throughput", [(a.throughput, b.throughput) for a, b in every])
    _coverage(figures, "WIP", [(a.wip, b.wip) for a, b in every])
    stages = [both for a, b in every for both in zip(a.stages, b.stages, strict=True)]
    places = [(a.wip, b.wip) for a, b in stages] + [(a.stock, b.stock) for a, b in stages]
    _coverage(figures, "stages' WIP and stock", places)


def _service(figures: Figures) -> None:
    for family in ("exponential", "mixed", "unreliable"):
        pairs = []
        for seed in _SEEDS[:12]:
            line = controlled(seed, family)
            rate = (0.6, 0.7, 0.8, 0.9)[seed % 4] * _evaluate(line).throughput.value
            pairs.append(_pair(with_backorders(line, rate)))
        off = [100 * abs(a.demand.fill_rate.value - b.demand.fill_rate.value) for a, b in pairs]
        name = f"backorders, {family}"
        figures.show(f"{name}, mean fill rate error in points", np.mean(off))
        figures.show(f"{name}, worst fill rate error in points", max(off))
        backlogs = _off(
            [(a.demand, b.demand) for a, b in pairs if b.demand.backlog.value > 0.05], "backlog"
        )
        figures.show(f"{name}, median error of backlogs over 0.05 in %", np.median(backlogs))
        figures.show(f"{name}, mean holding cost error in %", _off(pairs, "holding_cost").mean())


def _seconds(line: tl.Line) -> float:
    began = time.process_time()
    _evaluate(line)
    return time.process_time() - began


def _speed(figures: Figures) -> None:
    """The whole of `evaluate`, with its check that the demand can be met."""
    seconds = []
    for scv, cards in ((1, 15), (0, 3), (0.25, 3), (2, 5)):
        stations = [tl.Station(time=tl.fit(1 - 0.05 * (j % 3), scv)) for j in range(10)]
        counts = {"kanban": [cards] * 10, "echelon": range(10 * cards, 0, -cards)}
        for policy, each in (counts | {"conwip": 10 * cards}).items():
            free = tl.Line(stations, control=tl.Control(policy, cards=each))
            for line in (free, with_backorders(free, 0.6)):
                seconds.append(min(_seconds(line) for _ in range(2)))
    figures.show("ten stages, median milliseconds", 1000 * np.median(seconds))
    figures.show("ten stages, most milliseconds", 1000 * max(seconds))
    operations = max(seconds) * with_simpy.operations_a_second()
    figures.show("the latter in SimPy part-operations", operations, most=10_000)


def run(figures: Figures) -> None:
    _speed(figures)
    _accuracy(figures)
    _service(figures)
    details = [_evaluate(wild(seed)).details for seed in range(500, 1000)]
    figures.show("of 500 wild lines, converged", sum(d["converged"] for d in details), least=500)
    figures.show("their median count of sweeps", np.median([d["sweeps"] for d in details]))
