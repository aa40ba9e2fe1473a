"""Making the fluid pairs agree.

The unknowns are the times for which each machine is starved and blocked for a part, by kind of
stop. Once they reproduce themselves, all pairs carry the same flow. As with the windows, the pairs
are set outwards from a pivot and steered towards its flow, and a stall brings a better pivot.
"""

import numpy as np

from .... import _core
from ..._fixed_point import Iteration, Sweep, iterate
from ..._job import Job
from ..._statistics import Array
from ._stops import Stops

_TOLERANCE = 1e-7
_MOST_SWEEPS = 3000
_FIRST_PATIENCE = 6


class Pairs:
    def __init__(self, stops: Stops, buffers: Array, job: Job) -> None:
        self._job, self._count = job, len(buffers)
        self.line = _core.StopLine(stops.rates, stops.times, stops.capacities(buffers))
        self.starved, self.blocked = self.line.starved, self.line.blocked
        self.periods = self.line.periods
        self._pivot = 0

    def settle(self) -> Iteration:
        for pair in range(self._count):
            self.starved[:] = 0
            self.line.feed(pair, pair + 1, 0)
        alone = self.periods.copy()
        self._pivot = _middle_of_longest(alone)
        sweeps, patience = 0, _FIRST_PATIENCE
        while True:
            self._spread()
            end = iterate(
                self._sweep,
                self.blocked.flatten(),
                self._job,
                tolerance=_TOLERANCE,
                most_sweeps=_MOST_SWEEPS - sweeps,
                patience=patience,
            )
            sweeps += end.sweeps
            if end.converged or sweeps > _MOST_SWEEPS - 2 * patience:
                return Iteration(end.converged, sweeps, end.gap)
            periods = self.periods
            longest = periods >= 0.7 * periods.max() + 0.3 * periods[self._pivot]
            longest[periods.argmax()] = True
            self._pivot = _middle_of_longest(np.where(longest, alone, 0))
            patience += 1 + patience // 3

    def _spread(self) -> None:
        line, pivot = self.line, self._pivot
        self.starved[:] = self.blocked[:] = 0
        line.feed(pivot, pivot + 1, 0)
        period = self.periods[pivot]
        line.restrain(0, pivot + 1, period)
        line.feed(pivot + 1, self._count, period)
        line.restrain(pivot + 1, self._count, 0)

    def _sweep(self, unknowns: Array) -> Sweep:
        line, pivot, periods = self.line, self._pivot, self.periods
        np.maximum(unknowns, 0, out=self.blocked.reshape(-1))
        line.feed(0, pivot + 1, 0)
        line.feed(pivot + 1, self._count, periods[pivot])
        line.restrain(pivot, self._count, 0)
        line.restrain(0, pivot, periods[pivot])
        image = self.blocked.flatten()
        return Sweep(image, float(max(np.abs(image - unknowns).max(), np.ptp(periods))))


def _middle_of_longest(periods: Array) -> int:
    longest = np.flatnonzero(periods >= periods.max() * (1 - 1e-9))
    return int(longest[len(longest) // 2])
