"""The driver of every decomposition: it repeats a sweep over the subsystems until they agree."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._context import RunContext
from ._statistics import Array

_LONGEST_LEAP = 2.0


@dataclass(frozen=True)
class Sweep:
    """What one pass over the subsystems made of the unknowns."""

    image: Array
    gap: float  # how far the subsystems are from agreeing, as a relative figure
    weights: Array | float = 1.0  # how much each unknown matters


@dataclass(frozen=True)
class Iteration:
    converged: bool
    sweeps: int
    gap: float

    def report(self, context: RunContext, effort_of_a_sweep: float) -> dict[str, object]:
        """Charges for the sweeps, warns unless they converged, and gives a result's details."""
        context.charge(self.sweeps * effort_of_a_sweep)
        if not self.converged:
            context.warnings.append(
                f"the decomposition did not converge in {self.sweeps:,} sweeps: its subsystems "
                f"still differ by {self.gap:.1g}; check the result by simulation"
            )
        return {"converged": self.converged, "sweeps": self.sweeps, "gap": self.gap}


def iterate(
    sweep: Callable[[Array], Sweep],
    start: Array,
    context: RunContext,
    *,
    tolerance: float,
    most_sweeps: int,
    depth: int = 8,
    patience: float = math.inf,
) -> Iteration:
    """Calls `sweep` until its gap is within the tolerance. The last call's state is the answer.

    The unknowns must be logarithms or the like, so that any vector is valid and a step of 1 is
    large. Anderson acceleration mixes the last `depth` steps; with 0 the sweeps are plain.
    It gives up early once `patience` sweeps have not brought the gap down by a third.
    """
    mixer = _Anderson(len(start), depth)
    unknowns, gap = start, math.inf
    mark, marked = math.inf, 0
    for count in range(1, most_sweeps + 1):
        context.report("Iterating the decomposition")
        context.poll()
        step = sweep(unknowns)
        gap = step.gap
        if gap <= tolerance:
            return Iteration(True, count, gap)
        if gap < mark / 1.5:
            mark, marked = gap, count
        elif count - marked >= patience:
            return Iteration(False, count, gap)
        unknowns = mixer.next(unknowns, step) if depth else step.image
    return Iteration(False, most_sweeps, gap)


class _Anderson:
    """The mixture of the latest images whose steps cancel best."""

    def __init__(self, size: int, depth: int) -> None:
        self.images = np.empty((depth + 1, size))
        self.steps = np.empty((depth + 1, size))
        self.count = 0
        self.shortest = math.inf

    def next(self, unknowns: Array, sweep: Sweep) -> Array:
        step = sweep.image - unknowns
        length = float(np.linalg.norm(step * sweep.weights))
        if length > 2 * self.shortest:  # the history misleads
            self.count, self.shortest = 0, length
        self.shortest = min(self.shortest, length)
        newest = self.count % len(self.images)
        self.images[newest], self.steps[newest] = sweep.image, step
        self.count += 1
        used = min(self.count, len(self.images))

        weighted = self.steps[:used] * sweep.weights
        gram = weighted @ weighted.T
        scale = 1 / np.sqrt(gram.diagonal() + 1e-200)
        mix = scale * np.linalg.solve(scale[:, None] * gram * scale + 1e-10 * np.eye(used), scale)
        leap: Array = (mix / mix.sum()) @ self.images[:used] - sweep.image
        mixed: Array = sweep.image + leap.clip(-_LONGEST_LEAP, _LONGEST_LEAP)
        return mixed
