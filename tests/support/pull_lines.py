"""Lines under pull control that several tests share."""

import math
from dataclasses import replace

import numpy as np

import taktline as tl
from support.lines import exponential, random_line


def poisson(rate, **more):
    return tl.Demand(time=tl.Exponential(mean=1 / rate), **more)


def pulled(stations, policy, demand=None, **settings):
    stations = [exponential()] * stations if isinstance(stations, int) else stations
    return tl.Line(stations, control=tl.Control(policy, **settings), demand=demand)


def exact(line):
    return tl.evaluate(line, method="exact")


def random_control(seed, *, for_lanes=False):
    """Any policy, supply and demand, on a small line with any of the features."""
    line, rng = random_line(seed, for_lanes=for_lanes), np.random.default_rng([seed, 1])
    count = len(line.stations)
    stations = [s.replace(failures=s.failures[:1] * (j == 1)) for j, s in enumerate(line.stations)]
    if for_lanes:
        stations = [station.replace(scrap=0) for station in stations]
    cards, stocks = rng.integers(1, 4, count), rng.integers(0, 2, count)
    stocks[-1] = 1
    own = [tl.Loop(2, count, cards=2), tl.Loop(2, 2, cards=1, returns="completion")]
    control = [
        tl.Control("kanban", cards=cards),
        tl.Control("conwip", cards=cards.sum()),
        tl.Control("echelon", cards=cards.cumsum()[::-1]),
        tl.Control("hybrid", cards=cards[1:], total=3),
        tl.Control("coloured", cards=cards, total=4),
        tl.Control("base-stock", stocks=stocks),
        tl.Control("extended-kanban", cards=cards, stocks=stocks),
        tl.Control("generalized-kanban", cards=cards, stocks=stocks),
        tl.Control("loops", loops=own),
    ][seed % 9]
    finite = control.policy in ("loops", "base-stock") or rng.random() < 0.3
    line = line.replace(stations=stations, buffers=line.buffers if finite else (), control=control)
    if (backlog := rng.choice([0, 2, math.inf, -1])) < 0:
        return line
    mean = 1.3 / exact(line).throughput.value if backlog == math.inf else 2
    return line.replace(demand=tl.Demand(time=tl.fit(mean, rng.choice([1, 0.5])), backlog=backlog))


def without_far_tail(result):
    """A simulation cannot see what is rare enough."""
    demand = result.demand and replace(result.demand, backlog_tail=result.demand.backlog_tail[:3])
    return replace(result, demand=demand)
