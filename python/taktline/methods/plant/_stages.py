"""What pull control adds to the result of a line."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._results._estimate import Estimate
from ..._results._line import LineResult
from ..._results._line_parts import DemandResult, StageResult
from .._shared._statistics import Array
from ._spec import PlantSpec

# The sum of the mean parts at each station and after it, weighted by [station, (at, after)].
Inventory = Callable[[Array], Estimate]


def with_stages(
    plant: PlantSpec, result: LineResult, inventory: Inventory, demand: DemandResult | None = None
) -> LineResult:
    count, names = len(plant.stations), [station.name for station in plant.stations]
    stages = []
    for span in plant.control.stages if plant.control else ():
        stock, wip = np.zeros((2, count, 2))
        stock[span[-1], 1] = 1
        wip[span.start : span.stop] = 1
        name = names[span[0]] if len(span) == 1 else f"{names[span[0]]} to {names[span[-1]]}"
        stages.append(StageResult(name=name, wip=inventory(wip - stock), stock=inventory(stock)))
    costs = np.array([[station.holding_cost] * 2 for station in plant.stations])
    return replace(result, stages=tuple(stages), holding_cost=inventory(costs), demand=demand)


def added_up(means: Array, errors: Array | None) -> Inventory:
    """For a method that has each [station, (at, after)] with an error of its own, or with none."""
    return lambda weights: Estimate(
        float((weights * means).sum()), None if errors is None else float((weights * errors).sum())
    )
