"""The cyclic orders of a plant's campaigns that take the least time for changeovers."""

import math
import random
from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...methods._shared._context import RunContext
from ...methods._shared._statistics import Array
from ...models._station import Station
from ...models.plant._plant import Plant
from .._search._deadline import SEARCHING_SHARE
from .._search._integer_search import Point
from .._search._margins import ROUNDING

MOST_ORDERED = 120  # campaigns; a step of the local search looks at the cube of their number
_MOST_LISTED = 8  # campaigns whose orders are all tried
_MOST_RESTARTS, _SWAPS_LOOKED_AT = 300, 2e7  # the latter bounds the restarts of many campaigns
_MOST_STATIONS_TRIED = 6  # those with the longest changeovers get an order of their own

Orders = NDArray[np.intp]  # [order, position]; each has the numbers of the campaigns


class Changeovers:
    """The mean changeovers between some campaigns, at each station that has any.

    `products` has the name of each campaign's product.
    """

    def __init__(self, plant: Plant, products: Sequence[str]) -> None:
        network, self._products = plant._network, np.array(products)
        self._stations: list[tuple[Array, NDArray[np.bool_]]] = []  # times, and who comes there
        places = {
            plant.products[network.jobs[job].product].name: family.routings
            for family in network.families
            for job in family.jobs
        }
        for name, station in network.stations.items():
            if station.setup_time or station.setup_times:
                comes = np.array([name in places[product] for product in products])
                times = [[_mean(station, a, b) for b in products] for a in products]
                self._stations.append((np.array(times) * np.outer(comes, comes), comes))

    def in_a_cycle(self, order: Point) -> Array:
        """The time that one server of each station takes for them."""
        return self._times(np.array([order]))[:, 0]

    def shortest(self, context: RunContext) -> list[Point]:
        """The order with the least time over all stations, then the best for single ones.

        Today's order is kept unless another is shorter. Two campaigns of one product stay apart.
        """
        count = len(self._products)
        today = np.arange(count)
        if not self._stations or count > MOST_ORDERED:
            return [tuple(today.tolist())]
        longest = np.argsort([-times.sum() for times, _ in self._stations], kind="stable")
        wanted = [longest, *longest[:_MOST_STATIONS_TRIED, None]]
        alike = self._products[:, None] == self._products
        prohibitive = 1 + count * math.fsum(times.max() for times, _ in self._stations)
        if count <= _MOST_LISTED:
            orders = np.array([(0, *rest) for rest in permutations(range(1, count))])
        else:
            matrices = [sum(self._stations[j][0] for j in chosen) for chosen in wanted]
            distinct = {np.asarray(each).tobytes(): each for each in matrices}.values()
            orders = np.array([today, *(_tour(m + prohibitive * alike, context) for m in distinct)])
        times, joined = self._times(orders), _round(alike, orders)
        found = []
        for chosen in wanted:
            costs = times[chosen].sum(axis=0) + prohibitive * joined
            ties = np.flatnonzero(costs <= costs.min() * (1 + ROUNDING))
            totals = times[:, ties].sum(axis=0)
            found.append(orders[ties[np.argmax(totals <= totals.min() * (1 + ROUNDING))]])
        return [*dict.fromkeys(tuple(order.tolist()) for order in found)]

    def _times(self, orders: Orders) -> Array:
        """By [station, order]. A station sees only the campaigns that come to it."""
        rows = (
            _round(times, orders[comes[orders]].reshape(len(orders), -1))
            for times, comes in self._stations
        )
        return np.array([*rows], dtype=float).reshape(-1, len(orders))


def _mean(station: Station, before: str, after: str) -> float:
    row = station.setup_times.get(before) if station.setup_times else None
    time = row.get(after, station.setup_time) if row else station.setup_time
    return time.mean if time and before != after else 0.0


def _round(matrix: NDArray[Any], orders: Orders) -> Array:
    """The sum of its entries once round each order."""
    total: Array = matrix[orders, np.roll(orders, -1, axis=-1)].sum(axis=-1)
    return total


def _tour(costs: Array, context: RunContext) -> Orders:
    """A short round trip, by a local search that often starts anew near its best."""
    count, chance = len(costs), random.Random(0)
    best = _descent(costs, np.arange(count))
    for _ in range(min(_MOST_RESTARTS, int(_SWAPS_LOOKED_AT / count**3))):
        context.watch(SEARCHING_SHARE)
        first, *others = np.split(best, sorted(chance.sample(range(1, count), 3)))
        found = _descent(costs, np.concatenate([first, *reversed(others)]))
        best = found if _round(costs, found) <= _round(costs, best) else best
    return best


def _descent(costs: Array, order: Orders) -> Orders:
    """Swaps two neighbouring stretches for as long as that pays. No stretch is ever reversed,
    since the way back may cost another time."""
    i, j, k = np.ogrid[: len(order), : len(order), : len(order)]
    in_order = (i < j) & (j < k)
    while True:
        # Position a is followed by what followed position b, and no longer by its own follower.
        links = costs[np.ix_(order, np.roll(order, -1))]
        extra = links - links.diagonal()[:, None]
        changes = np.where(in_order, extra[i, j] + extra[j, k] + extra[k, i], 0.0)
        if changes.min() >= -ROUNDING * costs.max():
            return order
        cuts = np.unravel_index(changes.argmin(), changes.shape)
        head, one, other, tail = np.split(order, np.array(cuts) + 1)
        order = np.concatenate([head, other, one, tail])
