"""Plans a tree stage by stage, backwards from the delivery (Axsäter, 2006, section 4)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._shared._context import RunContext
from .._shared._statistics import Array
from ._stage import Stage
from ._tree import Tree

_MARGIN = 1.001  # at a price of just its holding costs, a stage would never start
_NEAR = 0.3  # between the logarithms of two prices


@dataclass(frozen=True)
class _Marginal:
    """What one more time unit of delay costs a stage, at each of some delays: equation (12)."""

    stage: Stage
    starts: Array
    price: float
    saved: float  # in holding costs

    def __call__(self, delays: Array) -> Array:
        return self.price * self.stage.risk(self.starts, delays) - self.saved


def decompose(tree: Tree, context: RunContext, *, as_tabulated: bool = False) -> Array:
    """The prices of delay come from the order as it was first planned. Bounds do not alter them."""
    prices, offsets = _prices(tree, context, as_tabulated)
    plan = np.zeros(tree.size + 1)
    for node, price in prices.items():
        members, date = tree.feeding[node], plan[node]
        low, high = tree.low[members], tree.high[members]
        starts = date + offsets[node]
        if (starts < low).any() or np.isfinite(high).any():
            stage = Stage([tree.durations[j] for j in members], tree.holding[members])
            starts = date + stage.solve(price, context, low - date, high - date)
        plan[members] = np.clip(starts, low, high)
    return plan[:-1]


def _prices(
    tree: Tree, context: RunContext, as_tabulated: bool
) -> tuple[dict[int, float], dict[int, Array]]:
    """For the stage before each node, the delivery first: its price of delay and its starts."""
    prices: dict[int, float] = {}
    offsets: dict[int, Array] = {}
    # Of the stage before a node and then of those downstream, on which it can fall back.
    marginals: dict[int, list[_Marginal]] = {}
    for node in range(tree.size, -1, -1):
        if not (members := tree.feeding[node]):
            continue
        context.report("Planning the stages", 1 - node / tree.size)
        stage = Stage([tree.usual[j] for j in members], tree.holding[members])
        held = float(stage.holding.sum())
        solve = _solver(stage, context)
        later = marginals[tree.next[node]] if node < tree.size else []
        price = _price(stage, solve, later, tree.lateness_cost) if later else tree.lateness_cost
        prices[node], offsets[node] = price, solve(price)
        if later and not stage.curves:  # constant times hand a delay on as it is
            marginal = replace(later[0], saved=later[0].saved + held)
        else:
            saved = 0.0 if as_tabulated and later else held
            marginal = _Marginal(stage, offsets[node], price, saved)
        marginals[node] = [marginal, *later]
    return prices, offsets


def _solver(stage: Stage, context: RunContext) -> Callable[[float], Array]:
    """The starts for a price. A search begins from those of the nearest price so far."""
    known: dict[float, Array] = {}

    def solve(price: float) -> Array:
        if price not in known:
            near = min(known, key=lambda other: abs(math.log(other / price)), default=None)
            guess = None
            if near is not None and abs(math.log(near / price)) < _NEAR:
                guess = known[near] + stage.alone(price) - stage.alone(near)
            known[price] = stage.solve(price, context, guess=guess)
        return known[price]

    return solve


def _price(
    stage: Stage, solve: Callable[[float], Array], later: list[_Marginal], most: float
) -> float:
    """The fixed point (10), by the nearest stage downstream that has one."""
    from scipy.optimize import brentq

    def excess(marginal: _Marginal, log_price: float) -> float:
        delay = stage.delay(solve(math.exp(log_price)))
        chances = -np.diff(delay.exceeds)
        mean = chances @ marginal((delay.grid[1:] + delay.grid[:-1]) / 2)
        return float(mean / max(chances.sum(), 1e-300) / math.exp(log_price) - 1)

    if not stage.curves:
        return most
    least = math.log(_MARGIN * stage.holding.sum())
    for marginal in later:
        if excess(marginal, least) > 0:
            top = math.log(_MARGIN * marginal(np.array([np.inf]))[0])
            return math.exp(brentq(partial(excess, marginal), least, top, xtol=1e-4))
    return math.exp(least)
