"""The best buffers and servers."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Self, Unpack, cast

import numpy as np
from pydantic import BeforeValidator, model_validator

from ..._errors import InputError
from ..._record import Record
from ..._values import Many, NotNegative, Places, Positive, is_number, whole
from ..._wording import counted
from ...methods._shared._context import RunContext
from ...methods._shared._statistics import Array
from ...methods.line._slopes import buffer_slopes, parts_for_a_look
from ...models._line import Line
from ...models._station import MOST_SERVERS
from .. import _levers as levers
from .._search._allocation import Allocation
from .._search._ascent import ascend
from .._search._evaluators import effort_factor, fresh_seed
from .._search._integer_search import ModelT, Point, Search
from .._search._margins import ROUNDING
from .._search._options import SearchOptions, answer
from .._search._plan import Plan
from .._search._planner import Planner
from .._search._safety import safe_floors
from .._search._target import TargetSearch
from ._workload import busy_shares

LARGEST_BUFFER = 10**6  # places; no search makes a buffer larger
# A station's claim to another server is its busy share to this power, which favours the busiest.
_BUSY_SHARE_POWER = 4
# With so many buffers, following their slopes beats comparing allocations, and is far quicker.
_MANY_BUFFERS = 40
_FIRST_SEED_OF_SLOPES = 1000  # beyond those with which a winner is confirmed


def _listed(value: Any) -> Any:
    return [value] if is_number(value) else value


class Question(Record):
    """One number in `least`, `most` or `costs` holds for all."""

    total: NotNegative | None
    target: Positive | None
    least: Annotated[
        Many[Annotated[int, BeforeValidator(whole(0, 10**6))]], BeforeValidator(_listed)
    ]
    most: Annotated[Many[Places], BeforeValidator(_listed)]
    costs: Annotated[Many[Positive], BeforeValidator(_listed)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.total is not None and self.target is not None:
            raise ValueError(
                f"give total or target, not both, got {self.total:g} and {self.target:g}"
            )
        return self

    def limits(self, noun: str, count: int, floor: int, cap: int) -> tuple[Array, Array, Array]:
        for key in ("least", "most", "costs"):
            if (given := len(getattr(self, key))) not in (1, count):
                raise InputError(
                    f"{key} must be one number or {count:,}, one for each {noun}, got {given:,}"
                )
        least, most, costs = (
            np.zeros(count) + each for each in (self.least, self.most, self.costs)
        )
        least, most = least.clip(floor), most.clip(max=cap)
        for j in np.flatnonzero(least > most)[:1]:
            problem = f"most must be at least {least[j]:,.0f}, got {most[j]:,.0f}"
            raise InputError(problem, (f"{noun} {j + 1}",))
        return least, most, costs


def buffers(
    model: ModelT,
    *,
    total: float | None = None,
    target: float | None = None,
    least: int | Iterable[int] = 0,
    most: float | Iterable[float] = math.inf,
    costs: float | Iterable[float] = 1.0,
    **options: Unpack[SearchOptions],
) -> Plan[ModelT, Any]:
    """The buffer sizes that make the most of a `total`, or that reach a `target` throughput.

    With neither, today's places are shared out anew. The plan's choice has the sizes under
    "buffers". A plant keeps the places that its conveyors, batches and assemblies need, and gets no
    sizes with which it could deadlock.

    Args:
        model: A `Line`, `Plant`, `CyclicLine`, `FluidLine`, `BernoulliLine` or `SlottedLine` with
            at least one buffer. A slotted line has a size for each product in each buffer.
        total: The whole number of places to share out, or with `costs` the budget. None, the
            default, means what today's buffers have or cost, so they must then be finite.
        target: In place of `total`, the throughput to reach with the fewest places or at the least
            cost, in parts per time unit. If it is out of reach, the plan is not `met` and a warning
            names the station that limits the line. None, the default, sets no target.
        least, most: The limits on a buffer's size, each as one number for all buffers or one for
            each. By default a buffer may have from 0 places, or 1 in a slotted line, up to a
            million.
        costs: The cost of a place, as one number or one for each buffer; 1 by default.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact", "decomposition" and
            "simulation", as far as the kind of model has them.

    Example:
        Three equal stations make the most if their four places are split evenly.

        >>> import taktline as tl
        >>> line = tl.Line([tl.Station(time=tl.Exponential(mean=1))] * 3, buffers=[4, 0])
        >>> plan = tl.design.buffers(line)
        >>> plan.choice, plan.proven
        ({'buffers': (2, 2)}, True)
    """
    today = levers.buffers_of(model)
    question = Question(
        total=total, target=target, **cast(Any, {"least": least, "most": most, "costs": costs})
    )
    if not today:
        alone = len(levers.names_of(model)) == 1
        raise InputError(
            f"{'a line of one station' if alone else 'the plant'} has no buffers to size"
        )
    space = Allocation(
        lambda sizes: levers.with_buffers(model, sizes),
        lambda sizes: {"buffers": levers.buffer_sizes(levers.with_buffers(model, sizes))},
        *question.limits("buffer", len(today), levers.smallest_buffer(model), LARGEST_BUFFER),
        total=0,
        clues=lambda result, _: levers.buffer_clues(model, result),
    )
    ceiling = levers.ceiling(model)
    return answer(
        partial(allocate, model, space, today, question, ceiling, slopes=_buffer_slopes), options
    )


def servers(
    model: ModelT,
    *,
    total: float | None = None,
    target: float | None = None,
    least: int | Iterable[int] = 1,
    most: float | Iterable[float] = math.inf,
    costs: float | Iterable[float] = 1.0,
    **options: Unpack[SearchOptions],
) -> Plan[ModelT, Any]:
    """The servers of each station that make the most of a `total`, or that reach a `target`.

    With neither, today's servers are shared out anew. The plan's choice has the count for each
    station under "servers".

    Args:
        model: A `Line` or a `Plant`.
        total: The whole number of servers to share out, or with `costs` the budget. None, the
            default, means what today's servers number or cost.
        target: In place of `total`, the throughput to reach with the fewest servers or at the least
            cost, in parts per time unit. If it is out of reach, the plan is not `met` and a warning
            names what limits the line. None, the default, sets no target.
        least, most: The limits on a station's servers, each as one number for all stations or one
            for each. By default a station may have from 1 to 10,000.
        costs: The cost of a server, as one number or one for each station; 1 by default.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact", "decomposition" and
            "simulation".

    Example:
        A third server goes to the station that takes twice as long.

        >>> import taktline as tl
        >>> stations = [tl.Station(time=tl.Exponential(mean=mean)) for mean in (1, 2)]
        >>> tl.design.servers(tl.Line(stations, buffers=[2]), total=3).choice
        {'servers': (1, 2)}
    """
    today = levers.servers_of(model)
    question = Question(
        total=total, target=target, **cast(Any, {"least": least, "most": most, "costs": costs})
    )
    space = Allocation(
        partial(levers.with_servers, model),
        lambda counts: {"servers": counts},
        *question.limits("station", len(today), 1, MOST_SERVERS),
        total=0,
        clues=_station_clues,
        offset=0.0,
    )
    loads = tuple(levers.server_loads(model))
    ceiling = levers.ceiling(levers.with_servers(model, tuple(space.most)))
    return answer(partial(allocate, model, space, today, question, ceiling, shape=loads), options)


def _buffer_slopes(line: Any, context: RunContext) -> Callable[[Any, int], Array] | None:
    """What `ascend` needs, if it suits this line."""
    if not isinstance(line, Line) or len(line.buffers) < _MANY_BUFFERS:
        return None
    if not (least := parts_for_a_look(line, context)):
        return None
    parts, quiet = math.ceil(least * max(1.0, effort_factor(context))), context.quiet()
    return lambda model, step: buffer_slopes(
        model, parts, fresh_seed(context, _FIRST_SEED_OF_SLOPES + step), quiet
    )


def _station_clues(result: Any, counts: Point) -> Array:
    return busy_shares(result) ** _BUSY_SHARE_POWER


def allocate(
    line: ModelT,
    space: Allocation[ModelT],
    today: Iterable[float],
    question: Question,
    ceiling: tuple[float, str],
    method: str,
    context: RunContext,
    shape: tuple[Any, ...] | None = None,
    slopes: Callable[[Any, RunContext], Callable[[Any, int], Array] | None] | None = None,
) -> Plan[ModelT, Any]:
    """Shares out a total, or finds the least one that reaches a target.

    `shape` has the proportions to start from; by default they are today's, or even ones. `slopes`
    may offer a way to share out a total without comparing allocations.
    """
    finite = all(map(math.isfinite, today))
    given = tuple(map(int, today)) if finite else None
    if levers.offers(line, levers.require_no_deadlock):
        context.report("Looking for deadlocks")
        least, safe = safe_floors(space.build, space.least, space.most, np.array(tuple(today)))
        space = replace(space, least=least, safe=safe)
    lowest, highest = (float(space.costs @ ends) for ends in (space.least, space.most))
    if question.target is not None:
        safely = lowest if space.safe is None else float(space.costs @ space.safe)
        modest = min(highest, safely + float(space.costs.sum()))
        space = space.around(shape, modest)
        return TargetSearch(
            Planner(line, Search(space, method, context)), space, question.target, ceiling
        ).plan()

    if question.total is None and given is None:
        raise InputError("there is an unlimited buffer, so give a total or a target")
    total = question.total
    if total is None:
        total = float(space.costs @ tuple(today))
        if (space.costs == 1).all():
            total -= total % 1
    if not lowest * (1 - ROUNDING) <= total <= highest * (1 + ROUNDING):
        raise InputError(
            f"total must be from {lowest:,g} to {highest:,.10g} within the limits of "
            f"{counted(len(space.costs), 'number')}, got {total:,.10g}"
        )
    if total % 1 and (space.costs == 1).all():
        raise InputError(f"total must be a whole number, got {total:g}")
    space = space.around(shape, total)
    other, qualifies = space.start, given == tuple(today) and space.holds(given or ())
    if given and qualifies:
        space.start = given
    search = Search(space, method, context)

    def work() -> None:
        may_simulate = method in ("auto", "simulation")
        if slopes and may_simulate and (found := slopes(space.model(other), context)):
            ascend(search, space, found)
            return
        search.prepare(typical=other)
        search.offer(other)
        search.run()

    return Planner(line, search).plan(work, given_qualifies=qualifies)
