"""Random job shops (Van Nyen et al., 2006, appendix 1)."""

from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from .._distributions._base import Seed
from .._record import Record
from .._values import Many, NotNegative, whole
from ..methods._shared._context import Fraction
from ..models._job_shop import MOST_PRODUCTS, JobShop, RoutingStep, ShopProduct

_MINUTES_A_YEAR = 525_600
# Table A1: the shares of a station's load, by the number of its products.
_PROFILES = {
    4: (0.30, 0.28, 0.25, 0.17),
    5: (0.30, 0.25, 0.20, 0.15, 0.10),
    6: (0.25, 0.20, 0.17, 0.15, 0.13, 0.10),
    7: (0.20, 0.17, 0.16, 0.14, 0.12, 0.11, 0.10),
    8: (0.17, 0.15, 0.15, 0.12, 0.11, 0.10, 0.10, 0.10),
}


class _Design(Record):
    seed: Seed
    products: Annotated[int, BeforeValidator(whole(6, MOST_PRODUCTS))]
    stations: Annotated[int, BeforeValidator(whole(4, MOST_PRODUCTS))]
    net_utilization: Fraction
    setup_time: Many[NotNegative]
    setup_cost: Many[NotNegative]
    fill_rate: Fraction

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, ends in (("setup_time", self.setup_time), ("setup_cost", self.setup_cost)):
            if len(ends) != 2 or ends[0] > ends[1]:
                raise ValueError(f"{name} must be a lowest and a highest value, got {list(ends)}")
        if self.stations > self.products:
            raise ValueError(f"stations must be at most {self.products}, got {self.stations}")
        return self


def _routes(products: int, stations: int, rng: np.random.Generator) -> list[list[int]]:
    """Routes of 2 to 4 distinct stations, 3 on average, with each within a third of its share."""
    lengths = rng.integers(2, 5, products)
    while lengths.sum() != 3 * products:
        lengths = rng.integers(2, 5, products)
    routes = [rng.permutation(stations)[:length].tolist() for length in lengths]
    visits = np.bincount(np.concatenate(routes), minlength=stations)
    least, most = 2 * products // stations, -(-4 * products // stations)
    while visits.min() < least or visits.max() > most:
        full, idle = int(visits.argmax()), int(visits.argmin())
        movable = [route for route in routes if full in route and idle not in route]
        route = movable[rng.integers(len(movable))]
        route[route.index(full)] = idle
        visits[[full, idle]] += -1, 1
    return routes


def random_job_shop(
    seed: int = 0,
    *,
    products: int = 10,
    stations: int = 5,
    net_utilization: float = 0.85,
    setup_time: tuple[float, float] = (30, 60),
    setup_cost: tuple[float, float] = (6.67, 13.33),
    fill_rate: float = 0.98,
) -> JobShop:
    """A random shop like those that Van Nyen et al. (2006) study.

    Its times are in minutes and its costs are for a year.

    Args:
        seed: The seed of the random numbers, a whole number from 0.
        products: The number of products, from 6 to 1,000.
        stations: The number of stations, from 4 up to that of the products.
        net_utilization: The load of each station without set-ups, above 0 and below 1.
        setup_time: The lowest and the highest mean set-up time, between which that of each step is
            drawn.
        setup_cost: The lowest and the highest cost of an order, between which that of each product
            is drawn.
        fill_rate: The target fill rate of every product, above 0 and below 1.
    """
    design = _Design(
        seed=seed,
        products=products,
        stations=stations,
        net_utilization=net_utilization,
        setup_time=setup_time,
        setup_cost=setup_cost,
        fill_rate=fill_rate,
    )
    rng, load = np.random.default_rng(design.seed), design.net_utilization
    routes = _routes(design.products, design.stations, rng)
    shares = []
    for count in np.bincount(np.concatenate(routes)).tolist():
        profile = np.array(_PROFILES.get(count, np.linspace(2.5, 1, count)))
        shares.append(rng.permutation(profile / profile.sum()).tolist())

    def product(number: int, route: list[int]) -> ShopProduct:
        demand = load * rng.uniform(0.06, 0.1)
        steps = [
            RoutingStep(
                f"station {station + 1}",
                time=shares[station].pop() * load / demand,
                setup_time=rng.uniform(design.setup_time[0], design.setup_time[1]),
            )
            for station in route
        ]
        return ShopProduct(
            f"product {number}",
            demand=demand,
            value=rng.uniform(10, 15),
            material_share=rng.uniform(0.35, 0.5),
            setup_cost=rng.uniform(design.setup_cost[0], design.setup_cost[1]),
            fill_rate=design.fill_rate,
            route=steps,
        )

    return JobShop(
        [product(number, route) for number, route in enumerate(routes, 1)],
        holding_rate=rng.uniform(0.15, 0.25),
        cost_period=_MINUTES_A_YEAR,
        time_unit="min",
    )
