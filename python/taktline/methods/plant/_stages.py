"""What pull control adds to the result of a line."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...._results._estimate import Estimate, quotient, scaled
from ...._results._line import DemandResult, LineResult, StageResult
from ....models._line import Line
from ..._statistics import Array

TAIL = 100  # entries of a backlog's tail

# The sum of the mean parts at each station and after it, weighted by [station, (at, after)].
Inventory = Callable[[Array], Estimate]


def with_stages(
    line: Line, result: LineResult, inventory: Inventory, demand: DemandResult | None
) -> LineResult:
    count, names = len(line.stations), line._names()
    stages = []
    for span in line.control._stages(count) if line.control else ():
        stock, wip = np.zeros((2, count, 2))
        stock[span[-1], 1] = 1
        wip[span.start : span.stop] = 1
        name = names[span[0]] if len(span) == 1 else f"{names[span[0]]} to {names[span[-1]]}"
        stages.append(StageResult(name=name, wip=inventory(wip - stock), stock=inventory(stock)))
    costs = np.array([[station.holding_cost] * 2 for station in line.stations])
    return replace(result, stages=tuple(stages), holding_cost=inventory(costs), demand=demand)


def added_up(means: Array, errors: Array | None) -> Inventory:
    """For a method that has each [station, (at, after)] with an error of its own, or with none."""
    return lambda weights: Estimate(
        float((weights * means).sum()), None if errors is None else float((weights * errors).sum())
    )


def service(
    rate: float, backordered: Estimate, lost: Estimate, backlog: Estimate, tail: Sequence[Estimate]
) -> DemandResult:
    """From the shares of the demands, which come at this rate, that must wait and that are lost."""

    def rest(*shares: Estimate) -> Estimate:
        errors = [share.error for share in shares if share.error is not None]
        value = max(0.0, 1 - sum(share.value for share in shares))
        return Estimate(value, sum(errors) if len(errors) == len(shares) else None)

    def wait(share: Estimate) -> Estimate:
        return quotient(backlog, scaled(share, rate)) if share.value > 0 else Estimate(0.0, 0.0)

    return DemandResult(
        fill_rate=rest(backordered, lost),
        lost=lost,
        backlog=backlog,
        backlog_tail=(*tail[:TAIL], *[Estimate(0.0, 0.0)] * (TAIL - len(tail))),
        wait=wait(rest(lost)),
        backorder_wait=wait(backordered),
    )
