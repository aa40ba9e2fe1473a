"""The flow through each place of a plant, if nothing but the capacities held it up.

Along a line that is a product of yields. Lists of destinations, several sources and shared people
leave choices open, so for a graph it is a linear programme over the traffic equations.
"""

import math
import random
from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...models.plant._hours import share_of
from .._shared._statistics import Array
from ._equations import ANY_FLOW, NO_FLOW, Equations, Strain
from ._flows import ROUNDING, capacity, most_starts, passing_share, start_limits, visit_ratios
from ._graph import downstream
from ._loads import Work, setup_per_part, work_of
from ._spec import SCRAP, PlantSpec

# Loads are spread for this share of the most output. For all of it, a parallel machine would be run
# flat out just because it scraps a little less.
_MOST_OF_THE_OUTPUT = 0.9


class Traffic(NamedTuple):
    """The `rate` at which parts leave, good or scrapped, and what happens for each of them.

    Attributes:
        stations: The parts that each starts on.
        good: The share that is good.
        starts: The pieces that all the sources start.
    """

    rate: float
    stations: list[float]
    good: float
    starts: float = 1.0


_SOLVED: WeakKeyDictionary[PlantSpec, dict[bool, tuple[Equations, Array]]] = WeakKeyDictionary()


def _solved(plant: PlantSpec, *, certain: bool = False) -> tuple[Equations, Array]:
    """With the flows of the most output. See `resources` for what is `certain`."""
    certain = certain or not plant.has_tasks
    found = _SOLVED.setdefault(plant, {})
    if certain not in found:
        equations = Equations(plant, certain=certain)
        found[certain] = equations, equations.most_output()
    return found[certain]


def traffic(plant: PlantSpec) -> Traffic:
    """For run lengths. A station that the best flows pass by is taken to have all it can do."""
    if plant.is_line:
        return Traffic(most_starts(plant), *visit_ratios(plant))
    equations, flows = _solved(plant)
    into, good = equations.by_place(flows), flows[equations.exits].sum()
    scrapped = sum(
        into[place] * (1 - passing_share(station))
        for place, station in enumerate(plant.stations)
        if station.timed
    ) + sum(flows[n] for n, link in equations.links_into(SCRAP) if plant.places[link.origin].timed)
    rate = float(good + scrapped) or 1.0
    shares = [
        float(into[j] or min(rate, capacity_of(plant, j) / equations.unit)) / rate
        for j in range(len(plant.stations))
    ]
    starts = float(into[plant.entries].sum()) / rate or 1.0
    return Traffic(rate * equations.unit, shares, float(good) / rate or 1.0, starts)


def families_at(plant: PlantSpec, place: int) -> dict[int, float]:
    """In what proportions they come there."""
    families = plant.families_at[place]
    if len(families) < 2:
        return dict.fromkeys(families, 1.0)
    equations, flows = _solved(plant)
    found = {family: float(flows[equations.columns[family, place]]) for family in families}
    return found if any(found.values()) else dict.fromkeys(families, 1.0)


def mean_work(plant: PlantSpec, station: int) -> Work:
    """Over the mix of products that it gets."""
    work = work_of(plant, station, families_at(plant, station))
    return work._replace(setup=setup_per_part(plant, station))


def capacity_of(plant: PlantSpec, number: int) -> float:
    """The rate at which a station takes parts over all hours, if it never waits for anything."""
    station = plant.stations[number]
    if not station.tasks:
        return capacity(station)
    work = mean_work(plant, number)
    return station.servers * share_of(station.tasks.hours) / (work.busy + work.downtime(station))


def most_output(plant: PlantSpec) -> tuple[float, list[int]]:
    """The output that no buffers or limits could exceed, and the places and crews that it uses up.

    The crews are numbered after the places.
    """
    equations, flows = _solved(plant, certain=True)
    full = (
        resource.owner
        for resource in equations.resources
        if equations.load_of(resource, flows) >= 1 - math.sqrt(ROUNDING)
    )
    return float(flows[equations.exits].sum() * equations.unit), [*dict.fromkeys(full)]


def most_loaded(plant: PlantSpec) -> list[int]:
    """The stations with the least capacity for the flow that they must carry."""
    if plant.is_line:
        starts = start_limits(plant)
        least = min(starts) * (1 + ROUNDING)
        return [number for number, limit in enumerate(starts) if limit <= least]
    equations, flows = _solved(plant)
    stations = [each for each in equations.resources if each.owner < len(plant.stations)]
    if flows.any() and _leaves_choices(plant):
        into = equations.by_place(flows)
        supplied = {place: into[place] for place in plant.supplies}
        strain = equations.least_strain(
            supplied, stations, _MOST_OF_THE_OUTPUT * flows[equations.exits].sum()
        )
        if strain and strain.owners:
            return strain.owners
    loads = np.array([equations.load_of(each, flows) for each in stations])
    highest = np.flatnonzero(loads >= loads.max() * (1 - ROUNDING))
    return [*dict.fromkeys(stations[row].owner for row in highest)]


def _leaves_choices(plant: PlantSpec) -> bool:
    """Whether it has lists, or sources that no assembly ties to one another."""
    ties = sum(len(station.needs[1:]) for station in plant.stations)
    return len(plant.entries) - ties > 1 or any(len(way) > 1 for ways in plant.ways for way in ways)


def strain_of(plant: PlantSpec, pushed: Mapping[int, float], *, certain: bool) -> Strain | None:
    """If these rates come into these places whatever happens. None if they cannot all be used."""
    equations = _solved(plant, certain=certain)[0]
    others = [
        resource
        for resource in equations.resources
        if resource.owner not in pushed
        and max(resource.uses.values()) * equations.unit > 1 / ANY_FLOW
    ]
    starts = {place: rate / equations.unit for place, rate in pushed.items()}
    return equations.least_strain(starts, others) if others else Strain(0.0, [], np.zeros(0))


def unbalanced_assemblies(plant: PlantSpec) -> list[int]:
    """Those whose pieces, if chance has a say, do not come in the proportions that they need.

    Flows from separate sources wait for one another. Those from one source cannot.
    """
    equations = Equations(plant, chance=random.Random(0))
    live = downstream(plant, plant.entries)
    idle = [j for j, station in enumerate(plant.stations) if station.needs and j in live]
    while idle:  # each solution shows at least one more to be in balance
        costs, bounds = np.zeros(equations.size), equations.bounds(math.inf)
        columns = equations.nodes_at(idle)
        costs[columns], bounds[columns, 1] = -1, 1
        if not (found := equations.solve(costs, bounds)):
            break
        flows = equations.by_place(found.x)
        if not (flows[idle] > NO_FLOW).any():
            break
        idle = [station for station in idle if flows[station] <= NO_FLOW]
    return idle
