"""The best cards and stocks of a controlled line, or the limits of a plant."""

import math
from functools import partial
from typing import Annotated, Any, Self, Unpack

import numpy as np
from pydantic import BeforeValidator, model_validator

from ..._errors import InputError
from ..._record import Record
from ..._values import Positive, whole
from ..._wording import shown
from ...methods._shared._context import RunContext
from ...methods.line.pull.decomposition._method import PUBLISHED
from ...models._control import MOST_CARDS
from ...models.plant._plant import Plant
from .. import _levers as levers
from .._search._allocation import Allocation
from .._search._integer_search import ModelT, Point, Search
from .._search._options import METHODS, SearchOptions, answer
from .._search._plan import Plan
from .._search._planner import Planner
from .._search._target import TargetSearch
from ._limits import set_limits
from ._service import Service, check_service
from ._service_level import ServicePlanner
from ._settings import with_control

CARD_METHODS = (*METHODS, PUBLISHED)
EFFORT = 8.0  # nominal seconds for the search for a service target, at the default precision


class _Question(Record):
    total: Annotated[int, BeforeValidator(whole(0, MOST_CARDS))] | None
    target: Positive | None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.total is not None and self.target is not None:
            raise ValueError(
                f"give total or target, not both, got {self.total:,} and {self.target:g}"
            )
        return self


class _ShortestWait(Allocation[Any]):
    def merit(self, result: Any) -> float:
        return -float(result.demand.wait.value)


def cards(
    model: ModelT,
    *,
    total: int | None = None,
    target: float | None = None,
    fill_rate: float | None = None,
    backlog_tail: tuple[int, float] | None = None,
    **options: Unpack[SearchOptions],
) -> Plan[ModelT, Any]:
    """The best cards and stocks for the pull policy that a line has, or the limits of a plant.

    With a service target, which is a `fill_rate` or a `backlog_tail`, all numbers of the control
    are set for the least holding cost that keeps it. Otherwise a `total` of cards is shared out for
    the most throughput, or for the shortest wait if all demands wait. The plan's choice has the
    keys of the control that were set, such as "cards". Its gain is the holding cost saved, except
    where throughput was sought.

    For a `Plant` the choice has the parts of each of the new model's `limits`, and none lets it
    deadlock. A loop that can jam gets a limit, by default as loose as is safe. A plant that then
    has none gets one over its main flow, by default the tightest that keeps 99% of its output.

    Args:
        model: A `Line` with a `control`, a `PeriodLine` or a `Plant`. A service target needs a
            demand.
        total: The cards to share out among the stages or loops, or under base stock the stocks.
            None, the default, means today's total. It cannot be given with a service target.
        target: In place of `total`, the throughput to reach with the fewest cards, in parts per
            time unit. If it is out of reach, the plan is not `met`. None, the default, sets none.
        fill_rate: The least share of demands to fill at once, above 0 and below 1. None, the
            default, sets no such target.
        backlog_tail: In place of `fill_rate`, a pair (n, p) that allows more than n demands to wait
            for at most a share p of the time. n is from 0 to 99. None, the default, sets no such
            target.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods for a `Line` are "auto", "exact",
            "decomposition", "simulation" and "koukoumialos", a paper's approximation that then
            gives the result as well. A `PeriodLine` takes "auto" and "simulation".

    Raises:
        InputError: An argument is wrong, or all demands wait and no setting keeps up with them
            (UnstableError).

    Example:
        The first and the last station of a kanban line need only one card each.

        >>> import taktline as tl
        >>> stations = [tl.Station(time=tl.Exponential(mean=1))] * 3
        >>> line = tl.Line(stations, control=tl.Control("kanban", cards=[2, 2, 2]))
        >>> tl.design.cards(line).choice
        {'cards': (1, 4, 1)}
    """
    given: Any = model
    asked, serves = _Question(total=total, target=target), (fill_rate, backlog_tail) != (None, None)
    if isinstance(model, Plant) and not serves:
        return answer(partial(set_limits, given, asked.total, asked.target), options)
    levers.pull_of(model)  # which refuses a kind without cards
    if given.control is None:
        raise InputError('the line has no cards; give it a control, such as policy "kanban"')
    if not serves:
        return answer(partial(_share, given, asked), options, CARD_METHODS)
    if target is not None:
        raise InputError(f"give a target of throughput or of service, not both, got {target:g}")
    if total is not None:
        raise InputError(f"give a total or a service target, not both, got a total of {total:,}")
    service = Service(fill_rate=fill_rate, backlog_tail=backlog_tail)
    check_service(given, service)

    def work(method: str, context: RunContext) -> Plan[ModelT, Any]:
        return ServicePlanner(
            given, service, method, context, EFFORT, [given.control]
        ).plan_for_target()

    return answer(work, options, CARD_METHODS)


def _share(line: Any, asked: _Question, method: str, context: RunContext) -> Plan[Any, Any]:
    control = line.control
    key = "stocks" if control.policy == "base-stock" else "cards"
    least, today = _counts(line, key)
    total = sum(today) if asked.total is None else asked.total
    if total < sum(least):
        raise InputError(f"total must be at least {sum(least):,} for these stages, got {total:,}")

    def choice(point: Point) -> dict[str, Any]:
        return {key: point[0] if control.policy == "conwip" else point}

    pull = levers.pull_of(line)
    waits = pull.backlog == math.inf
    most = np.full(len(today), float(MOST_CARDS))
    if pull.ends_need_one_card(waits):
        sizes = control.cells or (1,) * len(today)
        for end in (0, -1):
            if sizes[end] == 1 and np.count_nonzero(most > 1) > 1:
                most[end] = 1
    space = (_ShortestWait if waits else Allocation)(
        lambda point: with_control(line, **choice(point)),
        choice,
        np.array(least, dtype=float),
        most,
        np.ones(len(today)),
        total,
    ).around(today, total)
    planner = Planner(
        line, Search(space, method, context), "holding_cost" if waits else "throughput"
    )
    if asked.target is not None:
        if waits:
            raise InputError(
                "all demands wait, so the throughput is that of the demand; in place of a target "
                "give a fill_rate or a backlog_tail"
            )
        return TargetSearch(planner, space, asked.target, levers.ceiling(line)).plan()
    return planner.plan(given_qualifies=not waits and space.start == today)


def _counts(line: Any, key: str) -> tuple[list[int], Point]:
    """The least value of each of the numbers to share out, and their values today."""
    control = line.control
    if control.policy == "loops":
        return [1] * len(control.loops), tuple(loop.cards for loop in control.loops)
    if not (given := getattr(control, key)) or (key == "stocks" and not line.demand):
        raise InputError(
            f"policy {shown(control.policy)} has no cards to share out on this line; "
            "give a fill_rate or a backlog_tail"
        )
    today = (given,) if isinstance(given, int) else given
    if control.policy == "extended-kanban":
        return [max(1, stock) for stock in control.stocks], today
    least = [1 if key == "cards" else 0] * len(today)
    if levers.pull_of(line).backlog == 0:
        least[-1] = 1
    return least, today
