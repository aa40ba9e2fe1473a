"""All pull policies on one line, each at its own best setting."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Unpack, cast

from ..._errors import ComputationError, InputError, MethodError, TaktlineError, UnstableError
from ..._record import Record
from ..._results._result import FORMAT, as_data
from ..._tables import Table, Tabulated
from ..._values import Many, Text
from ..._wording import shown, suggestion
from ...methods._shared._context import RunContext
from ...models._control import MOST_CARDS
from ...models._line import Line
from ...models._period_line import PeriodLine
from .. import _levers as levers
from .._search._evaluators import Evaluation
from .._search._margins import RANKING_DIGITS, to_digits
from .._search._options import SearchOptions, answer
from .._search._plan import Plan
from ._cards import CARD_METHODS
from ._service import Service, check_service
from ._service_level import ServicePlanner

EFFORT = 3.0  # nominal seconds for each policy
# Under a time limit, a policy gets this many seconds if they are left, even if an even share is
# less: a few finished searches are of more use than many that have not begun.
_USEFUL_SECONDS = 0.3
_LEAST_SECONDS = 0.01  # so that a share of the limit is still positive when rounded to hundredths


@dataclass(frozen=True, kw_only=True)
class Comparison(Tabulated):
    """The answer of `policies`: each pull policy at the cheapest setting found for one target.

    Attributes:
        plans: The `Plan` of each policy, by the policy's name. Those that meet the target come
            first, and within each group the lowest holding cost. The plans have no `gain`.
        fill_rate, backlog_tail: The service target, as it was given. The other of the two is None.
        stopped: Whether the time limit or Ctrl-C cut a search short, or left a policy out.
        warnings: The warnings of all plans, each with its policy, and why any policy was left out.
    """

    plans: dict[str, Plan[Any, Any]] = field(hash=False)
    fill_rate: float | None
    backlog_tail: tuple[int, float] | None
    stopped: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def best(self) -> Plan[Any, Any]:
        """The first of the plans: the cheapest that meets the target, if any does."""
        return next(iter(self.plans.values()))

    def to_dict(self) -> dict[str, Any]:
        """The comparison as plain data for JSON, with the plans as a list."""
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
        return [aim, *(f"Warning: {warning}" for warning in self.warnings)]


class _Question(Record):
    among: Many[Text]


class _PolicyPlanner(ServicePlanner):
    def _evaluate_given(self, new: Evaluation) -> None:
        """Its line is made up, so there is no gain to give."""


def policies(
    model: Line | PeriodLine,
    *,
    fill_rate: float | None = None,
    backlog_tail: tuple[int, float] | None = None,
    among: Iterable[str] | None = None,
    **options: Unpack[SearchOptions],
) -> Comparison:
    """Compares the pull policies on one line, each at its least holding cost for one target.

    The line's own control is only a start, but its cells, batch and delays are kept. A time limit
    is shared among the policies, and one that the method cannot take is left out with a warning.

    Args:
        model: A `Line` with a `demand` and a `control`, or a `PeriodLine`.
        fill_rate: The least share of demands to fill at once, above 0 and below 1. Give either this
            or `backlog_tail`, and leave the other None.
        backlog_tail: In place of `fill_rate`, a pair (n, p) that allows more than n demands to wait
            for at most a share p of the time. n is from 0 to 99.
        among: The names of the policies to compare. None, the default, means all: "conwip",
            "kanban", "base-stock", "hybrid" and "extended-kanban", and for a `Line` also "echelon",
            "coloured" and "generalized-kanban".
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods for a `Line` are "auto", "exact",
            "decomposition", "simulation" and "koukoumialos", a paper's approximation that then
            gives the result as well. A `PeriodLine` takes "auto" and "simulation".
    """
    service = Service(fill_rate=fill_rate, backlog_tail=backlog_tail)
    check_service(model, service)
    known = levers.pull_of(model).policies
    if not (asked := _Question(among=cast(Any, known if among is None else among)).among):
        raise InputError("among must name at least one policy, got none")
    for name in asked:
        if name not in known:
            raise InputError(f"among cannot have {shown(name)}; {suggestion(name, known)}")
    names = [name for name in known if name in asked]
    return answer(partial(_compare, model, service, names), options, CARD_METHODS)


def _compare(
    line: Any, service: Service, names: list[str], method: str, context: RunContext
) -> Comparison:
    plans: dict[str, Plan[Any, Any]] = {}
    errors: dict[str, TaktlineError] = {}
    stopped = False
    for done, name in enumerate(names):
        own = replace(context, began=time.monotonic())
        if limit := context.options.time_limit:
            if (left := limit - context.seconds) <= 0 and done:
                break
            even = left / (len(names) - done)
            share = round(max(even, min(left, _USEFUL_SECONDS), _LEAST_SECONDS), 2)
            own.options = context.options.replace(time_limit=share)
        controls = [line.control, *(plan.model.control for plan in plans.values() if plan.met)]
        hints = [
            levers.pull_of(line).control(name, **keys)
            for c in controls
            for keys in _equivalent_keys(name, c, line)
        ]
        smallest = line.replace(control=_smallest_control(line, name))
        planner = _PolicyPlanner(smallest, service, method, own, EFFORT, hints)
        try:
            plans[name] = replace(planner.plan_for_target(), gain=None)
        except (MethodError, UnstableError, ComputationError) as error:
            errors[name] = error
            stopped |= isinstance(error, ComputationError)
        except KeyboardInterrupt:
            if not plans:
                raise
            break
        if planner.deadline.interrupted:
            break
    if not plans:
        raise next(iter(errors.values()))

    warnings = [f"{name}: {warning}" for name, plan in plans.items() for warning in plan.warnings]
    warnings += [f"{name} is left out: {error}" for name, error in errors.items()]
    if untried := [name for name in names if name not in plans and name not in errors]:
        warnings.append(f"the comparison was stopped before {', '.join(untried)}")

    def rank(name: str) -> tuple[bool, float]:
        return not plans[name].met, to_digits(plans[name].result.holding_cost.value, RANKING_DIGITS)

    return Comparison(
        plans={name: plans[name] for name in sorted(plans, key=rank)},
        fill_rate=service.fill_rate,
        backlog_tail=service.backlog_tail,
        stopped=stopped or bool(untried) or any(plan.stopped for plan in plans.values()),
        warnings=tuple(warnings),
    )


def _smallest_control(line: Any, policy: str) -> Any:
    ones = (1,) * levers.pull_of(line).stages
    keys: dict[str, dict[str, Any]] = {
        "conwip": {"cards": 1},
        "base-stock": {"stocks": ones},
        "hybrid": {"cards": ones[1:], "total": 1},
        "coloured": {"cards": ones, "total": 1},
    }
    usual = {"cards": ones, "stocks": ones if policy.endswith("-kanban") else None}
    return levers.pull_of(line).control(policy, **keys.get(policy, usual))


def _equivalent_keys(policy: str, other: Any, line: Any) -> Iterator[dict[str, Any]]:
    """The keys with which a policy behaves as the other control does, or nearly, if it can."""
    count, cards = levers.pull_of(line).stages, other.cards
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
            # Over twice the whole stock at every stage, so that the cards seldom hold a part back.
            yield {
                "cards": [min(2 * sum(other.stocks) + 2, MOST_CARDS)] * count,
                "stocks": other.stocks,
            }
        case "base-stock", "echelon":
            yield {"cards": [min(max(1, sum(other.stocks[j:])), MOST_CARDS) for j in range(count)]}
