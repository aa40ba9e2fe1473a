"""The near product form of Spanjers, van Ommeren and Zijm (2006), by convolution.

The paper's marginal distribution analysis finds one probability as 1 less the others, which
cancels in large systems. These are the same numbers from positive terms. A state in which base l
has k_l of the k backorders weighs

    q k! / prod(min(crew, spares + i), i = 1..k) * prod(a_l ** k_l / k_l! * f_l(items_l - k_l)),

where f_l is the normalising constant of the base's machines, shop and transport, a_l its load on
the depot, and q, left out if k = 0, the chance that a depot with no backorders has no spare either.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ..._errors import MethodError
from ..._results._estimate import Estimate
from ..._results._repair_network import RepairNetworkResult
from ..._wording import roughly
from ...models._repair_network import RepairBase, RepairNetwork
from .._shared._context import RunContext
from .._shared._statistics import Array
from ._measures import Mean, result_of
from ._series import Poll, convolve, correlate, log, queue, shares

_NEGLIGIBLE = -40.0  # the logarithm of a weight, against a larger one
_MOST_TERMS = 1e10
NO_BASES = np.zeros((2, 1))


def _alone(base: RepairBase, most: int, poll: Poll) -> Array:
    """The series of a base with up to `most` items and an instant depot, with every `Mean`.

    Time is counted in the mean time between failures at full strength, so its unit drops out.
    """
    counts, failure_rate = np.arange(most + 1), base.machines / base.mttf

    def station(load: float, servers: int, means: dict[Mean, Any]) -> Array:
        series = np.zeros((1 + len(Mean), most + 1))
        series[0] = queue(load, servers, most)
        for mean, values in means.items():
            series[1 + mean] = values
        return series if load else series[:, :1]

    running = np.minimum(counts, base.machines)
    in_cell = {
        Mean.RUNNING: running,
        Mean.STOCK: counts - running,
        Mean.ALL_RUN: running // base.machines,
    }
    in_shop = {Mean.IN_REPAIR: counts, Mean.BUSY: np.minimum(counts, base.crew)}
    travelling = failure_rate * (1 - base.local_share) * (base.transport_time or 0.0)
    stations = (
        station(base.machines, base.machines, in_cell),
        station(failure_rate * base.local_share * (base.mttr or 0.0), base.crew, in_shop),
        station(travelling, most, {Mean.IN_TRANSIT: counts}),
    )
    return reduce(lambda first, second: convolve(first, second, most, poll), stations)


class Approximation:
    """One network under any stocks, the depot's first.

    Its series run over backorders, and carry the bases' parts of the overall availability.
    """

    def __init__(self, network: RepairNetwork, poll: Poll) -> None:
        self.network, self.poll = network, poll
        self._weights = network._weights()
        self._tables = [NO_BASES] * len(network.bases)
        self._parts: dict[tuple[int, int], tuple[Array, float]] = {}

    def table(self, index: int, spares: int) -> Array:
        """The series of a base alone, by the count of its items that the depot owes."""
        base = self.network.bases[index]
        items = base.machines + spares
        if self._tables[index].shape[1] <= items:
            self._tables[index] = _alone(base, items + 16 + spares // 2, self.poll)
        return self._tables[index][:, items::-1]

    def part(self, index: int, spares: int) -> tuple[Array, float]:
        """The series of a base, and the members of the depot's crew that it would keep busy."""
        if (index, spares) not in self._parts:
            base, table = self.network.bases[index], self.table(index, spares)
            load = (1 - base.local_share) * base.machines / base.mttf * self.network.depot.mttr
            items = table.shape[1] - 1
            logs = queue(load, items, items) + (table[0] - table[0, 0])
            series = np.array([logs, self._weights[index] * table[1 + Mean.ALL_RUN]])
            if len(self._parts) > 2000:
                self._parts.clear()
            self._parts[index, spares] = series, math.exp(logs[1])
        return self._parts[index, spares]

    def stocked(self, spares: int, load: float) -> Array:
        """The chances of 0 to `spares` items at a depot that owes nothing: equation (22)."""
        return shares(queue(load, self.network.depot.crew, spares))

    def backlog(self, spares: int, most: int) -> Array:
        """The logarithms of the depot's factor for 0 to `most` backorders, without q."""
        counts = np.arange(1, most + 1)
        steps = np.log(counts / np.minimum(spares + counts, self.network.depot.crew))
        return np.concatenate([[0.0], steps.cumsum()])

    def chances(self, logs: Array, spares: int, load: float) -> Array:
        """Of each count of backorders, from weights that lack only q."""
        logs = logs.copy()
        logs[1:] += log(self.stocked(spares, load)[-1])
        return shares(logs)

    def availability(self, bases: Array, spares: int, load: float) -> float:
        """From the series of all bases together, and the depot's spares."""
        logs = bases[0] + self.backlog(spares, bases.shape[1] - 1)
        return float(self.chances(logs, spares, load) @ bases[1])

    def reach(self, stocks: Sequence[int], load: float) -> int:
        """The most backorders that count. They weigh no more than if `load` never slackened."""
        items = sum(base.machines for base in self.network.bases) + sum(stocks[1:])
        bound = queue(load, items, items) + self.backlog(stocks[0], items)
        return min(items, int(np.flatnonzero(bound > _NEGLIGIBLE)[-1]) + 1)

    def width(self, index: int, spares: int, most: int) -> int:
        """How many counts of a base's own backorders matter, if the depot has at most `most`."""
        logs = self.part(index, spares)[0][0, : most + 1]
        steepest = math.log(max(1, most / self.network.depot.crew))  # of the steps of `backlog`
        bound = logs + steepest * np.arange(len(logs))
        return int(np.flatnonzero(bound > bound.max() + _NEGLIGIBLE)[-1]) + 1

    def sweep(self, stocks: Sequence[int], extra: int = 0) -> tuple[Array, list[Array], float]:
        """The series of all bases, for each base that of all else, and the load on the depot.

        The second kind lack q, and hold if their base gets up to `extra` more spares.
        """
        parts, loads = zip(*(self.part(*each) for each in enumerate(stocks[1:])), strict=True)
        raised = [stocks[0], *(spares + extra for spares in stocks[1:])]
        most = self.reach(raised, sum(self.part(*each)[1] for each in enumerate(raised[1:])))
        widths = [self.width(index, spares, most) for index, spares in enumerate(raised[1:])]
        parts = tuple(part[:, :width] for part, width in zip(parts, widths, strict=True))
        before = [NO_BASES]
        for part in parts:
            before.append(convolve(before[-1], part, most, self.poll))
        after = np.array([self.backlog(stocks[0], most), np.zeros(most + 1)])
        others = []
        for part, width, head in zip(parts[::-1], widths[::-1], before[-2::-1], strict=True):
            others.append(correlate(after, head, width, self.poll))
            after = correlate(after, part, min(most + 1, head.shape[1] + extra), self.poll)
        return before[-1], others[::-1], sum(loads)

    def owed(self, part: Array, others: Array, spares: int, load: float) -> tuple[Array, float]:
        """The chances of each count of one base's backorders, and the chance of none at all.

        The state with no backorders at all has weight 1 and is the only one without q.
        """
        logs = part[0, : others.shape[1]] + others[0]
        q = self.stocked(spares, load)[-1]
        chances = shares(np.append(logs + log(q), log(1 - q)))
        return chances[:-1], float(chances[-1])

    def steps(self, stocks: Sequence[int]) -> tuple[float, Array]:
        """The availability, and what it would be with one more spare at each site."""
        bases, others, load = self.sweep(stocks, extra=1)
        raised = [self.availability(bases, stocks[0] + 1, load)]
        for index, rest in enumerate(others):
            old, old_load = self.part(index, stocks[1 + index])
            new, new_load = self.part(index, stocks[1 + index] + 1)
            chances, clear = self.owed(new, rest, stocks[0], max(0, load - old_load) + new_load)
            unowed = bases[1, 0] - old[1, 0] + new[1, 0]
            raised.append(chances @ (new[1, : len(chances)] + rest[1]) + clear * unowed)
        return self.availability(bases, stocks[0], load), np.array(raised)


