"""The totals of a run, kept in a bounded number of consecutive batches."""

import numpy as np

from ._statistics import Array

_BATCHES = 40  # that a run is cut into, if they are not too short then


class Batches:
    """Lengths are those of each replication. No batch is to be shorter than `shortest`."""

    def __init__(self, shortest: int) -> None:
        self._shortest = self._wanted = max(1, shortest)
        self._lengths: list[int] = []
        self._totals: list[Array] = []

    def cut(self, step: int, run: int) -> list[int]:
        """The pieces in which to take this step of a run that will be so long."""
        self._wanted = max(self._shortest, run // _BATCHES)
        count = max(1, step // self._wanted)
        return [step * (k + 1) // count - step * k // count for k in range(count)]

    def add(self, lengths: list[int], totals: Array) -> None:
        """Joins the batches that have become short for the run, these and the earlier ones."""
        pieces = zip([*self._lengths, *lengths], [*self._totals, *totals], strict=True)
        self._lengths, self._totals = [], []
        for length, rows in pieces:
            if self._lengths and self._lengths[-1] + length / 2 < self._wanted:
                self._lengths[-1] += length
                self._totals[-1] = self._totals[-1] + rows
            else:
                self._lengths.append(length)
                self._totals.append(rows)

    def totals(self) -> Array:
        """By [batch, replication, column]."""
        return np.array(self._totals)
