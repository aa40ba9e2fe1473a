"""A level process made narrower before it is solved, by slanting its levels.

With the shortest queue as the level, nearly every phase can be entered from another level. With
the mean queue, rounded down, about one in c can, for c machines. The other phases lie between two
adjacent levels and are censored out, so the dense solver gets matrices of about 1/c the width.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .._shared._context import RunContext
from .._shared._levels import Stretch, solve_levels
from .._shared._statistics import Array

Whole = NDArray[np.int64]


@dataclass(frozen=True)
class Steps:
    """The transitions of any level. At level 0, those that lead down are not made."""

    source: Whole
    target: Whole
    change: Whole  # of the level
    rate: Array


@dataclass(frozen=True)
class Solution:
    bottom: Array  # by phase, the probability of level 0
    above: Array  # and that of all other levels
    mean: float  # of the level


def solve_slanted(steps: Steps, lift: Whole, context: RunContext) -> Solution:
    """A state lies on the floor `level + lift[phase]`, which no step may change by more than 1."""
    climb = steps.change + lift[steps.target] - lift[steps.source]
    kept = np.zeros(len(lift), dtype=bool)
    kept[0] = kept[steps.target[climb > 0]] = kept[steps.source[climb < 0]] = True
    top = int(lift.max()) + 1  # this floor is like all higher ones

    slabs, stretches = [], []
    returns, down = np.zeros(()), None  # of the floor above the last slab
    for floor in range(top + 1):
        context.poll()
        slab = _Slab(steps, climb, lift, kept, floor)
        rates, size = slab.censored(), len(slab.low)
        count = math.inf if floor == top else 1
        stretches.append(
            Stretch(rates[:size, :size] + returns, rates[:size, size:].copy(), down, count)
        )
        returns, down = rates[size:, size:], rates[size:, :size].copy()
        slabs.append(slab)
    levels = solve_levels(stretches, context)

    bottom, above, mean = np.zeros(len(lift)), np.zeros(len(lift)), 0.0
    for floor, (share, higher) in enumerate(pairwise(levels.shares)):
        found = slabs[floor].filled(share.first, higher.first)
        bottom += found * (lift == floor)
        above += found * (lift < floor)
        mean += float(found @ (floor - lift))
    tail, ratio = levels.shares[-1], levels.ratio
    assert ratio is not None
    found = slabs[-1].filled(tail.total, tail.total @ ratio)
    mean += float(found @ (top - lift) + slabs[-1].filled(tail.moment, tail.moment @ ratio).sum())
    above += found
    whole = bottom.sum() + above.sum()  # the kept phases alone had a sum of 1
    return Solution(bottom / whole, above / whole, float(mean / whole))


class _Slab:
    """The kept phases of a floor, those of the next, and the others, which lie between them."""

    def __init__(
        self, steps: Steps, climb: Whole, lift: Whole, kept: NDArray[np.bool_], floor: int
    ) -> None:
        self.phases = len(lift)
        self.low = np.flatnonzero(kept & (lift <= floor))
        high = np.flatnonzero(kept & (lift <= floor + 1))
        self.inner = np.flatnonzero(~kept & (lift <= floor))
        self.ends = ends = len(self.low) + len(high)
        size = ends + len(self.inner)
        place = np.full((2, self.phases), -1)  # on this floor and the next; -1 is no state
        place[0, self.low] = np.arange(len(self.low))
        place[1, high] = np.arange(len(self.low), ends)
        place[0, self.inner] = np.arange(ends, size)

        falls = (climb < 0).astype(np.int64)  # such a step starts on the next floor
        rows, columns = place[falls, steps.source], place[falls + climb, steps.target]
        made = (rows >= 0) & (columns >= 0) & (rows != columns)

        from scipy.sparse import csr_array, diags_array
        from scipy.sparse.linalg import splu

        rates = csr_array((steps.rate[made], (rows[made], columns[made])), shape=(size, size))
        self.direct, self.entries = rates[:ends, :ends], rates[:ends, ends:]
        self.exits = rates[ends:, :ends]
        if len(self.inner):
            staying = diags_array(rates[ends:].sum(axis=1)) - rates[ends:, ends:]
            # Pivots on the diagonal keep every sign, and so the digits of tiny probabilities.
            self.times = splu(staying.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)

    def censored(self) -> Array:
        """The rates among the kept phases of both floors, by way of the others too."""
        rates: Array = self.direct.toarray()
        if len(self.inner):
            rates += self.entries @ self.times.solve(self.exits.toarray())
        return rates

    def filled(self, low: Array, high: Array) -> Array:
        """The probabilities of all phases of the floor, from those of the kept ones of both."""
        found = np.zeros(self.phases)
        found[self.low] = low
        if len(self.inner):
            inflow = np.concatenate([low, high]) @ self.entries
            found[self.inner] = self.times.solve(inflow, "T")  # type: ignore[call-overload]
        return found
