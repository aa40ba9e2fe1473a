"""Making the pairs of a line agree."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ..._fixed_point import Iteration, Sweep, iterate
from ..._job import Job
from ..._statistics import Array
from ._pair import Machine, Pair, Waits, solve_pair

MOST_SWEEPS = 1000
_STARTS = 3
_PATIENCE = 10  # sweeps


class Mimic(Protocol):
    """A method's way to make the virtual machines of one station."""

    def alone(self) -> Machine:
        """The station if it never had to wait."""

    def delayed(self, waits: Waits, flow: float) -> Machine:
        """The station with the waits that it has in a pair with this flow."""

    def machine(self, mean: float, shape: float) -> Machine:
        """The nearest that the station can have to any two positive figures."""


class Pairs:
    """The forward pass makes the feeders anew, so the unknowns are the figures of the takers."""

    def __init__(self, stations: Sequence[Mimic], buffers: Sequence[float], job: Job) -> None:
        self.stations, self.buffers, self.job = stations, buffers, job
        self.alone = [station.alone() for station in stations]
        self.feeders, self.takers = self.alone[:-1], self.alone[1:]
        self.solved: dict[int, Pair] = {}
        self.sweeps = 0
        self.best_gap, self.best = math.inf, np.empty(0)

    def settle(self) -> Iteration:
        """Where two parts of a line are almost equally slow, the sweeps shift the waiting from one
        to the other only by the difference in their flows. So when they stall, they start again
        from the part that has turned out to be slower.
        """
        if not self.buffers:
            return Iteration(True, 0, 0.0)
        rates = [machine.servers / machine.mean for machine in self.alone]
        for _ in range(_STARTS):
            last = self._iterate(self._held_back(rates), _PATIENCE)
            if last.converged:
                break
            rates = [pair.flow for pair in self.solved.values()]
        else:
            last = self._iterate(self.best, math.inf)
            if not last.converged:
                last = Iteration(False, 1, self._sweep(self.best).gap)
        return Iteration(last.converged, self.sweeps, last.gap)

    def _held_back(self, rates: Sequence[float]) -> Array:
        """As with huge buffers: the least rate sets the pace of the stations up to it."""
        slowest = int(np.argmin(rates))
        figures = [
            (machine.servers / rates[slowest] if k <= slowest else machine.mean, machine.shape)
            for k, machine in enumerate(self.alone)
        ]
        return np.log(figures[1:-1]).ravel()

    def _iterate(self, start: Array, patience: float) -> Iteration:
        # A difference in flow tilts the level of a buffer in proportion to its size.
        tolerance = min(1e-7, 1e-3 / (1 + max(self.buffers)))
        left = max(1, MOST_SWEEPS - self.sweeps)
        return iterate(
            self._sweep, start, self.job, tolerance=tolerance, most_sweeps=left, patience=patience
        )

    def _solve(self, k: int) -> Pair:
        self.job.poll()
        pair = solve_pair(self.feeders[k], self.takers[k], int(self.buffers[k]), self.job)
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

        image = np.log([(taker.mean, taker.shape) for taker in self.takers[:-1]]).ravel()
        flows = np.array([pair.flow for pair in self.solved.values()])
        gap = float(np.abs(image - unknowns).max(initial=np.ptp(flows) / flows.max()))
        self.sweeps += 1
        if gap < self.best_gap:
            self.best_gap, self.best = gap, unknowns
        return Sweep(image, gap)
