"""Searches over the stocks of a repair network, all by its approximation."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ...methods._shared._context import RunContext
from ...methods.repair_network._approximation import NO_BASES, Approximation, terms
from ...methods.repair_network._measures import Mean
from ...methods.repair_network._series import convolve
from ...models._repair_network import RepairNetwork
from .._search._deadline import SEARCHING_SHARE
from .._search._integer_search import Point
from .._search._margins import ROUNDING

_AVAILABILITY_NOISE = 1e-12  # relative; true gains can be as small as 1e-10
_SLACK = 1 + ROUNDING  # three spares at 0.1 fit a budget of 0.3
# The nominal seconds that it takes to try one choice of stocks: for setting up its convolution, for
# each term of that, and for each stock at the depot that goes with it.
_CONVOLUTION_SECONDS = 1e-4
_TERM_SECONDS = 2e-9
_DEPOT_STOCK_SECONDS = 5e-5


class SpareSearch:
    """`best`, with the depot's stock first, is the best so far at every moment.

    More is not always better here: the spares of one base can crowd the others out of a busy depot.
    """

    def __init__(self, network: RepairNetwork, budget: float, context: RunContext) -> None:
        self.network, self.budget, self.context = network, budget * _SLACK, context
        self.costs = np.array([network.depot.spare_cost, *(b.spare_cost for b in network.bases)])
        self.model = Approximation(network, self._watch)
        self.best: Point = (0,) * len(self.costs)
        self.availability = -1.0
        self.tried = 0

    def cost(self, stocks: Sequence[int]) -> float:
        return float(self.costs @ stocks)

    def can_try_all(self, seconds: float) -> bool:
        """Whether `try_all` takes no more than so many nominal seconds."""
        bare = self.network._with_spares([0] * len(self.costs))
        each = _CONVOLUTION_SECONDS + _TERM_SECONDS * terms(
            bare, self.budget / self.costs[1:].min()
        )
        each += _DEPOT_STOCK_SECONDS * (1 + self.budget / self.costs[0] / len(self.costs))
        most, bases = int(seconds / each), len(self.network.bases)
        if math.comb(int(self.budget / self.costs[1:].max()) + bases, bases) > most:
            return False  # even if all were as costly as the costliest
        return next(islice(self._base_stocks((), self.budget), most, None), None) is None

    def try_all(self) -> None:
        """Stocks that begin alike share the convolution of those bases."""
        heads, previous = [(NO_BASES, 0.0)], (-1,) * len(self.network.bases)
        for stocks in self._base_stocks((), self.budget):
            self.context.report("Comparing all stocks")
            same = next(i for i, spares in enumerate(stocks) if spares != previous[i])
            del heads[same + 1 :]
            for index in range(same, len(stocks)):
                (head, load), (part, more) = heads[-1], self.model.part(index, stocks[index])
                joined = convolve(head, part, head.shape[1] + part.shape[1], self._watch)
                heads.append((joined, load + more))
            (bases, load), previous = heads[-1], stocks
            for spares in range(self._affordable(0, self.budget - self.cost((0, *stocks))) + 1):
                self.tried += 1
                self._offer((spares, *stocks), self.model.availability(bases, spares, load))

    def greedy(self, start: Sequence[int] | None = None, barred: int | None = None) -> None:
        """Algorithm 6 of Spanjers et al. (2006): buys the spare that gains most for its cost."""
        stocks = list(start or [0] * len(self.costs))
        while True:
            spent = self.cost(stocks)
            self.context.report("Adding spares", spent / self.budget if self.budget else None)
            now, raised = self.model.steps(stocks)
            self._offer(tuple(stocks), now)
            wanted = (spent + self.costs <= self.budget) & (
                raised > now * (1 + _AVAILABILITY_NOISE)
            )
            if barred is not None:
                wanted[barred] = False
            self.tried += 1 + int(np.count_nonzero(wanted))
            if not wanted.any():
                return
            gains = np.where(wanted, (raised - now) / self.costs, -np.inf)
            # Of equals, the first.
            stocks[int(np.argmax(wanted & (gains >= gains.max() * (1 - ROUNDING))))] += 1

    def improve(self) -> None:
        """Greedy from no spares and from the pipelines, then exchanges while any helps.

        A large base gains next to nothing from its first spares, so greedy alone may never start.
        """
        self.greedy(self._pipelines())
        self.greedy()
        site, unchanged = 0, 0
        while unchanged < len(self.costs):
            before = self.best
            # Enough are given up to pay for any other spare.
            enough = int(np.ceil(self.costs.max() / self.costs[site] / _SLACK))
            for fewer in sorted({min(n, before[site]) for n in (1, enough)} - {0}):
                reduced = [n - fewer if i == site else n for i, n in enumerate(before)]
                self.greedy(reduced, barred=site)
            if self.best == before:
                site, unchanged = (site + 1) % len(self.costs), unchanged + 1
            else:
                self.greedy(self.best)
                unchanged = 0

    def _pipelines(self) -> list[int]:
        """The mean items that each base has away, within the budget, and none at the depot."""
        away = np.zeros(len(self.costs))
        for index in range(len(self.network.bases)):
            means = self.model.table(index, 0)[1:, 0]
            away[1 + index] = means[Mean.IN_REPAIR] + means[Mean.IN_TRANSIT]
            items = self.network.bases[index].machines
            away[1 + index] += min(self.model.part(index, 0)[1], items)
        cost = float(self.costs @ away)
        return [int(n) for n in away * (self.budget / cost if cost > self.budget else 1)]

    def _base_stocks(self, head: Point, left: float) -> Iterator[Point]:
        site = 1 + len(head)
        if site == len(self.costs):
            yield head
            return
        for spares in range(self._affordable(site, left) + 1):
            yield from self._base_stocks((*head, spares), left - spares * self.costs[site])

    def _affordable(self, site: int, left: float) -> int:
        return max(0, int(left / self.costs[site]))

    def _offer(self, stocks: Point, availability: float) -> None:
        if availability > self.availability * (1 + _AVAILABILITY_NOISE):
            self.best, self.availability = stocks, availability

    def _watch(self) -> None:
        self.context.watch(SEARCHING_SHARE)
