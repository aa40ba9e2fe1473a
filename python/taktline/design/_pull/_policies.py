"""All pull policies on one line, each at its own best setting."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Unpack, cast

from .._errors import ComputationError, InputError, MethodError, TaktlineError, UnstableError
from .._record import Record
from .._results._result import FORMAT, as_data
from .._tables import Table, Tabulated
from .._values import Many, Text
from .._wording import shown, suggestion
from ..methods._job import Job
from ..models._control import MOST_CARDS, Control
from ..models._line import Line
from ..models._period_control import TAKEN_BY, PeriodControl
from ..models._period_line import PeriodLine
from ._asking import SearchOptions, answer
from ._cards import CARD_METHODS
from ._judges import Verdict
from ._plan import Plan
from ._service import Service, check_service
from ._serving import ServicePlanner
from ._settings import stage_count

EFFORT = 3.0  # nominal seconds for each policy

# Each comes after those that are special cases of it.
_OF_PERIOD_LINES = ("conwip", "kanban", "base-stock", "hybrid", "extended-kanban")
_OF_LINES = (*_OF_PERIOD_LINES, "echelon", "coloured", "generalized-kanban")


@dataclass(frozen=True, kw_only=True)
class Comparison(Tabulated):
    """The `plans` by policy: first those that meet the target, and of these the cheapest.

    `stopped` says that the time limit or Ctrl-C cut a search short, or left a policy out.
    """

    plans: dict[str, Plan[Any, Any]] = field(hash=False)
    fill_rate: float | None
    backlog_tail: tuple[int, float] | None
    stopped: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def best(self) -> Plan[Any, Any]:
        return next(iter(self.plans.values()))

    def to_dict(self) -> dict[str, Any]:
        """As plain data for JSON."""
        plans = [{"policy": policy, **plan.to_dict()} for policy, plan in self.plans.items()]
        return {"format": FORMAT, **as_data(replace(self, plans={})), "plans": plans}

    def _service(self) -> Service:
        return Service(fill_rate=self.fill_rate, backlog_tail=self.backlog_tail)

    def _title(self) -> str:
        return self.best._title()

    def _tables(self) -> list[Table]:
        service = self._service()
        rows = [
            (
                policy,
                "; ".join(
                    f"{key} {', '.join(map(str, what)) if isinstance(what, tuple) else what}"
                    for key, what in plan.choice.items()
                    if what != ()
                ),
                str(plan.result.holding_cost),
                str(plan.result.wip),
                f"{service.reached(plan.result)}{'' if plan.met else ' (not met)'}",
            )
            for policy, plan in self.plans.items()
        ]
        label = service.label[0].upper() + service.label[1:]
        return [Table(("Policy", "Setting", "Holding cost", "WIP", label), rows)]

    def _notes(self) -> list[str]:
        aim = f"Each at the cheapest setting found for a {self._service().wording}."
        return [aim, *(f"Warning: {doubt}" for doubt in self.warnings)]


class _Question(Record):
    among: Many[Text]


class _Entrant(ServicePlanner):
    def _today(self, new: Verdict) -> None:
        """Its line is made up, so there is no gain to give."""


def policies(
    model: Line | PeriodLine,
    *,
    fill_rate: float | None = None,
    backlog_tail: tuple[int, float] | None = None,
    among: Iterable[str] | None = None,
    **options: Unpack[SearchOptions],
) -> Comparison:
    """Every pull policy, or those named in `among`, at its least holding cost for one target.

    The target is as for `cards`. The line's own control is only a start, but its cells, batch and
    delays are kept.
    """
    service = Service(fill_rate=fill_rate, backlog_tail=backlog_tail)
    check_service(model, service)
    known = _OF_PERIOD_LINES if isinstance(model, PeriodLine) else _OF_LINES
    if not (asked := _Question(among=cast(Any, known if among is None else among)).among):
        raise InputError("among must name at least one policy, got none")
    for name in asked:
        if name not in known:
            raise InputError(f"among cannot have {shown(name)}; {suggestion(name, known)}")
    names = [name for name in known if name in asked]
    return answer(partial(_compare, model, service, names), options, CARD_METHODS)


def _compare(line: Any, service: Service, names: list[str], method: str, job: Job) -> Comparison:
    plans: dict[str, Plan[Any, Any]] = {}
    errors: dict[str, TaktlineError] = {}
    stopped = False
    for done, name in enumerate(names):
        own = replace(job, began=time.monotonic())
        if limit := job.options.time_limit:
            if (left := limit - job.seconds) <= 0 and done:
                break
            share = round(max(left / (len(names) - done), min(left, 0.3), 0.01), 2)
            own.options = job.options.replace(time_limit=share)
        controls = [line.control, *(plan.model.control for plan in plans.values() if plan.met)]
        hints = [_control(line, name, **keys) for c in controls for keys in _as(name, c, line)]
        plainest = line.replace(control=_plainest(line, name))
        entrant = _Entrant(plainest, service, method, own, EFFORT, hints)
        try:
            plans[name] = replace(entrant.serve(), gain=None)
        except (MethodError, UnstableError, ComputationError) as error:
            errors[name] = error
            stopped |= isinstance(error, ComputationError)
        except KeyboardInterrupt:
            if not plans:
                raise
            break
        if entrant.deadline.interrupted:
            break
    if not plans:
        raise next(iter(errors.values()))

    doubts = [f"{name}: {doubt}" for name, plan in plans.items() for doubt in plan.warnings]
    doubts += [f"{name} is left out: {error}" for name, error in errors.items()]
    if untried := [name for name in names if name not in plans and name not in errors]:
        doubts.append(f"the comparison was stopped before {', '.join(untried)}")

    def rank(name: str) -> tuple[bool, float]:
        return not plans[name].met, float(f"{plans[name].result.holding_cost.value:.7g}")

    return Comparison(
        plans={name: plans[name] for name in sorted(plans, key=rank)},
        fill_rate=service.fill_rate,
        backlog_tail=service.backlog_tail,
        stopped=stopped or bool(untried) or any(plan.stopped for plan in plans.values()),
        warnings=tuple(doubts),
    )


def _control(line: Any, policy: Any, **keys: Any) -> Any:
    given = line.control
    if isinstance(line, Line):
        return Control(policy, cells=given.cells, batch=given.batch, **keys)
    delays = {key: getattr(given, key) for key, takers in TAKEN_BY.items() if policy in takers}
    return PeriodControl(policy, **delays, **keys)


def _plainest(line: Any, policy: str) -> Any:
    ones = (1,) * stage_count(line)
    keys: dict[str, dict[str, Any]] = {
        "conwip": {"cards": 1},
        "base-stock": {"stocks": ones},
        "hybrid": {"cards": ones[1:], "total": 1},
        "coloured": {"cards": ones, "total": 1},
    }
    usual = {"cards": ones, "stocks": ones if policy.endswith("-kanban") else None}
    return _control(line, policy, **keys.get(policy, usual))


def _as(policy: str, other: Any, line: Any) -> Iterator[dict[str, Any]]:
    """The keys with which a policy behaves as the other control does, or nearly, if it can."""
    count, cards = stage_count(line), other.cards
    match other.policy, policy:
        case same, _ if same == policy:
            yield {key: getattr(other, key) for key in ("cards", "stocks", "total")}
        case "conwip", "echelon":
            yield {"cards": [cards] * count}
        case "conwip", "hybrid":
            yield {"cards": [cards] * (count - 1), "total": cards}
        case "conwip", "base-stock":
            yield {"stocks": [0] * (count - 1) + [cards]}
        case "kanban", "hybrid":
            yield {"cards": cards[:-1], "total": min(sum(cards), MOST_CARDS)}
        case "hybrid", "coloured":
            yield {"cards": [*cards, other.total], "total": other.total}
        case "kanban", "extended-kanban" | "generalized-kanban":
            yield {"cards": cards, "stocks": cards}
        case "base-stock", "extended-kanban" | "generalized-kanban":
            yield {
                "cards": [min(2 * sum(other.stocks) + 2, MOST_CARDS)] * count,
                "stocks": other.stocks,
            }
        case "base-stock", "echelon":
            yield {"cards": [min(max(1, sum(other.stocks[j:])), MOST_CARDS) for j in range(count)]}
