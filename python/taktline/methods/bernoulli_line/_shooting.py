"""The aggregation's fixed point, by a bisection on the throughput.

Sweeps creep where two bottlenecks are nearly equal. But a given throughput fixes each aggregate
from the one before it. That recursion is accurate only as far as the bottleneck, so it is run from
both ends, and the two are joined where they agree best.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._shared._context import RunContext
from .._shared._statistics import Array
from ._pair import occupied


def last_where(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The last float below `high` for which something holds, given that it does at `low`."""
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def backward_aggregates(
    efficiencies: Sequence[float], capacities: Sequence[float], context: RunContext
) -> Array:
    context.report("Searching for the throughput of the aggregation")
    rate = last_where(
        lambda rate: _shoot(efficiencies, capacities, rate, context)[1], 0.0, min(efficiencies)
    )
    step = math.ulp(rate)
    while True:  # rounding may put the same rate just out of the other direction's reach
        from_front, forwards = _shoot(efficiencies, capacities, rate, context)
        mirrored, backwards = _shoot(efficiencies[::-1], capacities[::-1], rate, context)
        if forwards and backwards:
            break
        rate, step = rate - step, 2 * step
    from_end = np.array(efficiencies) * rate / mirrored[::-1]
    mismatch = np.abs(np.log(from_front / from_end))
    met = np.flatnonzero(mismatch < 1e-9)
    if len(met) and mismatch[met[0] : met[-1] + 1].max() > 0.01:
        context.warnings.append(
            "the line has two equal bottlenecks, and the aggregation cannot tell the levels of the "
            "buffers between them; check the WIP and the lead time by simulation"
        )
    joint = mismatch.argmin()
    return np.concatenate([from_front[:joint], from_end[joint:]])


def _shoot(
    efficiencies: Sequence[float], capacities: Sequence[float], rate: float, context: RunContext
) -> tuple[Array, bool]:
    """The least backward aggregates that carry the rate, and whether the machines allow them."""
    from scipy.optimize import brentq

    def surplus(y: float, x: float, capacity: float) -> float:
        return y * occupied(x, y, capacity) - rate

    backward, forward, feasible = [rate], efficiencies[0], True
    for p, capacity in zip(efficiencies[1:], capacities, strict=True):
        context.poll()
        if surplus(p, forward, capacity) < 0:
            least, feasible = p, False
        else:
            least = brentq(surplus, rate, p, (forward, capacity), 1e-300, maxiter=500)
        backward.append(least)
        forward = p * (rate / least)
    return np.array(backward), feasible
