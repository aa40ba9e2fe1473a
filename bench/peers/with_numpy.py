"""The period model in NumPy, with one replication in each element of its arrays.

It does the work of taktline's simulator: any tree, tables and pull policy, and the same measures.
It uses the same cumulative form, 32-bit counts and raw 32-bit draws, works in place, and draws and
sums in blocks of periods.
"""

import math

import numpy as np

import taktline as tl
from taktline.methods.period_line._simulator import Simulator

_BLOCK = 8
_TAIL = 100


def _draw(bits: np.random.BitGenerator, table: dict[int, float], width: int) -> np.ndarray:
    """For a short table, comparisons are many times quicker than `choice` or `searchsorted`."""
    uniform = bits.random_raw(_BLOCK * width // 2).view(np.uint32).reshape(_BLOCK, width)
    values = list(table)
    drawn = np.full(uniform.shape, values[0], np.min_scalar_type(values[-1]))
    for share, step in zip(np.cumsum(list(table.values())), np.diff(values), strict=False):
        beyond = (uniform >= np.uint32(share * 2**32)).view(np.uint8)
        drawn += beyond if step == 1 else beyond * drawn.dtype.type(step)
    return drawn.astype(np.int32)


def simulate(line: tl.PeriodLine, width: int, warm_up: int, periods: int) -> dict[str, np.ndarray]:
    """`width` replications from rest. Gives the mean stocks, fill rate, backlog and its tail."""
    limits, successors, count = line._limits(), line._successors(), len(line.stages)
    feeders = [[i for i in range(count) if successors[i] == j] for j in range(count)]
    capped = limits.signal == "deliveries"
    bits = np.random.SFC64(0)
    # Row t holds the cumulative counts after t periods; the last "stage" is the deliveries.
    made = np.zeros((_BLOCK + 1, count + 1, width), np.int32)
    made[0, :-1] = np.array(Simulator(line).at_rest(limits))[:, None]
    demanded = np.zeros((_BLOCK + 1, width), np.int32)
    bound = np.empty(width, np.int32)
    stocks, tail, unmet, asked, waiting = np.zeros(count), np.zeros(_TAIL + 1), 0, 0, 0

    for block in range(-warm_up // _BLOCK, periods // _BLOCK):
        demand = _draw(bits, line.demand.table(), width)
        capacities = [_draw(bits, stage.capacity.table(), width) for stage in line.stages]
        for t in range(_BLOCK):
            old, new = made[t], made[t + 1]
            np.add(demanded[t], demand[t], out=demanded[t + 1])
            np.minimum(old[-2], demanded[t + 1], out=old[-1])
            signal = old[-1] if capped else demanded[t + 1]
            for j, row in enumerate(new[:-1]):
                np.add(old[j], capacities[j][t], out=row)
                for feeder in feeders[j]:
                    np.minimum(row, old[feeder], out=row)
                if math.isfinite(limits.cards[j]):
                    np.add(old[successors[j]], limits.cards[j], out=bound)
                    np.minimum(row, bound, out=row)
                if math.isfinite(limits.targets[j]) and not (capped and feeders[j]):
                    np.add(signal, limits.targets[j], out=bound)
                    np.minimum(row, bound, out=row)
        if block >= 0:
            sums = made[:-1].sum(axis=(0, 2), dtype=np.int32)
            stocks += sums[:-1] - sums[successors]
            backlog = demanded[1:] - made[:-1, -1]
            short = backlog > 0
            late = backlog[short]
            tail += np.bincount(np.minimum(late, _TAIL), minlength=_TAIL + 1)
            waiting += late.sum()
            unmet += np.minimum(late, demand[short]).sum()
            asked += demanded[-1].sum()
        np.subtract(made[-1], demanded[-1], out=made[0])

    total = width * (periods // _BLOCK * _BLOCK)
    return {
        "stocks": stocks / total,
        "fill_rate": 1 - unmet / asked,
        "backlog": waiting / total,
        "tail": tail[:0:-1].cumsum()[::-1] / total,
    }
