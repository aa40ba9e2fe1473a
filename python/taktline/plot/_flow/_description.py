"""A model as the places and links of a drawing."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import singledispatch
from typing import Any

from ..._charts import MOST_NAMED, Drawing, Link, Place
from ..._wording import counted, shown, some
from ...design import _levers as levers
from ...methods._kinds import kind_of
from ...models._routes import EXIT, SCRAP
from ...models._station import CREW_FIELDS, Station
from ...models._supply import Supply
from ...models.plant._network import Network, destinations
from ...models.plant._places import Buffer, Limit
from ...models.plant._plant import Plant
from ._lettering import wrapped
from ._products import follows_to, mean_times, ways_of_products
from ._symbols import NOTE

_TIMES = "\N{MULTIPLICATION SIGN}"
_MOST_IN_SUMMARY = 5
_MOST_ON_ARROW, _LONGEST_ON_ARROW = 2, 80.0  # products that are named, and pixels for their names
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
        notes = [_work([times[j]], servers[j] if servers else 1, model.time_unit)] if times else []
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
    times, own_ways = mean_times(network), ways_of_products(network)
    covering: dict[str, list[int]] = defaultdict(list)
    for number, limit in enumerate(plant.limits, 1):
        for name in limit.over or ():
            covering[name].append(number)
    places = [
        Place(
            "station",
            name,
            list(_station_notes(station, times[name], unit)),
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
        for target, label, share in _ways(network, name, own_ways.get(name, {})):
            # Each way out gets a sign of its own, which saves a long line to a common one.
            if target in (EXIT, SCRAP):
                places.append(Place("exit" if target == EXIT else "scrap", target))
            links.append(Link(origin, indices.get(target, len(places) - 1), label, share))
    for name, station in network.stations.items():
        if station.supply:
            places.append(Place("supply", "supply", list(_supply_notes(station.supply, unit))))
            links.append(Link(len(places) - 1, indices[name]))
    for family in (family for family in network.families if family.entry):
        product = plant.products[network.jobs[family.jobs[0]].product]
        arrivals = _supply_notes(product.supply, unit) if product.supply else ()
        places.append(Place("supply", "supply", [product.name, *arrivals]))
        links.append(Link(len(places) - 1, indices[family.entry[0]]))
    key = [*_key(plant, places), *_limits_in_words(plant.limits)]
    if any(len(means) > 1 for means in times.values()):
        key.append("A range of times is that of the products.")
    if own_ways:
        key.append("A product's name on an arrow marks the way that it takes.")
    key += _crews_in_words(plant)
    return Drawing("The plant", places, links, key, _summary(network) + _slowest(places))


def _number(index: int, among: Sequence[object]) -> int | None:
    return index + 1 if len(among) > MOST_NAMED else None


def _time(time: float, unit: str | None) -> str:
    return f"{float(f'{time:.3g}'):g} {unit or ''}".rstrip()


def _span(times: Collection[float], unit: str | None) -> str:
    least, most = _time(min(times), None), _time(max(times), None)
    return ("" if least == most else f"{least}\N{EN DASH}") + _time(max(times), unit)


def _work(times: Collection[float], servers: int, unit: str | None) -> str:
    return f"{servers} {_TIMES} {_span(times, unit)}" if servers > 1 else _span(times, unit)


def _size(size: float) -> str:
    return "\N{INFINITY}" if math.isinf(size) else f"{size:g}"


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _ordinal(number: int) -> str:
    last_digit = 0 if number % 100 in (11, 12, 13) else number % 10
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(last_digit, 'th') }"


def _station_notes(station: Station, times: Collection[float], unit: str | None) -> Iterator[str]:
    if times:
        yield _work(times, station.servers, unit)
    if station.load_time:
        yield f"load {_time(station.load_time.mean, unit)}"
    if setups := station._changeovers():
        at_most = "\N{LESS-THAN OR EQUAL TO} " if min(setups) < max(setups) else ""
        yield f"set-up {at_most}{_time(max(setups), unit)}"
    if batch := station.batch:
        least = f"{batch.least}\N{EN DASH}" if batch._least() < batch.most else ""
        yield f"batch {least}{batch.most}"
    if station.rework:
        yield f"{_percent(station.rework)} rework"
    if station.scrap:
        yield f"{_percent(station.scrap)} scrap"
    if station.crew:
        yield f"by {station.crew}"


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


def _ways(
    network: Network, name: str, products: Mapping[str, Sequence[str]]
) -> Iterator[tuple[str, str, float]]:
    """Each destination of a place, with the label and the share of the link to it.

    `products` has those that go to a destination whatever the place itself says.
    """
    place = network.places[name]
    ranks = {target: rank for rank, target in enumerate(destinations(place), 1)}
    is_followed = follows_to(network, name)
    for target in network.targets[name]:
        words, share = [], 1.0
        if not (is_followed and target in ranks):
            if target in products:
                share = len(products[target]) / (len(network.products) + 1)
                words.append(_products(products[target]))
        elif isinstance(place.to, Mapping):
            share = place.to[target]
            words.append(_percent(share))
        elif place.to and len(ranks) > 1:
            share = 1 / ranks[target]
            words.append(_ordinal(ranks[target]))
        station = network.stations.get(target)
        if station and station.needs and station.needs[name] > 1:
            words.append(f"{_TIMES}{station.needs[name]}")
        yield target, " ".join(words), share


def _products(names: Sequence[str]) -> str:
    if len(names) > _MOST_ON_ARROW:
        return counted(len(names), "product")
    return wrapped(", ".join(names), NOTE, _LONGEST_ON_ARROW, 1)[0]


def _crews_in_words(plant: Plant) -> Iterator[str]:
    """The boxes have room only for the operators."""
    tasks = Counter(task for station in plant.stations for task in station._crews().items())
    for crew in plant.crews[:_MOST_IN_SUMMARY]:
        done = [
            f"{verb} {counted(tasks[key, crew.name], 'station')}"
            for key, verb in CREW_FIELDS.items()
            if tasks[key, crew.name]
        ]
        if done:
            yield f"The crew {shown(crew.name)}, with {counted(crew.size, 'head')}, {some(done)}."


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
        f"{counted(len(network.buffers), 'buffer')}. Parts start at {listing(network.starts)}"
        + (f", are assembled at {listing(assemblies)}," if assemblies else "")
        + f" and leave from {listing(network.feeders[EXIT])}."
    )


def _slowest(places: Sequence[Place]) -> str:
    return "".join(f" The bottleneck is {shown(p.name)}." for p in places if p.bottleneck)
