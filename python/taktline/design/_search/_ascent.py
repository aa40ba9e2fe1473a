"""The search among many counts that follows their simulated slopes, and compares no designs."""

from collections.abc import Callable

import numpy as np

from ...methods._shared._statistics import Array
from ._allocation import Allocation
from ._deadline import SEARCHING_SHARE
from ._evaluators import Evaluator
from ._integer_search import ModelT, Search

_STEPS = 24
# The first step changes a count by this share for each unit in the root of its relative slope.
# After so many steps they are half as long.
_FIRST_STEP, _HALVING_STEPS = 0.25, 6
_AVERAGED_SHARE = 1 / 3  # of the steps, the last; their mean has less noise than any one


def ascend(
    search: Search[ModelT], space: Allocation[ModelT], slopes: Callable[[ModelT, int], Array]
) -> None:
    """Moves units to where `slopes` are steep until they are level: stochastic approximation.

    `slopes` is given a model and the number of the step, which is to choose its random numbers.
    """
    shapes = [np.ones(len(space.costs))]
    search.evaluators = [Evaluator("simulation", cost=1, budget=_STEPS)]
    search.manner = "each from the slopes of a short simulation of the one before"
    for step in range(_STEPS):
        search.context.watch(SEARCHING_SHARE)
        search.context.report(f"Improving the {space.noun}", step / _STEPS)
        point = space.in_proportion(shapes[-1])
        worth = slopes(space.model(point), step) / space.costs
        search.tried.add(point)
        search.evaluator.spent += 1
        pull = np.sqrt(worth / (worth.mean() or 1.0))
        factors = 1 + _FIRST_STEP / (1 + step / _HALVING_STEPS) * (pull - pull.mean())
        shape = shapes[-1] * factors
        shapes.append(shape / shape.mean())
        latest = shapes[-1 - int(_AVERAGED_SHARE * step) :]
        search.best = space.in_proportion(np.mean(latest, axis=0))
