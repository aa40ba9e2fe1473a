"""The measures of a line, from the rows of totals that its replications fill."""

import math
from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np

from ..._results._estimate import Estimate
from ..._results._line import BufferResult, LineResult, PalletResult, StationResult, SupplyResult
from ...models._line import Line
from .._job import DEFAULT_PRECISION, Job
from .._statistics import Array, ratio, ratios
from ._bottleneck import bottleneck
from .pull._simulation import backlog_signal, with_control


class Total(IntEnum):
    """The first columns of a replication's row; those of the stations follow."""

    SPAN, GOOD, SCRAPPED, PART_TIME, ACCEPTED, LOST = range(6)


_SHARES = ("working", "blocked", "starved", "down")  # then the time that parts wait before it


def _split(line: Line, totals: Array) -> tuple[Array, Array]:
    """The columns by [..., station, column], and those of its control or its pallets."""
    count, width = len(line.stations), len(_SHARES) + 1
    stations, control = np.split(totals[..., len(Total) :], [count * width], axis=-1)
    return stations.reshape(*totals.shape[:-1], count, width), control


def _spans(line: Line, by_station: Array) -> Array:
    """On the lane kernel each station covers a span of time of its own."""
    servers = [station.servers for station in line.stations]
    spans: Array = by_station[..., : len(_SHARES)].sum(axis=-1) / servers
    return spans


def departed(totals: Array) -> Array:
    return totals[..., Total.GOOD] + totals[..., Total.SCRAPPED]


def throughput(totals: Array) -> Estimate:
    return ratio(totals[:, Total.GOOD], totals[:, Total.SPAN])


def mean_throughput(totals: Array) -> float:
    """Of any number of replications, and without an error."""
    return float(totals[:, Total.GOOD].sum() / totals[:, Total.SPAN].sum())


def lead_time(totals: Array) -> Estimate:
    return ratio(totals[:, Total.PART_TIME], departed(totals))


def signals(line: Line, history: Array) -> tuple[Array, Array]:
    """Sums over segments of equally many parts, so that no division can fail."""
    by_station, of_control = _split(line, history)
    waiting = by_station[..., -1]
    in_system = history[..., Total.PART_TIME] + waiting[..., 0]
    overall = [history[..., Total.SPAN], in_system, *backlog_signal(line, of_control)]
    return np.stack(overall, axis=-1), waiting


def _check_resolution(line: Line, totals: Array, job: Job) -> None:
    """Each time is rounded as it is added to the clock."""
    clock = job.options.horizon or float(totals[:, Total.SPAN].max())
    blur, parts = len(line.stations) * math.ulp(clock), departed(totals).sum()
    if parts * blur > DEFAULT_PRECISION * totals[:, Total.PART_TIME].sum():
        job.warnings.append(
            f"the operations are too short for a clock that runs to {clock:.1g}, so the WIP, the "
            "lead time and the working shares may be off by more than their errors"
        )


def result_of(
    line: Line, totals: Array, unseen_downtime: list[float], details: dict[str, Any], job: Job
) -> LineResult:
    _check_resolution(line, totals, job)
    by_station, own = _split(line, totals)
    server_time = by_station[..., : len(_SHARES)].sum(axis=-1)
    shares = {name: ratios(by_station[..., i], server_time) for i, name in enumerate(_SHARES)}
    shares["down"] = [
        Estimate(down.value, (down.error or 0.0) + unseen)
        for down, unseen in zip(shares["down"], unseen_downtime, strict=True)
    ]
    stations = [
        StationResult(name=name, **{share: shares[share][j] for share in _SHARES})
        for j, name in enumerate(line._names())
    ]
    queue, *levels = ratios(by_station[..., -1], _spans(line, by_station))
    lost = totals[:, Total.LOST]
    result = LineResult(
        method="simulation",
        throughput=throughput(totals),
        wip=ratio(totals[:, Total.PART_TIME], totals[:, Total.SPAN]),
        lead_time=lead_time(totals),
        stations=tuple(stations),
        buffers=tuple(BufferResult(level=level) for level in levels),
        bottleneck=bottleneck(line, stations),
        supply=SupplyResult(queue=queue, lost=ratio(lost, lost + totals[:, Total.ACCEPTED]))
        if line.supply
        else None,
        details=details,
    )
    if line.pallets:
        shared = ratio(own[:, 0], totals[:, Total.SPAN])
        return replace(result, pallets=PalletResult(empty=queue, shared=shared))
    if line.control:
        return with_control(line, result, own, _spans(line, by_station), job)
    return result
