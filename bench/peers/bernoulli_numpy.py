"""A Bernoulli line in NumPy, with one replication in each element of its arrays.

It gathers the same sums as taktline's simulator. It compares raw random bits with thresholds, keeps
levels and sums in single bytes where they fit, and works in place on arrays that stay in the cache.
"""

import math

import numpy as np

import taktline as tl


def simulate(line: tl.BernoulliLine, width: int, slots: int, draw: type = np.uint32) -> dict:
    """`width` replications from empty. Gives the means over the second half of the slots.

    A draw of 16 bits rounds each efficiency to a multiple of 2^-16.
    """
    efficiencies, capacities = line._machines()
    count, size = len(efficiencies), np.dtype(draw).itemsize
    edges = [draw(p * 256**size) for p in efficiencies]
    small = max(capacities) < 32
    block = 255 // int(max(capacities)) if small else 32  # slots before a sum could overflow
    bits = np.random.SFC64(0)
    levels = np.zeros((count, width), np.uint8 if small else np.uint16)
    levels[0] = 1
    holding, able, moved = np.zeros((3, count, width), bool)
    room = np.empty(width, bool)
    passed, counted = moved.view(np.uint8), (holding.view(np.uint8), able.view(np.uint8), levels)
    sums = [np.zeros_like(each) for each in counted]
    totals, made = np.zeros((3, count)), 0

    for slot in range(slots):
        np.not_equal(levels, 0, out=holding)
        able[:] = holding
        for j in reversed(range(count)):
            if j < count - 1 and capacities[j] < math.inf:
                np.less(levels[j + 1], capacities[j], out=room)
                room |= moved[j + 1]
                able[j] &= room
            np.less(bits.random_raw(width * size // 8).view(draw), edges[j], out=moved[j])
            moved[j] &= able[j]
        if slot == slots // 2:
            totals[:], made = 0, 0
            for each in sums:
                each[:] = 0
        for each, values in zip(sums, counted, strict=True):
            each += values
        made += np.count_nonzero(moved[-1])
        levels[1:] += passed[:-1]
        levels[1:] -= passed[1:]
        if (slots - 1 - slot) % block == 0:
            for total, each in zip(totals, sums, strict=True):
                total += each.sum(axis=1, dtype=np.uint32)
                each[:] = 0

    measured = width * (slots - slots // 2)
    means = dict(zip(("holding", "able", "levels"), totals / measured, strict=True))
    return {"throughput": made / measured, **means}
