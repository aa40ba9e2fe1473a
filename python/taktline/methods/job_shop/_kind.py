"""The methods that plan and evaluate a job shop."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import MethodError
from ..._record import labelled
from ..._results._estimate import Estimate
from ..._results._job_shop import JobShopResult, ShopProductResult, ShopStationResult
from ..._wording import shown
from ...models._job_shop import JobShop, RoutingStep, ShopProduct
from .._shared._context import DEFAULT_PRECISION, RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from .._shared._replications import Experiment, simulate
from .._shared._statistics import Array, ratio, ratios
from ._costs import Approximation, CostModel
from ._levels import tuned_levels
from ._periods import best_periods
from ._simulator import At, Of, Simulator, fill_tolerance

_FEATURES = (
    features(JobShop, "cost_period")
    | features(
        ShopProduct,
        "demand_scv",
        "material_share",
        "setup_cost",
        "fill_rate",
        "review_period",
        "order_up_to",
    )
    | features(RoutingStep, "setup_time")
)

_COSTS = ("setup_cost", "wip_cost", "stock_cost")
_SMALL_LOT = 3


def _plan(shop: JobShop, context: RunContext) -> tuple[CostModel, Array, Approximation]:
    model = CostModel(shop)
    periods = best_periods(model, context)
    lots = model.demand * periods
    for index in np.argsort(lots):
        product = shop.products[index]
        if lots[index] < _SMALL_LOT and (
            product.setup_cost or any(s.setup_time for s in product.route)
        ):
            context.warnings.append(
                f"the mean lot of {shown(product.name)} is only {lots[index]:.2g}, so some of its "
                "orders are empty; they are charged their set-ups all the same"
            )
            break
    return model, periods, model.approximate(periods)


def _result(
    model: CostModel,
    periods: Array,
    expected: Approximation,
    levels: Array,
    measures: dict[str, Sequence[Any]],
    **fields: Any,
) -> JobShopResult:
    shop = model.shop
    products = tuple(
        ShopProductResult(
            name=product.name,
            review_period=float(periods[i]),
            lot_size=float(periods[i]) * product.demand,
            order_up_to=math.ceil(levels[i]),
            target_fill_rate=product.fill_rate,
            **{name: values[i] for name, values in measures.items()},
        )
        for i, product in enumerate(shop.products)
    )
    return JobShopResult(
        approximate_cost=float(expected.cost) * shop.cost_period,
        lower_bound=model.lower_bound() * shop.cost_period,
        cost_period=shop.cost_period,
        products=products,
        **fields,
    )


def _admit_approximation(shop: JobShop) -> None:
    for product in shop.products:
        if product.order_up_to is not None:
            raise MethodError(
                "this method sets the levels itself, and cannot take an order_up_to",
                (labelled("product", product.name),),
            )


def _approximate(shop: JobShop, context: RunContext) -> JobShopResult:
    model, periods, expected = _plan(shop, context)

    def unchecked(values: Array) -> list[Estimate]:
        return [Estimate(value, None) for value in values.tolist()]

    costs = {name: getattr(expected, name) * shop.cost_period for name in _COSTS}
    measures: dict[str, Sequence[Any]] = {
        "lead_time": unchecked(expected.queues.lead_time),
        "lead_time_sd": np.sqrt(expected.queues.lead_variance).tolist(),
        "fill_rate": unchecked(model.target),
        "stock": unchecked(expected.stock),
        **{name: unchecked(values) for name, values in costs.items()},
    }
    summary = "The levels are not tuned: true fill rates may be many points off those shown."
    return _result(
        model,
        periods,
        expected,
        expected.level,
        measures,
        method="van-nyen",
        cost=Estimate(float(expected.cost) * shop.cost_period, None),
        **{name: Estimate(float(values.sum()), None) for name, values in costs.items()},
        stations=expected.queues.stations(model.routes),
        details={"summary": summary},
    )


def _simulate(shop: JobShop, context: RunContext) -> JobShopResult:
    model, periods, expected = _plan(shop, context)
    simulator = Simulator(model, periods, expected)
    levels = tuned_levels(simulator, expected, context)
    of, at = simulator.of, simulator.at

    def costs(totals: Array) -> Array:
        """[kind of cost, ..., product], summed over the run."""
        ordering = totals[..., :1] * expected.setup_cost
        holding = model.interest * of(totals, Of.VALUE), model.holding * of(totals, Of.STOCK)
        return shop.cost_period * np.array([ordering, *holding])

    def cost(totals: Array) -> Estimate:
        return ratio(costs(totals).sum(axis=(0, -1)), totals[:, 0])

    def fills(totals: Array) -> list[Estimate]:
        return ratios(of(totals, Of.SERVED), of(totals, Of.DEMAND))

    def imprecision(totals: Array) -> float:
        worst = max(fill.error or 0.0 for fill in fills(totals))
        return worst / fill_tolerance(context) * (context.options.precision or DEFAULT_PRECISION)

    def signals(history: Array) -> tuple[Array, Array]:
        waits = at(history, At.WAIT)
        return waits.sum(axis=-1, keepdims=True), waits

    experiment = Experiment(
        replications=simulator.start(levels, 0, context.options.seed, context),
        unit="orders",
        work=simulator.work,
        least_warm_up=simulator.warm_up,
        least_run=simulator.least_run,
        throughput=cost,
        imprecision=imprecision,
        signals=signals,
    )
    outcome = simulate(experiment, context)
    totals = outcome.totals
    span, orders = totals[:, :1], of(totals, Of.ORDERS)
    leads, squares = (ratios(of(totals, c), orders) for c in (Of.LEAD, Of.LEAD_SQUARED))
    spent = dict(zip(_COSTS, costs(totals), strict=True))
    measures: dict[str, Sequence[Any]] = {
        "lead_time": leads,
        "lead_time_sd": [
            math.sqrt(max(square.value - lead.value**2, 0))
            for lead, square in zip(leads, squares, strict=True)
        ],
        "fill_rate": fills(totals),
        "stock": ratios(of(totals, Of.STOCK), span),
        **{name: ratios(values, span) for name, values in spent.items()},
    }
    loads = ratios(at(totals, At.BUSY), span)
    waits = ratios(at(totals, At.WAIT), at(totals, At.VISITS))
    return _result(
        model,
        periods,
        expected,
        levels,
        measures,
        method="simulation",
        cost=cost(totals),
        **{name: ratio(values.sum(axis=1), totals[:, 0]) for name, values in spent.items()},
        stations=tuple(
            ShopStationResult(name=name, utilization=load, wait=wait)
            for name, load, wait in zip(model.routes.names, loads, waits, strict=True)
        ),
        details=outcome.details,
    )


JOB_SHOP = Kind(
    "job-shop",
    JobShop,
    {
        "auto": Method(_simulate, knows=_FEATURES),
        "simulation": Method(_simulate, knows=_FEATURES),
        "van-nyen": Method(_approximate, _admit_approximation, knows=_FEATURES),
    },
    require_steady_state=lambda shop, _: CostModel(shop).require_capacity(),
)
