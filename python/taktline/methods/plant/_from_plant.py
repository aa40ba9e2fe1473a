"""A `Plant` as the engines take it."""

import math
from collections.abc import Iterator

from ..._distributions import Constant
from ..._record import labelled
from ...models import _routes
from ...models._station import Station
from ...models.plant._network import Network, Path, reached
from ...models.plant._plant import Plant
from ._from_products import crews_of, products_of, tasks_of
from ._spec import (
    EXIT,
    SCRAP,
    Arrivals,
    BatchSpec,
    BufferSpec,
    LimitSpec,
    Link,
    PlantSpec,
    StationSpec,
    TaskSpec,
)

_LAST = (math.inf,)  # the precedence of parts that nothing prefers
_UNUSED = Constant(1.0)  # the time of a station that has none, and that no part comes to


def spec_of_plant(plant: Plant) -> PlantSpec:
    """Buffers of size 0 are left out, and each source gets an entry buffer after the others.

    A place's stream is its position in the model, so that neither its name nor the size of another
    buffer changes its random numbers.
    """
    network = plant._network
    numbers = {name: number for number, name in enumerate(network.routings)}
    timed = _timed(network)
    stations = [
        _station(network, name, stream, name in timed, tasks)
        for stream, (name, tasks) in enumerate(zip(network.stations, tasks_of(plant), strict=True))
    ]
    buffers = [
        BufferSpec(
            name,
            buffer.size,
            label=network.label(name),
            transit=buffer.transit_time,
            accumulating=buffer.accumulating,
            stream=stream,
            timed=name in timed,
        )
        for stream, (name, buffer) in enumerate(network.buffers.items(), len(stations))
        if name in numbers
    ]
    ranks = {name: _ranks(network, paths) for name, paths in network.paths_into.items()}
    links = list(_links(network, numbers, ranks))
    entries: dict[int | None, list[int]] = {}
    for entry, name in _entries(network, numbers):
        place = len(stations) + len(buffers)
        entries.setdefault(entry.job, []).append(place)
        links.append(Link(place, numbers[name], rank=ranks[name][_LAST]))
        buffers.append(entry)
    return PlantSpec(
        stations=tuple(stations),
        buffers=tuple(buffers),
        links=tuple(links),
        limits=tuple(
            LimitSpec(
                frozenset(numbers[name] for name in limit.over or numbers if name in numbers),
                limit.parts,
            )
            for limit in plant.limits
        ),
        tie_order=tuple(numbers[name] for name in _last_first(network) if name in network.stations),
        products=products_of(plant, numbers, entries),
        crews=crews_of(plant),
        schedule=plant._people.scheduled(),
        model=plant,
        is_line=False,
    )


def _entries(network: Network, numbers: dict[str, int]) -> Iterator[tuple[BufferSpec, str]]:
    """Those of the sources and then of the routes, each with the place that it leads to."""
    for name in network.sources:
        entry = BufferSpec(name, entry=True, label=f"{network.label(name)}, supply")
        if supply := network.stations[name].supply:
            entry = entry._replace(
                places=supply.buffer, supply=Arrivals(supply.time, numbers[name])
            )
        yield entry, name
    for family in network.families:
        number = network.jobs[job := family.jobs[0]].product
        if family.entry and (supply := (product := network.products[number]).supply):
            arrivals = Arrivals(supply.time, len(network.places) + number)
            label = f"{labelled('product', product.name)}, supply"
            yield (
                BufferSpec(product.name, 0, True, arrivals, label=label, job=job),
                family.entry[-1],
            )


def _station(
    network: Network, name: str, stream: int, timed: bool, tasks: TaskSpec | None
) -> StationSpec:
    station = network.stations[name]
    leaves = next(network.paths(name))[-1] in (_routes.EXIT, _routes.SCRAP)
    return StationSpec(
        name=name,
        label=network.label(name),
        stream=stream,
        time=station._time() or (tasks.times[0][1] if tasks and tasks.times else _UNUSED),
        servers=station.servers,
        failures=station.failures,
        scrap=station.scrap,
        rework=station.rework,
        needs=tuple((station.needs or {}).values()),
        batch=_batch(station, endless=name in network.endless),
        reserves=station.blocking == "before" and not leaves,
        timed=timed,
        tasks=tasks,
    )


def _batch(station: Station, endless: bool) -> BatchSpec:
    if not (batch := station.batch):
        return BatchSpec()
    if endless:
        return BatchSpec(batch.most, batch.most)
    return BatchSpec(batch._least(), batch.most, math.inf if batch.wait is None else batch.wait)


def _ranks(network: Network, paths: list[Path]) -> dict[tuple[float, ...], int]:
    return {each: n for n, each in enumerate(sorted({_LAST, *map(network.precedence, paths)}))}


def _inputs(network: Network) -> dict[tuple[str, str], int]:
    """The number of each input of an assembly, by the last two names of a path."""
    return {
        (origin, name): number
        for name, station in network.stations.items()
        for number, origin in enumerate(station.needs or ())
    }


def _links(
    network: Network, numbers: dict[str, int], ranks: dict[str, dict[tuple[float, ...], int]]
) -> Iterator[Link]:
    targets, inputs = numbers | {_routes.EXIT: EXIT, _routes.SCRAP: SCRAP}, _inputs(network)
    for origin, routings in network.routings.items():
        pieces = ((n, *piece) for n, each in enumerate(routings) for piece in enumerate(each))
        for routing, piece, branches in pieces:
            for branch, (share, paths) in enumerate(branches):
                first_to = {path[-1]: path for path in reversed(paths)}
                for path in (path for path in paths if first_to.pop(path[-1], None)):
                    rank = ranks[path[-1]][network.precedence(path)]
                    number = inputs.get((path[-2], path[-1]), 0)
                    to = targets[path[-1]]
                    yield Link(numbers[origin], to, piece, branch, share, number, rank, routing)


def _timed(network: Network) -> set[str]:
    """The places whose parts may exit as themselves, or are bound for nothing but scrap."""
    inputs = _inputs(network)

    def before(name: str) -> Iterator[str]:
        return (path[0] for path in network.paths_into[name])

    def main_before(name: str) -> Iterator[str]:
        paths = network.paths_into[name]
        return (path[0] for path in paths if not inputs.get((path[-2], path[-1])))

    useful = reached([_routes.EXIT], before)
    main = reached([_routes.EXIT], main_before) - {_routes.EXIT}

    def doomed_after(name: str) -> Iterator[str]:
        targets = (path[-1] for path in network.paths(name))
        return (each for each in targets if each in network.routings and each not in useful)

    return reached([*main, *(name for name in network.sources if name not in useful)], doomed_after)


def _last_first(network: Network) -> list[str]:
    """Each place after those that it sends parts to, as far as loops allow.

    In this order a place that comes free at some moment can be taken at that moment. Of feeders,
    the one that is listed first goes first.
    """
    order: list[str] = []
    seen = {_routes.EXIT, _routes.SCRAP}
    for start in (
        *(name for name in network.starts if name in network.routings),
        *network.routings,
    ):
        stack = [] if start in seen else [(start, network.paths(start))]
        seen.add(start)
        while stack:
            paths = stack[-1][1]
            target = next((path[-1] for path in paths if path[-1] not in seen), None)
            if target is None:
                order.append(stack.pop()[0])
            else:
                seen.add(target)
                stack.append((target, network.paths(target)))
    return order
