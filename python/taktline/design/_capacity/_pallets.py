"""The best number of pallets."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from ..._errors import InputError
from ..._record import Record
from ..._values import Positive
from ..._wording import shown
from ...methods._shared._context import RunContext
from ...models._control import MOST_CARDS
from ...models._line import Line
from ...models._pallets import Pallets
from .. import _levers as levers
from .._search._integer_search import Point, Search, Space
from .._search._margins import ROUNDING
from .._search._options import SearchOptions, answer
from .._search._plan import Plan
from .._search._planner import Planner

_GRID_INTERVALS = 8  # into which each leap divides the range of counts that is left
# With an unlimited buffer, the search ends at this multiple of today's pallets or of the stations,
# whichever are more.
_MOST_GROWTH = 100
_LEAST_DOUBLING_GAIN = 1.001  # the factor on the throughput below which doubling has stopped paying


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
        step = math.ceil((self._high - self._low) / _GRID_INTERVALS) or 1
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
    """The count of pallets with the highest throughput, or the least that reaches a `target`.

    Too few pallets starve the stations of a closed loop, and too many block them. The plan's choice
    has the count under "pallets".

    Args:
        model: A `Line` that has `pallets`.
        target: The throughput to reach, in parts per time unit. If it is out of reach, the plan is
            not `met` and a warning names the bottleneck. None, the default, asks for the highest
            throughput. A loop with an unlimited buffer needs a target, because more pallets are
            then never worse.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact", "decomposition" and
            "simulation", as far as the kind of model has them.
    """
    if (loop := levers.pallets_of(model)) is None:
        raise InputError("the line has no pallets; give it some, as in pallets = { count = 10 }")
    goal = _Question(target=target).target
    places = loop._places(model.stations, model.buffers)
    if math.isinf(places) and goal is None:
        raise InputError("with an unlimited buffer more pallets are never worse, so give a target")

    def work(method: str, context: RunContext) -> Plan[Line, Any]:
        unlimited = min(MOST_CARDS, _MOST_GROWTH * max(loop.count, len(model.stations)))
        space = _Counts(
            model, loop, unlimited if math.isinf(places) else min(int(places) - 1, MOST_CARDS)
        )
        planner = Planner(model, Search(space, method, context))
        if goal is None:
            return planner.plan(given_qualifies=True)
        plan = planner.plan(lambda: _fewest(planner, goal))
        if (met := plan.result.throughput.value >= goal * (1 - ROUNDING)) or plan.stopped:
            return replace(plan, met=met)
        return plan._unmet(goal, f"{shown(plan.result.bottleneck)} limits it")

    return answer(work, options)


def _fewest(planner: Planner, goal: float) -> None:
    """Bisects below a count that is enough, on confirmations alone."""
    search = planner.search
    enough = search.best[0]
    while planner.assured((enough,)) < goal and 2 * enough <= search.space.size:
        if planner.assured((2 * enough,)) <= planner.assured((enough,)) * _LEAST_DOUBLING_GAIN:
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
    search.proven = planner.confirm(search.best).simulation is None
