"""The result of a line, from the totals of its replications, and what plants share with it."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..._core import DemandColumn, PlantColumn, StageColumn, StationColumn, SupplyColumn
from ..._results._estimate import Estimate
from ..._results._flow import FlowResult
from ..._results._line import LineResult
from ..._results._line_parts import (
    BufferResult,
    DemandResult,
    PalletResult,
    StationResult,
    SupplyResult,
)
from .._shared._context import DEFAULT_PRECISION, RunContext
from .._shared._statistics import Array, ratio, ratios
from ._bottleneck import bottleneck
from ._flows import is_regular
from ._spec import PlantSpec
from ._stages import with_stages
from ._totals import Totals, departed, lead_time, throughput

ResultT = TypeVar("ResultT", bound=FlowResult)
# Makes a result as `result_of` does, and has its arguments.
Reader = Callable[[PlantSpec, Array, dict[str, Any], RunContext], ResultT]

_FEW_BACKORDERS = 300  # below this, the intervals of their measures are too narrow


def result_of(
    plant: PlantSpec,
    rows: Array,
    details: dict[str, Any],
    context: RunContext,
) -> LineResult:
    check_resolution(plant, rows, context)
    totals, span = Totals(plant, rows), rows[:, PlantColumn.SPAN]
    stations = station_shares(totals)
    levels = ratios(totals.waiting, totals.spans.take(plant.consumers, axis=1))
    queue = levels.pop(plant.entry)
    supply = pallets = None
    if plant.supply:
        (lost,) = lost_shares(totals)
        supply = SupplyResult(queue=queue, lost=lost)
    if plant.pallets:
        pallets = PalletResult(empty=queue, shared=ratio(rows[:, PlantColumn.SHARED_TIME], span))
    result = LineResult(
        method="simulation",
        throughput=throughput(rows),
        wip=ratio(rows[:, PlantColumn.PART_TIME], span),
        lead_time=lead_time(plant, rows),
        stations=stations,
        buffers=tuple(BufferResult(level=level) for level in levels),
        bottleneck=bottleneck(plant, stations),
        supply=supply,
        pallets=pallets,
        details=details,
    )
    return _with_control(result, totals, context) if plant.control else result


def check_resolution(plant: PlantSpec, rows: Array, context: RunContext) -> None:
    """Each time is rounded as it is added to the clock."""
    clock = context.options.horizon or float(rows[:, PlantColumn.SPAN].max())
    blur, parts = len(plant.stations) * math.ulp(clock), departed(rows).sum()
    if parts * blur > DEFAULT_PRECISION * rows[:, PlantColumn.PART_TIME].sum():
        context.warnings.append(
            f"the operations are too short for a clock that runs to {clock:.1g}, so the WIP, the "
            "lead time and the working shares may be off by more than their errors"
        )


def station_shares(totals: Totals) -> tuple[StationResult, ...]:
    shares = {
        column.name.lower(): ratios(totals.stations[..., column], totals.server_time)
        for column in StationColumn
    }
    return tuple(
        StationResult(name=station.name, **{state: each[j] for state, each in shares.items()})
        for j, station in enumerate(totals.plant.stations)
    )


def lost_shares(totals: Totals) -> list[Estimate]:
    """Of each supply."""
    lost = totals.supplies[..., SupplyColumn.LOST]
    return ratios(lost, lost + totals.supplies[..., SupplyColumn.ACCEPTED])


def _with_control(result: LineResult, totals: Totals, context: RunContext) -> LineResult:
    plant, spans = totals.plant, totals.spans
    span = spans[:, plant.route[-1]]
    parts = totals.stages.take([StageColumn.AT_STATION, StageColumn.IN_STOCK], axis=-1)
    parts *= (span[:, None] / spans)[..., None]
    result = with_stages(
        plant, result, lambda weights: ratio((parts * weights).sum(axis=(1, 2)), span)
    )
    if not (plant.control and plant.demand):
        return result
    seen = totals.demand[:, DemandColumn.BACKORDERED].sum()
    expected = plant.control.backlog and not (is_regular(plant) or context.options.horizon)
    if expected and seen < _FEW_BACKORDERS:
        context.warnings.append(
            f"only {seen:,.0f} demands had to wait, so the errors of the backlog and the waits "
            "may be too small; simulate more parts if they matter"
        )
    return replace(result, demand=_service(totals))


def _service(totals: Totals) -> DemandResult:
    ordered = totals.demand[:, DemandColumn.ORDERED]
    backordered = totals.demand[:, DemandColumn.BACKORDERED]
    turned_away = totals.demand[:, DemandColumn.TURNED_AWAY]
    backlog, span = totals.demand[:, DemandColumn.BACKLOG], totals.demand[:, DemandColumn.SPAN]
    demands = ordered + turned_away
    fill_rate = ratio(ordered - backordered, demands)
    if not (backordered.any() or turned_away.any()):  # the rule of three
        fill_rate = Estimate(1.0, 3 / max(3.0, float(demands.sum())))
    return DemandResult(
        fill_rate=fill_rate,
        lost=ratio(turned_away, demands),
        backlog=ratio(backlog, span),
        backlog_tail=tuple(ratios(totals.tail, np.broadcast_to(span[:, None], totals.tail.shape))),
        wait=ratio(backlog, ordered),
        backorder_wait=ratio(backlog, backordered),
    )
