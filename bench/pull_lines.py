"""Seeded controlled lines, for the accuracy and convergence of their decomposition."""

import numpy as np

import taktline as tl

FAMILIES = ("exponential", "alike", "mixed", "servers", "cells", "unreliable", "open ends")


def _time(rng: np.random.Generator, mean: float, scv: float) -> tl.Distribution:
    if 0 < scv <= 2 and scv != 1 and rng.random() < 0.2:
        return tl.LogNormal(mean=mean, scv=scv)
    return tl.Exponential(mean=mean) if scv == 1 else tl.fit(mean, scv)


def controlled(seed: int, family: str, cards: tuple[int, ...] = (3, 3, 3, 4, 5, 10)) -> tl.Line:
    """Kanban, echelon kanban or CONWIP on 2 to 20 stages, each with so many `cards`, or 2 more.

    The mean times differ by up to 30%. Their scvs are 1 ("exponential"), all one of 0 to 4
    ("alike"), or each from 0.1 to 4, as in the other families. Those add up to 4 "servers",
    "cells" of up to 3 stations, failures, rework and scrap ("unreliable"), or a supply and a demand
    with short queues ("open ends").
    """
    rng = np.random.default_rng([seed, FAMILIES.index(family)])
    stages = rng.choice([2, 3, 4, 5, 6, 8, 10, 10, 20])
    cells = rng.integers(1, 4, min(stages, 6)) if family == "cells" else np.ones(stages, int)
    spread, common = rng.choice([0, 0.1, 0.3]), rng.choice([0, 0.1, 0.25, 0.5, 2, 4])
    alike = family == "alike" or (family != "mixed" and rng.random() < 0.4)
    stations = []
    for _ in range(cells.sum()):
        scv = 1 if family == "exponential" else common if alike else 0.1 * 40 ** rng.random()
        servers = rng.choice([1, 1, 2, 3, 4]) if family == "servers" else 1
        time = _time(rng, servers * rng.uniform(1 - spread, 1 + spread), scv)
        station = tl.Station(time=time, servers=servers)
        if family == "unreliable":
            repair = 20 ** rng.random()
            failure = tl.Failure(mttf=repair / rng.uniform(0.02, 0.15), mttr=repair)
            scrap, rework = rng.choice([0, 0, 0.03, 0.1], 2)
            failures = [failure] * (rng.random() < 0.6)
            station = station.replace(failures=failures, scrap=scrap, rework=rework)
        stations.append(station)

    each = rng.choice(cards) + rng.integers(0, rng.choice([1, 3]), len(cells))
    policy = ("kanban", "echelon", "conwip")[seed % 3]
    counts = {"kanban": each, "echelon": each[::-1].cumsum()[::-1], "conwip": each.sum()}
    line = tl.Line(stations, control=tl.Control(policy, cards=counts[policy], cells=cells))
    if family == "open ends":
        times = [tl.Exponential(mean=rng.uniform(0.8, 2)) for _ in range(2)]
        supply = tl.Supply(time=times[0], buffer=rng.choice([0, 2, 10]))
        demand = tl.Demand(time=times[1], backlog=rng.choice([0, 0, 5]))
        ends = rng.integers(3)
        line = line.replace(supply=supply if ends else None, demand=demand if ends < 2 else None)
    return line


def with_backorders(line: tl.Line, rate: float) -> tl.Line:
    return line.replace(demand=tl.Demand(time=tl.Exponential(mean=1 / rate)))


def wild(seed: int) -> tl.Line:
    """Rates that differ by up to 100 times, twin bottlenecks, 1 to 200 cards, any ends."""
    rng = np.random.default_rng(seed)
    cells = rng.choice([1, 1, 1, 2, 4], rng.integers(1, 9))
    rates = 10 ** rng.uniform(0, rng.choice([0, 0.1, 0.5, 2]), cells.sum())
    if rng.random() < 0.5:
        rates[rng.choice(len(rates), 2)] = rates.min() * rng.choice([1, 0.7])
    scvs = rng.choice([0, 0.05, 0.5, 1, 1, 2, 20], rng.integers(1, 4))
    stations = [
        tl.Station(
            time=_time(rng, servers / rate, rng.choice(scvs)),
            servers=servers,
            scrap=rng.choice([0, 0, 0, 0, 0.3]),
        )
        for servers, rate in zip(rng.choice([1, 1, 1, 1, 2, 4, 30], len(rates)), rates, strict=True)
    ]
    each = rng.integers(1, rng.choice([3, 10, 40, 200]), len(cells))
    policy = rng.choice(["kanban", "echelon"])
    cards = each if policy == "kanban" else each[::-1].cumsum()[::-1]
    times = [tl.Exponential(mean=10 ** rng.uniform(-1, 1)) for _ in range(2)]
    places = rng.choice([0, 3, 1000], 2)
    return tl.Line(
        stations,
        control=tl.Control(str(policy), cards=cards, cells=cells),
        supply=tl.Supply(time=times[0], buffer=places[0]) if rng.random() < 0.25 else None,
        demand=tl.Demand(time=times[1], backlog=places[1]) if rng.random() < 0.4 else None,
    )
