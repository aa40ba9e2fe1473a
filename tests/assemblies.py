"""Assemblies for tests and benchmarks."""

import numpy as np

import taktline as tl
from taktline.planning import Assembly, AssemblyOperation


def published(table, sigma, delay_cost, distribution=1, **_):
    """The networks of Axsäter (2006), Figures 3 and 4."""
    feeds = [None, None, "1", "1", "1"] if table == 1 else [None, "1", "1", "2", "2", "3", "3"]
    scale = sigma / distribution**0.5
    operations = []
    for number, fed in enumerate(feeds, 1):
        factor = 2 if table == 2 and number in (4, 6) else 1
        time, fixed = tl.Gamma(mean=factor * scale, scv=distribution), factor * (1 - scale)
        operations.append(
            AssemblyOperation(str(number), time, fixed_time=fixed, holding_cost=1, feeds=fed)
        )
    return Assembly(operations, delay_cost=delay_cost)


def random_tree(size, seed, reach=None, unit=1.0):
    """Each operation feeds one of the `reach` before it, or any before it. A tenth are constant."""
    random = np.random.default_rng(seed)
    operations = []
    for i in range(size):
        mean, scv = random.uniform(1, 10) * unit, random.uniform(0.05, 1)
        family = random.choice([tl.Gamma, tl.LogNormal])
        operations.append(
            AssemblyOperation(
                str(i),
                family(mean=mean, scv=scv) if random.random() > 0.1 else mean,
                holding_cost=random.uniform(0.2, 5) / unit,
                feeds=str(random.integers(max(0, i - (reach or i)), i)) if i else None,
            )
        )
    held = sum(each.holding_cost for each in operations)
    return Assembly(operations, delay_cost=held * random.uniform(1, 10))
