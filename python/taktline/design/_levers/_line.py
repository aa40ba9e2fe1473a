"""The levers of lines and of cyclic lines, and those that plants share with lines."""

from collections.abc import Sequence

from ...methods.cyclic_line._pooling import pooled
from ...methods.line.pull._batches import as_single_parts
from ...methods.plant._flows import start_limits, visit_ratios
from ...methods.plant._from_line import spec_of
from ...models._cyclic_line import CyclicLine
from ...models._line import Line
from ...models._pallets import Pallets
from ...models.plant._plant import Plant
from . import _generic as levers
from ._stations import modes_of, rearranged, repaired


@levers.names_of.register
def _(line: Line | Plant | CyclicLine) -> list[str]:
    return line._names()


@levers.ceiling.register
def _(line: Line) -> tuple[float, str]:
    line = as_single_parts(line)
    good = visit_ratios(plant := spec_of(line)).good
    limits = [
        (good * rate, name) for rate, name in zip(start_limits(plant), line._names(), strict=True)
    ]
    if line.supply:
        limits.append((good / line.supply.time.mean, "supply"))
    if line.demand:
        limits.append((1 / line.demand.time.mean, "demand"))
    return min(limits, key=lambda limit: limit[0])


@levers.cycle_times.register
def _(line: Line) -> list[float]:
    return [station.time.mean for station in line.stations]


@levers.with_times.register
def _(line: Line, factors: Sequence[float]) -> Line:
    pairs = zip(line.stations, factors, strict=True)
    return line.replace(
        stations=[s if f == 1 else s.replace(time=s.time._scaled(f)) for s, f in pairs]
    )


@levers.servers_of.register
def _(line: Line | Plant) -> list[int]:
    return [station.servers for station in line.stations]


@levers.with_servers.register
def _(line: Line | Plant, counts: Sequence[int]) -> Line | Plant:
    pairs = zip(line.stations, counts, strict=True)
    return line.replace(stations=[station.replace(servers=count) for station, count in pairs])


@levers.server_loads.register
def _(line: Line) -> list[float]:
    pairs = zip(line.stations, start_limits(spec_of(line)), strict=True)
    return [station.servers / limit for station, limit in pairs]


@levers.pallets_of.register
def _(line: Line) -> Pallets | None:
    return line.pallets


@levers.failure_modes.register
def _(line: Line | Plant) -> list[tuple[int, int, str | None]]:
    return modes_of(line.stations)


@levers.with_repair.register
def _(line: Line | Plant, station: int, mode: int, factor: float) -> Line | Plant:
    return line.replace(stations=repaired(line.stations, station, mode, factor))


@levers.in_order.register
def _(line: Line, order: Sequence[int]) -> Line:
    return line.replace(stations=rearranged(line.stations, line._names(), order))


@levers.ceiling.register
def _(line: CyclicLine) -> tuple[float, str]:
    return levers.ceiling(pooled(line))


@levers.cycle_times.register
def _(line: CyclicLine) -> list[float] | None:
    return levers.cycle_times(pooled(line))


@levers.with_times.register
def _(line: CyclicLine, factors: Sequence[float]) -> CyclicLine:
    types = [
        kind.replace(times=[t._scaled(f) for t, f in zip(kind.times, factors, strict=True)])
        for kind in line.job_types
    ]
    return line.replace(job_types=types)


@levers.in_order.register
def _(line: CyclicLine, order: Sequence[int]) -> CyclicLine:
    if list(order) == sorted(order):
        return line
    types = [kind.replace(times=[kind.times[j] for j in order]) for kind in line.job_types]
    return line.replace(job_types=types, stations=[line._names()[j] for j in order])
