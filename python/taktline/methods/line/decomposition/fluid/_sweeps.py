"""Making the fluid pairs agree.

The unknowns are the times for which each machine is starved and blocked for a part, by kind of
stop. Once they reproduce themselves, all pairs carry the same flow. As with the windows, the pairs
are set outwards from a pivot and steered towards its flow, and a stall brings a better pivot.
"""

import numpy as np

from ..... import _core
from ...._shared._context import RunContext
from ...._shared._fixed_point import Iteration, Sweep, iterate
from ...._shared._statistics import Array
from ._stops import Stops

# Chosen against simulation, on lines of the benchmark's sort with other seeds.
BUNCHING = 0.43
_TOLERANCE = 1e-7
_MOST_SWEEPS = 3000
_FIRST_PATIENCE = 6


class Pairs:
    """The pairs of one line. Each solution is the start of the next."""

    def __init__(self, stops: Stops, context: RunContext) -> None:
        self.stops, self._job, self._count = stops, context, len(stops.slack)
        self._line = line = _core.StopLine(stops.rates, stops.times, stops.slack)
        self.starved, self.blocked, self.fills = line.starved, line.blocked, line.fills
        self._own, self._periods = line.own, line.periods
        self._pivot: int | None = None
        self._timed = bool(stops.idle_stops.any())

    @property
    def period(self) -> float:
        """The time between starts, in the unit of the stops."""
        return float(self._periods.max(initial=1.0))

    def settle(self, capacities: Array, bunching: float) -> Iteration:
        if not self._count:
            return Iteration(True, 0, 0.0)
        self._line.capacities, self._line.bunching = capacities, bunching
        sweeps, patience = 0, _FIRST_PATIENCE
        if self._pivot is not None:
            end = self._iterate(self._pivot, _MOST_SWEEPS // 2, patience)
            if end.converged:
                return end
            sweeps = end.sweeps
        alone = self._alone()
        self._pivot = _middle_of_longest(alone)
        while True:
            self._spread(self._pivot)
            end = self._iterate(self._pivot, _MOST_SWEEPS - sweeps, patience)
            sweeps += end.sweeps
            if end.converged or sweeps > _MOST_SWEEPS - 2 * patience:
                return Iteration(end.converged, sweeps, end.gap)
            periods = self._periods
            longest = periods >= 0.7 * periods.max() + 0.3 * periods[self._pivot]
            longest[periods.argmax()] = True
            self._pivot = _middle_of_longest(np.where(longest, alone, 0))
            patience += 1 + patience // 3

    def _alone(self) -> Array:
        """The period of each pair without the rest of the line."""
        self._own[:], self.starved[:], self.blocked[:] = self.stops.times, 0, 0
        for pair in reversed(range(self._count)):
            self._line.propagate_starvation(pair, pair + 1, 0)
        return self._periods.copy()

    def _spread(self, pivot: int) -> None:
        """Fills the line before the pivot, and empties it after."""
        line = self._line
        self.starved[:] = self.blocked[:] = 0
        line.propagate_starvation(pivot, pivot + 1, 0)
        period = self._periods[pivot]
        line.propagate_blocking(0, pivot + 1, period)
        line.propagate_starvation(pivot + 1, self._count, period)
        line.propagate_blocking(pivot + 1, self._count, 0)

    def _iterate(self, pivot: int, most_sweeps: int, patience: int) -> Iteration:
        """The forward pass finds the starved times anew, so they are not iterated."""
        line, periods = self._line, self._periods
        tables = [self.blocked, self._own] if self._timed else [self.blocked]

        def sweep(unknowns: Array) -> Sweep:
            given = unknowns.reshape(len(tables), *self.blocked.shape)
            np.maximum(given[0], 0, out=self.blocked)
            if self._timed:
                np.maximum(given[1], self.stops.times, out=self._own)
            line.propagate_starvation(0, pivot + 1, 0)
            line.propagate_starvation(pivot + 1, self._count, periods[pivot])
            line.propagate_blocking(pivot, self._count, 0)
            line.propagate_blocking(0, pivot, periods[pivot])
            if self._timed:
                self._own[:] = self.stops.with_idle_stops(self.starved + self.blocked)
            image = np.concatenate(tables, axis=None)
            gap = max(np.abs(image - unknowns).max(), periods.max() - periods.min())
            return Sweep(image, float(gap / periods[pivot]))

        return iterate(
            sweep,
            np.concatenate(tables, axis=None),
            self._job,
            tolerance=_TOLERANCE,
            most_sweeps=most_sweeps,
            patience=patience,
        )


def _middle_of_longest(periods: Array) -> int:
    longest = np.flatnonzero(periods >= periods.max() * (1 - 1e-9))
    return int(longest[len(longest) // 2])
