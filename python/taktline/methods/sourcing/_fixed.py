"""A plan that is settled at the start: its costs in closed form, and a simulation to check them."""

import numpy as np

from ... import _core
from ..._errors import InputError
from ..._results._estimate import Estimate
from ..._results._sourcing import SourcedProductResult, SourcingResult
from ...models._sourcing import Sourcing, place_of
from .._shared._context import RunContext
from .._shared._replications import Experiment, Outcome, seeding, simulate
from .._shared._statistics import Array, ratio, ratios
from ._horizon import Horizon

TOO_SOON = "no order can arrive by then"
_ROUNDING = 1e-9
_WORK_OF_A_PERIOD = 12


def plan_fixed(model: Sourcing, context: RunContext) -> SourcingResult:
    horizon = Horizon(model)
    network, periods = horizon.network, horizon.periods
    context.report("Solving the linear program")
    given = model.products[0].orders is not None
    orders = _given(horizon) if given else horizon.opening_plan(periods, context)
    arrivals = horizon.due + network.arrivals(orders, periods)
    service, stock = horizon.demand.cumulative().outcome(arrivals.cumsum(axis=1))
    missed, reachable = service < horizon.level - 1e-7, network.reachable(periods)
    horizon.warn_of_misses(missed & ~reachable, service, TOO_SOON, context)
    horizon.warn_of_misses(missed & reachable, service, "the orders are too small", context)

    production = float(network.cost @ orders.sum(axis=1))
    holding = float(network.holding_cost @ stock.sum(axis=1))
    outcome = _simulate(horizon, arrivals, production + holding, context)
    passes = outcome.totals[:, 0]
    held, served = ratio(outcome.totals[:, 1], passes), outcome.totals[:, 2:]
    simulated = ratios(served, periods * passes[:, None])
    summary = f"A linear program, checked by {outcome.details['summary']}"
    return SourcingResult(
        method="exact",
        policy="fixed",
        periods=periods,
        cost=_closed(production + holding),
        production_cost=_closed(production),
        holding_cost=_closed(holding),
        simulated_cost=Estimate(production + held.value, held.error),
        products=tuple(
            SourcedProductResult(
                name=product.name,
                service_level=_closed(service[p].mean()),
                stock=_closed(stock[p].mean()),
                supply={s: sum(row) / periods for s, row in horizon.by_source(orders, p).items()},
                service_levels=tuple(service[p].tolist()),
                orders=horizon.by_source(orders, p),
                simulated_service_level=simulated[p],
            )
            for p, product in enumerate(model.products)
        ),
        utilization=horizon.utilization(orders),
        details=outcome.details | ({} if given else {"summary": summary}),
    )


def _closed(value: float) -> Estimate:
    return Estimate(float(value), 0.0)


def _given(horizon: Horizon) -> Array:
    model, network = horizon.model, horizon.network
    orders = np.zeros((len(network.cost), horizon.periods))
    for row, p, s in zip(orders, network.product, network.source, strict=True):
        row[:] = (model.products[p].orders or {}).get(model.sources[s].name, 0.0)
    loads = horizon.loads(orders)
    if len(over := np.argwhere(loads.T > horizon.capacity.T * (1 + 1e-6))):
        period, source = over[0]
        raise InputError(
            f"the orders must fit the capacity of {horizon.capacity[source, period]:g}, "
            f"got {loads[source, period]:g}",
            (*place_of(model.sources[source]), f"period {period + 1}"),
        )
    return orders


def _simulate(horizon: Horizon, arrivals: Array, cost: float, context: RunContext) -> Outcome:
    demand = horizon.demand
    products = [
        _core.SuppliedProduct(
            arrivals[p].tolist(),
            demand.mean[p].tolist(),
            [] if demand.poisson[p, 0] else np.sqrt(demand.variance[p]).tolist(),
            product.holding_cost,
            min(_ROUNDING * demand.mean[p].sum(), 1e-3 if demand.poisson[p, 0] else np.inf),
        )
        for p, product in enumerate(horizon.model.products)
    ]

    def imprecision(totals: Array) -> float:
        # A cost next to nothing comes from rare stocks, which no affordable run measures closely.
        floor = float(horizon.network.holding_cost @ np.sqrt(demand.variance).sum(axis=1))
        return (ratio(totals[:, 1], totals[:, 0]).error or 0.0) / (max(cost, floor) or 1.0)

    experiment = Experiment(
        replications=_core.simulate_supplies(products, seeding(context.options.seed), context.poll),
        unit="horizons",
        work=_WORK_OF_A_PERIOD * arrivals.size,
        least_warm_up=0,
        least_run=32,
        throughput=lambda _: Estimate(1.0, 0.0),
        imprecision=imprecision,
        signals=lambda history: (history[..., :1],) * 2,  # each pass starts afresh
    )
    return simulate(experiment, context)
