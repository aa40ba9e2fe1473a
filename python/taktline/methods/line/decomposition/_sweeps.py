"""Making the windows agree."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from .... import _core
from ..._fixed_point import Iteration, Sweep, iterate
from ..._job import Job
from ..._statistics import Array
from .._capacity import capacity
from .._stages import Stage
from ._layout import Frame

TOLERANCE = 1e-5
DEPTH = 8
RESID = 1e-3
LONG = 10**9


class Windows:
    """The chains of the windows, and the rate at which each of them has the line start parts."""

    def __init__(self, stages: Sequence[Stage], frames: Sequence[Frame], job: Job) -> None:
        self.job = job
        self.stages = stages
        self.frames = frames
        overlaps = [0, *(a.span.stop - b.span.start for a, b in pairwise(frames)), 0]
        self.chains = []
        for k, frame in enumerate(frames):
            job.report("Building the windows", k / len(frames))
            job.poll()
            compiled = [stage.compiled() for stage in frame.stages]
            shape = overlaps[k], overlaps[k + 1], frame.hidden_places
            self.chains.append(_core.Window(compiled, *shape, job.poll))
            self._isolate(k, downstream=False)
            self._isolate(k, downstream=True)
        passing = (1 - s.station.scrap / (1 - s.station.rework) for s in stages)
        onward = list(accumulate(passing, lambda a, b: a * b))
        self.yields = [onward[frame.span[-1]] for frame in frames]
        self.flows = np.zeros(len(frames))
        self.residual = 1e-3
        self.solves = 0

    def settle(self) -> Iteration:
        if len(self.chains) == 1:
            self.residual = 1e-11
            self._update(0)
            return Iteration(True, 1, 0.0)
        sizes = [len(chain.unknowns()) for chain in self.chains[:-1]]
        self.starts = [0, *accumulate(sizes)]
        return iterate(
            self._sweep, self._unknowns(), self.job, tolerance=TOLERANCE, most_sweeps=500, depth=DEPTH
        )

    def _isolate(self, k: int, downstream: bool) -> None:
        """Lets one side of a window seldom make it wait."""
        span = self.frames[k].span
        if 0 <= (beyond := span.stop if downstream else span.start - 1) < len(self.stages):
            self.chains[k].assume(downstream, 0.01, capacity(self.stages[beyond].station))

    def _update(self, k: int) -> None:
        self.solves += 1
        self.flows[k] = self.chains[k].update(self.residual, self.job.poll) / self.yields[k]

    def _unknowns(self) -> Array:
        return np.concatenate([chain.unknowns() for chain in self.chains[:-1]])

    def _sweep(self, unknowns: Array) -> Sweep:
        """The forward pass finds the upstream unknowns anew, so only the others are iterated."""
        chains, last = self.chains, len(self.chains) - 1
        for k in range(last):
            chains[k].set_unknowns(unknowns[self.starts[k] : self.starts[k + 1]])
            self._update(k)
            chains[k].feed(chains[k + 1], 1.0)
        for k in range(last, 0, -1):
            self._update(k)
            chains[k].restrain(chains[k - 1], 1.0)
        image = self._unknowns()
        weights = np.concatenate([chain.weights() for chain in chains[:-1]])
        change = np.add.reduceat(weights * np.abs(image - unknowns), self.starts[:-1]).max()
        gap = max(float(change), float(np.ptp(self.flows) / self.flows.max()))
        self.residual = min(self.residual, max(1e-11, RESID * gap))
        return Sweep(image, gap, np.sqrt(weights))
