"""The result of a `Plant`, from the totals of its replications or from that of its line."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._core import PlantColumn
from ..._results._estimate import Estimate
from ..._results._line import LineResult
from ..._results._line_parts import StationResult
from ..._results._plant import (
    PlantBufferResult,
    PlantResult,
    PlantStationResult,
    PlantSupplyResult,
)
from ...models.plant._line_as_plant import row_of
from ...models.plant._plant import Plant
from .._shared._context import RunContext
from .._shared._statistics import Array, ratio, ratios
from ._bottleneck import bottleneck
from ._simulated_result import check_resolution, lost_shares, station_shares
from ._spec import PlantSpec
from ._totals import Totals, lead_time, throughput

_EMPTY = Estimate(0.0, 0.0)  # the level of a buffer without places


def result_of_plant(
    model: Plant,
    plant: PlantSpec,
    rows: Array,
    unseen_downtime: Sequence[float],
    details: dict[str, Any],
    context: RunContext,
) -> PlantResult:
    check_resolution(plant, rows, context)
    totals, span = Totals(plant, rows), rows[:, PlantColumn.SPAN]
    stations = station_shares(totals, unseen_downtime)
    levels = ratios(totals.waiting, np.broadcast_to(span[:, None], totals.waiting.shape))
    found = list(zip(plant.buffers, levels, strict=True))
    queues = [(buffer.name, level) for buffer, level in found if buffer.supply]
    return PlantResult(
        method="simulation",
        throughput=throughput(rows),
        wip=ratio(rows[:, PlantColumn.PART_TIME], span),
        lead_time=lead_time(plant, rows),
        stations=_stations(model, stations),
        buffers=_buffers(model, {each.name: level for each, level in found if not each.entry}),
        bottleneck=bottleneck(plant, stations),
        supplies=tuple(
            PlantSupplyResult(name=name, queue=queue, lost=lost)
            for (name, queue), lost in zip(queues, lost_shares(totals), strict=True)
        ),
        details=details,
    )


def result_from_line(model: Plant, result: LineResult) -> PlantResult:
    row = row_of(model._network) or []
    pairs = zip(row, result.buffers, strict=False)
    supplies = [PlantSupplyResult(name=row[0][0], **vars(result.supply))] if result.supply else []
    return PlantResult(
        method=result.method,
        throughput=result.throughput,
        wip=result.wip,
        lead_time=result.lead_time,
        stations=_stations(model, result.stations),
        buffers=_buffers(model, {name: each.level for (_, name), each in pairs if name}),
        bottleneck=result.bottleneck,
        supplies=tuple(supplies),
        output=result.output,
        lead_time_quantiles=result.lead_time_quantiles,
        details=result.details,
    )


def _stations(model: Plant, shares: Iterable[StationResult]) -> tuple[PlantStationResult, ...]:
    by_name = {station.name: station for station in shares}
    return tuple(PlantStationResult(**vars(by_name[name])) for name in model._names())


def _buffers(model: Plant, levels: Mapping[str, Estimate]) -> tuple[PlantBufferResult, ...]:
    return tuple(
        PlantBufferResult(name=buffer.name, level=levels.get(buffer.name, _EMPTY))
        for buffer in model.buffers
    )
