"""Base-stock, threshold and rolling policies under steady demand, each by an exact chain."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..._errors import MethodError, UnstableError
from ..._results._estimate import Estimate, scaled
from ..._results._sourcing import SourcedProductResult, SourcingResult
from ..._wording import shown
from ...models._sourcing import Source, SourcedProduct, Sourcing, place_of
from .._shared._context import RunContext
from .._shared._statistics import Array
from .._shared._steady_state import expectation
from ._position import MOST_LEVELS, Law, Steady, require_few, settle, settle_unbounded
from ._program import Network, cheapest

_TIE = 1e-9
_EVERY_GAP_UP_TO = 128
_USE_A_HORIZON = 'give periods, and use the policy "rolling"'


@dataclass(frozen=True)
class _Plan:
    product: SourcedProductResult
    production: Estimate
    holding: Estimate

    @property
    def cost(self) -> float:
        return self.production.value + self.holding.value


def plan_long_run(model: Sourcing, context: RunContext) -> SourcingResult:
    policy = model._policy()
    count = {"base-stock": 1, "threshold": 2}.get(policy)
    users: dict[str, SourcedProduct] = {}
    plans: list[_Plan] = []
    utilization = {}
    for product in model.products:
        never = product.base_stock is not None and product.threshold is None
        sources = model._sources_of(product)[: 1 if never else count]
        for source in sources:
            other = users.setdefault(source.name, product)
            if source.capacity is not None and other is not product:
                raise MethodError(
                    f"in the long run a capacity must serve one product, got {shown(other.name)} "
                    f"and {shown(product.name)}; {_USE_A_HORIZON}",
                    place_of(source),
                )
        context.report("Planning the products", len(plans) / len(model.products))
        alone = _Product(product, sources, context)
        plans.append(plan := alone.rolling(model.window) if count is None else alone.threshold())
        for source in sources:
            if source.capacity:
                used = plan.product.supply[source.name] * product.load
                utilization[source.name] = used / source.capacity
        if (service := plan.product.service_level.value) < product.service_level - _TIE:
            context.warnings.append(
                f"{place_of(product)[0]} misses its service level of {product.service_level:g} "
                f"in the long run, with {service:.4g}"
            )
    production, holding = [p.production for p in plans], [p.holding for p in plans]
    return SourcingResult(
        method="exact",
        policy=policy,
        periods=None,
        cost=_total(production + holding),
        production_cost=_total(production),
        holding_cost=_total(holding),
        products=tuple(plan.product for plan in plans),
        utilization=utilization,
        details={"summary": "A Markov chain for each product. Errors are numerical."},
    )


def _total(terms: list[Estimate]) -> Estimate:
    return Estimate(sum(term.value for term in terms), sum(term.error or 0.0 for term in terms))


class _Product:
    """A closing stock is the position a lead time earlier, less all the demand since."""

    def __init__(self, product: SourcedProduct, sources: list[Source], context: RunContext) -> None:
        self.product, self.sources, self.context = product, sources, context
        self.lead_time = sources[0].lead_time
        for source in sources:
            if source.lead_time != self.lead_time:
                raise MethodError(
                    f"in the long run its sources must have one lead time, got {self.lead_time} "
                    f"and {source.lead_time}; {_USE_A_HORIZON}",
                    place_of(product),
                )
        self.demand = Law.of_demand(product)
        if abs(self.demand.mean - product.demand) > 1e-3 * product.demand:
            context.warnings.append(
                f"{place_of(product)[0]} has a mean demand of {self.demand.mean:.4g}, not "
                f"{product.demand:g}, once it is rounded to whole units that are not negative"
            )
        self.exposure = self.demand.times(self.lead_time + 1)
        self.costs = np.array([source._cost_of(product) for source in sources])
        limits = np.array([math.inf if s.capacity is None else s.capacity for s in sources])
        self.capacities = np.floor(limits / product.load + _TIE)

    def threshold(self) -> _Plan:
        level, threshold = self.product.base_stock, self.product.threshold
        if len(self.sources) == 1:
            self._require_stable()
            return self._with_gap(None)
        if self.sources[1].capacity is not None:
            raise MethodError(
                f"the second source of a threshold policy must have no capacity, got "
                f'{self.sources[1].capacity:g}; use the policy "rolling"',
                place_of(self.sources[1]),
            )
        if level is not None and threshold is not None:
            return self._with_gap(level - threshold)
        return self._best_threshold()

    def _best_threshold(self) -> _Plan:
        """Of equally cheap policies the one that uses the first source most."""
        capacity = self.capacities[0]
        if self.costs[1] < self.costs[0]:  # the least stock and the lowest price at once
            return self._with_gap(0)
        if capacity >= self.demand.values[-1]:
            return self._with_gap(None)
        # A gap below the capacity keeps the same stock as one equal to it, and buys more.
        plan, first = cache(self._with_gap), int(capacity)
        least = self.costs[0] * self.demand.mean
        least += (self.costs[1] - self.costs[0]) * max(0.0, self.demand.mean - capacity)
        tried, depth = [first], 0
        while True:
            best, last = min(plan(gap).cost for gap in tried), plan(tried[-1])
            bought = last.product.supply[self.sources[1].name]
            # Wider gaps spread the stock further, and a level is rounded up by less than a unit.
            if hopeless := least + last.holding.value - self.product.holding_cost > best:
                break
            if bought - max(0.0, self.demand.mean - capacity) < _TIE * self.demand.mean:
                break
            depth += 1 if depth < _EVERY_GAP_UP_TO else depth // 8
            require_few(depth, self.product)
            tried.append(first + depth)

        def cheapest_gap() -> int:
            best = min(plan(gap).cost for gap in tried)
            return max(gap for gap in tried if plan(gap).cost <= best * (1 + 1e-12))

        stride = (cheapest_gap() - first) // 8 if depth > _EVERY_GAP_UP_TO else 0
        while stride > 1:
            middle, stride = cheapest_gap(), (stride + 3) // 4
            tried += [middle + step * stride for step in range(-4, 5)]
        found = plan(cheapest_gap())
        if capacity > self.demand.mean and not hopeless:
            never = self._with_gap(None)
            return never if never.cost <= found.cost * (1 + _TIE) else found
        return found

    def _with_gap(self, gap: int | None) -> _Plan:
        """Equation (9), with the threshold `gap` below the base stock, which is position 0."""
        most = self.capacities[0] if gap is None else min(self.capacities[0], gap)

        def rule(position: Any) -> Array:
            bought = 0 * position if gap is None else (-gap - position).clip(0)
            return np.stack([(-position).clip(0, most), bought], axis=1)[:, : len(self.sources)]

        if gap is None or (gap - most > MOST_LEVELS and most > self.demand.mean):
            steady = settle_unbounded(0, 0, rule, self.demand, self.product, self.context)
        else:
            require_few(gap - most, self.product)
            steady = settle(int(most) - gap, 0, rule, self.demand, self.context)
        level = self.product.base_stock
        if level is None:
            level = self.exposure.less(steady.position).quantile(self.product.service_level)
        raised = replace(steady.position, low=steady.position.low + level)
        plan = self._plan(replace(steady, position=raised))
        threshold = None if gap is None else level - gap
        return replace(plan, product=replace(plan.product, base_stock=level, threshold=threshold))

    def rolling(self, window: int) -> _Plan:
        """The program's first orders depend on the position alone, so they are a rule."""
        self._require_stable()
        spans = range(self.lead_time + 1, window + 1)
        required = np.array([self._cover(periods) for periods in spans])
        count = len(self.sources)
        zeros, holding = np.zeros(count, dtype=int), np.array([self.product.holding_cost])
        network = Network(zeros, np.arange(count), self.costs, zeros, holding, np.ones(1))
        capacity = self.capacities[:, None] + np.zeros(len(spans))
        known: dict[int, Array] = {}

        def rule(positions: Any) -> Array:
            if new := [position for position in positions.tolist() if position not in known]:
                needs = (required - np.array(new, dtype=float)[:, None])[:, None]
                orders = cheapest(network, needs, capacity, self.context)[0]
                known.update(zip(new, orders[..., 0], strict=True))
            return np.array([known[position] for position in positions.tolist()])

        # Nothing is made early that the cheapest sources could make in time.
        cheap = min(self.capacities[self.costs == self.costs.min()].sum(), required.max())
        top = int((required - cheap * np.arange(len(spans))).max())
        floor = int(required[0])
        return self._plan(
            settle_unbounded(floor, top, rule, self.demand, self.product, self.context)
        )

    def _cover(self, periods: int) -> int:
        """The supply that meets the service level over so many periods."""
        self.context.poll()
        return self.demand.times(periods).quantile(self.product.service_level)

    def _require_stable(self) -> None:
        if (capacity := self.capacities.sum()) <= self.demand.mean * (1 + _TIE):
            raise UnstableError(
                f"capacity cannot reach its service level: the mean demand of {self.demand.mean:g} "
                f"must be below the {capacity:g} units a period that the policy can order",
                place_of(self.product),
            )

    def _plan(self, steady: Steady) -> _Plan:
        closing = steady.position.less(self.exposure)
        stock = expectation(closing.values.clip(0), closing.chances, steady.error)
        service = min(1.0, float(closing.chances[closing.values >= 0].sum()))
        names = [source.name for source in self.sources]
        product = SourcedProductResult(
            name=self.product.name,
            service_level=Estimate(service, steady.error),
            stock=stock,
            supply=dict(zip(names, steady.orders.tolist(), strict=True)),
        )
        error = steady.error * float(self.costs.max() * self.demand.values[-1])
        production = Estimate(float(self.costs @ steady.orders), error)
        return _Plan(product, production, scaled(stock, self.product.holding_cost))
