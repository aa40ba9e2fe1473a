"""Order-up-to levels from one simulated trace.

A level changes no order and only shifts the net stock, so one run gives the fill rate of them all.
"""

import math
from itertools import compress

import numpy as np

from .._shared._context import DEFAULT_PRECISION, REPLICATIONS, RunContext
from .._shared._effort import require_affordable
from .._shared._statistics import Array, ratios
from ._costs import Approximation
from ._simulator import Of, Simulator, fill_tolerance

_LEVELS = 512  # in the trace of each product; the fill rate is interpolated between them
_CHUNK_WORK = 1e8
# Where one unit moves the fill rate much, the level just short of the target may be the better one.
_MOST_EXCESS, _MOST_SHORTFALL = 0.001, 0.005


def tuned_levels(simulator: Simulator, expected: Approximation, context: RunContext) -> Array:
    model = simulator.model
    given = np.array([product.order_up_to for product in model.shop.products], dtype=float)
    wanted = np.isnan(given)
    if not wanted.any():
        return given
    reach = expected.level + model.demand * simulator.periods + 8 * expected.deviation + 20
    while True:
        levels = np.ceil(reach / _LEVELS)[:, None] * np.arange(_LEVELS)
        fills = _trace(simulator, levels, wanted, context)
        if not (short := wanted & (fills[:, -1] < model.target)).any():
            break
        reach = np.where(short, 4 * reach, reach)
    for i in np.flatnonzero(wanted):
        given[i] = _level(levels[i], fills[i], model.target[i])
    return given


def _level(levels: Array, fills: Array, target: float) -> int:
    k = max(1, int((fills >= target).argmax()))
    level = max(1, math.ceil(np.interp(target, fills[k - 1 : k + 1], levels[k - 1 : k + 1])))
    below, above = np.interp([level - 1, level], levels, fills) - target
    return level - int(above > _MOST_EXCESS and -below < min(above, _MOST_SHORTFALL))


def _trace(simulator: Simulator, levels: Array, wanted: Array, context: RunContext) -> Array:
    """The fill rate at each level, from random numbers other than those of the final run."""
    replications = simulator.start(levels[:, 1], _LEVELS, context.options.seed ^ 2**63, context)

    def advance(orders: int) -> Array:
        lengths = np.full((1, REPLICATIONS), orders, dtype=np.uint64)
        totals: Array = replications.advance(lengths, context.threads, context.poll)[0]
        return totals

    context.report("Tuning the stock levels")
    parts, tolerance = context.options.parts, fill_tolerance(context)
    if parts:
        require_affordable(parts, "orders", simulator.work, f"parts={parts:,}", context)
    advance(simulator.warm_up)
    length = parts // REPLICATIONS if parts else simulator.least_run
    chunk = max(simulator.warm_up, int(_CHUNK_WORK / simulator.work / REPLICATIONS))
    totals, done, products = np.zeros(()), 0, np.arange(len(levels))
    while True:
        while done < length and not (done and context.has_used(0.5)):
            context.report("Tuning the stock levels", done / length)
            step = min(chunk, length - done)
            totals, done = totals + advance(step), done + step
        served, demand = simulator.served(totals, levels), simulator.of(totals, Of.DEMAND)
        seen = demand.sum(axis=0)[:, None]
        fills: Array = np.where(seen > 0, served.sum(axis=0) / np.maximum(seen, 1), levels > 0)
        enough = (fills >= simulator.model.target[:, None]).argmax(axis=1)
        near = (ratios(served[:, products, k], demand) for k in (enough, np.maximum(enough - 1, 0)))
        error = max(each.error or 0.0 for row in near for each in compress(row, wanted))
        if done == length and (parts or error <= tolerance):
            return fills
        if done < length or length > simulator.most_run:
            context.warnings.append(
                f"the tuning of the levels was cut off after {done * REPLICATIONS:,} orders, with "
                f"fill rates known to {100 * error:.2g} points"
            )
            return fills
        shortfall = error / tolerance
        needed = 1.1 * shortfall * shortfall * length
        cause = f"precision={context.options.precision or DEFAULT_PRECISION:g}"
        require_affordable(needed * REPLICATIONS, "orders", simulator.work, cause, context)
        length = math.ceil(min(8 * length, needed))
