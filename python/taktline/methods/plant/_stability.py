"""Whether every unlimited queue of a plant is emptied faster than it is filled."""

import math
from collections.abc import Iterator

import numpy as np

from ..._core import PlantColumn
from ..._errors import DeadlockError, UnstableError
from ..._record import labelled
from ..._wording import roughly, some
from ...models.plant._network import reached
from .._shared._context import REPLICATIONS, RunContext
from .._shared._effort import simulation_effort
from .._shared._statistics import Array
from ._deadlock import naming_deadlocks
from ._experiment import choose_engine, experiment_on
from ._flows import FILLABLE, ROUNDING, is_regular
from ._graph import downstream, inputs_of, labels, most_in, size_of, upstream
from ._loads import heads
from ._run_length import run_length_bounds
from ._spec import Link, PlantSpec, TaskSpec
from ._totals import Totals
from ._traffic import capacity_of, strain_of, traffic, unbalanced_assemblies

# A trial run is doubled again and again, and each level is compared with that so many doublings
# before. Over three, an overloaded queue grows 8 times, and one at its capacity 2.8 times.
_DOUBLINGS = 3
_SETTLED, _CREEPING, _GROWING = 1.3, 2.0, 6.0
_NEGLIGIBLE_LEVEL, _LONG_QUEUE = 0.1, 100  # parts
_FIRST_PARTS, _LEAST_PARTS = 64, 1024  # in each replication
_MOST_WORK = 3e9  # in operations of the lane kernel
_SHARE_OF_THE_TIME_LIMIT = 0.25

_ADVICE = f"give the buffer a size of at most {FILLABLE:,}, or add capacity after it"


def require_stable(plant: PlantSpec, context: RunContext) -> None:
    """The structure and the loads settle most cases. A trial run settles the rest."""
    if not (queues := _unlimited_queues(plant)):
        return
    pushed = _pushed(plant, queues)
    _require_matched(plant, queues)
    _require_capacity(plant, queues, pushed, certain=True)
    if _never_blocks(plant, queues):
        return
    try:
        _require_level(plant, sorted(queues), context)
    except DeadlockError:
        raise
    except UnstableError:
        # The trial has shown what an estimate could only suggest, but the estimate has the cause.
        _require_capacity(plant, queues, pushed, certain=False)
        raise


def _unlimited_queues(plant: PlantSpec) -> set[int]:
    bounded = set[int]().union(*(limit.places for limit in plant.limits))
    return {
        place
        for place, buffer in enumerate(plant.buffers, len(plant.stations))
        if math.isinf(size_of(plant, place)) and (buffer.supply or not buffer.entry)
    } - bounded


def _pushed(plant: PlantSpec, queues: set[int]) -> dict[int, float]:
    """The supplies and sources that nothing can hold back, with their rates."""
    limited = set[int]().union(*(limit.places for limit in plant.limits))
    rates = {}
    for place, buffer in enumerate(plant.buffers, len(plant.stations)):
        first = plant.ways[place][0][0].to
        if buffer.supply:
            if place in queues or first in queues:
                rates[place] = 1 / buffer.supply.time.mean
        elif buffer.entry and first not in limited and _sets_its_own_pace(plant, first):
            onward = (link.to for way in plant.ways[first] for link in way)
            if all(to < 0 or to in queues for to in onward):
                rates[first] = capacity_of(plant, first)
    return rates


def _sets_its_own_pace(plant: PlantSpec, source: int) -> bool:
    """Whether it is sure to reach its capacity if nothing blocks it."""
    station = plant.stations[source]
    tasks = station.tasks or TaskSpec()
    is_estimated = tasks.has_setups and (station.servers > 1 or station.batch.most > 1)
    return len(plant.feeders[source]) == 1 and not (tasks.crews or is_estimated)


def _require_matched(plant: PlantSpec, queues: set[int]) -> None:
    """An assembly cannot slow down a flow that comes through an unlimited queue. Two such flows
    drift apart even at equal rates, unless they are the pieces of one part."""

    def only_feeder(place: int) -> Iterator[int]:
        feeders = plant.feeders[place]
        if len(feeders) == len({link.input for link in feeders}):
            yield from (link.origin for link in feeders if is_bound_to(link))

    def is_bound_to(link: Link) -> bool:
        return all(len(way) == 1 for way in plant.ways[link.origin])

    for station in range(len(plant.stations)) if not is_regular(plant) else ():
        free = [
            max(found)
            for links in inputs_of(plant, station)
            if len(links) == 1 and is_bound_to(links[0])
            if (found := reached([links[0].origin], only_feeder) & queues)
        ]
        if len(free) < 2:
            continue
        before = [upstream(plant, [queue]) for queue in free]
        together = set[int]().union(*before)
        if any(not limit.places.isdisjoint(together) for limit in plant.limits):
            continue
        if len(together) == sum(map(len, before)) or station in unbalanced_assemblies(plant):
            raise UnstableError(
                f"the plant is unstable: {some(labels(plant, free))} are unlimited, so nothing "
                "keeps their parts in step, and even at equal rates one queue grows without limit; "
                "give all but one of them a size",
                (plant.stations[station].label,),
            )


