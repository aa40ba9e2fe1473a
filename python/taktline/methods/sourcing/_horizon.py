"""A sourcing model with a horizon, as arrays."""

from typing import Any

import numpy as np

from ..._errors import InputError
from ..._wording import listed, shown
from ...models._sourcing import Sourcing, place_of
from .._shared._context import RunContext
from .._shared._statistics import Array
from ._demand import Demand
from ._program import Network, cheapest

_MOST_NAMED = 5


class Horizon:
    def __init__(self, model: Sourcing) -> None:
        self.model, self.periods, self.network = model, model._periods(), Network.of(model)
        products = model.products
        mean = self._rows([product.demand for product in products])
        sd = self._rows([product.demand_sd or 0.0 for product in products])
        poisson = np.array([[product.demand_sd is None] for product in products])
        self.demand = Demand(mean, np.where(poisson, mean, sd**2), poisson)
        self.level = self._rows([product.service_level for product in products])
        limits = [np.inf if each.capacity is None else each.capacity for each in model.sources]
        self.capacity = self._rows(limits)
        # What arrives without any new order, the opening stock included.
        self.due = np.zeros_like(mean)
        for row, product in zip(self.due, products, strict=True):
            row[: len(product.on_order)] = product.on_order[: self.periods]
            row[0] += product.stock

    def _rows(self, values: list[Any]) -> Array:
        return np.array([np.broadcast_to(value, self.periods) for value in values], dtype=float)

    def needs(self, due: Array, start: int, stop: int) -> Array:
        """What new orders must add up to by each period, if `due` arrives from `start` on."""
        required = self.demand.during(start, stop).cumulative().quantile(self.level[:, start:stop])
        return required - np.cumsum(due[..., start:stop], axis=-1)

    def opening_plan(self, periods: int, context: RunContext) -> Array:
        """The orders for the first periods, or an error that names the first one out of reach."""
        needs = self.needs(self.due, 0, periods)

        def plan(stop: int) -> tuple[Array, Array]:
            orders, short = cheapest(
                self.network, needs[None, :, :stop], self.capacity[:, :stop], context
            )
            return orders[0], short[0]

        orders, short = plan(periods)
        if not short.any():
            return orders
        # No plan serves the first `high` periods, and some plan serves the first `low`.
        low, high = int(short.any(axis=0).argmax()), periods
        while high - low > 1:
            middle = (low + high) // 2
            if (trial := plan(middle)[1]).any():
                high, short = middle, trial
            else:
                low = middle
        products = np.flatnonzero(short.any(axis=1))
        names = [shown(self.model.products[p].name) for p in products[:_MOST_NAMED]]
        names += [f"{len(products) - _MOST_NAMED:,} more"] * (len(products) > _MOST_NAMED)
        raise InputError(
            f"capacity cannot reach the service level of {listed(names, 'and')}: the best plan is "
            f"{short.sum():.6g} short; add capacity or opening stock, or lower a service level",
            (f"period {high}",),
        )

    def warn_of_misses(self, missed: Any, service: Array, cause: str, context: RunContext) -> None:
        """`missed` and `service` are by [product, period]."""
        products = np.flatnonzero(missed.any(axis=1))
        for product in products[:_MOST_NAMED]:
            period = missed[product].argmax()
            context.warnings.append(
                f"{place_of(self.model.products[product])[0]} misses its service level of "
                f"{self.level[product, period]:g} in period {period + 1}, with "
                f"{service[product, period]:.4g}: {cause}"
            )
        if len(products) > _MOST_NAMED:
            context.warnings.append(f"so do {len(products) - _MOST_NAMED:,} more of the products")

    def by_source(self, orders: Array, product: int) -> dict[str, tuple[float, ...]]:
        return {
            self.model.sources[self.network.source[link]].name: tuple(orders[link].tolist())
            for link in np.flatnonzero(self.network.product == product)
        }

    def loads(self, orders: Array) -> Array:
        """By [source, period]."""
        loads = np.zeros_like(self.capacity)
        np.add.at(
            loads, self.network.source, orders * self.network.load[self.network.product, None]
        )
        return loads

    def utilization(self, orders: Array) -> dict[str, float]:
        totals = zip(self.loads(orders).sum(axis=1), self.capacity.sum(axis=1), strict=True)
        return {
            source.name: float(used / capacity)
            for source, (used, capacity) in zip(self.model.sources, totals, strict=True)
            if 0 < capacity < np.inf
        }
