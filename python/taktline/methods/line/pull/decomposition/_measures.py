"""The result of a line from the solution of its networks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....._results._estimate import Estimate
from ....._results._line import DemandResult, LineResult, SupplyResult
from ...._statistics import Array
from ..._capacity import downtime_per_uptime
from ..._measures import line_result
from .._measures import TAIL, service, with_stages
from ._factors import normalised
from ._layout import Layout
from ._network import Solution


@dataclass(frozen=True)
class Profile:
    """The means of a line. Its flow is in the layout's unit."""

    flow: float
    busy: Array  # servers, whether they work or are down
    queues: Array
    stock: Array  # after each station
    no_card: float  # the chance that none waits for a raw part
    no_stock: float  # at the end of the line


def profile_of(layout: Layout, solution: Solution) -> Profile:
    flow = min(solution.flow, 1.0)
    busy = flow / layout.speeds
    modelled, queues, stock = np.zeros((3, len(busy)))
    for j, servers in enumerate(layout.servers):
        chances = normalised(solution.counts[j])
        parts = np.arange(len(chances))
        modelled[j] = chances @ np.minimum(parts, servers)
        queues[j] = chances @ np.maximum(parts - servers, 0)

    # A stand-in may hold its cards for another time than the real server. The cards' waits give way.
    gives = np.ones(len(layout.cells))
    for i, cell in enumerate(layout.cells):
        span = slice(cell.stations.start, cell.stations.stop)
        waiting = cell.cards - modelled[span].sum()
        if waiting > 1e-9 and not (layout.nested and span.stop < len(busy)):
            gives[i] = max(0.0, cell.cards - busy[span].sum()) / waiting
        queues[span] *= gives[i]
        stock[span.stop - 1] = solution.stock[i] * gives[i]
    before = slice(0, layout.cells[-1].stations.start)
    waiting = queues[before].sum() + stock[before].sum()
    if layout.nested and not layout.supply and waiting > 1e-9:
        give = max(0.0, 1 + (layout.cards - (busy + queues + stock).sum()) / waiting)
        queues[before] *= give
        stock[before] *= give
    no_card = max(0.0, 1 - solution.hungry[0] * gives[0])
    no_stock = solution.no_stock
    if layout.servers[-1] == layout.cells[-1].cards:
        no_stock = max(0.0, no_stock + solution.stocked[-1] * (1 - gives[-1]))
    return Profile(flow, busy, queues, stock, no_card, no_stock)


@dataclass(frozen=True)
class Doubts:
    """The errors of the flow, relative to it, and of the parts that wait, relative to those."""

    flow: float | None = None
    waiting: float | None = None


def result_of(
    layout: Layout,
    solution: Solution,
    profile: Profile,
    doubts: Doubts,
    method: str,
    details: dict[str, Any],
) -> LineResult:
    line = layout.line

    def of_flow(value: float, share_of: float | None = None) -> Estimate:
        size = value if share_of is None else share_of
        return Estimate(float(value), None if doubts.flow is None else float(size * doubts.flow))

    def inventory(weights: Array) -> Estimate:
        means = np.column_stack([profile.busy + profile.queues, profile.stock])
        return Estimate(float((weights * means).sum()), None)

    servers = []
    for station, busy in zip(line.stations, profile.busy, strict=True):
        working = busy / (1 + downtime_per_uptime(station))
        idle = of_flow(max(0.0, station.servers - busy), busy)
        servers.append([of_flow(working), Estimate(0.0, 0.0), idle, of_flow(busy - working)])
    raw = profile.no_card * solution.raw.mean if solution.raw else 0.0
    levels = [Estimate(float(x), None) for x in (raw, *(profile.stock[:-1] + profile.queues[1:]))]
    wip = inventory(np.ones((len(servers), 2)))
    starts = of_flow(profile.flow * layout.unit)
    result = line_result(line, method, starts, servers, levels, wip, details)
    return with_stages(line, result, inventory, _service(layout, solution, profile))


def _service(layout: Layout, solution: Solution, profile: Profile) -> DemandResult | None:
    demand, backlog = layout.demand, solution.backlog
    if not (demand and backlog):
        return None
    no_stock = profile.no_stock
    lost = max(0.0, 1 - profile.flow / demand.rate) if backlog.full else 0.0
    no_stock = max(no_stock, lost) if demand.places else lost
    return service(
        float(demand.rate * layout.unit * layout.shares[-1]),
        Estimate(no_stock - lost, None),
        Estimate(lost, None),
        Estimate(no_stock * backlog.mean, None),
        [Estimate(no_stock * backlog.above(n), None) for n in range(TAIL)],
    )
