"""The chain of one product's inventory position just after it orders, in whole units."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..._errors import MethodError
from ...models._sourcing import SourcedProduct, place_of
from .._shared._any_chain import solve_rates
from .._shared._context import RunContext
from .._shared._statistics import Array

MOST_LEVELS = 4096
NEGLIGIBLE = 1e-11

# From positions before ordering, the orders by [position, source].
Rule = Callable[[Any], Array]


@dataclass(frozen=True)
class Law:
    """The probabilities of the whole numbers from `low` on."""

    low: int
    chances: Array

    @classmethod
    def of_demand(cls, product: SourcedProduct) -> Self:
        """Normal demand is rounded, and what is negative counts as none."""
        from scipy.special import ndtr, pdtr

        mean = product.demand
        sd = mean**0.5 if product.demand_sd is None else product.demand_sd
        require_few(16 * sd, product)
        values = np.arange(max(0, int(mean - 9 * sd) - 1), int(mean + 9 * sd) + 20)
        if product.demand_sd is None:
            below = pdtr(values, mean)
        else:
            below = ndtr((values + 0.5 - mean) / max(sd, 1e-9))
        chances = np.diff(below, prepend=0)
        kept = np.flatnonzero(chances > 1e-15)
        if chances.max() > 1 - 1e-6:
            raise MethodError(
                "the long run needs a demand that varies by whole units, got nearly always "
                f"{values[chances.argmax()]}; count in smaller units, or give periods",
                place_of(product),
            )
        chances = chances[kept[0] : kept[-1] + 1]
        return cls(int(values[kept[0]]), chances / chances.sum())

    @property
    def values(self) -> Any:
        return self.low + np.arange(len(self.chances))

    @property
    def mean(self) -> float:
        return float(self.values @ self.chances)

    def times(self, count: int) -> Self:
        """The sum of so many demands, without the far tails: it spreads as the root of `count`."""
        width = len(self.chances)
        whole = count * (width - 1) + 1
        size = min(whole, 2 ** math.ceil(math.log2(2 * width * math.sqrt(count))))
        first = min(max(round(count * (self.mean - self.low)) - size // 2, 0), whole - size)
        wrapped = np.fft.irfft(np.fft.rfft(self.chances, size) ** count, size)
        return type(self)(count * self.low + first, np.roll(wrapped, -first).clip(0))

    def less(self, other: "Law") -> Self:
        low = self.low - int(other.values[-1])
        return type(self)(low, np.convolve(self.chances, other.chances[::-1]))

    def quantile(self, level: float) -> int:
        return self.low + int(np.searchsorted(self.chances.cumsum()[:-1], level - 1e-13))


@dataclass(frozen=True)
class Steady:
    position: Law
    orders: Array  # the mean at each source
    error: float  # of all probabilities together


def require_few(levels: float, product: SourcedProduct) -> None:
    if levels > MOST_LEVELS:
        raise MethodError(
            f"its stock ranges over more than {MOST_LEVELS:,} levels, too many for an exact chain; "
            "count it in larger lots, or add capacity if that is barely above the demand",
            place_of(product),
        )


def settle(low: int, high: int, rule: Rule, demand: Law, context: RunContext) -> Steady:
    """Positions that would fall below `low` are raised to it."""
    from scipy.sparse import csr_array

    size, width = high - low + 1, len(demand.chances)
    before = np.arange(low - demand.values[-1], high - demand.low + 1)
    orders = rule(before)
    after = np.rint(before + orders.sum(axis=1)).astype(np.int64).clip(low, high) - low
    origins = np.arange(size).repeat(width)
    targets = after[origins + np.tile(np.arange(width), size)]
    chances = np.tile(demand.chances[::-1], size)
    moves = (origins != targets) & (chances > 0)
    rates = csr_array((chances[moves], (origins[moves], targets[moves])), shape=(size, size))
    if size == 1:
        position, error = Law(low, np.ones(1)), 0.0
    else:
        solution = solve_rates(rates, lambda state: f"position {low + state}", context)
        position, error = Law(low, solution.probabilities), solution.error
    return Steady(position, position.less(demand).chances @ orders, error + NEGLIGIBLE)


def settle_unbounded(
    floor: int, high: int, rule: Rule, demand: Law, product: SourcedProduct, context: RunContext
) -> Steady:
    """Deepens the chain below `floor`, which the rule aims for, until its end is hardly reached."""
    depth = 1
    while True:
        require_few(high - floor + depth, product)
        steady = settle(floor - depth, high, rule, demand, context)
        if steady.position.chances[0] <= NEGLIGIBLE:
            return steady
        depth *= 4
