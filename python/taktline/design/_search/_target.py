"""The least total that reaches a throughput."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..._wording import shown
from ._allocation import Allocation
from ._integer_search import Search
from ._margins import ROUNDING
from ._plan import Plan
from ._planner import Planner

_SEARCHES = 4  # the full searches that all the quick and the thorough ones are together worth
_NEAR_CEILING = 0.99  # the share of the ceiling to aim for when the target itself is out of reach
_CLEAR_OF_CEILING = 1.001  # a ceiling above this multiple of the target is not what prevents it
_MOST_CORRECTIONS = 6  # rounds of searching, confirming and correcting the aim for the bias
_SETTLED_AIM = 0.9995  # a corrected aim above this share of the last is not worth another round
_GROWTH_DIVISOR = 10  # where only confirmations can be trusted, the total grows by a tenth a time
_ONE_UNIT = 1.001  # cheapest units; a bisection ends at this gap, which allows for rounding
# Doubling is given up once its gains have stopped growing and the aim is still further away than so
# many of the last one.
_MOST_GAINS_TO_GO = 4
# A total just below a point's cost is less by this share of the cheapest unit, and by twice the
# rounding that an allocation forgives.
_UNDERCUT = 1e-6


class TargetSearch:
    """Finds the total with the search's own evaluators, and corrects for their bias by confirming.

    `ceiling` is a throughput that no total exceeds, with the station that sets it.
    """

    def __init__(
        self, planner: Planner, space: Allocation[Any], target: float, ceiling: tuple[float, str]
    ) -> None:
        self.planner, self.space, self.target, self.ceiling = planner, space, target, ceiling
        self.search: Search[Any] = planner.search
        self.unit = float(space.costs.min())
        self.lowest, self.highest = (
            float(space.costs @ ends) for ends in (space.least, space.most)
        )

    def plan(self) -> Plan[Any, Any]:
        plan = self.planner.plan(self._run)
        if (met := plan.result.throughput.value >= self.target * (1 - ROUNDING)) or plan.stopped:
            return replace(plan, met=met)
        most, station = self.ceiling
        if most > self.target * _CLEAR_OF_CEILING:
            return plan._unmet(self.target, f"{shown(plan.result.bottleneck)} limits it")
        return plan._unmet(self.target, f"{shown(station)} limits it to {most:.4g}")

    def _run(self) -> None:
        search, most = self.search, self.ceiling[0]
        search.prepare(_SEARCHES)
        goal = self.target if self.target < most else _NEAR_CEILING * most
        aim, passed, failed = goal, None, -math.inf
        for _ in range(_MOST_CORRECTIONS):
            reached = self._least(aim, failed)
            point, estimated = search.best, search.merit(search.best)
            sure = self.planner.assured(point)
            if sure >= goal and (
                passed is None or self.space.cost(point) < self.space.cost(passed)
            ):
                passed = point
            elif sure >= goal or not reached:
                break
            else:
                failed = self.space.cost(point)
            if search.evaluator.method == "exact" and sure >= goal:
                return
            corrected = goal * estimated / sure if sure > 0 else aim
            if passed and (
                corrected >= aim * _SETTLED_AIM or self.space.cost(passed) - failed <= self.unit
            ):
                break
            aim = corrected
        search.proven = False
        while passed is None and reached:  # the evaluators mislead, so confirm each
            total = self.space.cost(search.best)
            more = max(self.unit, total / _GROWTH_DIVISOR)
            self._solve(min(self.highest, total + more), quickly=True)
            before, sure = sure, self.planner.assured(search.best)
            passed = search.best if sure >= goal else None
            reached = total < self.highest and sure > before
        search.best = passed or search.best

    def _solve(self, total: float, quickly: bool) -> float:
        """Shares out this total, and gives the throughput of the best allocation found."""
        self.search.move_to(self.space.around(self.search.best, total))
        self.search.run(quickly)
        return self.search.merit(self.search.best)

    def _least(self, aim: float, failed: float) -> bool:
        """Leaves the search at the cheapest point above `failed` that makes `aim`, if any."""
        search = self.search
        if not self._grow(aim, failed):
            return False
        low, enough = max(failed, self.lowest - self.unit), search.best
        while (high := self.space.cost(enough)) - low > self.unit * _ONE_UNIT:
            middle = low + self.unit * max(1, math.floor((high - low) / self.unit / 2))
            if self._solve(middle, quickly=True) >= aim:
                enough = search.best
            else:
                low = middle
        search.best = enough
        if search.evaluators[-1].method == "exact":
            return self._prove(aim)
        return True

    def _grow(self, aim: float, failed: float) -> bool:
        """Doubles the total until it is enough, or until that has stopped paying."""
        total = max(self.space.cost(self.search.best), failed + self.unit)
        made, gained = self._solve(total := min(total, self.highest), quickly=True), 0.0
        while made < aim:
            if total >= self.highest:
                return False
            total = min(self.highest, 2 * total + float(np.sum(self.space.costs)))
            before, made = made, self._solve(total, quickly=True)
            if made - before <= gained and aim - made > _MOST_GAINS_TO_GO * (made - before):
                return False
            gained = made - before
        return True

    def _prove(self, aim: float) -> bool:
        """With exact chains: goes up to a total that is enough, then down while it still is."""
        search = self.search
        total = self.space.cost(search.best)
        while self._solve(total, quickly=False) < aim:
            if total >= self.highest or not search.evaluator.affords(1):
                return total < self.highest
            total += self.unit
        while (cost := self.space.cost(enough := search.best)) > self.lowest:
            just_below = cost - _UNDERCUT * self.unit - 2 * ROUNDING * cost
            if self._solve(just_below, quickly=False) < aim:
                break
        search.best = enough
        return True
