"""Fewer and longer replications, for short runs of a system that takes long to warm up."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ._statistics import Array

CHAIN = 4  # consecutive stretches of one replication that stand in for as many replications


class Chained:
    """Acts as `CHAIN` times the replications that it has, so each warms up that much longer.

    Consecutive stretches are not quite independent. That matters little in the difference of two
    runs on common random numbers, which is all that these are for.
    """

    def __init__(self, replications: _core.Replications) -> None:
        self._replications = replications
        self.engines = CHAIN * replications.engines

    def advance(self, parts: NDArray[np.uint64], threads: int, poll: Callable[[], object]) -> Array:
        stretches = parts.reshape(-1, self._replications.engines)
        totals = self._replications.advance(stretches, threads, poll)
        return totals.reshape(len(parts), -1, totals.shape[-1])

    def take_paths(self) -> Sequence[Sequence[float]]:
        return self._replications.take_paths()
