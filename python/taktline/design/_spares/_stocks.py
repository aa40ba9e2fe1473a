"""The best stocks of spares for a budget."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal, Unpack

from pydantic import BeforeValidator

from ..._errors import InputError, MethodError
from ..._record import Record
from ..._results._estimate import Estimate
from ..._results._repair_network import RepairNetworkResult
from ..._values import NotNegative, one_of
from ..._wording import roughly
from ...methods._evaluate import run
from ...methods._shared._context import Options, OutOfTime, RunContext
from ...methods.repair_network import _approximation, _exact
from ...models._repair_network import RepairNetwork
from .._search._deadline import WINNER_SHARE, Deadline
from .._search._margins import CHOICE_DIGITS, to_digits
from .._search._options import SearchOptions, answer, require_kind
from .._search._plan import Plan, gain
from ._stock_search import SpareSearch

_METHODS = ("auto", "exact", "simulation", "spanjers")
_MOST_SPARES = 20_000  # that a budget may buy, since the greedy search takes a step for each
# The nominal seconds up to which each `search` tries all stocks.
_SECONDS_FOR_ALL = {"auto": 5.0, "exact": 300.0}


class _Question(Record):
    budget: NotNegative | None
    search: Annotated[str, BeforeValidator(one_of("auto", "exact", "greedy"))]


def spares(
    model: RepairNetwork,
    *,
    budget: float | None = None,
    search: Literal["auto", "exact", "greedy"] = "auto",
    **options: Unpack[SearchOptions],
) -> Plan[RepairNetwork, RepairNetworkResult]:
    """The stocks at the depot and the bases with the highest availability for a `budget`.

    Stocks are always compared by the approximation "spanjers". The plan's choice has the
    "depot_spares", the "base_spares" and their "cost", and its gain is in availability. It is
    `proven` only if all stocks were tried and the method is "spanjers", since the proof holds for
    the approximation alone.

    Args:
        model: A `RepairNetwork`.
        budget: The money for all spares, today's included, at each site's `spare_cost`. It may buy
            up to 20,000 spares. None, the default, means what today's spares cost.
        search: "exact" tries all stocks that the budget allows, and is refused if that would take
            more than about five minutes. "greedy" buys one spare at a time, always the one that
            gains most for its cost. "auto", the default, is exact where that takes a few seconds,
            and otherwise improves on greedy by exchanges.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact", "simulation" and
            "spanjers", and they evaluate only the winner and today's stocks.
    """
    require_kind(model, RepairNetwork, "spares")
    question = _Question(budget=budget, search=search)
    return answer(partial(_plan, model, question), options, _METHODS)


def _plan(
    network: RepairNetwork, question: _Question, method: str, context: RunContext
) -> Plan[Any, Any]:
    sites: list[Any] = [network.depot, *network.bases]
    budget = question.budget
    if budget is None:
        budget = sum(site.spares * site.spare_cost for site in sites)
    if (most := budget / min(site.spare_cost for site in sites)) > _MOST_SPARES:
        raise InputError(
            f"budget must buy at most {_MOST_SPARES:,} spares, got {budget:g}, which buys "
            f"{roughly(most)}"
        )
    bare = network._with_spares([0] * len(sites))
    _approximation.admit(bare)
    if method == "exact":
        _exact.admit(bare)

    search = SpareSearch(network, budget, context)
    whole = question.search != "greedy" and search.can_try_all(_SECONDS_FOR_ALL[question.search])
    if question.search == "exact" and not whole:
        raise MethodError(
            f"a budget of {budget:g} allows too many stocks at {len(sites)} sites to try them all; "
            'use search "auto" or "greedy"'
        )
    how, work = "greedy steps and exchanges", search.improve
    if whole:
        how, work = "trying all", search.try_all
    elif question.search == "greedy":
        how, work = "greedy steps", search.greedy

    deadline = Deadline(context)
    with deadline.cutting_short():
        work()

    model = network._with_spares(search.best)
    gained, warnings = None, deadline.warnings()
    try:
        result = run(model, method, deadline.rest(WINNER_SHARE))
    except OutOfTime:  # the approximation is as quick as one step of the search
        result = run(model, "spanjers", replace(context, options=Options(), warnings=[]))
        warnings.append("no time was left to confirm it")
    if model == network:
        gained = Estimate(0.0, 0.0)
    elif method == "spanjers" or result.method != "spanjers":
        with suppress(OutOfTime, MethodError):
            gained = gain(result, run(network, method, deadline.rest(1.0)), "availability")
    return Plan(
        choice={
            "depot_spares": search.best[0],
            "base_spares": search.best[1:],
            "cost": to_digits(search.cost(search.best), CHOICE_DIGITS),
        },
        model=model,
        result=result,
        gain=gained,
        gain_in="availability",
        # Only of the approximation is it certain that no other stocks do better.
        proven=whole and not deadline.passed and method == "spanjers",
        stopped=deadline.passed,
        warnings=(*result.warnings, *warnings),
        details={
            "summary": f"{search.tried:,} choices of stocks, compared by the approximation, "
            f"by {how}.",
            "tried": search.tried,
            "seed": context.options.seed,
            "seconds": context.seconds,
        },
    )
