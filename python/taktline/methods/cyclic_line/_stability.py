"""Whether every unlimited buffer of a cyclic line is emptied faster than it is filled."""

from itertools import pairwise

from ..._errors import UnstableError
from ...models._cyclic_line import CyclicLine
from .._shared._context import RunContext
from ..plant._flows import FILLABLE, ROUNDING
from ._auto import auto
from ._pooling import loads


def require_stable(line: CyclicLine, context: RunContext) -> None:
    """The stations before the first such buffer set the pace, and each later stretch must beat it.

    Bounds settle most cases. Where they do not, the stretches are evaluated on their own.
    """
    cuts = [index + 1 for index, size in enumerate(line.buffers) if size > FILLABLE]
    if not cuts:
        return
    work = loads(line)
    head, *others = (slice(*ends) for ends in pairwise([0, *cuts, len(work)]))
    arrives = None
    for stretch in others:
        # Some station of a stretch is always at work, and none makes more than its capacity.
        if max(work[head]) > sum(work[stretch]) * (1 + ROUNDING):
            continue
        arrives = arrives or _rate(line, head, work, context)
        takes = _rate(line, stretch, work, context)
        if arrives[1] < takes[0] * (1 - ROUNDING):
            continue
        # Without randomness, equal rates leave a queue as it is.
        regular = not line.mix and not any(
            time.scv for kind in line.job_types for time in kind.times[: stretch.stop]
        )
        if regular and arrives[0] <= takes[1] * (1 + ROUNDING):
            continue
        raise UnstableError(
            f"the line is unstable: jobs arrive at a rate of {sum(arrives) / 2:.4g} and the "
            f"stations from {line._label(stretch.start)} on can take no more than "
            f"{sum(takes) / 2:.4g}, so the queue keeps growing; give the buffer a size of at most "
            f"{FILLABLE:,}, or add capacity after it",
            (f"buffer {stretch.start}",),
        )


def _rate(
    line: CyclicLine, stretch: slice, work: list[float], context: RunContext
) -> tuple[float, float]:
    """Bounds on the throughput of some stations that are never starved or blocked from outside."""
    if stretch.stop - stretch.start == 1:
        return (1 / work[stretch.start],) * 2
    alone = line.replace(
        job_types=[kind.replace(times=kind.times[stretch]) for kind in line.job_types],
        buffers=line.buffers[stretch][: stretch.stop - stretch.start - 1],
        stations=None,
    )
    rate = auto(alone, context.subtask()).throughput
    margin = 2 * (rate.error or 0.0)
    return rate.value - margin, rate.value + margin
