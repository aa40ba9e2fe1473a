"""Release dates for large trees, by the decomposition and by the sample average."""

import time

import numpy as np

import taktline as tl
from taktline.planning import Assembly, AssemblyOperation

from .figures import Figures


def random_tree(size: int, seed: int, reach: int = 0) -> Assembly:
    """Each operation feeds one of the `reach` before it, or any before it. A tenth are constant."""
    random = np.random.default_rng(seed)
    operations = []
    for i in range(size):
        mean, scv = random.uniform(1, 10), random.uniform(0.05, 1)
        family = (tl.Gamma, tl.LogNormal)[random.integers(2)]
        operations.append(
            AssemblyOperation(
                str(i),
                family(mean=mean, scv=scv) if random.random() > 0.1 else mean,
                holding_cost=random.uniform(0.2, 5),
                feeds=str(random.integers(max(0, i - (reach or i)), i)) if i else None,
            )
        )
    held = sum(each.holding_cost for each in operations)
    return Assembly(operations, delay_cost=held * random.uniform(1, 10))


def run(figures: Figures) -> None:
    for size, seed, reach in ((30, 1, 0), (30, 2, 3), (200, 0, 0), (200, 1, 5)):
        model, costs = random_tree(size, seed, reach), []
        label = f"{size} operations, {'deep' if reach else 'bushy'}"
        for method in ("decomposition", "sample-average"):
            began = time.process_time()
            costs.append(tl.evaluate(model, method=method, threads=1).cost.value)
            figures.show(f"{label}, {method}, CPU seconds", time.process_time() - began)
        figures.show(f"{label}, cost over the decomposition's", costs[1] / costs[0], most=1)
