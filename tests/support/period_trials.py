"""Short runs on common random numbers, to compare policies path by path."""

from dataclasses import dataclass

import numpy as np

from taktline.methods._shared._context import RunContext
from taktline.methods._shared._statistics import Array
from taktline.methods.period_line._simulator import Simulator, Total, advance
from taktline.models._period_control import Limits
from taktline.models._quantity import Quantity


@dataclass(frozen=True)
class Trial:
    """Means over the periods, with a row for each replication."""

    stocks: Array  # [replication, stage]
    fill_rate: Array
    backlog: Array


@dataclass(frozen=True)
class Shortfalls:
    """One run that stands for every level of the finished stock.

    Raising the last stage's base stock, or a safety stock without buffers, by one raises the net
    finished stock by one in every period and changes nothing else. So does a card more in the last
    stage of a kanban line, once it has as many as that stage can ever use in a period. Under CONWIP
    this does not hold.
    """

    run: Trial
    demand: Quantity
    level: int  # the finished stock at rest in the run
    shares: Array  # [replication, n]: of the periods that open n below that, or beyond the last n

    def at(self, level: int) -> Trial:
        """With this finished stock at rest, which must lie within the histogram.

        A period's demand is independent of its opening stock, so it is averaged out exactly.
        """
        if not 0 <= level < self.shares.shape[1]:
            raise ValueError(f"level {level} lies beyond the histogram")
        opening = level - np.arange(level)
        left = np.maximum(opening[:, None] - self.demand.values, 0) @ self.demand.probabilities
        stocks = self.run.stocks.copy()
        stocks[:, -1] = self.shares[:, :level] @ left
        served = self.shares[:, :level] @ (opening - left)
        net = self.run.stocks[:, -1] - self.run.backlog + level - self.level
        return Trial(stocks, served / self.demand.mean, np.maximum(stocks[:, -1] - net, 0))


def trial(
    simulator: Simulator, limits: Limits, warm_up: int, periods: int, context: RunContext
) -> Trial:
    """Nothing is checked: an unstable design shows as a low fill rate and a long backlog."""
    replications = simulator.start(limits, context.options.seed)
    return _means(simulator, advance(replications, [warm_up, periods], context)[1])


def shortfalls(
    simulator: Simulator,
    limits: Limits,
    highest: int,
    warm_up: int,
    periods: int,
    context: RunContext,
) -> Shortfalls:
    """A trial that also answers for all levels of the finished stock up to `highest`."""
    replications = simulator.start(limits, context.options.seed, bins=highest, shortfalls=True)
    totals = advance(replications, [warm_up, periods], context)[1]
    below = totals[:, simulator.histogram] / periods
    shares = np.column_stack([1 - below.sum(axis=1), below])
    level = simulator.at_rest(limits)[-1]
    return Shortfalls(_means(simulator, totals), simulator.line.demand, level, shares)


def _means(simulator: Simulator, totals: Array) -> Trial:
    periods = totals[:, Total.PERIODS]
    return Trial(
        totals[:, simulator.stocks] / periods[:, None],
        1 - totals[:, Total.UNMET] / np.maximum(totals[:, Total.DEMANDED], 1),
        totals[:, Total.BACKLOG] / periods,
    )
