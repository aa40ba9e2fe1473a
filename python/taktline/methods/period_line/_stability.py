"""Whether a period line can keep up with its demand."""

import math
from collections.abc import Sequence

from ..._errors import UnstableError
from ..._results._estimate import Estimate
from ...models._period_control import Limits
from ...models._period_line import PeriodLine
from .._shared._context import RunContext
from .._shared._statistics import ratio
from ._simulator import Simulator, Total, advance

_ROUNDING = 1e-9
# In each replication.
_FIRST_PERIODS = 2048
_MOST_PERIODS = 2**17
_MOST_STAGE_PERIODS = 2**23


def require_stable(line: PeriodLine, context: RunContext) -> None:
    """The capacity is what the line makes with an endless backlog: orders and plans then never
    bind, and cards still do. Bounds settle many cases, and a simulation the others.
    """
    limits, rate = line._limits(), line.demand.mean
    worst = _steady_rate(line, limits, [stage.capacity.values[0] for stage in line.stages])
    if worst >= line.demand.values[-1] or worst > rate * (1 + _ROUNDING):
        return
    total = limits.targets[0] if limits.signal == "deliveries" else math.inf
    means = [
        stage.capacity.mean_up_to(min(cards, total))
        for stage, cards in zip(line.stages, limits.cards, strict=True)
    ]
    best = _steady_rate(line, limits, means)
    uncoupled = math.isinf(total) and all(map(math.isinf, limits.cards[:-1]))
    if uncoupled or len(means) == 1 or best <= worst:
        capacity = Estimate(best, 0.0)
    else:
        capacity = _simulated(line, limits, best, context)
    margin = 2 * (capacity.error or 0.0)
    if min(best, capacity.value - margin) <= rate * (1 + _ROUNDING):
        raise _unstable(
            line, capacity, sure=min(best, capacity.value + margin) <= rate or not margin
        )


def _steady_rate(line: PeriodLine, limits: Limits, capacities: Sequence[float]) -> float:
    """The capacity if those of the stages were constant. If they are means, it is an upper bound.

    A card between two stages goes round in two periods, and one of CONWIP in a period a stage.
    """
    rate = min(*capacities, *(cards / 2 for cards in limits.cards[:-1]), limits.cards[-1])
    if limits.signal != "deliveries":
        return rate
    lengths = [1] * (len(capacities) + 1)
    for stage, successor in enumerate(line._successors()):
        lengths[successor] = max(lengths[successor], lengths[stage] + 1)
    return min(rate, limits.targets[0] / lengths[-2])


def _simulated(line: PeriodLine, limits: Limits, best: float, context: RunContext) -> Estimate:
    """Doubles the run until it tells the capacity from the demand. The seed is always the same, so
    that the verdict on a line does not depend on the options.
    """
    context.report("Finding the capacity")
    rate, count = line.demand.mean, len(line.stages)
    replications = Simulator(line).start_saturated(limits, seed=0)
    variance = max(stage.capacity.variance for stage in line.stages)
    length = max(_FIRST_PERIODS, 16 * count)
    advance(replications, [length], context)
    while True:
        totals = advance(replications, [length], context)[0]
        capacity = ratio(totals[:, Total.MADE], totals[:, Total.PERIODS])
        margin = 2 * (capacity.error or 0.0)
        # While large buffers fill from empty, the output falls short by up to about this much.
        filling = 2 * math.sqrt(variance * count / length)
        decided = not -margin - filling <= capacity.value - rate <= margin
        if decided or best <= rate or length >= max(_MOST_PERIODS, _MOST_STAGE_PERIODS / count):
            return capacity
        length *= 2


def _unstable(line: PeriodLine, capacity: Estimate, *, sure: bool) -> UnstableError:
    rate = line.demand.mean
    mean, slowest = min((stage.capacity.mean, index) for index, stage in enumerate(line.stages))
    if mean <= rate * (1 + _ROUNDING):
        advice = f"{line._label(slowest)} alone can make only {mean:.6g}"
    else:
        limit = "buffers" if line.control.buffers else "cards"
        advice = f"the stages could make {mean:.6g}, so the {limit} hold them back"
    relation = "is not below" if sure else "cannot be told from"
    return UnstableError(
        f"the line is unstable: its demand of {rate:.6g} a period {relation} its capacity of "
        f"{capacity if capacity.error else format(capacity, '.6g')}, so the backlog never "
        f"settles; {advice}"
    )
