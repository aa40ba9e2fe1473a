"""The compiled simulation of a job shop, and how long it has to run."""

import math
from enum import IntEnum

import numpy as np

from ... import _core
from ..._distributions import Constant, Distribution, Erlang, Exponential, Gamma
from ..._errors import MethodError
from ..._host import require_memory
from ..._record import labelled
from ..._wording import roughly
from ...models._job_shop import ShopProduct
from .._shared._context import DEFAULT_PRECISION, REPLICATIONS, RunContext
from .._shared._replications import seeding
from .._shared._statistics import Array
from ._costs import Approximation, CostModel

_WORK_OF_A_STEP, _WORK_OF_A_UNIT = 50, 2
_BYTES_A_STREAM = 1600
_LARGEST_LOT = 1e12
_MOST_WORK = 1e12


class Of(IntEnum):
    """The columns of each product, as in cpp/simulation/planning/shop_engine.h."""

    DEMAND, SERVED, STOCK, VALUE, ORDERS, LEAD, LEAD_SQUARED = range(7)


class At(IntEnum):
    """Those of each station."""

    BUSY, WAIT, VISITS = range(3)


def fill_tolerance(context: RunContext) -> float:
    """The half-width wanted of each fill rate."""
    return 2 * (context.options.precision or DEFAULT_PRECISION)


def _gamma_scv(time: Distribution) -> float | None:
    """Where the sum over a lot can be drawn at once."""
    return time.scv if isinstance(time, Constant | Exponential | Erlang | Gamma) else None


def _gap(product: ShopProduct) -> _core.Law | None:
    if product.demand_scv == 1:
        return None
    mean, scv = 1 / product.demand, product.demand_scv
    return (Gamma(mean=mean, scv=scv) if scv else Constant(value=mean))._law()


class Simulator:
    """For one set of review periods. Lengths count finished orders."""

    def __init__(self, model: CostModel, periods: Array, expected: Approximation) -> None:
        self.model, self.periods = model, periods
        self._stations = 1 + len(Of) * len(periods)
        self._traces = self._stations + len(At) * len(model.routes.names)
        products, lots = model.shop.products, model.demand * periods
        if (largest := lots.max()) > _LARGEST_LOT:
            raise MethodError(
                f"has lots of {roughly(largest)} units, too many to count; use a larger unit",
                (labelled("product", products[lots.argmax()].name),),
            )
        singly = [
            (p.demand_scv != 1) + sum(_gamma_scv(step.time) is None for step in p.route)
            for p in products
        ]
        steps = np.array([len(product.route) + 2 for product in products])
        work = _WORK_OF_A_STEP * steps + _WORK_OF_A_UNIT * lots * singly
        self.work = float(np.average(work, weights=1 / periods))
        # A queue forgets its start in about its mean wait over its idle share.
        memory = (expected.queues.wait / (1 - expected.queues.utilization)).max()
        span = 10 * (periods + expected.queues.lead_time).max() + 20 * memory
        self.warm_up = math.ceil(span * (1 / periods).sum())
        self.least_run = 4 * self.warm_up
        self.most_run = _MOST_WORK / self.work / REPLICATIONS
        if self.least_run > self.most_run:
            raise MethodError(
                f"a simulation needs about {roughly(self.least_run * REPLICATIONS)} orders, since "
                "a station is nearly full, or the review periods or the lots are very unequal"
            )

    def start(
        self, levels: Array, trace: int, seed: int, context: RunContext
    ) -> _core.Replications:
        model = self.model
        streams = 2 * (len(model.setup) + len(levels))
        needed = REPLICATIONS * (_BYTES_A_STREAM * streams + 100 * trace * len(levels))
        require_memory(needed, "the simulation")
        stations = iter(model.routes.station.tolist())
        products = []
        for product, period, level in zip(model.shop.products, self.periods, levels, strict=True):
            route = [
                _core.SimulatedShopStep(
                    next(stations),
                    step.setup_time._law() if step.setup_time else None,
                    step.time._law(),
                    step.time.mean,
                    _gamma_scv(step.time),
                    value,
                )
                for step, value in zip(product.route, product._values(), strict=True)
            ]
            products.append(
                _core.SimulatedShopProduct(product.demand, _gap(product), period, level, route)
            )
        return _core.simulate_job_shop(
            _core.SimulatedShop(products, len(model.routes.names), trace),
            seeding(seed),
            context.poll,
        )

    def of(self, totals: Array, column: Of) -> Array:
        return totals[..., 1 + column : self._stations : len(Of)]

    def at(self, totals: Array, column: At) -> Array:
        return totals[..., self._stations + column : self._traces : len(At)]

    def served(self, totals: Array, levels: Array) -> Array:
        """From a trace of `levels[product, k]`, the demand served in [replication, product, k]."""
        sums = totals[:, self._traces :].reshape(REPLICATIONS, *levels.shape, 2).cumsum(axis=2)
        served: Array = levels * sums[..., 0] - sums[..., 1]
        return served
