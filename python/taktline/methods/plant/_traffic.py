"""The flow through each place of a plant, if nothing but the capacities held it up.

Along a line that is a product of yields. Lists of destinations and several sources leave choices
open, so for a graph it is a linear programme over the traffic equations.
"""

import math
import random
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._shared._statistics import Array
from ._flows import ROUNDING, capacity, most_starts, passing_share, start_limits, visit_ratios
from ._graph import downstream
from ._spec import EXIT, SCRAP, BufferSpec, PlantSpec

# Flows are in multiples of the least capacity. The solver cannot tell smaller or larger ones.
_NO_FLOW, _ANY_FLOW = 1e-7, 1e12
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


class Strain(NamedTuple):
    """The least that the highest `load` can be, the `places` that have it, and all the `flows`."""

    load: float
    places: list[int]
    flows: Array


def most_flow(plant: PlantSpec, place: int) -> float:
    """The rate at which a place can pass parts on."""
    spec = plant.places[place]
    if not isinstance(spec, BufferSpec):
        return capacity(spec)
    if spec.supply:
        return 1 / spec.supply.time.mean
    return spec.places / spec.transit if spec.transit else math.inf


class _Equations:
    """Its unknowns are the flows into the places, then those along the links, and last a load.

    With `chance`, each share of scrap or of a route is a random one, so that no two balance.
    """

    def __init__(self, plant: PlantSpec, chance: random.Random | None = None) -> None:
        from scipy.sparse import coo_array

        count = len(plant.places)
        limits = [most_flow(plant, place) for place in range(count)]
        self.unit = min(limits[place] for place in downstream(plant, plant.entries))
        self.limits = np.minimum(np.array(limits) / self.unit, _ANY_FLOW)
        self.count, self.size = count, count + len(plant.links) + 1
        self.exits = [count + n for n, link in enumerate(plant.links) if link.to == EXIT]
        rows: dict[Any, int] = {}
        terms = [
            (rows.setdefault(row, len(rows)), column, value)
            for row, column, value in self._terms(plant, chance)
        ]
        row, column, value = zip(*terms, strict=True)
        self.balance: Any = coo_array((value, (row, column)), shape=(len(rows), self.size))

    def _terms(
        self, plant: PlantSpec, chance: random.Random | None
    ) -> Iterator[tuple[Any, int, float]]:
        """What enters by each input is used, and what is made leaves by each branch."""
        for place, spec in enumerate(plant.places):
            needs: tuple[int, ...] = (1,)
            passing = 1.0
            if isinstance(spec, BufferSpec):
                needs = () if spec.entry else needs
            else:
                passing, needs = passing_share(spec), spec.needs or needs
            yield from (((place, n), place, -quantity) for n, quantity in enumerate(needs))
            firsts = [way[0] for way in plant.ways[place]]
            shares = [first.share for first in firsts]
            if chance:
                passing = 1.0 if passing == 1 else chance.uniform(0.9, 0.99)
                shares = [chance.uniform(1, 2) for _ in firsts]
            totals = np.bincount([first.piece for first in firsts], shares)
            for first, share in zip(firsts, shares, strict=True):
                yield first[:1] + first[2:4], place, -passing * share / totals[first.piece]
        for column, link in enumerate(plant.links, self.count):
            yield link[:1] + link[2:4], column, 1.0
            if link.to >= 0:
                yield (link.to, link.input), column, 1.0

    def bounds(self, limits: Array | float) -> Array:
        bounds = np.zeros((self.size, 2))
        bounds[:, 1] = math.inf
        bounds[: self.count, 1] = limits
        return bounds

    def solve(self, costs: Array, bounds: Any, **inequalities: Any) -> Any:
        """None if there is no solution."""
        from scipy.optimize import linprog

        zeros = np.zeros(self.balance.shape[0])
        found = linprog(costs, A_eq=self.balance, b_eq=zeros, bounds=bounds, **inequalities)
        return found if found.success else None

    def most_output(self) -> Array:
        """All the flows that give it. They are 0 if an assembly can never get what it needs."""
        costs = np.zeros(self.size)
        costs[self.exits] = -1
        found = self.solve(costs, self.bounds(self.limits))
        return np.where(found.x > _NO_FLOW, found.x, 0.0) if found else np.zeros(self.size)

    def least_strain(
        self, fixed: Mapping[int, float], loaded: list[int], output: float = 0.0
    ) -> Strain | None:
        """The least load on the `loaded` places, with these flows and at least this output."""
        from scipy.sparse import coo_array

        costs, bounds = np.zeros(self.size), self.bounds(math.inf)
        costs[-1] = 1
        for column, flow in fixed.items():
            bounds[column] = flow
        count = len(loaded)
        terms = [(row, place, 1 / self.limits[place]) for row, place in enumerate(loaded)]
        terms += [(row, self.size - 1, -1.0) for row in range(count)]
        terms += [(count, column, -1.0) for column in self.exits]
        rows, columns, values = zip(*terms, strict=True)
        sums = coo_array((values, (rows, columns)), shape=(count + 1, self.size))
        if not (found := self.solve(costs, bounds, A_ub=sums, b_ub=[*[0.0] * count, -output])):
            return None
        binding = np.flatnonzero(found.ineqlin.marginals[:count] < -_NO_FLOW)
        return Strain(found.fun, [loaded[row] for row in binding], found.x * self.unit)


