"""The steady state of a process that moves up or down by one level at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._errors import ComputationError, UnstableError
from ..._host import free_memory
from ._context import RunContext
from ._statistics import Array

_MOST_LEVELS = 2**62
_SURELY_FREE = 2e7  # bytes


@dataclass(frozen=True)
class Stretch:
    """`count` consecutive levels with the same rates. A count of 0 leaves the stretch out.

    `local` holds the rates within a level; its diagonal is ignored. `up` and `down` lead to the
    phases of the adjacent levels, and may be None at the two ends of the process, where no step
    outwards is made. Rates may be slightly negative. The last count may be infinite.
    """

    local: Array
    up: Array | None = None
    down: Array | None = None
    count: float = 1


@dataclass(frozen=True)
class Share:
    """The probabilities of one stretch, by phase."""

    start: int  # the number of its first level
    first: Array
    last: Array  # zeros, if it is infinite
    total: Array  # summed over its levels
    moment: Array  # the same, with its levels weighted 0, 1, 2, ...


@dataclass(frozen=True)
class Levels:
    shares: tuple[Share, ...]  # one for each stretch
    # If the last stretch is infinite: R, which takes each of its levels to the next.
    ratio: Array | None

    @property
    def mean(self) -> float:
        return float(sum(each.start * each.total.sum() + each.moment.sum() for each in self.shares))

    def above(self, level: int) -> Array:
        """P(a higher level), by phase. All those levels must lie in the infinite stretch."""
        share = self.shares[-1]
        steps = level + 1 - share.start
        if self.ratio is None or steps < 0:
            raise ValueError(f"level {level + 1} does not lie in an infinite stretch")
        tail, power = share.total, self.ratio
        while steps > len(tail):  # from here on, squaring R is cheaper than stepping
            if steps % 2:
                tail = tail @ power
            steps, power = steps // 2, power @ power
        for _ in range(steps):
            tail = tail @ power
        return tail


class UnstableLevels(UnstableError):
    """Far up an infinite stretch, the mean rate of steps up is not below that of steps down."""

    rise: float
    fall: float


def bytes_needed(phases: float, count: float) -> float:
    """At the peak of solving a stretch of `count` levels."""
    kept = 0 if math.isinf(count) else count if count <= 32 else 4 * math.log2(count) + 10
    return 8 * phases**2 * (kept + (20 if count > 32 else 8))


def solve_levels(stretches: Sequence[Stretch], context: RunContext) -> Levels:
    """The process must have one closed class; other states get probability 0."""
    present = [stretch for stretch in stretches if stretch.count]
    blocks = [_blocks(present, index) for index in range(len(present))]
    needed = sum(bytes_needed(len(stretch.local), stretch.count) for stretch in present)
    if needed > _SURELY_FREE and needed > (free := free_memory()):
        raise ComputationError(
            f"the levels need about {needed / 1e9:.2g} GB of memory, and {free / 1e9:.2g} are free"
        )

    solution = _core.solve_levels(blocks, context.poll)
    if not (found := solution.shares):
        error = UnstableLevels(
            f"a queue grows without limit: it rises at a mean rate of {solution.rise:.6g} and "
            f"falls at {solution.fall:.6g}"
        )
        error.rise, error.fall = solution.rise, solution.fall
        raise error
    if not all(math.isfinite(share.total.sum()) for share in found):
        raise ComputationError("the balance equations of the levels have no unique solution")

    shares, start, remaining = [], 0, iter(found)
    for stretch in stretches:
        if stretch.count:
            share = next(remaining)
            shares.append(Share(start, share.first, share.last, share.total, share.moment))
        else:
            shares.append(Share(start, *np.zeros((4, len(stretch.local)))))
        start += int(stretch.count) if math.isfinite(stretch.count) else 0
    return Levels(tuple(shares), solution.ratio if math.isinf(present[-1].count) else None)


def _blocks(stretches: Sequence[Stretch], index: int) -> tuple[Array, Array, Array, float]:
    """Checked here, since the compiled solver trusts the shapes."""
    stretch, last = stretches[index], len(stretches) - 1
    size, count = len(stretch.local), stretch.count
    if not (count == math.inf and index == last) and (count % 1 or not 0 < count <= _MOST_LEVELS):
        raise ValueError(f"stretch {index} cannot have {count} levels")

    def checked(name: str, block: Array | None, neighbour: int) -> Array:
        widths = {size} if count > 1 else set()
        if 0 <= neighbour <= last:
            widths.add(len(stretches[neighbour].local))
        if not widths:
            return np.empty((0, 0))
        if block is None or not size or any(block.shape != (size, width) for width in widths):
            raise ValueError(f"{name} of stretch {index} does not fit the levels that it joins")
        return block

    return (
        checked("local", stretch.local, index),
        checked("up", stretch.up, index + 1),
        checked("down", stretch.down, index - 1),
        count,
    )
