"""The deterministic equivalent of Yildirim, Tan and Karaesmen (2006), equations (5) and (6).

It is extended to products that share capacities, and to lead times.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..._errors import ComputationError
from ...models._sourcing import Sourcing
from .._shared._context import RunContext
from .._shared._statistics import Array

if TYPE_CHECKING:
    from scipy.sparse import csc_array

_TIE = 1e-8  # of a reduced cost, relative to the median cost
_NOISE = 1e-9
_COLUMNS_AT_ONCE = 4000


@dataclass(frozen=True)
class Network:
    """A link is a product with a source that supplies it."""

    product: Any  # by link, as are the next three
    source: Any
    cost: Array
    lead_time: Any
    holding_cost: Array  # by product, as is the next
    load: Array

    @classmethod
    def of(cls, model: Sourcing) -> Self:
        links = [
            (p, s, cost, source.lead_time)
            for p, product in enumerate(model.products)
            for s, source in enumerate(model.sources)
            if (cost := source._cost_of(product)) is not None
        ]
        products, sources, costs, lead_times = map(np.array, zip(*links, strict=True))
        holding, load = np.array([(each.holding_cost, each.load) for each in model.products]).T
        return cls(products, sources, costs, lead_times, holding, load)

    def reachable(self, periods: int) -> Any:
        """By [product, period], whether a new order can have arrived."""
        soonest = np.full(len(self.load), periods)
        np.minimum.at(soonest, self.product, self.lead_time)
        return np.arange(periods) >= soonest[:, None]

    def arrivals(self, orders: Array, periods: int) -> Array:
        """By [..., product, period], of orders by [..., link, period]."""
        due = np.zeros((*orders.shape[:-2], len(self.load), periods))
        for link, (product, lead) in enumerate(zip(self.product, self.lead_time, strict=True)):
            timely = orders[..., link, : max(periods - lead, 0)]
            due[..., product, lead : lead + timely.shape[-1]] += timely
        return due


def cheapest(
    network: Network, needs: Array, capacity: Array, context: RunContext
) -> tuple[Array, Array]:
    """The orders by [case, link, period], and what they leave short by [case, product, period].

    `needs` holds, for each of many cases, the least sum of new arrivals up to each period.
    `capacity` is by [source, period]. The aims are, in order: the least shortfall, the least cost,
    the least stock, and the sources that are listed first.
    """
    needs = needs.clip(0) * network.reachable(needs.shape[-1])
    needs, case = np.unique(needs, axis=0, return_inverse=True)
    # The solver's tolerances are absolute. A power of two keeps whole numbers whole.
    largest = needs.max() or 1.0
    unit = 2.0 ** np.ceil(np.log2(largest / np.clip(largest, 1e2, 1e6)))
    program = _Program(network, capacity / unit)
    together = max(1, _COLUMNS_AT_ONCE // program.matrix.shape[1])
    parts = [
        program.solve(needs[first : first + together] / unit, context)
        for first in range(0, len(needs), together)
    ]
    orders, short = (np.concatenate(each)[case.ravel()] * unit for each in zip(*parts, strict=True))
    return orders, short


class _Program:
    """The columns are orders, surpluses, shortfalls and idle capacities, and all rows equations."""

    def __init__(self, network: Network, capacity: Array) -> None:
        from scipy.sparse import block_array, coo_array, eye_array, kron

        self.network, self.periods = network, (periods := capacity.shape[1])
        self.link, self.period = np.nonzero(
            np.arange(periods) + network.lead_time[:, None] < periods
        )
        product, source = network.product[self.link], network.source[self.link]
        count, cells = len(product), len(network.load) * periods
        limited = np.flatnonzero(np.isfinite(capacity))
        self.capacity = capacity.ravel()[limited]

        def placed(values: Array, rows: Any, height: int) -> Any:
            return coo_array((values, (rows, np.arange(count))), shape=(height, count)).tocsr()

        due = product * periods + self.period + network.lead_time[self.link]
        arrive = placed(np.ones(count), due, cells)
        use = placed(network.load[product], source * periods + self.period, capacity.size)[limited]
        change = eye_array(periods) - coo_array(np.eye(periods, k=-1))
        carry = kron(eye_array(len(network.load)), change, format="csr")
        blocks: Any = [[arrive, -carry, carry, None], [use, None, None, eye_array(len(limited))]]
        self.matrix = block_array(blocks, format="csc")

        def aim(*by_block: Any) -> Array:
            sizes = (count, cells, cells, len(limited))
            row = np.concatenate(
                [np.broadcast_to(*pair) for pair in zip(by_block, sizes, strict=True)]
            )
            return np.asarray(row / (np.median(row[row > 0]) if row.any() else 1.0))

        self.shortfall = aim(0, 0, 1, 0)
        self.aims = [
            aim(network.cost[self.link], network.holding_cost.repeat(periods), 0, 0),
            aim(0, 1, 0, 0),
            aim(source, 0, 0, 0),
        ]

    def solve(self, needs: Array, context: RunContext) -> tuple[Array, Array]:
        from scipy.sparse import block_diag

        cases = len(needs)
        ample = 2 * (needs.max(axis=2) @ self.network.load)[:, None] + 1
        steps = np.diff(needs, prepend=0).reshape(cases, -1)
        sides = np.hstack([steps, np.minimum(self.capacity, ample)]).ravel()
        matrix: Any = block_diag([self.matrix] * cases, format="csc")
        shortfall, *aims = (np.tile(aim, cases) for aim in (self.shortfall, *self.aims))
        values = _in_turn(matrix, sides, aims, shortfall == 0, context)
        if values is None:
            values = _in_turn(matrix, sides, [shortfall, *aims], shortfall >= 0, context)
        if values is None:
            raise ComputationError(
                "the linear program could not be solved; bring the products' quantities, and "
                "their costs, nearer to one size"
            )
        values = np.where(values > _NOISE, values, 0.0).reshape(cases, -1)
        orders = np.zeros((cases, len(self.network.cost), self.periods))
        orders[:, self.link, self.period] = values[:, : len(self.link)]
        return orders, values[:, self.shortfall > 0].reshape(needs.shape)


def _in_turn(
    matrix: "csc_array", sides: Array, aims: list[Array], allowed: Any, context: RunContext
) -> Array | None:
    """Minimises each aim among the optima of those before it. None if there is no solution.

    The optima are just the solutions that leave out all columns with a positive reduced cost.
    """
    from scipy.optimize import linprog

    columns, values = np.flatnonzero(allowed), np.zeros(len(allowed))
    for aim in aims:
        context.poll()
        options: Any = {"dual_feasibility_tolerance": _TIE / 10}
        if context.options.time_limit:
            options["time_limit"] = max(context.options.time_limit - context.seconds, 0) + 0.5
        rows: Any = matrix[:, columns]
        found: Any = linprog(
            aim[columns], A_eq=rows, b_eq=sides, method="highs-ds", options=options
        )
        context.poll()
        if found.status:
            return None
        values[:] = 0
        values[columns] = found.x
        columns = columns[(found.lower.marginals <= _TIE) | (found.x > 0)]
        if values[columns].all():  # a vertex, and no other column to trade with
            break
    return values
