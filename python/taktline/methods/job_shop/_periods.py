"""Review periods: the search on the approximate cost, and economic order quantities."""

import numpy as np

from ..._errors import ComputationError, InputError, UnstableError
from ..._record import labelled
from .._shared._context import RunContext
from .._shared._statistics import Array
from ._costs import CostModel

_MOST_OF_SPARE = 0.995  # of a station's spare capacity, for set-ups
_STEP = 1e-6
_CELLS = 100_000  # of one batch of plans


def _stretch(model: CostModel, periods: Array, room: Array) -> Array:
    """The factor on the free periods that fits their set-ups into each station's `room`."""
    needed = model.setup_load(np.where(model.free, periods, np.inf)) / room
    factor: Array = np.maximum(needed.max(axis=-1, keepdims=True), 1)
    return factor


def _economic(model: CostModel) -> Array:
    periods: Array = np.sqrt(2 * model.order_cost / (model.holding * model.demand))
    return periods


def _start(model: CostModel, room: Array) -> Array:
    """Economic periods, lengthened until no set-up takes more than its part of the room."""
    routes = model.routes
    fitting = np.where(model.setup > 0, (routes.by_station(model.setup) / room)[routes.station], 0)
    least = np.maximum(np.maximum.reduceat(fitting, routes.first), 1 / model.demand)
    return np.where(model.free, np.maximum(_economic(model), least), model.given)


def best_periods(model: CostModel, context: RunContext) -> Array:
    """A local minimum of the approximate cost, with mean lots of at least one unit."""
    from scipy.optimize import minimize

    free = np.flatnonzero(model.free)
    if not len(free):
        return model.given
    context.report("Searching for review periods")
    room = _MOST_OF_SPARE * (1 - model.net_load - model.setup_load(model.given))
    start = _start(model, 0.6 * room)

    def plans(logs: Array) -> tuple[Array, Array]:
        periods = np.tile(start, (len(logs), 1))
        periods[:, free] *= np.exp(logs)
        factor = _stretch(model, periods, room)
        periods[:, free] *= factor
        return periods, factor[:, 0]

    def cost_and_slope(logs: Array) -> tuple[float, Array]:
        slopes = []
        together = max(1, _CELLS // len(model.setup))
        for steps in np.split(np.eye(len(logs)), range(together, len(logs), together)):
            context.poll()
            # Each batch holds the point itself, so that all its rows take the same passes.
            periods, factor = plans(np.vstack([logs, logs + _STEP * steps]))
            costs = len(logs) * np.log(model.approximate(periods).cost * factor)
            slopes.append((costs[1:] - costs[0]) / _STEP)
        return float(costs[0]), np.concatenate(slopes)

    def stop_in_time(_: Array) -> None:
        if context.has_used(0.3):
            raise StopIteration

    found = minimize(  # type: ignore[call-overload]
        cost_and_slope,
        np.zeros(len(free)),
        jac=True,
        method="L-BFGS-B",
        bounds=[(-np.log(lot), 20.0) for lot in (model.demand * start)[free]],
        callback=stop_in_time,
        options={"maxiter": 300, "ftol": 0, "gtol": 1e-3},
    )
    if not found.success and found.status != 2:  # 2: no step lowers the cost any more
        context.warnings.append(
            f"the search for review periods was cut off after {found.nit} steps; cheaper ones "
            "may exist"
        )
    best: Array = plans(found.x[None])[0][0]
    return best


def economic_periods(model: CostModel) -> Array:
    """The paper's equation 5."""
    for product in model.shop.products:
        if product.review_period is None and not product.setup_cost:
            raise InputError(
                "has no setup_cost, so its economic lot is empty; give a max_utilization",
                (labelled("product", product.name),),
            )
    return np.where(model.free, _economic(model), model.given)


def capacitated_periods(model: CostModel, most: float) -> Array:
    """The paper's program 8, which is convex in the logarithms of the periods."""
    from scipy.optimize import minimize

    routes, free = model.routes, model.free
    room = most - model.net_load - model.setup_load(model.given)
    if room[worst := int(room.argmin())] <= 0:
        raise UnstableError(
            f"is loaded to {most - room[worst]:.1%} before any set-up that can be planned, "
            f"which leaves no room under max_utilization {most:g}",
            (labelled("station", routes.names[worst]),),
        )
    if not free.any():
        return model.given
    periods = _start(model, room)
    uses = np.zeros((len(room), len(periods)))
    np.add.at(uses, (routes.station, routes.flow), model.setup)
    uses = (uses / periods / room[:, None])[:, free]
    costs = np.array([model.order_cost / periods, model.holding * model.demand * periods / 2])
    ordering, holding = costs[:, free] / costs[:, free].mean()
    found = minimize(  # type: ignore[call-overload]
        lambda x: ordering @ np.exp(-x) + holding @ np.exp(x),
        np.zeros(free.sum()),
        jac=lambda x: holding * np.exp(x) - ordering * np.exp(-x),
        method="SLSQP",
        bounds=[(-np.log(lot), 20.0) for lot in (model.demand * periods)[free]],
        constraints={
            "type": "ineq",
            "fun": lambda x: 1 - uses @ np.exp(-x),
            "jac": lambda x: uses * np.exp(-x),
        },
        options={"maxiter": 2000, "ftol": 1e-10},
    )
    if found.status not in (0, 8):  # 8: rounding hides any further descent
        raise ComputationError(f"no economic periods were found: {found.message}")
    periods[free] *= np.exp(found.x)
    periods[free] *= _stretch(model, periods, room)
    return periods
