"""The least total that reaches a throughput."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._wording import shown
from ._allocation import Allocation
from ._plan import Plan
from ._planning import Planner
from ._search import Search

_SEARCHES = 4  # that the quick ones and the thorough ones are together worth
_NEAR_CEILING = 0.99
_ROUNDS = 6


class TargetSearch:
    """Finds the total with the search's own judges, and corrects for their bias by confirming.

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
        if (met := plan.result.throughput.value >= self.target * (1 - 1e-9)) or plan.stopped:
            return replace(plan, met=met)
        most, station = self.ceiling
        if most > self.target * 1.001:
            return plan._unmet(self.target, f"{shown(plan.result.bottleneck)} limits it")
        return plan._unmet(self.target, f"{shown(station)} limits it to {most:.4g}")

    def _run(self) -> None:
        search, most = self.search, self.ceiling[0]
        search.prepare(_SEARCHES)
        goal = self.target if self.target < most else _NEAR_CEILING * most
        aim, passed, failed = goal, None, -math.inf
        for _ in range(_ROUNDS):
            reached = self._least(aim, failed)
            point, judged = search.best, search.merit(search.best)
            sure = self.planner.assured(point)
            if sure >= goal and (
                passed is None or self.space.cost(point) < self.space.cost(passed)
            ):
                passed = point
            elif sure >= goal or not reached:
                break
            else:
                failed = self.space.cost(point)
            if search.judge.method == "exact" and sure >= goal:
                return
            corrected = goal * judged / sure if sure > 0 else aim
            if passed and (
                corrected >= aim * 0.9995 or self.space.cost(passed) - failed <= self.unit
            ):
                break
            aim = corrected
        search.proven = False
        while passed is None and reached:  # the judges mislead, so only confirmations count
            total = self.space.cost(search.best)
            self._solve(min(self.highest, total + max(self.unit, total / 10)), quickly=True)
            before, sure = sure, self.planner.assured(search.best)
            passed = search.best if sure >= goal else None
            reached = total < self.highest and sure > before
        search.best = passed or search.best

    def _solve(self, total: float, quickly: bool) -> float:
        self.search.move_to(self.space.around(self.search.best, total))
        self.search.run(quickly)
        return self.search.merit(self.search.best)

    def _least(self, aim: float, failed: float) -> bool:
        """Leaves the search at the cheapest point above `failed` that makes `aim`, if any."""
        search = self.search
        if not self._grow(aim, failed):
            return False
        low, enough = max(failed, self.lowest - self.unit), search.best
        while (high := self.space.cost(enough)) - low > self.unit * 1.001:
            middle = low + self.unit * max(1, math.floor((high - low) / self.unit / 2))
            if self._solve(middle, quickly=True) >= aim:
                enough = search.best
            else:
                low = middle
        search.best = enough
        if search.judges[-1].method == "exact":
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
            if made - before <= gained and aim - made > 4 * (made - before):
                return False
            gained = made - before
        return True

    def _prove(self, aim: float) -> bool:
        """With exact chains: goes up to a total that is enough, then down while it still is."""
        search = self.search
        total = self.space.cost(search.best)
        while self._solve(total, quickly=False) < aim:
            if total >= self.highest or not search.judge.affords(1):
                return total < self.highest
            total += self.unit
        while (cost := self.space.cost(enough := search.best)) > self.lowest:
            if self._solve(cost - 1e-6 * self.unit - 2e-9 * cost, quickly=False) < aim:
                break
        search.best = enough
        return True
