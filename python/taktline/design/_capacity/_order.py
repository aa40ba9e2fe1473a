"""The best order of a line's stations."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import Any, Unpack

from ..methods._job import Job
from . import _levers as levers
from ._asking import SearchOptions, answer
from ._plan import Plan
from ._planning import Planner
from ._search import ModelT, Point, Search, Space


class _Orders(Space[ModelT]):
    noun = "order"

    def __init__(self, line: ModelT) -> None:
        self.line, self.names = line, levers.names_of(line)
        self.start = tuple(range(len(self.names)))
        self.size = math.factorial(len(self.names)) if len(self.names) < 10 else math.inf

    def model(self, point: Point) -> ModelT:
        reordered: ModelT = levers.in_order(self.line, point)
        return reordered

    def choice(self, point: Point) -> dict[str, Any]:
        return {"order": tuple(self.names[j] for j in point)}

    def everything(self) -> Iterator[Point]:
        return permutations(self.start)

    def leap(self, search: Search[ModelT]) -> bool:
        """Tries the busiest stations at the ends, and spread out between the others."""
        if verdict := search.verdict(self.start):
            shares = [s.working.value + s.down.value for s in verdict.result.stations]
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
    """The order of the stations with the highest throughput. Buffers and cards stay in place."""
    space = _Orders(model)
    space.model(space.start)

    def work(method: str, job: Job) -> Plan[ModelT, Any]:
        return Planner(model, Search(space, method, job)).plan(given_qualifies=True)

    return answer(work, options)