def terms(network: RepairNetwork, spares: float = 0) -> float:
    """Bounds the work of one evaluation with so many more spares."""
    items = sum(base.machines + base.spares for base in network.bases) + spares
    return 2.0 * items**2


def admit(network: RepairNetwork) -> None:
    if (count := terms(network)) > _MOST_TERMS:
        raise MethodError(
            f"the approximation would sum {roughly(count)} terms, more than {_MOST_TERMS:,.0f}"
        )


def approximate(network: RepairNetwork, context: RunContext) -> RepairNetworkResult:
    context.report("Convolving the bases")
    model, depot = Approximation(network, context.poll), network.depot
    stocks = [depot.spares, *(base.spares for base in network.bases)]
    bases, others, load = model.sweep(stocks)
    means = np.zeros((len(stocks), len(Mean)))

    for index, base in enumerate(network.bases):
        part, _ = model.part(index, base.spares)
        chances, clear = model.owed(part, others[index], depot.spares, load)
        chances[0] += clear
        means[1 + index] = model.table(index, base.spares)[1:, : len(chances)] @ chances
        means[1 + index, Mean.BACKLOG] = chances @ np.arange(len(chances))

    logs = bases[0] + model.backlog(depot.spares, bases.shape[1] - 1)
    owing = model.chances(logs, depot.spares, load)
    held = np.concatenate([owing[0] * model.stocked(depot.spares, load), owing[1:]])
    counts = np.arange(len(held))
    means[0, Mean.IN_REPAIR] = held @ counts
    means[0, Mean.BUSY] = held @ np.minimum(counts, depot.crew)
    means[0, Mean.STOCK] = held @ np.maximum(depot.spares - counts, 0)
    means[0, Mean.BACKLOG] = owing @ np.arange(len(owing))
    means[means < 1e-200] = 0  # what the floor under the weights leaves of impossible states

    def estimate(mean: Mean, sites: slice, weights: Array) -> Estimate:
        return Estimate(float(means[sites, mean] @ weights), None)

    summary = "The approximation of Spanjers, van Ommeren and Zijm (2006). Its error is not known."
    return result_of(network, "spanjers", estimate, {"summary": summary})
