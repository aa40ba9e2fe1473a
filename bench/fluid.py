"""The accuracy, speed and convergence of the decomposition into fluid pairs."""

from typing import Any

import numpy as np

import taktline as tl


def automated(seed: int, count: int | None = None) -> tl.Line:
    """Constant cycles that differ by up to 20% either way, and 1 to 3 failure modes a machine.

    Typical repairs take 1.5 to 100 cycles, and those of one line differ by up to 10 times. A typical
    machine is down for 1% to 15% of its working time.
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
        "x": {"time": tl.fit(mean=cycle, scv=rng.uniform(0.15, 0.35))},
    }[feature]