_SOLVED: WeakKeyDictionary[PlantSpec, tuple[_Equations, Array]] = WeakKeyDictionary()


def _solved(plant: PlantSpec) -> tuple[_Equations, Array]:
    if plant not in _SOLVED:
        equations = _Equations(plant)
        _SOLVED[plant] = equations, equations.most_output()
    return _SOLVED[plant]


def traffic(plant: PlantSpec) -> Traffic:
    """For run lengths. A station that the best flows pass by is taken to have all it can do."""
    if plant.is_line:
        return Traffic(most_starts(plant), *visit_ratios(plant))
    equations, flows = _solved(plant)
    limits, good = equations.limits, flows[equations.exits].sum()
    scrapped = sum(
        flows[place] * (1 - passing_share(station))
        for place, station in enumerate(plant.stations)
        if station.timed
    ) + sum(
        flows[column]
        for column, link in enumerate(plant.links, equations.count)
        if link.to == SCRAP and plant.places[link.origin].timed
    )
    rate = float(good + scrapped) or 1.0
    shares = [float(flows[j] or min(rate, limits[j])) / rate for j in range(len(plant.stations))]
    starts = float(flows[plant.entries].sum()) / rate or 1.0
    return Traffic(rate * equations.unit, shares, float(good) / rate or 1.0, starts)


def most_output(plant: PlantSpec) -> tuple[float, Array]:
    """The output that no buffers or limits could exceed, and the flow into each place with it."""
    equations, flows = _solved(plant)
    unit = equations.unit
    return float(flows[equations.exits].sum() * unit), flows[: equations.count] * unit


def most_loaded(plant: PlantSpec) -> list[int]:
    """The stations with the least capacity for the flow that they must carry."""
    if plant.is_line:
        starts = start_limits(plant)
        least = min(starts) * (1 + ROUNDING)
        return [number for number, limit in enumerate(starts) if limit <= least]
    equations, flows = _solved(plant)
    stations = [*range(len(plant.stations))]
    if flows.any() and _leaves_choices(plant):
        supplied = {place: flows[place] for place in plant.supplies}
        strain = equations.least_strain(
            supplied, stations, _MOST_OF_THE_OUTPUT * flows[equations.exits].sum()
        )
        if strain and strain.places:
            return strain.places
    loads = flows[stations] / equations.limits[stations]
    return np.flatnonzero(loads >= loads.max() * (1 - ROUNDING)).tolist()


def _leaves_choices(plant: PlantSpec) -> bool:
    """Whether it has lists, or sources that no assembly ties to one another."""
    ties = sum(len(station.needs[1:]) for station in plant.stations)
    return len(plant.entries) - ties > 1 or any(len(way) > 1 for ways in plant.ways for way in ways)


def strain_of(plant: PlantSpec, pushed: Mapping[int, float]) -> Strain | None:
    """If these rates come into these places whatever happens. None if they cannot all be used."""
    equations = _solved(plant)[0]
    others = [
        place
        for place in range(equations.count)
        if place not in pushed and equations.limits[place] < _ANY_FLOW
    ]
    fixed = {place: rate / equations.unit for place, rate in pushed.items()}
    return equations.least_strain(fixed, others) if others else Strain(0.0, [], np.zeros(0))


def unbalanced_assemblies(plant: PlantSpec) -> list[int]:
    """Those whose pieces, if chance has a say, do not come in the proportions that they need.

    Flows from separate sources wait for one another. Those from one source cannot.
    """
    equations = _Equations(plant, random.Random(0))
    live = downstream(plant, plant.entries)
    idle = [j for j, station in enumerate(plant.stations) if station.needs and j in live]
    while idle:  # each solution shows at least one more to be in balance
        costs, bounds = np.zeros(equations.size), equations.bounds(math.inf)
        costs[idle], bounds[idle, 1] = -1, 1
        found = equations.solve(costs, bounds)
        if not found or not (found.x[idle] > _NO_FLOW).any():
            break
        idle = [station for station in idle if found.x[station] <= _NO_FLOW]
    return idle
