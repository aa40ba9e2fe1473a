"""Whether the unlimited queues of a Bernoulli line settle."""

import math
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ..._errors import MethodError, UnstableError
from ..._results._estimate import Estimate
from ..._wording import counted, shown
from ...models._bernoulli_line import BernoulliLine
from .._shared._context import RunContext
from ._exact import exact
from ._simulation import simulate_bernoulli_line

_MOST_TRANSITIONS = 3e5  # beyond this a simulation is far quicker


class Section(NamedTuple):
    """The stations between two unlimited buffers, and the parts that they can make in a slot."""

    capacity: Estimate
    simulated: bool
    label: str


def sections(line: BernoulliLine, context: RunContext) -> list[Section]:
    cuts = [i + 1 for i, places in enumerate(line.buffers) if places == math.inf]
    return [_section(line, *ends, context) for ends in pairwise([0, *cuts, len(line.efficiencies)])]


def _section(line: BernoulliLine, first: int, end: int, context: RunContext) -> Section:
    if end - first == 1:
        return Section(Estimate(line.efficiencies[first], 0.0), False, line._label(first))
    alone = BernoulliLine(line.efficiencies[first:end], line.buffers[first : end - 1])
    label = f"{line._label(first)} to {line._label(end - 1)}"
    with suppress(MethodError):
        return Section(exact(alone, context.subtask(), _MOST_TRANSITIONS).throughput, False, label)
    return Section(simulate_bernoulli_line(alone, context.subtask()).throughput, True, label)


def require_stable(line: BernoulliLine, context: RunContext) -> None:
    rate = line.batch / line.interval if line.batch and line.interval else line.release
    if line.cards or not (rate or math.inf in line.buffers):
        return
    served = sections(line, context)
    source = Section(Estimate(rate, 0.0), False, "") if rate else served.pop(0)
    slowest = min(served, key=lambda section: section.capacity.value)
    flow, capacity = source.capacity.value, slowest.capacity.value
    margin = (source.capacity.error or 0.0) + (slowest.capacity.error or 0.0)
    simulated = source.simulated or slowest.simulated
    # Machines that never fail keep up with a part in every slot.
    if flow <= capacity == 1 or flow < capacity - margin:
        return
    limit = f"{slowest.capacity if slowest.simulated else f'{capacity:.6g}'}"
    most = f"{limit} parts a slot, the capacity of {slowest.label}"
    if simulated and flow < capacity:
        context.warnings.append(
            f"the line may be unstable: its flow of {flow:.6g} is close to {most}"
        )
        return

    if line.release:
        problem = f"release must be above 0 and below {most}, got {shown(line.release)}"
    elif line.batch and line.interval:
        largest = line.interval if capacity == 1 else _below((capacity - margin) * line.interval)
        remedy = f"batch must be at most {largest:,}" if largest else "no batch is small enough"
        problem = (
            f"for an interval of {counted(line.interval, 'slot')} {remedy} to stay below {most}, "
            f"got {line.batch:,}"
        )
    else:
        problem = (
            f"an unlimited buffer is fed {flow:.6g} parts a slot by {source.label}, which is not "
            f"below {most}; limit the buffers, or give a release, a batch or cards"
        )
    raise UnstableError(f"the line is unstable: {problem}")


def _below(number: float) -> int:
    return max(0, math.ceil(number * (1 - 1e-15)) - 1)
