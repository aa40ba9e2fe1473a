"""The accuracy, speed and convergence of the decomposition into fluid pairs."""

import warnings
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import taktline as tl

from .figures import Figures, timed
from .lines import EXAMPLES
from .peers import with_simpy

_FEATURES = (
    *("parallel servers", "scrap", "rework", "the time clock"),
    *("other up and down times", "nearly constant cycles"),
)
_MEASURES = ("throughput", "WIP", "lead time", "levels", "blocked and starved shares")


def automated(seed: int, count: int | None = None) -> tl.Line:
    """Constant cycles that differ by up to 20% either way, and 1 to 3 failure modes a machine.

    Typical repairs take 1.5 to 100 cycles, and those of one line differ by up to 10 times. A
    typical machine is down for 1% to 15% of its working time.
    """
    rng = np.random.default_rng(seed)
    spread = rng.choice([0.03, 0.1, 0.2])
    repair, downtime = np.exp(rng.uniform(np.log([1.5, 0.01]), np.log([100, 0.15])))

    def station() -> tl.Station:
        repairs = repair * 10 ** rng.uniform(-0.5, 0.5, rng.integers(1, 4))
        shares = downtime * rng.uniform(0.3, 1.7, len(repairs)) / len(repairs)
        failures = [tl.Failure(mttf=r / s, mttr=r) for r, s in zip(repairs, shares, strict=True)]
        return tl.Station(time=rng.uniform(1 - spread, 1 + spread), failures=failures)

    stations = [station() for _ in range(count or rng.integers(5, 31))]
    return tl.Line(stations, rng.integers(1, rng.choice([10, 30, 60, 150]) + 1, len(stations) - 1))


def varied(seed: int, feature: str) -> tl.Line:
    """An automated line of 3 to 12 machines, about half of which have this feature."""
    rng = np.random.default_rng([seed, 1])
    line = automated(seed, rng.integers(3, 13))
    stations = list(line.stations)
    for j in rng.permutation(len(stations))[len(stations) // 2 :]:
        stations[j] = stations[j].replace(**_changes(stations[j], feature, rng))
    return line.replace(stations=stations)


def _changes(station: tl.Station, feature: str, rng: np.random.Generator) -> dict[str, Any]:
    cycle, failures, servers = station.time.mean, station.failures, rng.integers(2, 5)
    up, down = rng.choice([0.25, 0.5, 1, 2], 2)
    return {
        "parallel servers": {"servers": servers, "time": cycle * servers},
        "scrap": {"scrap": rng.uniform(0, 0.08)},
        "rework": {"rework": rng.uniform(0, 0.1)},
        "the time clock": {"failures": [f.replace(clock="time") for f in failures]},
        "other up and down times": {
            "failures": [
                tl.Failure(
                    mttf=tl.Weibull(mean=f.mttf.mean, scv=up),
                    mttr=tl.LogNormal(mean=f.mttr.mean, scv=down),
                )
                for f in failures
            ]
        },
        "nearly constant cycles": {"time": tl.LogNormal(mean=cycle, scv=rng.uniform(0.001, 0.1))},
    }[feature]


def _decompose(line: tl.Line) -> tl.LineResult:
    return tl.evaluate(line, method="decomposition", threads=1)


def _estimates(result: tl.LineResult) -> list[list[tl.Estimate]]:
    """In the order of _MEASURES."""
    levels = [buffer.level for buffer in result.buffers]
    waits = [share for s in result.stations for share in (s.blocked, s.starved)]
    return [[result.throughput], [result.wip], [result.lead_time], levels, waits]


def _compare(line: tl.Line, **length: Any) -> list[np.ndarray]:
    """For each measure, rows of the value, its stated error, the simulated value and its error."""
    with warnings.catch_warnings(action="ignore", category=tl.TaktlineWarning):
        truth = tl.evaluate(line, method="simulation", threads=1, **length)
        result = _decompose(line)
    return [
        np.array([(a.value, a.error, b.value, b.error) for a, b in zip(*pair, strict=True)])
        for pair in zip(_estimates(result), _estimates(truth), strict=True)
    ]


def _accuracy(figures: Figures, name: str, lines: Iterable[tl.Line], **length: Any) -> None:
    with ProcessPoolExecutor() as pool:
        compared = list(pool.map(partial(_compare, **length), lines))
    for measure, rows in zip(_MEASURES, zip(*compared, strict=True), strict=True):
        value, stated, truth, noise = np.concatenate(rows).T
        off = np.abs(value - truth)
        if measure in _MEASURES[:2]:
            most = 1.5 if measure == "throughput" else None
            percent = 100 * off / truth
            figures.show(f"{name}, mean {measure} error in %", percent.mean(), most=most)
            figures.show(f"{name}, worst {measure} error in %", percent.max())
            figures.show(f"{name}, mean stated {measure} error in %", 100 * np.mean(stated / truth))
        covered = 100 * np.mean(off <= np.hypot(stated, noise))
        figures.show(f"{name}, % of {measure} covered", covered, least=90)


def _speed(figures: Figures) -> None:
    lines = [automated(seed, 20) for seed in range(30)]
    seconds = np.array([timed(lambda line=line: _decompose(line))[0] for line in lines])
    figures.show("20 machines, median milliseconds", 1000 * np.median(seconds))
    operations = seconds.max() * with_simpy.operations_a_second()
    figures.show("the slowest of 30 in SimPy part-operations", operations, most=5000)


def run(figures: Figures) -> None:
    for name in ("eight", "nineteen"):
        line = tl.load(EXAMPLES / f"{name}-machines.toml")
        value, _, truth, _ = _compare(line, precision=0.001)[0][0]
        figures.show(
            f"{name} machines, throughput error in %", 100 * abs(value / truth - 1), most=2
        )
    _accuracy(figures, "200 automated lines", map(automated, range(200)), precision=0.003)
    lines = (varied(seed, _FEATURES[seed % len(_FEATURES)]) for seed in range(60))
    _accuracy(figures, "60 lines with more features", lines, parts=600_000)
    _speed(figures)
    details = [_decompose(automated(seed, 200)).details for seed in range(50)]
    figures.show(
        "of 50 lines of 200 machines, converged", sum(d["converged"] for d in details), least=50
    )
    figures.show("their highest count of sweeps", max(d["sweeps"] for d in details))
    figures.show("their median seconds", np.median([d["seconds"] for d in details]))