def _require_capacity(
    plant: PlantSpec, queues: set[int], pushed: dict[int, float], *, certain: bool
) -> None:
    if not pushed or not (strain := strain_of(plant, pushed, certain=certain)):
        return
    # Without randomness, equal rates leave a queue as it is.
    if strain.load < 1 + (ROUNDING if is_regular(plant) else -ROUNDING):
        return
    if crews := [
        owner - len(plant.places) for owner in strain.owners if owner >= len(plant.places)
    ]:
        there = sum(heads(plant, crew) for crew in crews)
        raise UnstableError(
            f"the plant is unstable: on average over all hours, the work that arrives needs "
            f"{strain.load * there:.4g} people and only {there:.4g} are there, so a queue grows "
            f"without limit; add people or hours, or limit the buffers to {FILLABLE:,} places",
            (some([labelled("crew", plant.crews[crew].name) for crew in crews]),),
        )
    behind = upstream(plant, strain.owners) | downstream(plant, strain.owners)
    fed = (queues & downstream(plant, pushed) & behind) or queues
    feeding = {link.origin for place in strain.owners for link in plant.feeders[place]}
    queue = min(fed & feeding or fed, key=lambda place: (len(downstream(plant, [place])), place))
    arrives = strain.flows[strain.owners].sum()
    tasks = [t for j in strain.owners if j < len(plant.stations) and (t := plant.stations[j].tasks)]
    reasons = ["its working hours"] if any(t.hours or t.crews for t in tasks) else []
    reasons += ["its changeovers"] if any(t.has_setups for t in tasks) and not certain else []
    within = f" with {some(reasons)}" if reasons else ""
    raise UnstableError(
        f"the plant is unstable: parts must pass {some(labels(plant, strain.owners))} at a rate of "
        f"{arrives:.4g}, and{within} no more than {arrives / strain.load:.4g} can, so the queue "
        f"grows without limit; {_ADVICE}",
        (plant.places[queue].label,),
    )


def _never_blocks(plant: PlantSpec, queues: set[int]) -> bool:
    """Whether it is an open network of plain queues, which is stable if no load reaches 1."""
    count = len(plant.stations)
    return (
        not (plant.limits or plant.products or plant.has_tasks)
        and not any(station.needs or station.batch.most > 1 for station in plant.stations)
        and all(len(way) == 1 for ways in plant.ways for way in ways)
        and all(link.to < 0 or link.to in queues for link in plant.links if link.origin < count)
        and all(
            each.accumulating and (each.entry or place in queues)
            for place, each in enumerate(plant.buffers, count)
        )
        and plant.supplies.keys() <= queues
    )


def _require_level(plant: PlantSpec, queues: list[int], context: RunContext) -> None:
    """If it cannot tell, it leaves it to the simulation to say that it has not settled."""
    trial = context.subtask()
    context.report("Checking that the queues are stable")
    bounds = run_length_bounds(plant, trial)
    experiment = experiment_on(plant, choose_engine(plant, bounds), bounds, trial)
    replications, work = experiment.replications, experiment.work * REPLICATIONS
    # A queue may grow for as long as the finite places are filling.
    sizes = (most_in(plant, place) for place in range(len(plant.places)))
    long = _LONG_QUEUE + sum(filter(math.isfinite, sizes))
    levels: list[Array] = []  # [replication, queue] in each stretch of the run
    # A queue may also grow for a whole night or a whole campaign.
    parts, done = (
        math.ceil(max(_FIRST_PARTS, bounds.cycle, traffic(plant).rate * (plant.period or 0))),
        0,
    )
    while (done + parts) * work <= _MOST_WORK and not context.has_used(_SHARE_OF_THE_TIME_LIMIT):
        table = np.full((1, replications.engines), parts, np.uint64)
        with naming_deadlocks(plant):
            rows = replications.advance(table, context.threads, context.poll)[0]
        waiting = Totals(plant, rows).waiting[:, np.array(queues) - len(plant.stations)]
        levels.append(waiting / np.maximum(rows[:, [PlantColumn.SPAN]], np.finfo(float).tiny))
        context.charge(simulation_effort(parts * work))
        parts = done = done + parts
        if len(levels) <= _DOUBLINGS or done < max(_LEAST_PARTS, bounds.least_run):
            continue
        then, now = levels[-1 - _DOUBLINGS], levels[-1]
        if (now.mean(axis=0) <= _SETTLED * then.mean(axis=0) + _NEGLIGIBLE_LEVEL).all():
            return
        earlier, later = np.median(then, axis=0), np.median(now, axis=0)
        growth = _GROWING if 2 * done * work <= _MOST_WORK else _CREEPING
        for column in np.flatnonzero((later > growth * earlier) & (later > long))[:1]:
            fate = (
                "grows without limit"
                if growth == _GROWING
                else "is too near to being overloaded to settle"
            )
            raise UnstableError(
                f"the plant is unstable: in a trial of {done:,} parts this queue rose from "
                f"{roughly(earlier[column])} to {roughly(later[column])} parts, so it {fate}; "
                f"{_ADVICE}",
                (plant.places[queues[column]].label,),
            )
