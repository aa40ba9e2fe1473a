"""Making the pairs of a line agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..._fixed_point import Iteration, Sweep, iterate
from ..._job import Job
from ..._statistics import Array
from ._pair import Machine, Pair, Waits, solve_pair

MOST_SWEEPS = 500


class Mimic(Protocol):
    """A method's way to make the virtual machines of one station."""

    def alone(self) -> Machine:
        """The station if it never had to wait."""

    def delayed(self, waits: Waits, flow: float) -> Machine:
        """The station with the waits that it has in a pair with this flow."""

    def machine(self, mean: float, shape: float) -> Machine:
        """The nearest that the station can have to any two positive figures."""


@dataclass(frozen=True)
class Agreement:
    pairs: list[Pair]
    iteration: Iteration


def agree(stations: Sequence[Mimic], buffers: Sequence[float], job: Job) -> Agreement:
    """The forward pass makes the feeders anew, so the unknowns are those of the takers."""
    if not buffers:
        return Agreement([], Iteration(True, 0, 0.0))
    alone = [station.alone() for station in stations]
    feeders, takers = alone[:-1], alone[1:]
    inner = range(1, len(buffers))
    pairs: dict[int, Pair] = {}

    def solve(k: int) -> None:
        pairs[k] = solve_pair(feeders[k], takers[k], int(buffers[k]), job)

    def sweep(unknowns: Array) -> Sweep:
        for k, (mean, shape) in zip(inner, np.exp(unknowns).reshape(-1, 2), strict=True):
            takers[k - 1] = stations[k].machine(mean, shape)
        solve(0)
        for k in inner:
            job.poll()
            feeders[k] = stations[k].delayed(pairs[k - 1].starving, pairs[k - 1].flow)
            solve(k)
        for k in reversed(inner):
            job.poll()
            takers[k - 1] = stations[k].delayed(pairs[k].blocking, pairs[k].flow)
            solve(k - 1)
        image = np.log([(taker.mean, taker.shape) for taker in takers[:-1]]).ravel()
        flows = np.array([pair.flow for pair in pairs.values()])
        return Sweep(image, float(np.abs(image - unknowns).max(initial=np.ptp(flows) / flows.max())))

    # A difference in flow tilts the level of a buffer in proportion to its size.
    tolerance = min(1e-7, 1e-3 / (1 + max(buffers)))
    iteration = iterate(sweep, _start(alone), job, tolerance=tolerance, most_sweeps=MOST_SWEEPS)
    return Agreement(list(pairs.values()), iteration)


def _start(machines: Sequence[Machine]) -> Array:
    """As with huge buffers: the slowest station sets the pace of all those before it."""
    paces = [machine.mean / machine.servers for machine in machines]
    slowest = int(np.argmax(paces))
    figures = [
        (machine.servers * paces[max(k, slowest)], machine.shape)
        for k, machine in enumerate(machines)
    ]
    return np.log(figures[1:-1]).ravel()
