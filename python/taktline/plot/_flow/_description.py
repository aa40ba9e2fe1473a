"""A model as the places and links of a drawing."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import singledispatch
from typing import Any

from ..._charts import MOST_NAMED, Drawing, Link, Place
from ..._wording import counted, shown, some
from ...design import _levers as levers
from ...methods._kinds import kind_of
from ...models._routes import EXIT, SCRAP
from ...models._station import Station
from ...models._supply import Supply
from ...models.plant._network import Network, destinations
from ...models.plant._places import Buffer, Limit
from ...models.plant._plant import Plant

_TIMES = "\N{MULTIPLICATION SIGN}"
_MOST_IN_SUMMARY = 5
_CIRCLE = "A circle gives the places of a buffer."


def sizes_of(model: Any) -> list[float] | None:
    """The places of each buffer, as results list them. None if the kind has no stations."""
    if not levers.has_stations(model):
        return None
    return [sum(size) if isinstance(size, tuple) else size for size in levers.buffer_sizes(model)]


@singledispatch
def describe(model: Any, bottleneck: str | None) -> Drawing | None:
    """None if the kind has no stations. All kinds but a plant have them in a row."""
    kind_of(model)
    if (sizes := sizes_of(model)) is None:
        return None
    names, times = levers.names_of(model), levers.cycle_times(model)
    servers = levers.servers_of(model) if levers.offers(model, levers.servers_of) else None
    places = []
    for j, name in enumerate(names):
        notes = [_work(times[j], servers[j] if servers else 1, model.time_unit)] if times else []
        number = _number(j, names)
        places.append(Place("station", name, notes, number, bottleneck=name == bottleneck))
        if j < len(sizes):
            places.append(Place("buffer", f"after {name}", [_size(sizes[j])], named=False))
    links = [Link(j, j + 1) for j in range(len(places) - 1)]
    key = [_CIRCLE] if sizes else []
    if len(names) > MOST_NAMED:
        key.append("The small numbers are those of the bars in the charts.")
    summary = f"A drawing of {counted(len(names), 'station')} in a row."
    return Drawing("The line", places, links, key, summary + _slowest(places))


@describe.register
def _(plant: Plant, bottleneck: str | None) -> Drawing:
    network, unit = plant._network, plant.time_unit
    covering: dict[str, list[int]] = defaultdict(list)
    for number, limit in enumerate(plant.limits, 1):
        for name in limit.over or ():
            covering[name].append(number)
    places = [
        Place(
            "station",
            name,
            list(_station_notes(station, unit)),
            _number(j, plant.stations),
            covering[name],
            assembles=bool(station.needs),
            forks=len(station.to_each) > 1,
            bottleneck=name == bottleneck,
        )
        for j, (name, station) in enumerate(network.stations.items())
    ]
    places += [
        Place(
            "conveyor" if buffer.transit_time else "buffer",
            name,
            list(_buffer_notes(buffer, unit)),
            _number(j, plant.buffers),
            covering[name],
            named=all(name != f"after {feeder}" for feeder in network.feeders[name]),
        )
        for j, (name, buffer) in enumerate(network.buffers.items())
    ]
    indices = {name: index for index, name in enumerate(network.places)}
    links = []
    for name, origin in indices.items():
        for target, label, share in _ways(network, name):
            # Each way out gets a sign of its own, which saves a long line to a common one.
            if target in (EXIT, SCRAP):
                places.append(Place("exit" if target == EXIT else "scrap", target))
            links.append(Link(origin, indices.get(target, len(places) - 1), label, share))
    for name, station in network.stations.items():
        if station.supply:
            places.append(Place("supply", "supply", list(_supply_notes(station.supply, unit))))
            links.append(Link(len(places) - 1, indices[name]))
    key = [*_key(plant, places), *_limits_in_words(plant.limits)]
    return Drawing("The plant", places, links, key, _summary(network) + _slowest(places))


def _number(index: int, among: Sequence[object]) -> int | None:
    return index + 1 if len(among) > MOST_NAMED else None


def _time(time: float, unit: str | None) -> str:
    return f"{float(f'{time:.3g}'):g} {unit or ''}".rstrip()


def _work(time: float, servers: int, unit: str | None) -> str:
    return f"{servers} {_TIMES} {_time(time, unit)}" if servers > 1 else _time(time, unit)


def _size(size: float) -> str:
    return "\N{INFINITY}" if math.isinf(size) else f"{size:g}"


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _ordinal(number: int) -> str:
    last_digit = 0 if number % 100 in (11, 12, 13) else number % 10
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(last_digit, 'th') }"


def _station_notes(station: Station, unit: str | None) -> Iterator[str]:
    yield _work(station.time.mean, station.servers, unit)
    if batch := station.batch:
        least = f"{batch.least}\N{EN DASH}" if batch._least() < batch.most else ""
        yield f"batch {least}{batch.most}"
    if station.rework:
        yield f"{_percent(station.rework)} rework"
    if station.scrap:
        yield f"{_percent(station.scrap)} scrap"


def _buffer_notes(buffer: Buffer, unit: str | None) -> Iterator[str]:
    yield _size(buffer.size)
    if buffer.transit_time:
        yield f"takes {_time(buffer.transit_time, unit)}"
    if not buffer.accumulating:
        yield "stops as one"


def _supply_notes(supply: Supply, unit: str | None) -> Iterator[str]:
    yield f"every {_time(supply.time.mean, unit)}"
    if math.isfinite(supply.buffer):
        yield counted(int(supply.buffer), "place")


def _ways(network: Network, name: str) -> Iterator[tuple[str, str, float]]:
    """Each destination of a place, with the label and the share of the link to it."""
    place = network.places[name]
    targets = destinations(place)
    for rank, target in enumerate(targets, 1):
        words, share = [], 1.0
        if isinstance(place.to, Mapping):
            share = place.to[target]
            words.append(_percent(share))
        elif place.to and len(targets) > 1:
            share = 1 / rank
            words.append(_ordinal(rank))
        station = network.stations.get(target)
        if station and station.needs and station.needs[name] > 1:
            words.append(f"{_TIMES}{station.needs[name]}")
        yield target, " ".join(words), share


def _key(plant: Plant, places: Sequence[Place]) -> Iterator[str]:
    """It explains only the symbols that occur."""
    kinds = {place.kind for place in places}
    servers = f"its servers {_TIMES} " if any(each.servers > 1 for each in plant.stations) else ""
    yield f"A box is a station, with {servers}its mean time."
    if "buffer" in kinds:
        yield _CIRCLE
    if "conveyor" in kinds:
        yield "A belt on two rollers is a conveyor, with its places and its transit time."
    if any(place.assembles for place in places):
        yield "A plus before a station marks an assembly, which needs a piece from every arrow."
    if any(count > 1 for each in plant.stations for count in (each.needs or {}).values()):
        yield f"{_TIMES}2 on an arrow means that it needs two."
    if any(place.forks for place in places):
        yield "A plus after a station sends a piece along every arrow."
    routes = (place.to for place in plant._network.places.values())
    if any(isinstance(route, tuple) and len(route) > 1 for route in routes):
        yield "Of the ways marked 1st, 2nd and so on, a part takes the first that has room."
    if any(place.number for place in places):
        yield "The small numbers are those of the bars in the charts, with a B for a buffer."


def _limits_in_words(limits: Sequence[Limit]) -> Iterator[str]:
    if whole := [limit.parts for limit in limits if not limit.over]:
        yield f"The whole plant holds at most {counted(min(whole), 'part')}."
    partial = {number: limit.parts for number, limit in enumerate(limits, 1) if limit.over}
    if len(partial) == 1:
        yield f"The places on green hold at most {counted(max(partial.values()), 'part')} together."
    elif partial:
        each = [f"{parts:,} for L{number}" for number, parts in partial.items()]
        yield f"The places on green with the same L share a limit on their parts: {some(each)}."


def _summary(network: Network) -> str:
    def listing(names: Sequence[str]) -> str:
        return some([shown(name) for name in names], _MOST_IN_SUMMARY)

    assemblies = [name for name, station in network.stations.items() if station.needs]
    return (
        f"A drawing of {counted(len(network.stations), 'station')} and "
        f"{counted(len(network.buffers), 'buffer')}. Parts start at {listing(network.sources)}"
        + (f", are assembled at {listing(assemblies)}," if assemblies else "")
        + f" and leave from {listing(network.feeders[EXIT])}."
    )


def _slowest(places: Sequence[Place]) -> str:
    return "".join(f" The bottleneck is {shown(p.name)}." for p in places if p.bottleneck)
