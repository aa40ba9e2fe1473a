"""The approximate cost of review periods (Van Nyen et al., 2006, section 3.1)."""

import math
from dataclasses import dataclass

import numpy as np

from ...models._job_shop import JobShop
from .._shared._open_network import Queues, Routes, queues_of
from .._shared._statistics import Array


@dataclass(frozen=True)
class Approximation:
    """Of each product. Costs are per time unit."""

    queues: Queues
    level: Array
    deviation: Array  # of the demand that the level has to cover
    stock: Array
    setup_cost: Array
    wip_cost: Array
    stock_cost: Array

    @property
    def cost(self) -> Array:
        total: Array = (self.setup_cost + self.wip_cost + self.stock_cost).sum(axis=-1)
        return total


class CostModel:
    """A shop as arrays over its products and over their steps."""

    def __init__(self, shop: JobShop) -> None:
        products = shop.products
        steps = [step for product in products for step in product.route]
        self.shop = shop
        self.routes = Routes([[step.station for step in product.route] for product in products])
        self.interest = shop.holding_rate / shop.cost_period
        self.demand = np.array([product.demand for product in products])
        self.demand_scv = np.array([product.demand_scv for product in products])
        self.target = np.array([product.fill_rate for product in products])
        self.order_cost = np.array([product.setup_cost for product in products])
        self.holding = self.interest * np.array([product.value for product in products])
        self.given = np.array([product.review_period or math.inf for product in products])
        self.free = np.isinf(self.given)

        self.flow_rate = self.demand[self.routes.flow]
        values = np.array([value for product in products for value in product._values()])
        self.step_holding = self.interest * values * self.flow_rate
        self.work = self.flow_rate * np.array([step.time.mean for step in steps])
        scv = np.array([step.time.scv for step in steps]) + self.demand_scv[self.routes.flow]
        self.work_variance = self.work**2 / self.flow_rate * scv
        self.setup = np.array([step.setup_time.mean if step.setup_time else 0.0 for step in steps])
        self.setup_variance = self.setup**2 * [
            s.setup_time.scv if s.setup_time else 0.0 for s in steps
        ]
        self.net_load = self.routes.by_station(self.work)

    def setup_load(self, periods: Array) -> Array:
        return self.routes.by_station(self.setup / periods[..., self.routes.flow])

    def require_capacity(self) -> None:
        self.routes.require_capacity(self.net_load, "even without set-ups the demand takes")
        self.routes.require_capacity(
            self.net_load + self.setup_load(self.given),
            "the demand and the set-ups take",
            "; lengthen the review periods",
        )

    def approximate(self, periods: Array) -> Approximation:
        """Rows of `periods` are plans, each of which leaves spare capacity."""
        span = periods[..., self.routes.flow]
        means = span * self.work + self.setup
        variances = span * self.work_variance + self.setup_variance
        queues = queues_of(self.routes, 1 / periods, np.zeros_like(periods), means, variances)
        lot, covered = self.demand * periods, self.demand * (periods + queues.lead_time)
        variance = covered * self.demand_scv + self.demand**2 * queues.lead_variance
        deviation = np.maximum(np.sqrt(variance), 1e-9 * lot)
        safety = deviation * _safety_factor((1 - self.target) * lot / deviation)
        # At low targets the net stock is no measure of that on hand, which is at least this much.
        stock = np.maximum(lot / 2 + safety, np.minimum(self.target, 0.5) * self.target * lot / 2)
        return Approximation(
            queues,
            np.maximum(covered + safety, 0),
            deviation,
            stock,
            self.order_cost / periods,
            self.routes.by_flow(self.step_holding * queues.step_time),
            self.holding * stock,
        )

    def lower_bound(self) -> float:
        """Per time unit, by the paper's equations 9 and 10."""
        slope = self.routes.by_flow(self.step_holding * self.work)
        slope += self.target**2 * self.holding * self.demand / 2
        return float(2 * np.sqrt(self.order_cost * slope).sum() + self.step_holding @ self.setup)


def _safety_factor(loss: Array) -> Array:
    """Inverts the normal loss function, whose logarithm is concave, by Newton's method."""
    from scipy.special import ndtr

    peak = 1 / math.sqrt(2 * math.pi)
    k: Array = np.where(loss > peak, peak - loss, np.sqrt(2 * np.log(np.maximum(peak / loss, 1))))
    for _ in range(6):
        tail = ndtr(-k)
        found = peak * np.exp(-(k**2) / 2) - k * tail
        k = k + np.log(found / loss) * found / tail
    return k
