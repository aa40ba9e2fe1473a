"""Which plants the lane kernel and the skipping engine can simulate."""

import math
from collections.abc import Iterator

from ..._distributions import Constant, Exponential
from .._shared._features import Obstacle, unknown_feature
from ._compiled import remembered_parts
from ._features import (
    CONTROL,
    FAILURES,
    FLOW,
    PEOPLE,
    PRODUCTS,
    ROW,
    SCRAP_AND_REWORK,
    SERVERS,
    SUPPLY,
)
from ._graph import count_pieces, places_in_meshes
from ._spec import SCRAP, LimitSpec, Link, PlantSpec, StationSpec

LANES = 8  # replications that one engine runs side by side
# It keeps 256 bytes for every place of a finite buffer, used or not.
_MOST_PLACES = 250_000
_MOST_SERVERS = 64  # it looks at all the servers of a station for each part
# It looks at products and people itself, since it can take those that make no difference.
_FEATURES = (
    ROW | SERVERS | FLOW | PRODUCTS | PEOPLE | SUPPLY | CONTROL | FAILURES | SCRAP_AND_REWORK
)


def obstacle_to_lanes(plant: PlantSpec, *, quantiles: bool = False) -> Obstacle | None:
    """What keeps the recursion for departure times from holding, or from fitting in memory."""
    if plant.is_line and plant.pallets:
        return Obstacle("takes no closed line", ("pallets",))
    if routes := [buffer.label for buffer in plant.buffers if buffer.job is not None]:
        return Obstacle("takes no product with a route", (routes[0],))
    for station in plant.stations:
        place = (station.label,)
        if (tasks := station.tasks) and (tasks.crews or tasks.hours or tasks.load):
            return Obstacle("takes no crews, calendars or loading times", place)
        if station.servers > 1 and (problem := _problem_with_servers(plant, station, quantiles)):
            return Obstacle(f"{problem}, got {station.servers}", place)
        if any(failure.clock == "time" for failure in station.failures):
            return Obstacle('needs failures on the operation clock, got clock "time"', place)
        if plant.control and station.scrap:
            return Obstacle(f"takes no scrap under pull control, got {station.scrap:g}", place)
    places = sum(int(buffer.places) for buffer in plant.buffers if math.isfinite(buffer.places))
    places += int(remembered_parts(plant)) + _remembered_tokens(plant)
    if places > _MOST_PLACES:
        problem = f"takes at most {_MOST_PLACES:,} finite places, got {places:,}"
        return Obstacle(problem, ("buffers",))
    return unknown_feature(plant.model, _FEATURES) or (
        None if plant.is_line else next(_obstacles_in_graph(plant), None)
    )


def _problem_with_servers(plant: PlantSpec, station: StationSpec, quantiles: bool) -> str | None:
    """The kernel does not tell a station's parts or its servers apart."""
    if plant.control or not plant.is_line:
        return "needs single servers except on a plain line"
    if quantiles:
        return "needs single servers for quantiles"
    if not all(isinstance(failure.mttf, Exponential) for failure in station.failures):
        return "needs single servers where uptimes are not exponential"
    return f"takes at most {_MOST_SERVERS} servers" if station.servers > _MOST_SERVERS else None


def can_skip(plant: PlantSpec) -> bool:
    """Whether it is a line whose only randomness is in its stops, as the skipping engine needs."""
    return (
        plant.is_line
        and not (plant.control or plant.supply or plant.pallets)
        and all(
            isinstance(station.time, Constant)
            and station.servers == 1
            and not (station.scrap or station.rework)
            and all(failure.clock != "time" for failure in station.failures)
            for station in plant.stations
        )
    )


def _remembered_tokens(plant: PlantSpec) -> int:
    gathered = (s.batch.most * (sum(s.needs) or 1) - 1 for s in plant.stations)
    return sum(limit.parts for limit in plant.limits) + sum(gathered)


def _obstacles_in_graph(plant: PlantSpec) -> Iterator[Obstacle]:
    """The recursion holds where no timing can change which part goes where, or in what order."""
    for place, ways, feeders in zip(plant.places, plant.ways, plant.feeders, strict=True):
        here = (place.label,)
        if any(len(way) > 1 or plant.is_choice(way[0]) or way[0].to == SCRAP for way in ways):
            yield Obstacle("takes no choice of routes", here)
        if len(feeders) > len({link.input for link in feeders}):
            yield Obstacle("takes no flows that merge", here)
    if (pieces := count_pieces(plant)) > 1:
        yield Obstacle(f"needs a plant in one piece, got {pieces:,}", ())
    for buffer in plant.buffers:
        if not buffer.accumulating:
            yield Obstacle("takes no belt that stands", (buffer.label,))
    meshed = places_in_meshes(plant)
    for number, station in enumerate(plant.stations):
        for problem in _problems_at(plant, number, meshed):
            yield Obstacle(problem, (station.label,))
    for number, limit in enumerate(plant.limits, 1):
        if not _is_simple(plant, limit):
            problem = "takes only limits that single parts enter at one place and leave at one"
            yield Obstacle(problem, (f"limit {number}",))


def _problems_at(plant: PlantSpec, number: int, meshed: set[int]) -> Iterator[str]:
    station = plant.stations[number]
    batch, onward = station.batch, [way[0] for way in plant.ways[number]]
    if batch.least < batch.most or (batch.most > 1 and math.isfinite(batch.wait)):
        yield "takes only full batches"
    if station.scrap and batch.most > 1:
        yield "takes no scrap from a batch"
    gathers = any(_taken_at_once(plant, k) > 1 for k in plant.feeders[number] if k.origin in meshed)
    thins = (station.scrap or batch.most > 1) and any(link.to in meshed for link in onward)
    if number in meshed and (gathers or thins):
        yield "takes no scrap, batches or quantities where pieces part and join again"
    if station.reserves and (batch.most > 1 or _taken_at_once(plant, onward[0]) > 1):
        yield 'takes blocking "before" only for single parts'
    if any(batch.most % _taken_at_once(plant, link) for link in onward):
        yield "needs a buffer between batches that do not divide evenly"


def _taken_at_once(plant: PlantSpec, link: Link) -> int:
    if not 0 <= link.to < len(plant.stations):
        return 1
    station = plant.stations[link.to]
    return station.batch.most * (station.needs[link.input] if station.needs else 1)


def _is_simple(plant: PlantSpec, limit: LimitSpec) -> bool:
    """Whether it is over one path, along which each part stays one part."""
    stations = [plant.stations[place] for place in limit.places if place < len(plant.stations)]
    onward = [way[0] for place in limit.places for way in plant.ways[place]]
    inner = {link.to for link in onward} & limit.places
    return (
        len(onward) == len(limit.places) == len(inner) + 1
        and sum(link.to not in limit.places for link in onward) == 1
        and all(_taken_at_once(plant, link) == 1 for link in onward)
        and not any(station.scrap or station.batch.most > 1 for station in stations)
    )
