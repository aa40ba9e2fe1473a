"""Sharing out a total among the buffers or the stations of a line."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..methods._statistics import Array
from ._search import ModelT, Point, Search, Space

_ROUNDING = 1e-9
_LISTABLE = 20_000
# A unit is taken to gain as 1 / (count + offset) ** power. Higher powers make shorter leaps.
_POWERS = (2, 4, 8, 16)
_FEWEST_GROUPS, _LEAPS_AHEAD = 12, 5


@dataclass
class Allocation(Space[ModelT]):
    """Counts from `least` to `most` whose `costs` add up to as much of `total` as they can.

    More is never worse. `clues` guesses from one result which counts are the most wanted.
    """

    build: Callable[[Point], ModelT]
    describe: Callable[[Point], dict[str, Any]]
    least: Array
    most: Array
    costs: Array
    total: float
    start: Point = ()
    clues: Callable[[Any, Point], Array] | None = None
    offset: float = 2.0
    noun: str = "allocation"

    def model(self, point: Point) -> ModelT:
        return self.build(point)

    def choice(self, point: Point) -> dict[str, Any]:
        return self.describe(point)

    def cost(self, point: Point) -> float:
        return float(self.costs @ point)

    def holds(self, point: Point) -> bool:
        inside = bool(((self.least <= point) & (point <= self.most)).all())
        return inside and not self._spare(np.array(point))[1].any() and self._within(point)

    def around(self, point: Point | None, total: float) -> Self:
        """With another total, starting in the proportions of `point`, or evenly."""
        space = replace(self, total=total)
        shape = np.ones(len(self.costs)) if point is None else np.array(point) + self.offset
        space.start = space._in_proportion(shape)
        return space

    @cached_property
    def size(self) -> float:  # type: ignore[override]
        free = (self.total - self.costs @ self.least) / self.costs.max()
        loose = int((self.most - self.least >= free).sum())
        if (
            loose > 1
            and math.comb(min(int(free), 10**5) + min(loose, 50) - 1, min(loose, 50) - 1)
            > _LISTABLE
        ):
            return math.inf
        count = sum(1 for _ in zip(self.everything(), range(_LISTABLE + 1), strict=False))
        return math.inf if count > _LISTABLE or len(self.costs) > 50 else count

    def everything(self) -> Iterator[Point]:
        """Those to which nothing can be added."""
        least, most, costs = self.least.tolist(), self.most.tolist(), self.costs.tolist()
        if len(costs) > 50:
            return
        room = [(high - low) * cost for low, high, cost in zip(least, most, costs, strict=True)]

        def extend(head: Point, left: float) -> Iterator[Point]:
            if (j := len(head)) == len(costs):
                yield head
                return
            top = int(min(most[j] - least[j], left / costs[j] + _ROUNDING))
            needed = (left - sum(room[j + 1 :]) - max(costs)) / costs[j]
            bottom = top if j == len(costs) - 1 else min(top, math.floor(max(needed, -1)) + 1)
            for more in range(bottom, top + 1):
                yield from extend((*head, int(least[j]) + more), left - more * costs[j])

        yield from extend((), self.total - float(self.costs @ self.least))

    def leap(self, search: Search[ModelT]) -> bool:
        here, judge = search.best, search.judge
        verdict = search.verdict(here)
        clues = self.clues(verdict.result, here) if self.clues and verdict else np.ones(len(here))
        if self.clues and self._follow(search, clues):
            return True
        if not judge.affords(min(len(here), _FEWEST_GROUPS) + len(_POWERS)):
            return False
        # A long line is probed in groups of neighbours, and the clues tell these apart.
        groups = max(_FEWEST_GROUPS, (judge.budget - judge.spent) / judge.cost / _LEAPS_AHEAD)
        together = math.ceil(len(here) / groups)
        return self._follow(search, self._slopes(search, 1, together, clues + 1e-12))

    def neighbours(self, search: Search[ModelT]) -> Iterable[Point]:
        here, count = search.best, len(search.best)
        if search.judge.affords(2 * count + 4):
            gains, losses = self._slopes(search, 1), self._slopes(search, -1)
        elif self.clues and (verdict := search.verdict(here)):
            gains = losses = self.clues(verdict.result, here)
        else:
            gains = losses = 1 / (np.array(here) + self.offset)
        gains, losses = gains / self.costs, losses / self.costs
        wanting = [j for j in np.argsort(-gains, kind="stable") if here[j] < self.most[j]]
        giving = [i for i in np.argsort(losses, kind="stable") if here[i] > self.least[i]]
        pairs = [(i, j) for i in giving[:12] for j in wanting[:12] if i != j]
        pairs.sort(key=lambda pair: losses[pair[0]] - gains[pair[1]])
        exact = search.judge.method == "exact"
        singles = [self._moved(here, i, j, gains) for i, j in pairs[: None if exact else 2 * count]]
        yield from filter(None, singles)
        if exact:  # two steps at once get past a ridge
            for point in sorted(filter(None, singles), key=search.merit, reverse=True)[:2]:
                yield from filter(None, (self._moved(point, i, j, gains) for i, j in pairs))

    def _within(self, point: Iterable[float]) -> bool:
        return bool(self.costs @ np.asarray(point) <= self.total * (1 + _ROUNDING))

    def _spare(self, counts: Array) -> tuple[float, Any]:
        """What is left of the total, and which counts it could raise."""
        left = self.total * (1 + _ROUNDING) - float(self.costs @ counts)
        return left, (counts < self.most) & (self.costs <= left)

    def _slopes(
        self, search: Search[ModelT], direction: int, together: int = 1, clues: Array | None = None
    ) -> Array:
        """The merit of a unit more, or of one less, in each place."""
        here, slopes = np.array(search.best), np.zeros(len(search.best))
        if not math.isfinite(base := search.merit(search.best)):
            return slopes
        steps = (here + direction * (1 + here // 16)).clip(self.least, self.most) - here
        if together == 1 and direction > 0:
            steps[(steps == 0) & (here > self.least)] = -1
        for first in range(0, len(here), together):
            group, there = slice(first, first + together), here.copy()
            there[group] += steps[group].astype(int)
            weights = np.ones(len(here[group])) if clues is None else clues[group]
            if moved := steps[group] @ weights:
                change = search.merit(tuple(there.tolist())) - base
                slopes[group] = np.clip(change / moved * weights, 0, abs(base))
        return slopes

    def _follow(self, search: Search[ModelT], slopes: Array) -> bool:
        """Tries the allocations at which a model of the slopes makes them equal."""
        if not slopes.max() > 0:
            return False
        wanted = np.maximum(slopes / slopes.max(), 1e-3) / self.costs
        shape = np.array(search.best) + self.offset
        leaps = [self._in_proportion(shape * wanted ** (1 / power)) for power in _POWERS]
        return any(search.offer(point) for point in leaps)

    def _in_proportion(self, shape: Array) -> Point:
        """With count + offset as nearly proportional to `shape` as the limits allow."""
        shape = shape / shape.min()
        low, high = 0.0, self.total / self.costs.min() + self.offset + 1

        def counts(scale: float) -> Array:
            rounded: Array = np.floor(scale * shape - self.offset + 0.5)
            return rounded.clip(self.least, self.most)

        for _ in range(64):
            middle = (low + high) / 2
            low, high = (middle, high) if self._within(counts(middle)) else (low, middle)
        # Of equals, the middle of the line comes first.
        centred = 1 + 1e-9 * np.abs(np.linspace(-1, 1, len(shape)))
        return self._filled(counts(low), lambda now: shape / (now + self.offset + 0.5) / centred)

    def _filled(self, counts: Array, worth: Callable[[Array], Array]) -> Point:
        while (spare := self._spare(counts))[1].any():
            j = np.where(spare[1], worth(counts), -np.inf).argmax()
            # What one dear unit leaves may buy a million cheap ones.
            room = min(spare[0] / self.costs[j], self.most[j] - counts[j])
            counts[j] += max(1, room // (4 * len(counts)))
        return tuple(int(count) for count in counts)

    def _moved(self, point: Point, giver: int, taker: int, gains: Array) -> Point | None:
        counts = np.array(point, dtype=float)
        counts[taker] += 1
        counts[giver] -= max(1, math.ceil(-self._spare(counts)[0] / self.costs[giver]))
        if counts[giver] < self.least[giver] or counts[taker] > self.most[taker]:
            return None
        return self._filled(counts, lambda now: gains / (now + self.offset))
