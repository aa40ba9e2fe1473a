"""A plant as the compiled engines take it, and what they need and report."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import get_args

from ... import _core
from ..._errors import InputError
from ..._host import require_memory
from ..._wording import some
from ...models._control import MOST_CARDS, Circuit, Return
from .._shared._context import REPLICATIONS
from ._spec import Arrivals, PlantSpec

# In each engine. A server's failure modes add a sixteenth each.
_BYTES_A_STREAM, _BYTES_A_SERVER = 2500, 150
_BYTES_A_STATION = 2e5  # for the totals of all replications during the warm-up
_BYTES_A_TIME, _BYTES_A_PALLET = 8, 24  # in each replication


def compiled(plant: PlantSpec) -> _core.SimulatedPlant:
    stations = [
        _core.SimulatedStation(
            station.time._law(),
            station.servers,
            [
                _core.SimulatedFailure(f.mttf._law(), f.mttr._law(), f.clock == "time")
                for f in station.failures
            ],
            station.scrap,
            station.rework,
            station.stream,
        )
        for station in plant.stations
    ]
    buffers = [
        _core.SimulatedBuffer(
            _limit(each.places), each.entry, _arrivals(each.supply), each.pallets, each.overflows
        )
        for each in plant.buffers
    ]
    control = None
    if plant.control:
        control = _core.SimulatedControl(
            compiled_loops(plant.loops), _arrivals(plant.demand), _limit(plant.control.backlog)
        )
    links = _core.Links(len(stations), len(buffers), plant.links)
    shared = _core.SimulatedSharedPlaces(*plant.shared) if plant.shared else None
    return _core.SimulatedPlant(stations, buffers, links, plant.tie_order, control, shared)


def compiled_loops(loops: Iterable[Circuit], offset: int = 0) -> list[_core.CardLoop]:
    """`offset` is the number that the engine has for the first station."""
    return [
        _core.CardLoop(first + offset, last + offset, cards, get_args(Return).index(returns))
        for first, last, cards, returns in loops
    ]


def _limit(count: float) -> int:
    return _core.UNLIMITED if math.isinf(count) else int(count)


def _arrivals(arrivals: Arrivals | None) -> _core.SimulatedArrivals | None:
    return _core.SimulatedArrivals(arrivals.time._law(), arrivals.stream) if arrivals else None


def remembered_parts(plant: PlantSpec) -> float:
    """How many event times an engine keeps for the loops and the backlog."""
    longest: dict[tuple[int, str], int] = {}
    for loop in plant.loops:
        end = loop.last, loop.returns
        longest[end] = max(loop.cards, longest.get(end, 0))
    backlog = plant.control.backlog if plant.control else math.inf
    return 2 * (sum(longest.values()) + (backlog if math.isfinite(backlog) else 0))


def require_engine_memory(plant: PlantSpec, engines: int) -> None:
    streams = sum(2 + 2 * len(station.failures) for station in plant.stations)
    servers = sum(s.servers * (1 + len(s.failures) / 16) for s in plant.stations)
    of_parts = _BYTES_A_TIME * min(remembered_parts(plant), 4 * MOST_CARDS)
    of_parts += _BYTES_A_PALLET * plant.pallets
    needed = engines * (_BYTES_A_STREAM * streams + _BYTES_A_SERVER * servers)
    needed += _BYTES_A_STATION * len(plant.stations) + REPLICATIONS * of_parts
    require_memory(needed, "the simulation")


@contextmanager
def naming_deadlocks(plant: PlantSpec) -> Iterator[None]:
    """Turns a deadlock that the event engine finds into an error with the stations' names."""
    try:
        yield
    except _core.Deadlock as deadlock:
        numbers, blocked = deadlock.args
        stations = some([plant.stations[number].label for number in numbers])
        cause = (
            f"every server of {stations} holds a part that has no place to go"
            if blocked
            else f"no part can reach {stations} any more"
        )
        raise InputError(f"the plant deadlocks: {cause}") from None
