"""SimPy, whose speed is also the unit for the time of the other methods."""

import random
from collections.abc import Iterator
from functools import cache

import simpy

from ..figures import require_close, timed


def throughput(stations: int, places: int, duration: float) -> float:
    environment = simpy.Environment()
    draw = random.Random(1).expovariate
    buffers = [None, *(simpy.Store(environment, places) for _ in range(stations - 1)), None]
    made = 0

    def station(before: simpy.Store | None, after: simpy.Store | None) -> Iterator[simpy.Event]:
        nonlocal made
        while True:
            if before is not None:
                yield before.get()
            yield environment.timeout(draw(1.0))
            if after is not None:
                yield after.put(None)
            else:
                made += 1

    for j in range(stations):
        environment.process(station(buffers[j], buffers[j + 1]))
    environment.run(until=duration)
    return made / duration


@cache
def operations_a_second() -> float:
    """On L(10, 5)."""
    duration = 10_000
    seconds, rate = timed(lambda: throughput(10, 5, duration))
    require_close("SimPy", rate, 0.7633, 0.03)
    return 10 * rate * duration / seconds
