"""The best number of pallets."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from .._errors import InputError
from .._record import Record
from .._values import Positive
from .._wording import shown
from ..methods._job import Job
from ..models._control import MOST_CARDS
from ..models._line import Line
from ..models._pallets import Pallets
from . import _levers as levers
from ._asking import SearchOptions, answer
from ._plan import Plan
from ._planning import Planner
from ._search import Point, Search, Space

_GRID = 8


class _Question(Record):
    target: Positive | None


class _Counts(Space[Line]):
    noun = "count"

    def __init__(self, line: Line, loop: Pallets, most: int) -> None:
        self.line, self.loop = line, loop
        self.start, self.size = (loop.count,), most
        self._low, self._high = 1, most

    def model(self, point: Point) -> Line:
        return self.line.replace(pallets=self.loop.replace(count=point[0]))

    def choice(self, point: Point) -> dict[str, Any]:
        return {"pallets": point[0]}

    def everything(self) -> Iterable[Point]:
        return ((count,) for count in range(1, int(self.size) + 1))

    def leap(self, search: Search[Line]) -> bool:
        """Throughput rises and then falls, so a grid closes in on its peak."""
        step = math.ceil((self._high - self._low) / _GRID) or 1
        for count in range(self._low, self._high + 1, step):
            search.offer((count,))
        best = search.best[0]
        self._low, self._high = max(1, best - step), min(int(self.size), best + step)
        return step > 1

    def neighbours(self, search: Search[Line]) -> Iterable[Point]:
        return ((n,) for step in (-1, 1) if 1 <= (n := search.best[0] + step) <= self.size)


def pallets(
    model: Line, *, target: float | None = None, **options: Unpack[SearchOptions]
) -> Plan[Line, Any]:
    """The count of pallets with the highest throughput, or the least that reaches a `target`."""
    if not isinstance(model, Line):
        levers.refuse(model, "pallets")
    if (loop := model.pallets) is None:
        raise InputError("the line has no pallets; give it some, as in pallets = { count = 10 }")
    goal = _Question(target=target).target
    places = loop._places(model.stations, model.buffers)
    if math.isinf(places) and goal is None:
        raise InputError("with an unlimited buffer more pallets are never worse, so give a target")

    def work(method: str, job: Job) -> Plan[Line, Any]:
        unlimited = min(MOST_CARDS, 100 * max(loop.count, len(model.stations)))
        space = _Counts(
            model, loop, unlimited if math.isinf(places) else min(int(places) - 1, MOST_CARDS)
        )
        planner = Planner(model, Search(space, method, job))
        if goal is None:
            return planner.plan(given_qualifies=True)
        plan = planner.plan(lambda: _fewest(planner, goal))
        if (met := plan.result.throughput.value >= goal * (1 - 1e-9)) or plan.stopped:
            return replace(plan, met=met)
        return plan._unmet(goal, f"{shown(plan.result.bottleneck)} limits it")

    return answer(work, options)


def _fewest(planner: Planner, goal: float) -> None:
    """Bisects below a count that is enough, on confirmations alone."""
    search = planner.search
    enough = search.best[0]
    while planner.assured((enough,)) < goal and 2 * enough <= search.space.size:
        if planner.assured((2 * enough,)) <= planner.assured((enough,)) * 1.001:
            break
        enough *= 2
    if planner.assured((enough,)) < goal:
        search.move_to(
            _Counts(planner.given, planner.given.pallets, int(min(search.space.size, 2 * enough)))
        )
        search.run()
        enough = search.best[0]
        if planner.assured(search.best) < goal:
            return
    short = 0
    while enough - short > 1:
        search.best, middle = (enough,), (enough + short) // 2
        enough, short = (middle, short) if planner.assured((middle,)) >= goal else (enough, middle)
    search.best = (enough,)
    search.proven = planner.confirm(search.best).run is None
