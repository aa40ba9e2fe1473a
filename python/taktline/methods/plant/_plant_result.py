"""The result of a `Plant`, from the totals of its replications or from that of its line."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..._core import CrewColumn, PlantColumn, ProductColumn, TaskColumn
from ..._results._estimate import Estimate, scaled
from ..._results._flow import with_constraint
from ..._results._line import LineResult
from ..._results._line_parts import StationResult
from ..._results._plant import PlantResult
from ..._results._plant_parts import (
    CrewResult,
    PlantBufferResult,
    PlantProductResult,
    PlantStationResult,
    PlantSupplyResult,
    ScheduleResult,
)
from ..._results._result import hour_in
from ...models.plant._clock_times import DAY, HOUR, WEEK
from ...models.plant._hours import LONGEST_BREAK
from ...models.plant._line_as_plant import row_of
from ...models.plant._plant import Plant
from .._shared._context import RunContext
from .._shared._statistics import Array, ratio, ratios
from ._bottleneck import bottleneck
from ._effectiveness import with_effectiveness
from ._from_plant import spec_of_plant
from ._simulated_result import check_resolution, lost_shares, station_shares
from ._spec import PlantSpec
from ._totals import Totals, lead_time, throughput

_EMPTY = Estimate(0.0, 0.0)  # the level of a buffer without places


def result_of_plant(
    model: Plant,
    plant: PlantSpec,
    rows: Array,
    details: dict[str, Any],
    context: RunContext,
) -> PlantResult:
    check_resolution(plant, rows, context)
    totals, span = Totals(plant, rows), rows[:, PlantColumn.SPAN]
    stations = station_shares(totals)
    levels = ratios(totals.waiting, np.broadcast_to(span[:, None], totals.waiting.shape))
    found = list(zip(plant.buffers, levels, strict=True))
    queues = [(buffer.name, level) for buffer, level in found if buffer.supply]
    return PlantResult(
        method="simulation",
        throughput=throughput(rows),
        wip=ratio(rows[:, PlantColumn.PART_TIME], span),
        lead_time=lead_time(plant, rows),
        stations=_stations(plant, stations, _task_shares(totals)),
        buffers=_buffers(model, {each.name: level for each, level in found if not each.entry}),
        bottleneck=bottleneck(plant, stations),
        supplies=tuple(
            PlantSupplyResult(name=name, queue=queue, lost=lost)
            for (name, queue), lost in zip(queues, lost_shares(totals), strict=True)
        ),
        crews=tuple(_crews(totals)),
        products=tuple(_products(totals)),
        schedule=None if context.options.horizon else _schedule(plant, throughput(rows)),
        details=details,
    )


def result_from_line(model: Plant, result: LineResult) -> PlantResult:
    row = row_of(model._network) or []
    pairs = zip(row, result.buffers, strict=False)
    supplies = [PlantSupplyResult(name=row[0][0], **vars(result.supply))] if result.supply else []
    found = PlantResult(
        method=result.method,
        throughput=result.throughput,
        wip=result.wip,
        lead_time=result.lead_time,
        stations=_stations(spec_of_plant(model), result.stations, {}),
        buffers=_buffers(model, {name: each.level for (_, name), each in pairs if name}),
        bottleneck=result.bottleneck,
        supplies=tuple(supplies),
        output=result.output,
        lead_time_quantiles=result.lead_time_quantiles,
        details=result.details,
    )
    return with_constraint(found)


def _stations(
    plant: PlantSpec, shares: Iterable[StationResult], further: Mapping[str, list[Any]]
) -> tuple[PlantStationResult, ...]:
    """`further` has the shares that a line's stations lack, each for all stations."""
    by_name = {station.name: station for station in shares}
    stations = [
        PlantStationResult(
            **vars(by_name[station.name]), **{k: each[j] for k, each in further.items()}
        )
        for j, station in enumerate(plant.stations)
    ]
    return tuple(with_effectiveness(plant, stations))


def _task_shares(totals: Totals) -> dict[str, list[Estimate]]:
    columns = TaskColumn if totals.plant.has_tasks else ()
    return {c.name.lower(): ratios(totals.tasks[..., c], totals.server_time) for c in columns}


def _crews(totals: Totals) -> Iterator[CrewResult]:
    span = totals.rows[:, PlantColumn.SPAN]
    for number, crew in enumerate(totals.plant.crews):
        rows = totals.crews[:, number]
        yield CrewResult(
            name=crew.name,
            working=ratio(rows[:, CrewColumn.ATTENDING], crew.size * span),
            load=ratio(rows[:, CrewColumn.ATTENDING], crew.size * rows[:, CrewColumn.ON_SHIFT]),
            wait=ratio(rows[:, CrewColumn.AWAITED], rows[:, CrewColumn.REQUESTS]),
        )


def _products(totals: Totals) -> Iterator[PlantProductResult]:
    span, products = totals.rows[:, PlantColumn.SPAN], totals.plant.products
    for number, name in enumerate(products.names if products else ()):
        rows = totals.products[:, number]
        good = rows[:, ProductColumn.GOOD]
        yield PlantProductResult(
            name=name,
            throughput=ratio(good, span),
            wip=ratio(rows[:, ProductColumn.PART_TIME], span),
            lead_time=ratio(
                rows[:, ProductColumn.LEAD_TIME], good + rows[:, ProductColumn.SCRAPPED]
            ),
        )


def _schedule(plant: PlantSpec, rate: Estimate) -> ScheduleResult | None:
    if not (hours := plant.schedule):
        return None
    if not (hour := hour_in(plant.model.time_unit)):
        return ScheduleResult(share=hours.share)
    day = hour * DAY / HOUR
    return ScheduleResult(
        share=hours.share,
        per_scheduled_hour=scaled(rate, hour / hours.share),
        per_day=scaled(rate, day / hours.share_of_days(day, LONGEST_BREAK * hour)),
        per_week=scaled(rate, hour * WEEK / HOUR),
    )


def _buffers(model: Plant, levels: Mapping[str, Estimate]) -> tuple[PlantBufferResult, ...]:
    return tuple(
        PlantBufferResult(name=buffer.name, level=levels.get(buffer.name, _EMPTY))
        for buffer in model.buffers
    )
