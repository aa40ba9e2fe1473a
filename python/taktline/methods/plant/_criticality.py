"""What holds a plant back, from the time that its critical path spends with each owner."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import _core
from ..._results._estimate import Estimate
from ..._results._flow import with_constraint
from .._shared._context import Slopes
from .._shared._statistics import Array, ratios
from ._simulated_result import ResultT
from ._spec import PlantSpec


@dataclass(frozen=True)
class CriticalPaths:
    """The rows [replication, column] in which the engines have added up their paths."""

    plant: PlantSpec
    rows: Array

    @property
    def _layout(self) -> _core.PathLayout:
        plant = self.plant
        return _core.PathLayout(len(plant.stations), len(plant.buffers), len(plant.crews))

    def _shares(self, times: Array) -> list[Estimate]:
        """Hours off shift do not count: they shrink with the rest when a plant gets quicker."""
        whole = self.rows[:, : self._layout.hours].sum(axis=1, keepdims=True)
        shares = ratios(times, np.broadcast_to(whole, times.shape))
        return [Estimate(min(1.0, max(0.0, each.value)), each.error) for each in shares]

    def added_to(self, result: ResultT) -> ResultT:
        """The result with the criticality of all its parts, and its constraint."""
        at, rows, plant = self._layout, self.rows, self.plant
        if not rows[:, : at.hours].sum() > 0:
            return result
        stations = self._shares(rows[:, : at.stops] + rows[:, at.stops : at.buffers])
        buffers = list(
            zip(plant.buffers, self._shares(rows[:, at.buffers : at.crews]), strict=True)
        )
        supplies = [share for buffer, share in buffers if buffer.supply]
        belts = {buffer.name: share for buffer, share in buffers if buffer.transit}
        crews = self._shares(rows[:, at.crews : at.demand] + rows[:, at.handovers : at.blockings])
        (demand,) = self._shares(rows[:, [at.demand]])

        def each_with(name: str, shares: list[Any]) -> tuple[Any, ...]:
            pairs = zip(getattr(result, name), shares, strict=True)
            return tuple(replace(part, criticality=share) for part, share in pairs)

        found: Any = result
        changes: dict[str, Any] = {"stations": each_with("stations", stations)}
        if plant.is_line and supplies:
            changes["supply"] = replace(found.supply, criticality=supplies[0])
        elif supplies:
            changes["supplies"] = each_with("supplies", supplies)
        if plant.demand:
            changes["demand"] = replace(found.demand, criticality=demand)
        if crews:
            changes["crews"] = each_with("crews", crews)
        if belts:
            changes["buffers"] = each_with("buffers", [belts.get(b.name) for b in found.buffers])
        return with_constraint(replace(result, **changes))

    def slopes(self, throughput: float) -> Slopes:
        at = self._layout
        total = self.rows.sum(axis=0)
        total = total / (total[: at.hours].sum() or 1.0)
        blockings = np.maximum(total[at.blockings :].cumsum()[:-1], 0) / (throughput or 1.0)
        return Slopes(
            work=total[: at.stops],
            stops=total[at.stops : at.buffers],
            blockings=blockings if self.plant.is_line else None,
        )
