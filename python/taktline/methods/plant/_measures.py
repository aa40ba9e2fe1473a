"""The measures of stations in one row, from the distribution of each one's queue and state."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from ..._results._estimate import Estimate, quotient, scaled
from ..._results._line import LineResult
from ..._results._line_parts import BufferResult, StationResult, SupplyResult
from .._shared._statistics import Array
from .._shared._steady_state import expectation
from ._bottleneck import bottleneck
from ._flows import visit_ratios
from ._spec import PlantSpec


class Column(IntEnum):
    """Of a chain's table of the states of one station."""

    WORKING, BLOCKED, STARVED, DOWN, PARTS, FINISH_RATE, IN_PROCESS = range(7)


@dataclass(frozen=True)
class Marginal:
    levels: Array  # the probability of each level of the buffer before the stage
    states: Array  # the probability of each state of its station
    table: Array  # [state, Column]


def measure(
    plant: PlantSpec,
    marginals: Sequence[Marginal],
    error: float,
    method: str,
    details: dict[str, Any],
) -> LineResult:
    """`marginals` has one for each station, and `error` is summed over the chain's states."""

    def mean(column: Column) -> list[Estimate]:
        return [expectation(m.table[:, column], m.states, error) for m in marginals]

    servers = list(zip(*map(mean, list(Column)[: Column.PARTS]), strict=True))
    levels = [expectation(np.arange(float(len(m.levels))), m.levels, error) for m in marginals]
    held = levels[1:] + mean(Column.PARTS)
    wip = Estimate(sum(e.value for e in held), sum(e.error or 0.0 for e in held))

    # Every station carries the same flow. The slowest one gives it most precisely.
    shares = visit_ratios(plant)
    onward = [*shares.stations[1:], shares.good]
    rates = zip(mean(Column.FINISH_RATE), onward, strict=True)
    flows = [*(scaled(rate, 1 / share) for rate, share in rates), *_imposed_starts(plant)]
    starts = min(flows, key=lambda rate: rate.error or 0.0)
    return line_result(plant, method, starts, servers, levels, wip, details)


def _imposed_starts(plant: PlantSpec) -> Iterator[Estimate]:
    """A stable line follows a stream that is never turned away."""
    whole = Estimate(1.0, 1e-15)
    if plant.supply and math.isinf(plant.buffers[plant.entry].places):
        yield scaled(whole, 1 / plant.supply.time.mean)
    if plant.control and plant.demand and math.isinf(plant.control.backlog):
        yield scaled(whole, 1 / plant.demand.time.mean / visit_ratios(plant).good)


def line_result(
    plant: PlantSpec,
    method: str,
    starts: Estimate,
    servers: Sequence[Sequence[Estimate]],
    levels: Sequence[Estimate],
    wip: Estimate,
    details: dict[str, Any],
) -> LineResult:
    """`starts` is the rate at which parts enter the first station.

    For each station, `servers` has how many work, are blocked, are starved and are down, and
    `levels` the parts that wait before it.
    """
    stations = [
        StationResult(
            name=station.name,
            **{
                column.name.lower(): scaled(count, 1 / station.servers)
                for column, count in zip(Column, row, strict=False)
            },
        )
        for station, row in zip(plant.stations, servers, strict=True)
    ]
    supply = None
    if plant.supply:
        taken = scaled(starts, plant.supply.time.mean)
        lost = Estimate(max(0.0, 1 - taken.value), taken.error)
        supply = SupplyResult(queue=levels[0], lost=lost)
    return LineResult(
        method=method,
        throughput=scaled(starts, visit_ratios(plant).good),
        wip=wip,
        lead_time=quotient(wip, starts),
        stations=tuple(stations),
        buffers=tuple(BufferResult(level=level) for level in levels[1:]),
        bottleneck=bottleneck(plant, stations),
        supply=supply,
        details=details,
    )
