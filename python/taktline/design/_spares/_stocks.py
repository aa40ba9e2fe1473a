"""The best stocks of spares for a budget."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal, Unpack

from pydantic import BeforeValidator

from .._errors import InputError, MethodError
from .._record import Record
from .._results._estimate import Estimate
from .._results._repair_network import RepairNetworkResult
from .._values import NotNegative, one_of
from .._wording import roughly
from ..methods._evaluate import run
from ..methods._job import Job, Options, OutOfTime
from ..methods.repair_network import _approximation, _exact
from ..models._repair_network import RepairNetwork
from ._asking import SearchOptions, answer, require_kind
from ._deadline import Deadline
from ._plan import Plan, gain
from ._spare_search import SpareSearch

_METHODS = ("auto", "exact", "simulation", "spanjers")
_MOST_SPARES = 20_000
_SECONDS_FOR_ALL = {"auto": 5.0, "exact": 300.0}  # nominal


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

    The budget pays for all spares at each site's `spare_cost`; by default it is what today's cost.
    Stocks are compared by the approximation "spanjers". `search` "exact" tries all that the budget
    allows, and "greedy" buys one spare at a time. "auto" is exact where that takes a few seconds,
    and otherwise improves on greedy by exchanges. `method` evaluates the winner: "auto", "exact",
    "simulation" or "spanjers".
    """
    require_kind(model, RepairNetwork, "spares")
    question = _Question(budget=budget, search=search)
    return answer(partial(_plan, model, question), options, _METHODS)


def _plan(network: RepairNetwork, question: _Question, method: str, job: Job) -> Plan[Any, Any]:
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

    search = SpareSearch(network, budget, job)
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

    deadline = Deadline(job)
    with deadline.cutting_short():
        work()

    model = network._with_spares(search.best)
    gained, doubts = None, deadline.doubts()
    try:
        result = run(model, method, deadline.rest(0.5))
    except OutOfTime:  # the approximation is as quick as one step of the search
        result = run(model, "spanjers", replace(job, options=Options(), warnings=[]))
        doubts.append("no time was left to confirm it")
    if model == network:
        gained = Estimate(0.0, 0.0)
    elif method == "spanjers" or result.method != "spanjers":
        with suppress(OutOfTime, MethodError):
            gained = gain(result, run(network, method, deadline.rest(1.0)), "availability")
    return Plan(
        choice={
            "depot_spares": search.best[0],
            "base_spares": search.best[1:],
            "cost": float(f"{search.cost(search.best):.12g}"),
        },
        model=model,
        result=result,
        gain=gained,
        gain_in="availability",
        # Only of the approximation is it certain that no other stocks do better.
        proven=whole and not deadline.passed and method == "spanjers",
        stopped=deadline.passed,
        warnings=(*result.warnings, *doubts),
        details={
            "summary": f"{search.tried:,} choices of stocks, compared by the approximation, "
            f"by {how}.",
            "tried": search.tried,
            "seed": job.options.seed,
            "seconds": job.seconds,
        },
    )
