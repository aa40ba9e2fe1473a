"""Sharing out a total among the buffers or the stations of a line."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._errors import InputError
from ...methods._shared._statistics import Array
from ._integer_search import ModelT, Point, Search, Space
from ._margins import ROUNDING

# The allocations are listed one by one only up to this many, and up to this many counts in each.
_LISTABLE = 20_000
_MOST_LISTED_COUNTS = 50
# Free units beyond these are not counted, since two counts already share them in too many ways.
_MOST_COUNTED_UNITS = 10**5

# A unit is taken to gain as 1 / (count + offset) ** power. Higher powers make shorter leaps.
_POWERS = (2, 4, 8, 16)
# A long line is probed in at least this many groups, and in more if the budget then still pays for
# this many leaps.
_FEWEST_GROUPS = 12
_LEAPS_AHEAD = 5
# A probe changes a count by one unit, and by one more for every so many that it has, because a
# single unit hardly shows in a large count.
_UNITS_PER_PROBE_STEP = 16
_LEAST_CLUE = 1e-12  # keeps a group whose clues are all zero from being skipped
_LEAST_SLOPE_SHARE = 1e-3  # of the steepest slope, so that a leap never empties a count outright

# Slopes are measured for a step only if this many evaluations are then left for the moves.
_EVALUATIONS_FOR_MOVES = 4
_MOST_MOVE_ENDS = 12  # the likeliest givers, and the likeliest takers, that are paired into moves
_MOVES_PER_COUNT = 2  # that a step tries, unless exact chains compare them
_MOVES_CONTINUED = 2  # the best single moves, after which exact chains try a second one

_BISECTIONS = 64  # more than a float has bits of precision
_CENTRE_PREFERENCE = 1e-9  # relative; so small that it only breaks ties
# One round of filling gives a count at most 1 / this of its even share of what is left.
_FILLING_PORTIONS = 4


@dataclass
class Allocation(Space[ModelT]):
    """Counts from `least` to `most` whose `costs` add up to as much of `total` as they can.

    More is never worse. `clues` guesses from one result which counts are the most wanted. Where
    some counts make no model or one that can deadlock, starts have at least the `safe` ones.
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
    safe: Array | None = None

    def model(self, point: Point) -> ModelT:
        return self.build(point)

    def candidate(self, point: Point) -> ModelT | None:
        try:
            return self.build(point)
        except InputError:
            if self.safe is None:
                raise
            return None

    def choice(self, point: Point) -> dict[str, Any]:
        return self.describe(point)

    def cost(self, point: Point) -> float:
        return float(self.costs @ point)

    def holds(self, point: Point) -> bool:
        inside = bool(((self.least <= point) & (point <= self.most)).all())
        return inside and not self._spare(np.array(point))[1].any() and self._within(point)

    def around(self, point: Point | None, total: float) -> Self:
        """The same space with another total, starting in the proportions of `point` or evenly."""
        space = replace(self, total=total)
        shape = np.ones(len(self.costs)) if point is None else np.array(point) + self.offset
        floor = self.safe if self.safe is not None and space._within(self.safe) else self.least
        space.start = replace(space, least=floor).in_proportion(shape)
        return space

    @cached_property
    def size(self) -> float:  # type: ignore[override]
        free = (self.total - self.costs @ self.least) / self.costs.max()
        loose = min(int(np.count_nonzero(self.most - self.least >= free)), _MOST_LISTED_COUNTS)
        if loose > 1:
            units = min(int(free), _MOST_COUNTED_UNITS)
            if math.comb(units + loose - 1, loose - 1) > _LISTABLE:
                return math.inf
        count = sum(1 for _ in zip(self.everything(), range(_LISTABLE + 1), strict=False))
        return math.inf if count > _LISTABLE or len(self.costs) > _MOST_LISTED_COUNTS else count

    def everything(self) -> Iterator[Point]:
        """The allocations to which no unit can be added within the total."""
        least, most, costs = self.least.tolist(), self.most.tolist(), self.costs.tolist()
        if len(costs) > _MOST_LISTED_COUNTS:
            return
        room = [(high - low) * cost for low, high, cost in zip(least, most, costs, strict=True)]

        def extend(head: Point, left: float) -> Iterator[Point]:
            if (j := len(head)) == len(costs):
                yield head
                return
            top = int(min(most[j] - least[j], left / costs[j] + ROUNDING))
            needed = (left - sum(room[j + 1 :]) - max(costs)) / costs[j]
            bottom = top if j == len(costs) - 1 else min(top, math.floor(max(needed, -1)) + 1)
            for more in range(bottom, top + 1):
                yield from extend((*head, int(least[j]) + more), left - more * costs[j])

        yield from extend((), self.total - float(self.costs @ self.least))

    def leap(self, search: Search[ModelT]) -> bool:
        here, evaluator = search.best, search.evaluator
        evaluation = search.evaluation(here)
        clues = (
            self.clues(evaluation.result, here) if self.clues and evaluation else np.ones(len(here))
        )
        if self.clues and self._follow(search, clues):
            return True
        if not evaluator.affords(min(len(here), _FEWEST_GROUPS) + len(_POWERS)):
            return False
        # A long line is probed in groups of neighbours, and the clues tell these apart.
        groups = max(
            _FEWEST_GROUPS, (evaluator.budget - evaluator.spent) / evaluator.cost / _LEAPS_AHEAD
        )
        together = math.ceil(len(here) / groups)
        return self._follow(search, self._slopes(search, 1, together, clues + _LEAST_CLUE))

    def neighbours(self, search: Search[ModelT]) -> Iterable[Point]:
        here, count = search.best, len(search.best)
        if search.evaluator.affords(2 * count + _EVALUATIONS_FOR_MOVES):
            gains, losses = self._slopes(search, 1), self._slopes(search, -1)
        elif self.clues and (evaluation := search.evaluation(here)):
            gains = losses = self.clues(evaluation.result, here)
        else:
            gains = losses = 1 / (np.array(here) + self.offset)
        gains, losses = gains / self.costs, losses / self.costs
        wanting = [j for j in np.argsort(-gains, kind="stable") if here[j] < self.most[j]]
        giving = [i for i in np.argsort(losses, kind="stable") if here[i] > self.least[i]]
        pairs = [
            (i, j) for i in giving[:_MOST_MOVE_ENDS] for j in wanting[:_MOST_MOVE_ENDS] if i != j
        ]
        pairs.sort(key=lambda pair: losses[pair[0]] - gains[pair[1]])
        exact = search.evaluator.method == "exact"
        likeliest = pairs if exact else pairs[: _MOVES_PER_COUNT * count]
        singles = [self._moved(here, i, j, gains) for i, j in likeliest]
        yield from filter(None, singles)
        if exact:  # two steps at once get past a ridge
            ranked = sorted(filter(None, singles), key=search.merit, reverse=True)
            for point in ranked[:_MOVES_CONTINUED]:
                yield from filter(None, (self._moved(point, i, j, gains) for i, j in pairs))

    def _within(self, point: Iterable[float]) -> bool:
        return bool(self.costs @ np.asarray(point) <= self.total * (1 + ROUNDING))

    def _spare(self, counts: Array) -> tuple[float, Any]:
        """What is left of the total, and which counts it could raise."""
        left = self.total * (1 + ROUNDING) - float(self.costs @ counts)
        return left, (counts < self.most) & (self.costs <= left)

    def _slopes(
        self, search: Search[ModelT], direction: int, together: int = 1, clues: Array | None = None
    ) -> Array:
        """The merit of a unit more, or of one less, in each place."""
        here, slopes = np.array(search.best), np.zeros(len(search.best))
        if not math.isfinite(base := search.merit(search.best)):
            return slopes
        probes = 1 + here // _UNITS_PER_PROBE_STEP
        steps = (here + direction * probes).clip(self.least, self.most) - here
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
        wanted = np.maximum(slopes / slopes.max(), _LEAST_SLOPE_SHARE) / self.costs
        shape = np.array(search.best) + self.offset
        leaps = [self.in_proportion(shape * wanted ** (1 / power)) for power in _POWERS]
        return any(search.offer(point) for point in leaps)

    def in_proportion(self, shape: Array) -> Point:
        """The allocation whose counts plus `offset` are as near to `shape` as the limits allow."""
        shape = shape / shape.min()
        low, high = 0.0, self.total / self.costs.min() + self.offset + 1

        def counts(scale: float) -> Array:
            rounded: Array = np.floor(scale * shape - self.offset + 0.5)
            return rounded.clip(self.least, self.most)

        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if self._within(counts(middle)) else (low, middle)
        # Of equals, the middle of the line comes first.
        centred = 1 + _CENTRE_PREFERENCE * np.abs(np.linspace(-1, 1, len(shape)))
        return self._filled(counts(low), lambda now: shape / (now + self.offset + 0.5) / centred)

    def _filled(self, counts: Array, worth: Callable[[Array], Array]) -> Point:
        """Spends what is left of the total, each time on the count that is worth the most."""
        while (spare := self._spare(counts))[1].any():
            j = np.where(spare[1], worth(counts), -np.inf).argmax()
            # What one costly unit leaves may buy a million cheap ones.
            room = min(spare[0] / self.costs[j], self.most[j] - counts[j])
            counts[j] += max(1, room // (_FILLING_PORTIONS * len(counts)))
        return tuple(int(count) for count in counts)

    def _moved(self, point: Point, giver: int, taker: int, gains: Array) -> Point | None:
        """Gives `taker` one more unit at the expense of `giver`. None if a limit forbids it."""
        counts = np.array(point, dtype=float)
        counts[taker] += 1
        counts[giver] -= max(1, math.ceil(-self._spare(counts)[0] / self.costs[giver]))
        if counts[giver] < self.least[giver] or counts[taker] > self.most[taker]:
            return None
        return self._filled(counts, lambda now: gains / (now + self.offset))
