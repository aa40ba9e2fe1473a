"""What a search can change in each kind of line. A kind without a lever is refused by name."""

import math
from collections.abc import Sequence
from functools import singledispatch
from typing import Any, NoReturn

from .._errors import InputError
from .._wording import shown
from ..methods._kinds import kind_of
from ..methods.cyclic_line._pooling import pooled
from ..methods.line._capacity import reaching, start_limits
from ..methods.line.pull._batches import as_single_parts
from ..models._cyclic_line import CyclicLine
from ..models._line import Line
from ..models._station import Failure


def refuse(model: Any, lever: str) -> NoReturn:
    raise InputError(f"a {kind_of(model).name} has no {lever} for this search to change")


def names_of(model: Any) -> list[str]:
    """Of the stations, as results give them."""
    if not hasattr(model, "buffers"):
        refuse(model, "line of stations")
    return list(model._names())


@singledispatch
def buffers_of(model: Any) -> tuple[float, ...]:
    names_of(model)
    return tuple(model.buffers)


@singledispatch
def with_buffers(model: Any, sizes: Sequence[float]) -> Any:
    return model.replace(buffers=sizes)


@singledispatch
def buffer_labels(model: Any) -> list[str]:
    return [f"after {shown(name)}" for name in names_of(model)[:-1]]


@singledispatch
def smallest_buffer(model: Any) -> int:
    return 0


@singledispatch
def ceiling(model: Any) -> tuple[float, str]:
    """A throughput that no buffers exceed, and the station that sets it."""
    return math.inf, ""


@singledispatch
def cycle_times(model: Any) -> list[float] | None:
    """The mean work of each station on a part. None if the kind has no speeds to change."""
    return None


@singledispatch
def with_times(model: Any, factors: Sequence[float]) -> Any:
    """With each station's work multiplied by its factor."""
    refuse(model, "operation times")


@singledispatch
def failure_modes(model: Any) -> list[tuple[int, int, str | None]]:
    """The station, the number and the name of each."""
    return []


@singledispatch
def with_repair(model: Any, station: int, mode: int, factor: float) -> Any:
    refuse(model, "repair times")


@singledispatch
def in_order(model: Any, order: Sequence[int]) -> Any:
    """With the stations in this order under their present names. The buffers stay in place."""
    refuse(model, "order of machines")


def changed(items: Sequence[Any], index: int, **fields: Any) -> list[Any]:
    return [*items[:index], items[index].replace(**fields), *items[index + 1 :]]


def modes_of(stations: Sequence[Any]) -> list[tuple[int, int, str | None]]:
    return [(j, k, f.name) for j, s in enumerate(stations) for k, f in enumerate(s.failures)]


def repaired(stations: Sequence[Any], station: int, mode: int, factor: float) -> list[Any]:
    failures: Sequence[Failure] = stations[station].failures
    quicker = changed(failures, mode, mttr=failures[mode].mttr._scaled(factor))
    return changed(stations, station, failures=quicker)


def rearranged(stations: Sequence[Any], names: Sequence[str], order: Sequence[int]) -> list[Any]:
    if list(order) == sorted(order):
        return list(stations)
    return [stations[j].replace(name=names[j]) for j in order]


@ceiling.register
def _(line: Line) -> tuple[float, str]:
    line = as_single_parts(line)
    good = reaching(line)[-1]
    limits = [
        (good * rate, name) for rate, name in zip(start_limits(line), line._names(), strict=True)
    ]
    if line.supply:
        limits.append((good / line.supply.time.mean, "supply"))
    if line.demand:
        limits.append((1 / line.demand.time.mean, "demand"))
    return min(limits, key=lambda limit: limit[0])


@cycle_times.register
def _(line: Line) -> list[float]:
    return [station.time.mean for station in line.stations]


@with_times.register
def _(line: Line, factors: Sequence[float]) -> Line:
    pairs = zip(line.stations, factors, strict=True)
    return line.replace(
        stations=[s if f == 1 else s.replace(time=s.time._scaled(f)) for s, f in pairs]
    )


@failure_modes.register
def _(line: Line) -> list[tuple[int, int, str | None]]:
    return modes_of(line.stations)


@with_repair.register
def _(line: Line, station: int, mode: int, factor: float) -> Line:
    return line.replace(stations=repaired(line.stations, station, mode, factor))


@in_order.register
def _(line: Line, order: Sequence[int]) -> Line:
    return line.replace(stations=rearranged(line.stations, line._names(), order))


@ceiling.register
def _(line: CyclicLine) -> tuple[float, str]:
    return ceiling(pooled(line))


@cycle_times.register
def _(line: CyclicLine) -> list[float] | None:
    return cycle_times(pooled(line))


@with_times.register
def _(line: CyclicLine, factors: Sequence[float]) -> CyclicLine:
    types = [
        kind.replace(times=[t._scaled(f) for t, f in zip(kind.times, factors, strict=True)])
        for kind in line.job_types
    ]
    return line.replace(job_types=types)


@in_order.register
def _(line: CyclicLine, order: Sequence[int]) -> CyclicLine:
    if list(order) == sorted(order):
        return line
    types = [kind.replace(times=[kind.times[j] for j in order]) for kind in line.job_types]
    return line.replace(job_types=types, stations=[line._names()[j] for j in order])
