"""The two bound models of van Houtum, Adan, Wessels and Zijm (2006), as level processes.

The level is the shortest queue, and the phase is the lead of each queue over it. A queue whose lead
has reached its threshold is full. Time is counted in mean process times.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, combinations_with_replacement, product

import numpy as np
from numpy.typing import NDArray

from .._shared._context import RunContext
from .._shared._statistics import Array
from ._level_reduction import Steps, solve_slanted
from ._stability import ROUNDING, Choice, Loads

Leads = NDArray[np.int64]  # [phase, machine]

# Slanting adds a floor for each unit of the mean lead, which pays only if each is wide.
_LEAST_PHASES_FOR_A_FLOOR = 10


def alike(machines: Choice, loads: Loads) -> list[list[int]]:
    """The machines in classes, within which any two can change places without changing a load."""

    def can_swap(pair: Choice) -> bool:
        return all(
            math.isclose(load, loads.get(choice ^ pair, 0.0), rel_tol=ROUNDING / 100)
            for choice, load in loads.items()
            if len(choice & pair) == 1
        )

    classes: list[list[int]] = []
    for machine in sorted(machines):
        for members in classes:
            if can_swap(frozenset([members[0], machine])):
                members.append(machine)
                break
        else:
            classes.append([machine])
    return classes


def count_phases(classes: Sequence[Sequence[int]], thresholds: Sequence[int]) -> int:
    pairs = [(len(members), most) for members, most in zip(classes, thresholds, strict=True)]
    every = math.prod(math.comb(size + most, size) for size, most in pairs)
    return every - math.prod(math.comb(size + most - 1, size) for size, most in pairs)


@dataclass(frozen=True)
class Bound:
    shortest: Array  # the mean shortest queue of each choice that was asked for
    busy: Array  # by class, the utilization of a machine
    redirected: Array  # by class, the rate of the steps that its threshold changes


class Truncation:
    """A class has one threshold, and its leads are kept sorted, which lumps the chain exactly."""

    def __init__(
        self, classes: Sequence[Sequence[int]], thresholds: Sequence[int], loads: Loads
    ) -> None:
        self.classes = classes
        sizes = [len(members) for members in classes]
        ends = np.cumsum(sizes)
        self.columns = [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]
        sorted_leads = (
            combinations_with_replacement(range(most + 1), size)
            for size, most in zip(sizes, thresholds, strict=True)
        )
        phases = [tuple(chain(*parts)) for parts in product(*sorted_leads) if min(parts)[0] == 0]
        self.number = {phase: index for index, phase in enumerate(phases)}
        self.leads: Leads = np.array(phases)
        self.full = self.leads == np.repeat(thresholds, sizes)
        self.least = self.leads == 0

        column = {machine: index for index, machine in enumerate(chain(*classes))}
        self.arrivals = np.zeros(self.leads.shape)
        for choice, load in loads.items():
            among = [column[machine] for machine in choice]
            tied = self.leads[:, among] == self.leads[:, among].min(axis=1, keepdims=True)
            self.arrivals[:, among] += load * tied / tied.sum(axis=1, keepdims=True)

    def solve(self, choices: Sequence[Choice], context: RunContext, *, upper: bool) -> Bound:
        """Raises UnstableLevels if the model has no steady state, as the upper one may not."""
        lift = self.leads.sum(axis=1) // self.leads.shape[1]
        if len(lift) < _LEAST_PHASES_FOR_A_FLOOR * lift.max():
            lift[:] = 0
        levels = solve_slanted(self._steps(upper), lift, context)
        total, above = levels.bottom + levels.above, levels.above
        busy = above.sum() + levels.bottom @ ~self.least
        redirected = total @ (self.arrivals * self.full)
        redirected += (above * self.least.sum(axis=1)) @ self.full
        return Bound(
            np.array([levels.mean + total @ self._least_lead(choice) for choice in choices]),
            np.array([busy[columns].mean() for columns in self.columns]),
            np.array([redirected[columns].sum() for columns in self.columns]),
        )

    def _steps(self, upper: bool) -> Steps:
        """Only a completion at a shortest queue leads down, so level 0 needs no other rates."""
        count, machines = self.leads.shape
        parts = []

        def add(queues: Leads, rates: Array) -> None:
            change = queues.min(axis=1)
            for columns in self.columns:
                queues[:, columns].sort(axis=1)
            rows = np.flatnonzero(rates)
            leads = (queues - change[:, None])[rows].tolist()
            targets = np.array([self.number[tuple(each)] for each in leads], dtype=np.int64)
            parts.append((rows, targets, change[rows], rates[rows]))

        for machine, one in enumerate(np.eye(machines, dtype=np.int64)):
            full, least = self.full[:, [machine]], self.least[:, [machine]]
            arrivals = self.arrivals[:, machine]
            if upper:  # the shortest queues get a job too, and stop while any queue is full
                add(self.leads + one + (full & self.least), arrivals)
                add(self.leads - one, 1.0 - (least & self.full).any(axis=1))
            else:  # a full queue rejects a job, and loses one when a shortest queue completes
                add(self.leads + one, arrivals * ~full[:, 0])
                add(self.leads - one - (least & self.full), np.ones(count))
        return Steps(*map(np.concatenate, zip(*parts, strict=True)))

    def _least_lead(self, choice: Choice) -> Array:
        """By phase, the mean over all ways to deal the sorted leads of a class to its machines."""
        heights = np.arange(1, self.leads.max() + 1)
        reached = np.ones((len(self.leads), len(heights)))  # P(every lead of the choice >= height)
        for members, columns in zip(self.classes, self.columns, strict=True):
            if drawn := len(choice.intersection(members)):
                ways = np.array([float(math.comb(n, drawn)) for n in range(len(members) + 1)])
                reached *= ways[(self.leads[:, columns, None] >= heights).sum(axis=1)] / ways[-1]
        mean: Array = reached.sum(axis=1)
        return mean
