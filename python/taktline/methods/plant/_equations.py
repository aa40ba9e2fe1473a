"""The traffic equations of a plant, as a linear programme."""

import math
import random
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._shared._statistics import Array
from ._flows import passing_share
from ._graph import downstream
from ._loads import Node, Resource, resources
from ._spec import EXIT, BufferSpec, Link, PlantSpec

# Flows are in multiples of the least capacity. The solver cannot tell smaller or larger ones.
NO_FLOW, ANY_FLOW = 1e-7, 1e12

_Term = tuple[Any, int, float]  # a row by any name, a column and a value


class Strain(NamedTuple):
    """The least that the highest `load` can be, the places and crews that have it, and the flow
    into each place."""

    load: float
    owners: list[int]
    flows: Array


class Equations:
    """Its unknowns are the flows of each family into the places, then along the links, then a load.

    With `chance`, each share of scrap or of a route is a random one, so that no two balance.

    Attributes:
        columns: Of each node.
        limits: The most that can flow through each node, if no other used its resources.
    """

    def __init__(
        self, plant: PlantSpec, *, certain: bool = True, chance: random.Random | None = None
    ) -> None:
        self.plant = plant
        nodes = [(f, place) for place, families in enumerate(plant.families_at) for f in families]
        self.columns = {node: column for column, node in enumerate(nodes)}
        self._places = np.array([place for _, place in nodes])
        self.links = [(f, k) for f, place in nodes for way in plant.ways_of(f, place) for k in way]
        self.size = len(nodes) + len(self.links) + 1
        self.exits = [len(nodes) + n for n, (_, k) in enumerate(self.links) if k.to == EXIT]
        self.resources = resources(plant, certain=certain)
        limits = np.full(len(nodes), math.inf)
        for resource in self.resources:
            for node, use in resource.uses.items():
                limits[self.columns[node]] = min(limits[self.columns[node]], 1 / use)
        self.unit = float(limits[np.isin(self._places, [*downstream(plant, plant.entries)])].min())
        self.limits = np.minimum(limits / self.unit, ANY_FLOW)
        self._balance = self._matrix([*self._flows(chance), *self._mixes()])

    def by_place(self, flows: Array) -> Array:
        return np.bincount(self._places, flows[: len(self._places)], len(self.plant.places)).astype(
            float
        )

    def nodes_at(self, places: Collection[int]) -> list[int]:
        """Their columns."""
        return [self.columns[f, place] for place in places for f in self.plant.families_at[place]]

    def load_of(self, resource: Resource, flows: Array) -> float:
        return self.unit * math.fsum(
            flows[self.columns[n]] * use for n, use in resource.uses.items()
        )

    def _matrix(self, terms: Iterable[_Term]) -> Any:
        """Its rows are in the order in which they are first named."""
        from scipy.sparse import coo_array

        rows: dict[Any, int] = {}
        numbered = [(rows.setdefault(row, len(rows)), *rest) for row, *rest in terms]
        row, column, value = zip(*numbered, strict=True)
        return coo_array((value, (row, column)), shape=(len(rows), self.size))

    def _flows(self, chance: random.Random | None) -> Iterator[_Term]:
        """What enters by each input is used, and what is made leaves by each branch."""
        plant = self.plant
        for (family, place), column in self.columns.items():
            spec, passing = plant.places[place], 1.0
            needs: tuple[int, ...] = (1,)
            if isinstance(spec, BufferSpec):
                needs = () if spec.entry else needs
            else:
                passing, needs = passing_share(spec), spec.needs or needs
            for number, quantity in enumerate(needs):
                yield _input((family, place), number), column, -quantity
            firsts = [way[0] for way in plant.ways_of(family, place)]
            shares = [first.share for first in firsts]
            if chance:
                passing = 1.0 if passing == 1 else chance.uniform(0.9, 0.99)
                shares = [chance.uniform(1, 2) for _ in firsts]
            totals = np.bincount([first.piece for first in firsts], shares)
            for first, share in zip(firsts, shares, strict=True):
                yield (family, first.way), column, -passing * share / totals[first.piece]
        for column, (family, link) in enumerate(self.links, len(self.columns)):
            yield (family, link.way), column, 1.0
            if link.to >= 0:
                yield _input(plant.node_after(family, link), link.input), column, 1.0

    def _mixes(self) -> Iterator[_Term]:
        """Each source starts the families in their proportions."""
        for entry in self.plant.entries:
            shares = self._starts_at(entry)
            main = max(shares, key=shares.__getitem__)
            for column in shares.keys() - {main}:
                yield ("mix", column), column, 1.0
                yield ("mix", column), main, -shares[column] / shares[main]

    def _starts_at(self, place: int) -> dict[int, float]:
        """The share of each family at an entry or a source, by their columns."""
        plant = self.plant
        return {self.columns[f, place]: plant.start_share(f) for f in plant.families_at[place]}

    def bounds(self, limits: Array | float) -> Array:
        bounds = np.zeros((self.size, 2))
        bounds[:, 1] = math.inf
        bounds[: len(self.columns), 1] = limits
        return bounds

    def solve(self, costs: Array, bounds: Any, **inequalities: Any) -> Any:
        """None if there is no solution."""
        from scipy.optimize import linprog

        zeros = np.zeros(self._balance.shape[0])
        found = linprog(costs, A_eq=self._balance, b_eq=zeros, bounds=bounds, **inequalities)
        return found if found.success else None

    def _uses(self, listed: Iterable[Resource]) -> Iterator[_Term]:
        for row, resource in enumerate(listed):
            for node, use in resource.uses.items():
                yield row, self.columns[node], max(use * self.unit, 1 / ANY_FLOW)

    def most_output(self) -> Array:
        """All the flows that give it. They are 0 if an assembly can never get what it needs."""
        costs, sums = np.zeros(self.size), {}
        costs[self.exits] = -1
        if shared := [resource for resource in self.resources if len(resource.uses) > 1]:
            sums = {"A_ub": self._matrix(self._uses(shared)), "b_ub": np.ones(len(shared))}
        found = self.solve(costs, self.bounds(self.limits), **sums)
        return np.where(found.x > NO_FLOW, found.x, 0.0) if found else np.zeros(self.size)

    def least_strain(
        self, starts: Mapping[int, float], loaded: list[Resource], output: float = 0.0
    ) -> Strain | None:
        """The least load on some resources, with these flows into entries or sources and at least
        this output."""
        costs, bounds = np.zeros(self.size), self.bounds(math.inf)
        costs[-1] = 1
        for place, flow in starts.items():
            for column, share in self._starts_at(place).items():
                bounds[column] = flow * share
        count = len(loaded)
        terms = [*self._uses(loaded), *((row, self.size - 1, -1.0) for row in range(count))]
        terms += [(count, column, -1.0) for column in self.exits] or [(count, 0, 0.0)]
        sums = self._matrix(terms)
        if not (found := self.solve(costs, bounds, A_ub=sums, b_ub=[*[0.0] * count, -output])):
            return None
        binding = np.flatnonzero(found.ineqlin.marginals[:count] < -NO_FLOW)
        owners = [*dict.fromkeys(loaded[row].owner for row in binding)]
        return Strain(found.fun, owners, self.by_place(found.x) * self.unit)

    def links_into(self, end: int) -> Iterator[tuple[int, Link]]:
        """Those to the exit or the scrap, with their columns."""
        numbered = enumerate(self.links, len(self.columns))
        return ((column, link) for column, (_, link) in numbered if link.to == end)


def _input(node: Node, number: int) -> Any:
    """The name of its row. An assembly takes pieces of any product to build into the first."""
    return ("piece", node[1], number) if number else ("part", *node)
