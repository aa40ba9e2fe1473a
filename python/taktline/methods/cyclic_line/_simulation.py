"""A cyclic line, simulated as a plant with products."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from ... import _core
from ..._core import PlantColumn
from ..._results._cyclic_line import CyclicLineResult
from ..._results._estimate import Estimate
from ..._results._line import LineResult
from ..._results._line_parts import BufferResult
from ...models._cyclic_line import CyclicLine
from ...models._line import Line
from ...models._station import Station
from .._shared._context import DEFAULT_PRECISION, RunContext
from .._shared._replications import seeding
from .._shared._statistics import Array, ratio, ratios
from ..plant._bottleneck import bottleneck
from ..plant._compiled import compiled, require_engine_memory
from ..plant._experiment import choose_engine
from ..plant._flows import FILLABLE
from ..plant._from_line import spec_of
from ..plant._run_length import RunLengthBounds, run_length_bounds
from ..plant._simulated_result import check_resolution, station_shares
from ..plant._simulation import simulate_long_run
from ..plant._spec import (
    EXIT,
    BufferSpec,
    FamilySpec,
    JobSpec,
    Link,
    PlantSpec,
    ProductsSpec,
    TaskSpec,
)
from ..plant._totals import Totals, lead_time, throughput
from ._pooling import by_type, loads, period, pooled

_CYCLES_IN_WARM_UP = 32


def simulate_cyclic_line(line: CyclicLine, context: RunContext) -> CyclicLineResult:
    context.report("Setting up the simulation")
    bounds = _run_length_bounds(line, context)
    return by_type(line, simulate_long_run(_spec_of(line), bounds, context, _result))


class Simulator:
    """Starts replications of one line under any order of the same mix of jobs."""

    def __init__(self, line: CyclicLine, replications: int) -> None:
        plant = _spec_of(line)
        self._engine, self._replications = choose_engine(plant), replications
        require_engine_memory(plant, replications)
        self._plant = compiled(plant, self._engine)

    def start(self, order: Sequence[int], seed: int, context: RunContext) -> _core.Replications:
        self._plant.set_sequence(_campaigns(order))
        seeds = seeding(seed, self._replications)
        return _core.simulate_plant(self._plant, self._engine, seeds, context.poll)


def _campaigns(order: Sequence[int]) -> tuple[tuple[int, int], ...]:
    return tuple((kind, len(list(jobs))) for kind, jobs in groupby(order))


def _spec_of(line: CyclicLine) -> PlantSpec:
    """Its model is the pooled line. As in any plant, buffers of size 0 are left out."""
    row = spec_of(pooled(line))
    count, types = len(row.stations), range(len(line.job_types))
    stations = (
        station._replace(tasks=TaskSpec(times=tuple(enumerate(k.times[j] for k in line.job_types))))
        for j, station in enumerate(row.stations)
    )
    buffers, links = [BufferSpec("supply", entry=True)], [Link(count, 0)]
    for j, size in enumerate(line.buffers):
        way = [j, *([count + len(buffers)] if size else []), j + 1]
        links += map(Link, way, way[1:])
        if size:
            buffers.append(BufferSpec(f"buffer {j + 1}", size if size <= FILLABLE else math.inf))
    links.append(Link(count - 1, EXIT))
    everywhere = dict.fromkeys(range(count + len(buffers)), 0)
    products = ProductsSpec(
        names=tuple(kind.name for kind in line.job_types),
        jobs=tuple(JobSpec(kind, 0, kind) for kind in types),
        families=(FamilySpec(tuple(types), everywhere, 0),),
        shares=dict(enumerate(line._shares())),
        sequence=_campaigns(line._order()),
    )
    return replace(
        row,
        stations=tuple(stations),
        buffers=tuple(buffers),
        links=tuple(sorted(links)),
        products=products,
        is_line=False,
    )


def _result(
    plant: PlantSpec,
    rows: Array,
    details: dict[str, Any],
    context: RunContext,
) -> LineResult:
    check_resolution(plant, rows, context)
    totals, span, row = Totals(plant, rows), rows[:, PlantColumn.SPAN], plant.model
    assert isinstance(row, Line)
    stations = station_shares(totals)
    levels = iter(ratios(totals.waiting, np.broadcast_to(span[:, None], totals.waiting.shape))[1:])
    return LineResult(
        method="simulation",
        throughput=throughput(rows),
        wip=ratio(rows[:, PlantColumn.PART_TIME], span),
        lead_time=lead_time(plant, rows),
        stations=stations,
        buffers=tuple(
            BufferResult(level=next(levels) if size else Estimate(0.0, 0.0)) for size in row.buffers
        ),
        bottleneck=bottleneck(spec_of(row), stations),
        details=details,
    )


def _run_length_bounds(line: CyclicLine, context: RunContext) -> RunLengthBounds:
    """Each type that matters must be seen as often as if the line made nothing else."""
    harmless = max(loads(line)) * (context.options.precision or DEFAULT_PRECISION) / 20
    stations = len(line.buffers) + 1
    run = 0.0
    for kind, share in zip(line.job_types, line._shares(), strict=True):
        context.poll()
        if share * sum(time.mean for time in kind.times) < harmless / len(line.job_types):
            continue
        alone = Line([Station(time=time) for time in kind.times], line.buffers)
        run = max(run, run_length_bounds(spec_of(alone), context).least_run / share)
    cycle = len(period(line._order()))
    cycles = _CYCLES_IN_WARM_UP * cycle
    return RunLengthBounds(
        events=stations,
        least_warm_up=max(512, 16 * stations, cycles, run / 3),
        least_run=max(run, cycles),
        cycle=cycle or 1,
    )
