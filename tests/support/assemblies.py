"""Published assemblies."""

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


def ternary(size, unit=1.0):
    """Three operations feed each, with times and costs that vary. Every seventh is constant."""
    operations = [
        AssemblyOperation(
            str(i),
            tl.Gamma(mean=(1 + i % 5) * unit, scv=0.2 + i % 4 / 4) if i % 7 != 2 else 3 * unit,
            holding_cost=(1 + i % 3) / unit,
            feeds=str((i - 1) // 3) if i else None,
        )
        for i in range(size)
    ]
    return Assembly(operations, delay_cost=8 * size / unit)
