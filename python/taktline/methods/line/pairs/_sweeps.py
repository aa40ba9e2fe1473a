"""Making the pairs of a line agree."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ..._shared._context import RunContext
from ..._shared._fixed_point import Iteration, Sweep, iterate
from ..._shared._statistics import Array
from ._pair import Machine, Pair, Waits, solve_pair

MOST_SWEEPS = 1000
_DEPTH = 8
_PATIENCE = _PLAIN_SWEEPS = 10
_RESTARTS = 2


class VirtualMachines(Protocol):
    """A method's way to make the virtual machines of one station."""

    def alone(self) -> Machine:
        """The station if it never had to wait."""

    def delayed(self, waits: Waits, flow: float) -> Machine:
        """The station with the waits that it has in a pair with this flow."""

    def machine(self, mean: float, shape: float) -> Machine:
        """The nearest that the station can have to any two positive figures."""


class Pairs:
    """The forward pass makes the feeders anew, so the unknowns are the figures of the takers."""

    def __init__(
        self, stations: Sequence[VirtualMachines], buffers: Sequence[float], context: RunContext
    ) -> None:
        self.stations, self.buffers, self.context = stations, buffers, context
        self.alone = [station.alone() for station in stations]
        self.feeders, self.takers = self.alone[:-1], self.alone[1:]
        self.solved: dict[int, Pair] = {}
        self.sweeps = 0
        self.best_gap, self.best = math.inf, np.empty(0)

    def settle(self) -> Iteration:
        """Accelerated sweeps, and a few plain ones whenever those stall.

        Where two parts of a line are almost equally slow, a sweep shifts the waiting from one to
        the other only by the difference in their flows. So after the first stalls the sweeps start
        again from the part that has turned out to be slower.
        """
        if not self.buffers:
            return Iteration(True, 0, 0.0)
        start = self._held_back([machine.servers / machine.mean for machine in self.alone])
        stalls = 0
        while self.sweeps < MOST_SWEEPS:
            last = self._iterate(start, MOST_SWEEPS, _DEPTH, _PATIENCE + 5 * stalls)
            if not last.converged:
                last = self._iterate(self._unknowns(), _PLAIN_SWEEPS, 0, math.inf)
            if last.converged:
                return Iteration(True, self.sweeps, last.gap)
            stalls += 1
            flows = [pair.flow for pair in self.solved.values()]
            start = self._held_back(flows) if stalls <= _RESTARTS else self._unknowns()
        gap = self._sweep(self.best).gap
        return Iteration(False, self.sweeps, gap)

    def _held_back(self, rates: Sequence[float]) -> Array:
        """As with huge buffers: the least rate sets the pace of the stations up to it."""
        slowest = int(np.argmin(rates))
        figures = [
            (machine.servers / rates[slowest] if k <= slowest else machine.mean, machine.shape)
            for k, machine in enumerate(self.alone)
        ]
        return np.log(figures[1:-1]).ravel()

    def _iterate(self, start: Array, most: int, depth: int, patience: float) -> Iteration:
        return iterate(
            self._sweep,
            start,
            self.context,
            # A difference in flow tilts the level of a buffer in proportion to its size.
            tolerance=min(1e-7, 1e-3 / (1 + max(self.buffers))),
            most_sweeps=min(most, MOST_SWEEPS - self.sweeps),
            depth=depth,
            patience=patience,
        )

    def _unknowns(self) -> Array:
        return np.log([(taker.mean, taker.shape) for taker in self.takers[:-1]]).ravel()

    def _solve(self, k: int) -> Pair:
        self.context.poll()
        pair = solve_pair(self.feeders[k], self.takers[k], int(self.buffers[k]), self.context)
        self.solved[k] = pair
        return pair

    def _sweep(self, unknowns: Array) -> Sweep:
        inner = range(1, len(self.buffers))
        for k, (mean, shape) in zip(inner, np.exp(unknowns).reshape(-1, 2), strict=True):
            self.takers[k - 1] = self.stations[k].machine(mean, shape)
        pair = self._solve(0)
        for k in inner:
            self.feeders[k] = self.stations[k].delayed(pair.starving, pair.flow)
            pair = self._solve(k)
        for k in reversed(inner):
            self.takers[k - 1] = self.stations[k].delayed(pair.blocking, pair.flow)
            pair = self._solve(k - 1)

        image = self._unknowns()
        flows = np.array([pair.flow for pair in self.solved.values()])
        gap = float(np.abs(image - unknowns).max(initial=np.ptp(flows) / flows.max()))
        self.sweeps += 1
        if gap < self.best_gap:
            self.best_gap, self.best = gap, unknowns
        return Sweep(image, gap)
