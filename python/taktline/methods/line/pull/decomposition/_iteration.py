"""The networks and the stand-ins for their stations, solved in turn until they agree."""

from typing import Protocol

import numpy as np

from ...._shared._context import RunContext
from ...._shared._fixed_point import Iteration, Sweep, iterate
from ...._shared._statistics import Array
from ._layout import Layout
from ._network import Solution, solve

_TOLERANCE, _MOST_SWEEPS = 1e-6, 500


class StandIns(Protocol):
    """Exponential stations with load-dependent rates, in place of the real ones."""

    def start(self) -> Array: ...

    def rates(self, unknowns: Array) -> tuple[list[Array], float]:
        """The logarithms of each station's rates, and the slowing of the backlog's queue."""

    def refit(self, unknowns: Array, solution: Solution) -> tuple[Array, float]:
        """Better unknowns, and any gap that their change does not show."""


def settle(layout: Layout, stand_ins: StandIns, context: RunContext) -> tuple[Solution, Iteration]:
    count = len(layout.cells)
    latest: list[Solution] = []

    def sweep(unknowns: Array) -> Sweep:
        shortfalls, own = unknowns[:count], unknowns[count:]
        rates, slowing = stand_ins.rates(own)
        # A cell's push is taken relative to its slowest station, and so follows it without delay.
        slowest = np.array([min(rates[j][-1] for j in cell.stations) for cell in layout.cells])
        latest[:] = [solution := solve(layout, rates, slowest - shortfalls, slowing)]
        refitted, gap = stand_ins.refit(own, solution)
        image = np.concatenate([slowest - solution.pushes, refitted])
        return Sweep(image, max(gap, float(np.abs(image - unknowns).max())))

    # Too fast a start is safe, and too slow a one could overload the backlog.
    start = np.concatenate([np.zeros(count), stand_ins.start()])
    iteration = iterate(sweep, start, context, tolerance=_TOLERANCE, most_sweeps=_MOST_SWEEPS)
    return latest[0], iteration
