"""Sourcing plans for a year of weeks, 50 products and 10 sources."""

from functools import partial

import numpy as np

import taktline as tl
from taktline.planning import Source, SourcedProduct, Sourcing

from .figures import Figures, require_close, timed


def year(seed: int, *, ties: bool = False) -> Sourcing:
    """Seasonal demand whose peak exceeds the nine limited sources. With `ties`, costs are whole."""
    random = np.random.default_rng(seed)
    season = 1 + 0.5 * np.sin(np.arange(52) * 2 * np.pi / 52 + random.uniform(3, 4, (50, 1)))
    demand = random.uniform(20, 200, (50, 1)) * season
    costs = random.uniform(4, 8, (10, 50)).round(0 if ties else 6)
    costs[-1] += 5
    products = [
        SourcedProduct(
            f"P{p}",
            demand=demand[p],
            holding_cost=0.25 if ties else random.uniform(0.05, 0.5),
            load=1 if ties else random.uniform(0.5, 1.5),
            stock=2 * demand[p, 0],
        )
        for p in range(50)
    ]
    sources = [
        Source(
            f"S{s}",
            cost={product.name: cost for product, cost in zip(products, costs[s], strict=True)},
            capacity=demand.sum() / 52 / 9 if s < 9 else None,
            lead_time=s % 4,
        )
        for s in range(10)
    ]
    return Sourcing(products, sources)


def run(figures: Figures) -> None:
    for ties in (False, True):
        seconds, plan = timed(partial(tl.evaluate, year(1, ties=ties), threads=1), repeats=1)
        simulated = plan.simulated_cost
        require_close("the simulation", simulated.value, plan.cost.value, 3 * simulated.error)
        name = "many ties" if ties else "distinct costs"
        figures.show(f"52 periods, 50 products, 10 sources, {name}, seconds", seconds, most=10)
