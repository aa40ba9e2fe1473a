"""Two stations and a buffer that make a cycle of jobs, solved as a level process."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from ..._distributions import Distribution
from .._shared._context import RunContext
from .._shared._levels import Stretch, solve_levels
from .._shared._statistics import Array


@dataclass(frozen=True)
class Times:
    """A station's phase-type time for each position in the cycle, all with equally many phases."""

    start: Array  # [position, phase]
    rates: Array  # [position, phase, phase], the generator among the phases
    ending: Array  # [position, phase]
    means: Array

    @classmethod
    def of(cls, times: Sequence[Distribution]) -> Self:
        laws = [time._phases() for time in times]
        size = max(len(law.steps) for law in laws)
        means = np.array([time.mean for time in times])
        # The phases that a shorter time lacks are never entered, and would end it.
        start, rates = np.zeros((len(laws), size)), -np.eye(size) / means[:, None, None]
        for position, law in enumerate(laws):
            used = len(law.steps)
            start[position, :used], rates[position, :used, :used] = law.matrices()
        return cls(start, rates, np.maximum(-rates.sum(axis=2), 0), means)

    def delayed(self, delays: Array) -> "Times":
        """With each mean longer by its delay, which is spent in the phases that a time starts in.

        Lee and Lee (2006), equations 12 to 15.
        """
        first = self.start > 0
        spent = np.linalg.solve(-self.rates.transpose(0, 2, 1), self.start[..., None])[..., 0]
        slowing = 1 + first * (delays / (spent * first).sum(axis=1))[:, None]
        return Times(
            self.start, self.rates / slowing[..., None], self.ending / slowing, self.means + delays
        )


@dataclass(frozen=True)
class Pair:
    cycles: float  # in a unit of time
    # By position: the shares of time in which the second station waits for that job, and in which
    # the first is blocked holding it.
    starved: Array
    blocked: Array
    level: float  # of the buffer


def solve_pair(first: Times, second: Times, places: int, context: RunContext) -> Pair:
    """A level counts the jobs that the first station has finished and the second has not.

    Its phases are the position of the first station's job, and the phase of each station at work.
    The second station's job lies `level` positions earlier, so the rates repeat with the cycle.
    """
    length = len(first.means)
    positions = np.arange(length)

    def behind(values: Array, jobs: int) -> Array:
        return values.take(positions - jobs % length, axis=0)

    same_first, same_second = (np.eye(times.start.shape[1])[None] for times in (first, second))
    ends = first.ending[:, :, None]
    begins_next = behind(first.start, -1)[:, None, :]
    goes_on = _blocks(ends * begins_next, same_second, advance=1)
    first_works, nothing = _blocks(first.rates, same_second), np.ones((1, 1, 1))

    def takes_next(jobs: int) -> Array:
        return behind(second.ending, jobs)[:, :, None] * behind(second.start, jobs - 1)[:, None, :]

    @cache
    def both_at_work(jobs: int) -> Stretch:
        local = first_works + _blocks(same_first, behind(second.rates, jobs))
        return Stretch(local, goes_on, _blocks(same_first, takes_next(jobs)))

    full = places + 1
    working = [both_at_work(jobs % length) for jobs in range(1, full + 1)]
    runs_empty = _blocks(same_first, behind(second.ending, 1)[:, :, None])
    working[0] = Stretch(working[0].local, goes_on, runs_empty)
    working[-1] = Stretch(working[-1].local, _blocks(ends, same_second), working[-1].down)
    starved = Stretch(
        _blocks(first.rates, nothing),
        up=_blocks(ends * begins_next, second.start[:, None, :], advance=1),
    )
    blocked = Stretch(
        _blocks(nothing, behind(second.rates, full)),
        down=_blocks(begins_next, takes_next(full), advance=1),
    )

    shares = [share.total for share in solve_levels([starved, *working, blocked], context).shares]
    levels = np.array([share.sum() for share in shares])
    return Pair(
        cycles=float(levels[:-1].sum() / first.means.sum()),
        starved=shares[0].reshape(length, -1).sum(axis=1),
        blocked=shares[-1].reshape(length, -1).sum(axis=1),
        level=float(levels @ np.arange(-1, full + 1).clip(0, places)),
    )


def _blocks(first: Array, second: Array, advance: int = 0) -> Array:
    """The Kronecker product for each position, leading to the position `advance` further on."""
    products = first[:, :, None, :, None] * second[:, None, :, None, :]
    length, rows = len(products), first.shape[1] * second.shape[1]
    matrix = np.zeros((length, rows, length, first.shape[2] * second.shape[2]))
    positions = np.arange(length)
    matrix[positions, :, (positions + advance) % length] = products.reshape(length, rows, -1)
    return matrix.reshape(length * rows, -1)
