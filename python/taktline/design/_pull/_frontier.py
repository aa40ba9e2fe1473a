"""The cheapest setting of a control that keeps a service target.

Each shape has a least level of finished stock that keeps the target. The cost there jumps with the
rounding of the level, which traps a plain descent. So shapes are ranked by the cost at the
fractional level that would keep the target exactly. That is smooth, and no whole level of the shape
costs less. The search spreads from the lowest such bound for as long as it is below the best cost.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._search._integer_search import Point, Search, Space
from ._service import Service
from ._settings import Settings

_PATIENCE = 50  # evaluations without a gain, for each number of the setting
_LEAST_PROGRESS = 1e-4  # the relative fall in the lowest bound that counts as such a gain
_MOST_LEVEL_DOUBLINGS = 12  # a level is raised by at most about 2 ** this units of the setting
# The merit of a setting that is short of the target is this times its miss. That ranks it below
# every setting that keeps the target, whatever the cost.
_SHORTFALL_PENALTY = -1e200
# Two settings behave alike if their costs and their misses differ by less than these shares.
_ALIKE_COST = 1e-3
_ALIKE_MISS = 2e-3
_LEAST_MISS_SHARE = 1e-3  # of the aim; it keeps the logarithm finite for a run without a miss
# Coarse steps start at this share of each number, and are halved for as long as the longest has so
# many parts. Steps of one part follow.
_FIRST_STEP_SHARE = 0.5
_SHORTEST_COARSE_STEP = 2


class Figures(NamedTuple):
    cost: float
    excess: float  # the logarithm of the miss over the aim

    def is_like(self, other: "Figures") -> bool:
        """Whether both behave alike, as when a card is added that is hardly ever needed."""
        same_cost = math.isclose(self.cost, other.cost, rel_tol=_ALIKE_COST)
        return same_cost and abs(self.excess - other.excess) < _ALIKE_MISS


@dataclass(order=True)
class _Lead:
    """A setting whose neighbours may be worth trying, with a bound on the cost of its shape."""

    bound: float
    size: int
    point: Point
    price: float = field(default=0.0, compare=False)  # the cost of a unit less excess
    moves: Iterator[Point] | None = field(default=None, compare=False)  # once its level is found


class Frontier(Space[Any]):
    noun = "setting"

    def __init__(self, settings: Settings, service: Service, hints: Iterable[Point]) -> None:
        self.settings, self.service = settings, service
        self.hints = [settings.clipped(list(hint)) for hint in hints]
        self.start = settings.even(2 * settings.unit)
        self.aim = service.allowed  # as the search's evaluator sees it
        self.coarse = True

    def model(self, point: Point) -> Any:
        return self.settings.model(point)

    def choice(self, point: Point) -> dict[str, Any]:
        return self.settings.choice(point)

    def merit(self, result: Any) -> float:
        miss = self.service.miss(result)
        return -float(result.holding_cost.value) if miss <= self.aim else _SHORTFALL_PENALTY * miss

    def neighbours(self, search: Search[Any]) -> Iterable[Point]:
        return ()

    def leap(self, search: Search[Any]) -> bool:
        starts = [search.best, *self.hints]
        largest, share = max(self.settings.unit, *search.best), _FIRST_STEP_SHARE
        while self.coarse and share * largest >= _SHORTEST_COARSE_STEP:
            starts = [self._spread(search, starts, share), search.best]
            largest, share = max(self.settings.unit, *starts[0]), share / 2
        self._spread(search, starts, 0.0)
        return False

    def _figures(self, search: Search[Any], point: Point) -> Figures:
        search.offer(point)
        if (evaluation := search.evaluation(point)) is None:
            return Figures(math.inf, math.inf)
        miss = max(self.service.miss(evaluation.result) / self.aim, _LEAST_MISS_SHARE)
        return Figures(evaluation.result.holding_cost.value, math.log(miss))

    def _spread(self, search: Search[Any], starts: list[Point], share: float) -> Point:
        """Gives the point of the lowest bound. With long steps, only that one is followed."""
        leads = sorted(_Lead(-math.inf, sum(point), point) for point in set(starts))
        met, settled = set(starts), set()
        lowest, best, since = _Lead(math.inf, 0, starts[0]), search.best, len(search.tried)
        while leads and len(search.tried) - since < _PATIENCE * len(best):
            lead = heapq.heappop(leads)
            limit = lowest.bound if share else -search.merit(search.best)
            if lead.bound > limit or (lead.bound > -math.inf and not search.evaluator.affords(1)):
                break
            if lead.moves is None:
                if (
                    found := self._at_least_level(search, lead.point)
                ) and found.point not in settled:
                    settled.add(found.point)
                    found.moves = self.settings.moves(found.point, share)
                    heapq.heappush(leads, found)
                    if found.bound < lowest.bound * (1 - _LEAST_PROGRESS):
                        since = len(search.tried)
                    lowest = min(lowest, found)
            elif point := next((p for p in lead.moves if p not in met), None):
                met.add(point)
                heapq.heappush(leads, lead)
                there = self._figures(search, point)
                idle = sum(point) >= lead.size and there.is_like(self._figures(search, lead.point))
                if math.isfinite(there.cost) and not idle:
                    guess = there.cost + lead.price * there.excess
                    heapq.heappush(leads, _Lead(guess, sum(point), point))
            if search.best != best:
                best, since = search.best, len(search.tried)
        return lowest.point

    def _at_least_level(self, search: Search[Any], point: Point) -> _Lead | None:
        """The point's shape at the least level that keeps the aim.

        None if no level keeps it, or only one that costs more than the best setting so far.
        """

        def at(level: int) -> Figures:
            return self._figures(search, self.settings.raised(point, level))

        floor = min(self.settings.least[j] - point[j] for j in self.settings.levels)
        low = high = 0
        stride = self.settings.first_stride
        while at(high).excess > 0:
            hopeless = math.inf > at(high).cost > -search.merit(search.best)
            if hopeless or high > self.settings.unit * 2**_MOST_LEVEL_DOUBLINGS:
                return None
            if math.isinf(at(high).cost) and high > max(point):
                return None
            low, high, stride = high, high + stride, 2 * stride
        while low > floor and at(low).excess <= 0:
            low, high, stride = max(floor, low - stride), low, 2 * stride
        if at(low).excess <= 0:
            high = low
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if at(middle).excess > 0 else (low, middle)

        found, enough = self.settings.raised(point, high), at(high)
        # At the floor, the level above gives the price.
        less, more = (at(low), enough) if low < high else (enough, at(high + 1))
        drop = less.excess - more.excess
        price = max(0.0, (more.cost - less.cost) / drop) if 0 < drop < math.inf else 0.0
        bound = enough.cost + (price * enough.excess if low < high else 0.0)
        return _Lead(bound, sum(found), found, price)
