"""The best buffers, servers and shares of the work."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Annotated, Any, Self, Unpack, cast

import numpy as np
from pydantic import BeforeValidator, model_validator

from .._errors import InputError
from .._record import Record
from .._values import Many, NotNegative, Places, Positive, is_number, whole
from .._wording import counted
from ..methods._job import Job
from ..methods._statistics import Array
from ..methods.line._capacity import start_limits
from ..models._line import Line
from ..models._station import MOST_SERVERS
from . import _levers as levers
from ._allocation import Allocation
from ._asking import SearchOptions, answer
from ._plan import Plan
from ._planning import Planner
from ._search import ModelT, Point, Search
from ._target import TargetSearch

_LARGEST_BUFFER = 10**6
_STEPS_A_STATION = 200  # in which its share of the work can change


def _listed(value: Any) -> Any:
    return [value] if is_number(value) else value


class _Question(Record):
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

    With neither, today's places are shared out anew. `least`, `most` and the `costs` of a place are
    one number or one for each buffer. With costs, `total` is a budget, and a target is reached at
    the least cost.
    """
    today = levers.buffers_of(model)
    question = _Question(
        total=total, target=target, **cast(Any, {"least": least, "most": most, "costs": costs})
    )
    if not today:
        raise InputError("a line of one station has no buffers to size")
    space = Allocation(
        lambda sizes: levers.with_buffers(model, sizes),
        lambda sizes: {"buffers": levers.with_buffers(model, sizes).buffers},
        *question.limits("buffer", len(today), levers.smallest_buffer(model), _LARGEST_BUFFER),
        total=0,
        clues=_buffer_clues,
    )
    ceiling = levers.ceiling(model)
    return answer(partial(_allocate, model, space, today, question, ceiling), options)


def servers(
    model: Line,
    *,
    total: float | None = None,
    target: float | None = None,
    least: int | Iterable[int] = 1,
    most: float | Iterable[float] = math.inf,
    costs: float | Iterable[float] = 1.0,
    **options: Unpack[SearchOptions],
) -> Plan[Line, Any]:
    """The servers of each station, for a `total` or a `target`, with the arguments of `buffers`."""
    if not isinstance(model, Line):
        levers.refuse(model, "servers")
    question = _Question(
        total=total, target=target, **cast(Any, {"least": least, "most": most, "costs": costs})
    )

    def build(counts: Point) -> Line:
        pairs = zip(model.stations, counts, strict=True)
        return model.replace(stations=[station.replace(servers=count) for station, count in pairs])

    today = [station.servers for station in model.stations]
    space = Allocation(
        build,
        lambda counts: {"servers": counts},
        *question.limits("station", len(today), 1, MOST_SERVERS),
        total=0,
        clues=_station_clues,
        offset=0.0,
    )
    loads = tuple(np.array(today) / start_limits(model))
    ceiling = levers.ceiling(
        model.replace(stations=build(tuple(space.most)).stations, pallets=None)
    )
    return answer(partial(_allocate, model, space, today, question, ceiling, shape=loads), options)


def workload(model: ModelT, **options: Unpack[SearchOptions]) -> Plan[ModelT, Any]:
    """The best split of the line's work, which is the sum of its mean operation times.

    Each time keeps its shape, and each station its servers and failures.
    """
    levers.names_of(model)
    if (times := levers.cycle_times(model)) is None:
        levers.refuse(model, "operation times")
    count = len(times)
    step = sum(times) / (_STEPS_A_STATION * count)
    space: Allocation[ModelT] = _Workload(
        lambda steps: levers.with_times(model, np.array(steps) * step / times),
        lambda steps: {"times": tuple(float(f"{n * step:.12g}") for n in steps)},
        np.ones(count),
        np.full(count, math.inf),
        np.ones(count),
        total=0,
        offset=0.0,
        noun="split",
    )

    def work(method: str, job: Job) -> Plan[ModelT, Any]:
        search = Search(
            space.around(tuple(np.array(times) / step), _STEPS_A_STATION * count), method, job
        )
        return Planner(model, search).plan()

    return answer(work, options)


class _Workload(Allocation[ModelT]):
    """Here more is worse, so a station sheds work in proportion to how busy it is."""

    def leap(self, search: Search[ModelT]) -> bool:
        here = np.array(search.best, dtype=float)
        if (verdict := search.verdict(search.best)) is None:
            return search.offer(self._in_proportion(np.ones(len(here))))
        shares = _busy(verdict.result)
        if any(search.offer(self._in_proportion(here / shares**power)) for power in (1, 0.5)):
            return True
        if not search.judge.affords(len(here) + 6):
            return False
        base, harm = search.merit(search.best), np.zeros(len(here))
        for j, steps in enumerate(search.best):
            less = max(1, steps // 50) if steps > 1 else -1
            harm[j] = (
                search.merit((*search.best[:j], steps - less, *search.best[j + 1 :])) - base
            ) / less
        if not 0 < np.ptp(harm) < math.inf:
            return False
        towards = (harm.mean() - harm) / np.ptp(harm)
        leaps = [self._in_proportion(here * np.exp(towards / 2**n)) for n in range(2, 8)]
        return any(search.offer(point) for point in leaps)

    def neighbours(self, search: Search[ModelT]) -> Iterable[Point]:
        count = len(search.best)
        pairs = ((i, j) for i in range(count) for j in range(max(0, i - 4), min(count, i + 5)))
        moves = (self._moved(search.best, i, j, np.ones(count)) for i, j in pairs if i != j)
        return filter(None, moves)


def _busy(result: Any) -> Array:
    return np.array([max(1e-6, s.working.value + s.down.value) for s in result.stations])


def _station_clues(result: Any, counts: Point) -> Array:
    return _busy(result) ** 4


def _buffer_clues(result: Any, sizes: Point) -> Array:
    """In a queue of one server, a place gains about the product of P(full) and P(empty)."""
    blocked, starved = np.array([(s.blocked.value, s.starved.value) for s in result.stations]).T
    return np.repeat(blocked[:-1] * starved[1:], len(sizes) // (len(blocked) - 1))


def _allocate(
    line: ModelT,
    space: Allocation[ModelT],
    today: Iterable[float],
    question: _Question,
    ceiling: tuple[float, str],
    method: str,
    job: Job,
    shape: tuple[Any, ...] | None = None,
) -> Plan[ModelT, Any]:
    """`shape` has the proportions to start from; by default today's, or even ones."""
    finite = all(map(math.isfinite, today))
    given = tuple(map(int, today)) if finite else None
    lowest, highest = (float(space.costs @ ends) for ends in (space.least, space.most))
    if question.target is not None:
        modest = min(highest, lowest + float(space.costs.sum()))
        space = space.around(shape, modest)
        return TargetSearch(
            Planner(line, Search(space, method, job)), space, question.target, ceiling
        ).plan()

    if question.total is None and given is None:
        raise InputError("the line has an unlimited buffer, so give a total or a target")
    total = question.total
    if total is None:
        total = float(space.costs @ tuple(today))
        total -= total % 1 * (space.costs == 1).all()
    if not lowest * (1 - 1e-9) <= total <= highest * (1 + 1e-9):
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
    search = Search(space, method, job)

    def work() -> None:
        search.prepare(typical=other)
        search.offer(other)
        search.run()

    return Planner(line, search).plan(work, given_qualifies=qualifies)
