"""The result of a line from the solution of its networks."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....._results._estimate import Estimate, scaled
from ....._results._line import LineResult
from ....._results._line_parts import DemandResult
from ...._shared._service import TAIL, service
from ...._shared._statistics import Array
from ....plant._flows import downtime_per_uptime
from ....plant._measures import line_result
from ....plant._stages import with_stages
from ._errors import RelativeErrors
from ._factors import normalised
from ._layout import Layout
from ._network import Solution


@dataclass(frozen=True)
class _Profile:
    busy: Array  # servers, whether they work or are down
    queues: Array
    stock: Array  # after each station
    no_card: float  # the chance that none waits for a raw part
    no_stock: float  # at the end of the line


def _profile(layout: Layout, solution: Solution) -> _Profile:
    busy = min(solution.flow, 1.0) / layout.speeds
    modelled, queues, stock = np.zeros((3, len(busy)))
    for j, servers in enumerate(layout.servers):
        chances = normalised(solution.counts[j])
        parts = np.arange(len(chances))
        modelled[j] = chances @ np.minimum(parts, servers)
        queues[j] = chances @ np.maximum(parts - servers, 0)

    # A stand-in may hold a card for less or more time than the real server. The waits give way.
    gives = np.ones(len(layout.cells))
    for i, cell in enumerate(layout.cells):
        span = cell.span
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
    return _Profile(busy, queues, stock, no_card, no_stock)


def result_of(
    layout: Layout,
    solution: Solution,
    relative_errors: RelativeErrors,
    method: str,
    details: dict[str, Any],
) -> LineResult:
    line, profile = layout.line, _profile(layout, solution)
    means = np.column_stack([profile.busy + profile.queues, profile.stock])

    def with_flow(value: float) -> Estimate:
        return scaled(Estimate(1.0, relative_errors.flow), float(value))

    def waiting(parts: float) -> Estimate:
        return Estimate(float(parts), relative_errors.of_place(float(parts)))

    def inventory(weights: Array) -> Estimate:
        """The weight that all places share has the error of the WIP, which is smaller."""
        value, common = float((weights * means).sum()), float(weights.min())
        own = weights - common
        errors = [
            scaled(waiting(x), w).error for x, w in zip(means[own > 0], own[own > 0], strict=True)
        ]
        if common:
            errors.append(scaled(Estimate(1.0, relative_errors.wip), common * means.sum()).error)
        known = [error for error in errors if error is not None]
        return Estimate(value, float(sum(known)) if len(known) == len(errors) else None)

    servers = []
    for station, busy in zip(line.stations, profile.busy, strict=True):
        working = busy / (1 + downtime_per_uptime(station))
        starved = Estimate(max(0.0, station.servers - float(busy)), with_flow(busy).error)
        servers.append([with_flow(working), with_flow(0.0), starved, with_flow(busy - working)])
    raw = Estimate(float(profile.no_card * solution.raw.mean) if solution.raw else 0.0, None)
    levels = [raw, *map(waiting, profile.stock[:-1] + profile.queues[1:])]
    wip = inventory(np.ones_like(means))
    starts = with_flow(min(solution.flow, 1.0) * layout.unit)
    result = line_result(layout.plant, method, starts, servers, levels, wip, details)
    return with_stages(
        layout.plant, result, inventory, _service(layout, solution, profile, relative_errors)
    )


def _service(
    layout: Layout, solution: Solution, profile: _Profile, relative_errors: RelativeErrors
) -> DemandResult | None:
    """Poisson demands find the line in its average state. No error is known for a backlog."""
    demand, backlog = layout.demand, solution.backlog
    if not (demand and backlog):
        return None
    served = scaled(
        Estimate(1.0, relative_errors.flow), float(min(solution.flow, 1.0) / demand.rate)
    )
    lost = max(0.0, 1 - served.value) if math.isfinite(demand.places) else 0.0
    no_stock = float(max(profile.no_stock, lost)) if demand.places else lost
    unknown = None if demand.places else 0.0
    return service(
        float(demand.rate * layout.unit * layout.shares[-1]),
        Estimate(no_stock - lost, unknown),
        Estimate(lost, served.error),
        Estimate(no_stock * backlog.mean, unknown),
        [Estimate(no_stock * backlog.above(n), None) for n in range(int(min(TAIL, demand.places)))],
    )
