"""What a rate of demand means for each kind of model."""

import math
from functools import singledispatch
from typing import Any, NamedTuple

from ...methods.plant._flows import visit_ratios
from ...methods.plant._from_line import spec_of
from ...models._container_loop import ContainerLoop
from ...models._line import Line
from ...models._period_line import PeriodLine


class DemandChange(NamedTuple):
    """The rate of demand `today`, and the `changes` that make it another, if any can."""

    today: float
    changes: dict[str, Any] | None


@singledispatch
def demand_change(model: Any, rate: float) -> DemandChange | None:
    """The way to this rate. None for a model that makes all it can, whatever is wanted."""
    return None


@singledispatch
def imposed_throughput(model: Any) -> float | None:
    """That of a stable model which turns nothing away. It is known without any error."""
    return None


@singledispatch
def without_demand(model: Any) -> Any:
    """A model that meets all its demand makes no more if it is improved, but this one does."""
    return model


@demand_change.register
def _(loop: ContainerLoop, rate: float) -> DemandChange:
    return DemandChange(loop.demand_rate, {"demand_rate": rate})


@demand_change.register
def _(line: PeriodLine, rate: float) -> DemandChange:
    return DemandChange(line.demand.mean, None)


@demand_change.register
def _(line: Line, rate: float) -> DemandChange | None:
    if line.demand:
        return DemandChange(1 / line.demand.time.mean, {"demand.time.mean": 1 / rate})
    if line.supply and (flow := imposed_throughput(line)):
        return DemandChange(flow, {"supply.time.mean": line.supply.time.mean * flow / rate})
    return None


@imposed_throughput.register
def _(line: Line) -> float | None:
    if line.demand and math.isinf(line.demand.backlog):
        return 1 / line.demand.time.mean
    if line.supply and math.isinf(line.supply.buffer):
        return visit_ratios(spec_of(line)).good / line.supply.time.mean
    return None


@without_demand.register
def _(line: Line) -> Line:
    if line.demand and math.isinf(line.demand.backlog):
        free = line.replace(demand=None)
        if free._circuits() or all(map(math.isfinite, free.buffers)):
            return free
    return line
