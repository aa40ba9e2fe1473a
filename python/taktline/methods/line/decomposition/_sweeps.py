"""Making the windows agree.

In the solution the buffers before the place that limits the flow tend to be full, and those after
it empty. Plain sweeps move the border between the two only as fast as the flows on its sides
differ, and add up their small errors along the line. So the windows are first set outwards from a
pivot, the likeliest such place, and each sweep steers them towards the pivot's flow. If the sweeps
stall, they start again from a better pivot.
"""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise

import numpy as np

from .... import _core
from ..._shared._context import RunContext
from ..._shared._fixed_point import Iteration, Sweep, iterate
from ..._shared._statistics import Array
from ...plant._flows import capacity
from .._stages import Stage
from ._flows import passing
from ._layout import Frame

_TOLERANCE = 1e-5
_MOST_SWEEPS = 600
_FIRST_PATIENCE = 4
_LOOSEST, _TIGHTEST = 1e-3, 1e-11  # residuals of a window


class Windows:
    """The chains of the windows, and the rate at which each of them has the line start parts."""

    def __init__(
        self, stages: Sequence[Stage], frames: Sequence[Frame], context: RunContext
    ) -> None:
        self._job, self._stages, self._frames = context, stages, frames
        overlaps = [0, *(a.span.stop - b.span.start for a, b in pairwise(frames)), 0]
        compiled = cache(Stage.compiled)
        self.chains = []
        for k, frame in enumerate(frames):
            context.report("Building the windows", k / len(frames))
            context.poll()
            own = [compiled(stage) for stage in frame.stages]
            shape = overlaps[k], overlaps[k + 1], frame.hidden_places
            self.chains.append(_core.Window(own, _core.WindowShape(*shape), context.poll))
        self.flows = np.zeros(len(frames))
        self._yields = passing(stages)[[frame.span[-1] for frame in frames]]
        self._offsets = [0, *accumulate(len(chain.unknowns()) for chain in self.chains[:-1])]
        self._residual = _LOOSEST if len(frames) > 1 else _TIGHTEST
        self._pivot = 0

    def settle(self) -> Iteration:
        for k in range(len(self.chains)):
            self._isolate(k, downstream=False)
            self._isolate(k, downstream=True)
            self._update(k)
        if len(self.chains) == 1:
            return Iteration(True, 1, 0.0)
        alone = self.flows.copy()
        self._pivot = _middle_of_least(alone)
        sweeps, patience = 0, _FIRST_PATIENCE
        while True:
            self._spread()
            end = iterate(
                self._sweep,
                self._unknowns(),
                self._job,
                tolerance=_TOLERANCE,
                most_sweeps=_MOST_SWEEPS - sweeps,
                patience=patience,
            )
            sweeps += end.sweeps
            if end.converged or sweeps > _MOST_SWEEPS - 2 * patience:
                return Iteration(end.converged, sweeps, end.gap)
            lowest = self.flows <= 0.7 * self.flows.min() + 0.3 * self.flows[self._pivot]
            lowest[self.flows.argmin()] = True
            self._pivot = _middle_of_least(np.where(lowest, alone, np.inf))
            patience += 1 + patience // 3

    def _isolate(self, k: int, downstream: bool) -> None:
        """Lets one side of a window seldom make it wait."""
        span = self._frames[k].span
        if 0 <= (beyond := span.stop if downstream else span.start - 1) < len(self._stages):
            self.chains[k].assume(downstream, 0.01, capacity(self._stages[beyond].station))

    def _update(self, k: int) -> None:
        self.flows[k] = self.chains[k].update(self._residual, self._job.poll) / self._yields[k]

    def _push(self, k: int) -> float:
        return min(2.0, max(0.5, float(self.flows[self._pivot] / self.flows[k])))

    def _spread(self) -> None:
        """Fills the line before the pivot, and empties it after."""
        chains, pivot = self.chains, self._pivot
        self._residual = _LOOSEST
        self._update(pivot)
        for k in range(pivot, 0, -1):
            chains[k].propagate_blocking(chains[k - 1], self._push(k))
            self._isolate(k - 1, downstream=False)
            self._update(k - 1)
        for k in range(pivot, len(chains) - 1):
            chains[k].propagate_starvation(chains[k + 1], self._push(k))
            self._isolate(k + 1, downstream=True)
            self._update(k + 1)
        for k in range(len(chains) - 1, pivot, -1):
            chains[k].propagate_blocking(chains[k - 1], 1.0)

    def _unknowns(self) -> Array:
        return np.concatenate([chain.unknowns() for chain in self.chains[:-1]])

    def _sweep(self, unknowns: Array) -> Sweep:
        """The forward pass finds the upstream unknowns anew, so only the others are iterated."""
        chains, last = self.chains, len(self.chains) - 1
        for k in range(last):
            chains[k].set_unknowns(unknowns[self._offsets[k] : self._offsets[k + 1]])
            self._update(k)
            chains[k].propagate_starvation(chains[k + 1], self._push(k) if k > self._pivot else 1.0)
        for k in range(last, 0, -1):
            self._update(k)
            chains[k].propagate_blocking(chains[k - 1], self._push(k) if k < self._pivot else 1.0)
        image = self._unknowns()
        weights = np.concatenate([chain.weights() for chain in chains[:-1]])
        change = np.add.reduceat(weights * np.abs(image - unknowns), self._offsets[:-1]).max()
        # The flows get ten times the tolerance, since hidden places keep them a little apart.
        gap = max(float(change), float(np.ptp(self.flows) / self.flows.max()) / 10)
        self._residual = min(self._residual, max(_TIGHTEST, 1e-3 * gap))
        return Sweep(image, gap, np.sqrt(weights))


def _middle_of_least(flows: Array) -> int:
    least = np.flatnonzero(flows <= flows.min() * (1 + 1e-4))
    return int(least[len(least) // 2])
