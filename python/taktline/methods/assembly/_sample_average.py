"""The release dates with the least mean cost over a sample of orders.

One plan serves all the orders, and in each an operation waits only for its date and its parts. So
nothing is decided with knowledge of the future.
"""

import math

import numpy as np

from ... import _core
from ..._host import instruction_set, require_memory
from .._shared._context import RunContext
from .._shared._statistics import Array
from ._tree import Tree

_SAMPLED_TIMES = 4_000_000
_LEAST_ORDERS, _MOST_ORDERS = 4096, 2**17
_LEAST_LATE_ORDERS = 30
# For each round of the search: the share of a typical deviation over which the corners of the cost
# are rounded off, the share of the orders that it uses, and the most evaluations of their cost.
_ROUNDS = ((1.0, 0.1, 150), (0.3, 0.2, 150), (0.1, 0.4, 80), (0.01, 1.0, 60))
_STANDARD_ERRORS = 3


def improve(tree: Tree, plan: Array, context: RunContext) -> tuple[Array, str]:
    """A better plan, or this one if a fresh sample proves no gain; and which, in words."""
    deviations = np.array([each.deviation for each in tree.durations])
    if not deviations.any() and np.isinf(tree.low).all():
        return plan, "No time varies, so nothing needs to wait."
    orders = min(max(_SAMPLED_TIMES // tree.size, _LEAST_ORDERS), _MOST_ORDERS)
    if deviations.any() and orders * tree.usual_risk < _LEAST_LATE_ORDERS:
        context.warnings.append(
            f"delays are so dear, and thus so rare, that a sample of {orders:,} orders cannot "
            "judge a plan; the dates are those of the decomposition"
        )
        return plan, "The dates are those of the decomposition."
    require_memory(24 * orders * tree.size, f"a sample of {orders:,} orders")
    random = np.random.default_rng(context.options.seed)
    if not deviations.any():
        orders, deviations = 2, np.array([each.mean / 20 for each in tree.usual])
    typical = float(np.median(deviations[deviations > 0]))
    found = _search(tree, _stratified(tree, orders, random), plan, typical, context)

    fresh = np.empty((tree.size, orders))
    for row, each in zip(fresh, tree.durations, strict=True):
        seed = int(random.integers(2**63))
        row[:] = each.fixed + each.law.sample(orders, seed, instruction_set(), context.poll)
    before, after = (_core.assembly_costs(tree.compiled, fresh, p, 0.0)[0] for p in (plan, found))
    gains = before - after
    if gains.mean() <= _STANDARD_ERRORS * gains.std() / math.sqrt(orders) + 1e-9 * before.mean():
        return plan, f"A search over {orders:,} orders proved no gain on the decomposition."
    return found, (
        f"The dates were chosen on {orders:,} orders, and on as many others cost "
        f"{gains.mean() / before.mean():.1%} less than the decomposition's."
    )


def _stratified(tree: Tree, orders: int, random: np.random.Generator) -> Array:
    """A Latin hypercube of durations, as [operation, order]."""
    chances = (np.arange(orders) + 0.5) / orders
    times = np.empty((tree.size, orders))
    for row, each in zip(times, tree.durations, strict=True):
        row[:] = each.fixed + (
            random.permutation(each.curve.exceeded(chances)) if each.curve else 0
        )
    return times


def _search(tree: Tree, times: Array, plan: Array, typical: float, context: RunContext) -> Array:
    from scipy.optimize import OptimizeResult, minimize

    # In these units the cost has about the same curvature in every date.
    deviations = np.array([max(each.deviation, typical / 4) for each in tree.durations])
    size = tree.waiting @ deviations
    units = np.sqrt(size * deviations / tree.waiting)

    def cost(steps: Array, sample: Array, width: float) -> tuple[float, Array]:
        context.poll()
        costs, gradient = _core.assembly_costs(tree.compiled, sample, plan + steps * units, width)
        return costs.mean() / size, gradient * units / (size * len(costs))

    def watch(intermediate_result: OptimizeResult) -> None:
        if context.has_used(0.6):
            raise StopIteration

    bounds = np.column_stack([(limit - plan) / units for limit in (tree.low, tree.high)])
    steps = np.zeros(tree.size)
    for done, (width, share, evaluations) in enumerate(_ROUNDS):
        context.report("Improving the dates", done / len(_ROUNDS))
        orders = math.ceil(max(share * times.shape[1], _LEAST_LATE_ORDERS / tree.usual_risk))
        sample = np.ascontiguousarray(times[:, :orders])
        steps = (_lifted(tree, sample, plan + steps * units, 0.05) - plan) / units
        steps = minimize(
            cost,
            steps,
            args=(sample, width * typical),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds.tolist(),
            callback=watch,
            options={"ftol": 1e-7, "maxfun": evaluations, "maxcor": 30},
        ).x
        if context.has_used(0.6):
            context.warnings.append("the time limit ended the search for better dates")
            break
    return _lifted(tree, times, plan + steps * units, 0.0)


def _lifted(tree: Tree, times: Array, plan: Array, share: float) -> Array:
    """The plan with no date before the time at which this share of the orders has the parts.

    A date that never holds an order back has no slope, so a search would never move it.
    """
    plan = np.clip(plan, tree.low, tree.high)
    ready: dict[int, Array] = {}
    for i, fed in enumerate(tree.next):
        start = np.full(times.shape[1], plan[i])
        if (parts := ready.pop(i, None)) is not None:
            plan[i] = np.clip(np.quantile(parts, share), plan[i], tree.high[i])
            start = np.maximum(parts, plan[i])
        ready[fed] = np.maximum(ready.get(fed, -np.inf), start + times[i])
    return plan
