"""The best cards and stocks of a controlled line."""

import math
from functools import partial
from typing import Annotated, Any, Unpack

import numpy as np
from pydantic import BeforeValidator

from .._errors import InputError
from .._record import Record
from .._values import whole
from .._wording import shown
from ..methods._job import Job
from ..methods.line.pull.decomposition._method import PUBLISHED
from ..models._control import MOST_CARDS
from ..models._line import Line
from ..models._period_line import PeriodLine
from . import _levers as levers
from ._allocation import Allocation
from ._asking import METHODS, SearchOptions, answer
from ._plan import Plan
from ._planning import Planner
from ._search import ModelT, Point, Search
from ._service import Service, check_service
from ._serving import ServicePlanner
from ._settings import with_control

CARD_METHODS = (*METHODS, PUBLISHED)
EFFORT = 8.0  # nominal seconds


class _Question(Record):
    total: Annotated[int, BeforeValidator(whole(0, MOST_CARDS))] | None


class _ForWaits(Allocation[Any]):
    def merit(self, result: Any) -> float:
        return -float(result.demand.wait.value)


def cards(
    model: ModelT,
    *,
    total: int | None = None,
    fill_rate: float | None = None,
    backlog_tail: tuple[int, float] | None = None,
    **options: Unpack[SearchOptions],
) -> Plan[ModelT, Any]:
    """The best setting of the policy of a controlled `Line` or a `PeriodLine`.

    With a `fill_rate`, or a `backlog_tail` (n, p) that allows more than n waiting demands for a
    share p of the time, it is the cards and stocks with the least holding cost. Otherwise a `total`
    of cards, by default today's, is shared out for the most throughput, or for the shortest wait
    if all demands wait. `method` may also be "koukoumialos", which then gives the result as well.
    """
    if not isinstance(model, Line | PeriodLine):
        levers.refuse(model, "cards")
    given: Any = model
    if given.control is None:
        raise InputError('the line has no cards; give it a control, such as policy "kanban"')
    total = _Question(total=total).total
    if fill_rate is None and backlog_tail is None:
        return answer(partial(_share, given, total), options, CARD_METHODS)
    if total is not None:
        raise InputError(f"give a total or a service target, not both, got a total of {total:,}")
    service = Service(fill_rate=fill_rate, backlog_tail=backlog_tail)
    check_service(given, service)

    def work(method: str, job: Job) -> Plan[ModelT, Any]:
        return ServicePlanner(given, service, method, job, EFFORT, [given.control]).serve()

    return answer(work, options, CARD_METHODS)


def _share(line: Any, total: int | None, method: str, job: Job) -> Plan[Any, Any]:
    control = line.control
    key = "stocks" if control.policy == "base-stock" else "cards"
    least, today = _counts(line, key)
    total = sum(today) if total is None else total
    if total < sum(least):
        raise InputError(f"total must be at least {sum(least):,} for these stages, got {total:,}")

    def choice(point: Point) -> dict[str, Any]:
        return {key: point[0] if control.policy == "conwip" else point}

    waits = isinstance(line, PeriodLine) or bool(line.demand and math.isinf(line.demand.backlog))
    most = np.full(len(today), float(MOST_CARDS))
    if _dominance_holds(line, waits):
        sizes = control.cells or (1,) * len(today)
        for end in (0, -1):
            if sizes[end] == 1 and (most > 1).sum() > 1:
                most[end] = 1
    space = (_ForWaits if waits else Allocation)(
        lambda point: with_control(line, **choice(point)),
        choice,
        np.array(least, dtype=float),
        most,
        np.ones(len(today)),
        total,
    ).around(today, total)
    planner = Planner(line, Search(space, method, job), "holding_cost" if waits else "throughput")
    return planner.plan(given_qualifies=not waits and space.start == today)


def _counts(line: Any, key: str) -> tuple[list[int], Point]:
    """The least of each of the numbers to share out, and today's."""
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
    least = [int(key == "cards")] * len(today)
    if isinstance(line, Line) and line.demand and not line.demand.backlog:
        least[-1] = 1
    return least, today


def _dominance_holds(line: Any, waits: bool) -> bool:
    """Muckstadt and Tayur (1991): a cell of one machine at an end then needs only one card."""
    if not isinstance(line, Line) or not line.control or line.supply:
        return False
    policy = line.control.policy
    return (
        (policy == "coloured" and waits if line.demand else policy == "kanban")
        and all(map(math.isinf, line.buffers))
        and all(station.servers == 1 for station in line.stations)
        and all(mode.clock != "time" for station in line.stations for mode in station.failures)
    )
