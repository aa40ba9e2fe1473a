"""How often the stated intervals hold the exact value, over 400 seeded runs."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import taktline as tl

from .figures import Figures

_RUNS = 400
Truth = dict[str, float]


def _measures(result: Any) -> dict[str, tl.Estimate]:
    found = {key: getattr(result, key) for key in ("throughput", "wip", "lead_time")}
    for j, station in enumerate(result.stations):
        for state in ("working", "blocked", "starved", "down"):
            found[f"{state} {j}"] = getattr(station, state)
    return found | {f"level {j}": buffer.level for j, buffer in enumerate(result.buffers)}


def _station(mean: float, stop: tuple[float, float] | None = None, **fields: Any) -> tl.Station:
    failures = [tl.Failure(mttf=stop[0], mttr=stop[1])] if stop else []
    return tl.Station(time=tl.Exponential(mean=mean), failures=failures, **fields)


def _by_its_chain(line: tl.Line) -> tuple[tl.Line, Truth]:
    exact = _measures(tl.evaluate(line, method="exact"))
    return line, {key: each.value for key, each in exact.items() if each.value > 1e-9}


def _queue(mttf: float, repair: Any, rate: float = 0.7) -> tuple[tl.Line, Truth]:
    """A Poisson feed into a cycle of 1, by Pollaczek and Khinchine."""
    server = tl.Station(time=1, failures=[tl.Failure(mttf=mttf, mttr=repair)])
    mean = 1 + repair.mean / mttf
    level = rate**2 * (mean**2 + repair.mean**2 * (1 + repair.scv) / mttf) / 2 / (1 - rate * mean)
    truth = {"throughput": rate, "level 0": level, "wip": 1 + level + rate * mean}
    return tl.Line([_station(1 / rate), server], [float("inf")]), truth


def _on_shifts() -> tuple[tl.Plant, Truth]:
    """With fitters on the same shifts, and one for each station, time just stands in between."""
    line, exact = _by_its_chain(tl.Line([_station(1, (100, 10)), _station(0.9, (200, 30))], [5]))
    plant = tl.Plant.from_line(line)
    plant = plant.replace(
        stations=[each.replace(repair_crew="fitters") for each in plant.stations],
        crews=[tl.Crew("fitters", size=2)],
        calendars=[tl.Calendar("days", period=1000, on=[[0, 600]])],
        calendar="days",
    )
    kept = {key: exact.pop(key) for key in ("wip", "level 0")}
    kept["lead_time"] = exact.pop("lead_time") / 0.6
    return plant, kept | {key: 0.6 * value for key, value in exact.items()}


def _cases() -> Iterator[tuple[str, tuple[Any, Truth]]]:
    mixed = [
        _station(1, (500, 50)),
        _station(1.8, (300, 40), servers=2, scrap=0.03),
        _station(0.9, (2000, 200)),
    ]
    yield "stops, servers and scrap", _by_its_chain(tl.Line(mixed, [8, 12]))
    yield "a buffer of 300", _by_its_chain(tl.Line([_station(1, (500, 50))] * 2, [300]))
    yield (
        "a stop in 20,000 parts",
        _by_its_chain(tl.Line([_station(1, (2e4, 2000)), _station(0.9)], [10])),
    )
    yield "that stop before an unlimited queue", _queue(2e4, tl.Exponential(mean=1000))
    yield "a stop that no run sees", _queue(3e8, tl.Exponential(mean=1e4))
    for scv in (1, 3, 10):
        yield f"lognormal repairs of scv {scv}", _queue(100, tl.LogNormal(mean=10, scv=scv))
    yield "a plant with shifts and fitters", _on_shifts()


def run(figures: Figures) -> None:
    for name, (model, truth) in _cases():
        with warnings.catch_warnings(action="ignore"):
            runs = [tl.evaluate(model, method="simulation", seed=seed) for seed in range(_RUNS)]
        found = [_measures(each) for each in runs]
        holds = np.array(
            [
                [abs(each[key].value - true) <= each[key].error for key, true in truth.items()]
                for each in found
            ]
        )
        warned = np.array([bool(each.warnings) for each in runs])
        covered = 100 * (holds | warned[:, None]).mean(axis=0)
        figures.show(f"{name}: warned, %", 100 * warned.mean())
        figures.show(f"{name}: held or warned, mean %", covered.mean())
        figures.show(f"{name}: held or warned, least %", covered.min(), least=92)
