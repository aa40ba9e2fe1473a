"""A plant as the compiled engines take it, and the memory that they need."""

import math
from collections.abc import Iterable
from itertools import accumulate
from typing import get_args

from ... import _core
from ..._core import PlantEngine
from ..._distributions import Distribution
from ..._host import require_memory
from ...models._control import MOST_CARDS, Circuit, Return
from ...models.plant._hours import Hours
from .._shared._context import REPLICATIONS
from ._luck import downtime_rates, stop_caps, usual_places
from ._spec import Arrivals, PlantSpec, ProductsSpec, StationSpec, TaskSpec
from ._ticks import in_ticks

# In each engine. A server's failure modes add a sixteenth each.
_BYTES_A_STREAM, _BYTES_A_SERVER = 2500, 150
_BYTES_A_MODE = 1000  # of failure, in each lane of a kernel
_BYTES_A_STATION = 2e5  # for the totals of all replications during the warm-up
_BYTES_A_PLACE, _BYTES_A_LINK, _BYTES_AHEAD = 1200, 200, 256  # of a graph; the last for a server
_BYTES_A_TIME, _BYTES_A_PALLET, _BYTES_A_PART = 8, 24, 56  # in each replication
# On lanes, an operation is taken to have had a stop in it if it is longer than the mean by so many
# standard deviations and by this share.
_UNUSUAL_DEVIATIONS, _UNUSUAL_SHARE = 4, 0.01


def compiled(plant: PlantSpec, engine: PlantEngine = PlantEngine.events) -> _core.SimulatedPlant:
    """On a line and on lanes, the order of parts does not depend on how times are rounded."""
    tick = 1.0
    if engine is PlantEngine.events and not plant.is_line:
        plant, tick = in_ticks(plant)
    places = usual_places(plant)
    stations = [_station(plant, station, places) for station in plant.stations]
    buffers = [
        _core.SimulatedBuffer(
            _limit(each.places),
            each.entry,
            _arrivals(each.supply),
            each.pallets,
            each.overflows,
            each.transit,
            each.accumulating,
            each.stream,
            each.timed,
            _number(each.job),
        )
        for each in plant.buffers
    ]
    control = None
    if plant.control:
        control = _core.SimulatedControl(
            compiled_loops(plant.loops), _arrivals(plant.demand), _limit(plant.control.backlog)
        )
    links = [
        _core.SimulatedLink(k.origin, k.to, k.routing, k.piece, k.branch, k.share, k.input, k.rank)
        for k in plant.links
    ]
    crews = [
        _core.SimulatedCrew(crew.size, _calendar(plant, crew.hours), _law(crew.walk))
        for crew in plant.crews
    ]
    limits = [_core.SimulatedLimit(sorted(each.places), each.parts) for each in plant.limits]
    shared = _core.SimulatedSharedPlaces(*plant.shared) if plant.shared else None
    return _core.SimulatedPlant(
        stations,
        buffers,
        _core.Links(len(stations), len(buffers), links),
        limits,
        plant.tie_order,
        control,
        shared,
        _products(plant, plant.products) if plant.products else None,
        crews,
        [_core.SimulatedCalendar(*hours) for hours in plant.calendars],
        tick,
    )


def _station(plant: PlantSpec, station: StationSpec, places: float) -> _core.SimulatedStation:
    caps = stop_caps(station, places)
    failures = [
        _core.SimulatedFailure(mode.mttf._law(), mode.mttr._law(), mode.clock == "time")
        for mode in station.failures
    ]
    for failure, rates in zip(failures, downtime_rates(station, caps), strict=True):
        failure.downtime_rates = rates
    times = [station.time, *(time for _, time in (station.tasks.times if station.tasks else ()))]
    longest = max(
        time.mean * (1 + _UNUSUAL_SHARE + _UNUSUAL_DEVIATIONS * math.sqrt(time.scv))
        for time in times
    )
    return _core.SimulatedStation(
        _with_mean(station.time),
        station.servers,
        failures,
        station.scrap,
        station.rework,
        station.stream,
        station.needs,
        _core.SimulatedBatch(*station.batch),
        station.reserves,
        station.timed,
        _tasks(plant, station.tasks) if station.tasks else None,
        caps,
        longest,
    )


def _tasks(plant: PlantSpec, tasks: TaskSpec) -> _core.SimulatedTasks:
    setups: dict[Distribution | None, int] = {time: n for n, time in enumerate(tasks.setups())}
    return _core.SimulatedTasks(
        [(job, _with_mean(time)) for job, time in tasks.times],
        _law(tasks.load),
        [_with_mean(time) for time in setups if time],
        setups.get(tasks.setup, _core.NONE),
        [(pair, setups.get(time, _core.NONE)) for pair, time in tasks.changeovers],
        _number(tasks.crew),
        _number(tasks.setup_crew),
        _number(tasks.repair_crew),
        _calendar(plant, tasks.hours),
        tasks.priority,
    )


def _products(plant: PlantSpec, products: ProductsSpec) -> _core.SimulatedProducts:
    routings: list[list[tuple[int, int]]] = [[] for _ in plant.places]
    for number, family in enumerate(products.families):
        for place, routing in family.routings.items():
            if routing:
                routings[place].append((number, routing))
    made = {job: share for job, share in products.shares.items() if share}
    return _core.SimulatedProducts(
        len(products.names),
        [_core.SimulatedJob(*job) for job in products.jobs],
        list(zip(made, accumulate(made.values()), strict=True)),
        products.sequence,
        routings,
    )


def _number(number: int | None) -> int:
    return _core.NONE if number is None else number


def _calendar(plant: PlantSpec, hours: Hours | None) -> int:
    return plant.calendars[hours] if hours else _core.NONE


def _law(time: Distribution | None) -> _core.Law | None:
    return _with_mean(time) if time else None


def _with_mean(time: Distribution) -> _core.Law:
    law = time._law()
    law.mean = time.mean
    return law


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
    streams += sum(
        2 + len(s.tasks.times) + len(s.tasks.setups()) for s in plant.stations if s.tasks
    )
    servers = sum(s.servers * (1 + len(s.failures) / 16) for s in plant.stations)
    of_parts = _BYTES_A_TIME * min(remembered_parts(plant), 4 * MOST_CARDS)
    of_parts += _BYTES_A_PALLET * sum(buffer.pallets for buffer in plant.buffers)
    of_parts += _BYTES_A_PART * sum(
        s.servers * s.batch.most for s in plant.stations if s.batch.most > 1
    )
    needed = engines * (_BYTES_A_STREAM * streams + _BYTES_A_SERVER * servers)
    needed += _BYTES_A_STATION * max(len(plant.stations), len(plant.buffers))
    needed += REPLICATIONS * of_parts
    if engines < REPLICATIONS:
        needed += REPLICATIONS * _BYTES_A_MODE * sum(len(each.failures) for each in plant.stations)
    if plant.products:
        products = len(plant.products.names)
        needed += products * (_BYTES_A_STATION + engines * _BYTES_A_TIME * len(plant.stations))
    if not plant.is_line:
        needed += engines * (
            _BYTES_A_PLACE * len(plant.places)
            + _BYTES_A_LINK * len(plant.links)
            + _BYTES_AHEAD * servers
        )
    require_memory(needed, "the simulation")
