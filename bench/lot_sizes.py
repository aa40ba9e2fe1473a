"""The accuracy and the speed of lot sizing in a job shop."""

import time
from itertools import product

import numpy as np

import taktline as tl

from .figures import Figures
from .peers import with_simpy

FACTORS = {
    "net_utilization": (0.65, 0.75, 0.85),
    "setup_time": ((30, 60), (90, 180)),
    "setup_cost": ((0, 0), (6.67, 13.33), (20, 40), (60, 120)),
    "fill_rate": (0.9, 0.98),
}


def _planned(shop: tl.planning.JobShop, **options: str) -> tuple[float, tl.planning.JobShopResult]:
    began = time.process_time()
    result = tl.evaluate(shop, threads=1, **options)
    return time.process_time() - began, result


def _misses(result: tl.planning.JobShopResult) -> list[float]:
    return [100 * abs(p.fill_rate.value - p.target_fill_rate) for p in result.products]


def run(figures: Figures) -> None:
    """One shop for each of the 48 cells of the paper's design, then large ones."""
    cells = [dict(zip(FACTORS, cell, strict=True)) for cell in product(*FACTORS.values())]
    runs = [_planned(tl.planning.random_job_shop(seed, **cell)) for seed, cell in enumerate(cells)]
    seconds = [each for each, _ in runs]
    misses = np.array([_misses(result) for _, result in runs])
    errors = np.array([100 * (r.approximate_cost / r.cost.value - 1) for _, r in runs])
    figures.show("fill rates in a fresh run, mean points from the target", misses.mean())
    figures.show("the farthest of 480", misses.max(), most=0.5)
    figures.show("% of approximate costs within 10%", 100 * np.mean(abs(errors) <= 10), least=90)
    figures.show("their lowest error in %", errors.min())
    figures.show("their highest error in %", errors.max())
    figures.show("10 products on 5 stations, median CPU seconds", np.median(seconds))
    figures.show("the slowest in CPU seconds", max(seconds))
    operations = max(seconds) * with_simpy.operations_a_second()
    figures.show("the slowest in SimPy part-operations", operations, most=500_000)
    for costs in FACTORS["setup_cost"][:2]:
        shop = tl.planning.random_job_shop(products=200, stations=30, setup_cost=costs)
        took, _ = _planned(shop, method="van-nyen")
        figures.show(f"200 products on 30, set-up costs {costs}, CPU seconds of search", took)
