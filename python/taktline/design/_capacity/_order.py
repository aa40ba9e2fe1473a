"""The best order of a line's stations."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import Any, Unpack

from ...methods._shared._context import RunContext
from .. import _levers as levers
from .._search._integer_search import ModelT, Point, Search, Space
from .._search._options import SearchOptions, answer
from .._search._plan import Plan
from .._search._planner import Planner

_MOST_LISTED_STATIONS = 9  # more have millions of orders, which no budget could try one by one


class _Orders(Space[ModelT]):
    noun = "order"

    def __init__(self, line: ModelT) -> None:
        self.line, self.names = line, levers.names_of(line)
        self.start = tuple(range(len(self.names)))
        count = len(self.names)
        self.size = math.factorial(count) if count <= _MOST_LISTED_STATIONS else math.inf

    def model(self, point: Point) -> ModelT:
        reordered: ModelT = levers.in_order(self.line, point)
        return reordered

    def choice(self, point: Point) -> dict[str, Any]:
        return {"order": tuple(self.names[j] for j in point)}

    def everything(self) -> Iterator[Point]:
        return permutations(self.start)

    def leap(self, search: Search[ModelT]) -> bool:
        """Tries the busiest stations at the ends, and spread out between the others."""
        if evaluation := search.evaluation(self.start):
            shares = [s.working.value + s.down.value for s in evaluation.result.stations]
            ranked = sorted(self.start, key=lambda j: -shares[j])
            bowl = (*ranked[::2], *reversed(ranked[1::2]))
            half = (len(ranked) + 1) // 2
            busy = sorted(ranked[:half], key=bowl.index)
            turns = [0] * len(ranked)
            turns[::2], turns[1::2] = busy, ranked[half:][::-1]
            for point in (bowl, tuple(turns)):
                search.offer(point)
        return False

    def neighbours(self, search: Search[ModelT]) -> Iterator[Point]:
        here = search.best
        for i, j in combinations(range(len(here)), 2):
            head, part, tail = here[:i], here[i : j + 1], here[j + 1 :]
            yield (*head, part[-1], *part[1:-1], part[0], *tail)
        for i, j in combinations(range(len(here)), 2):
            head, part, tail = here[:i], here[i : j + 1], here[j + 1 :]
            for changed in (part[::-1], part[1:] + part[:1], part[-1:] + part[:-1]):
                yield head + changed + tail


def order(model: ModelT, **options: Unpack[SearchOptions]) -> Plan[ModelT, Any]:
    """The order of the stations with the highest throughput.

    Buffers and cards stay in place while the stations move. The plan's choice has the stations'
    names under "order". Today's order stays unless another beats it.

    Args:
        model: A `Line`, `CyclicLine`, `FluidLine`, `BernoulliLine` or `SlottedLine`. A fluid line
            in which one station inspects another has no free order, and is refused.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact", "decomposition" and
            "simulation", as far as the kind of model has them.
    """
    space = _Orders(model)
    space.model(space.start)

    def work(method: str, context: RunContext) -> Plan[ModelT, Any]:
        return Planner(model, Search(space, method, context)).plan(given_qualifies=True)

    return answer(work, options)
