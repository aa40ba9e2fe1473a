"""The best stocks of spares for a budget."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Literal, Unpack, cast

from pydantic import BeforeValidator

from .._errors import InputError, MethodError
from .._record import Record
from .._results._estimate import Estimate
from .._results._repair_network import RepairNetworkResult
from .._values import NotNegative, one_of
from .._wording import roughly
from ..methods._evaluate import run
from ..methods._job import Job, OutOfTime
from ..methods.repair_network import _approximation, _exact
from ..models._repair_network import RepairNetwork
from . import _levers as levers
from ._plan import Plan, gain
from ._planning import SECONDS_AFTER_INTERRUPT, SearchOptions, answer
from ._spare_search import SpareSearch

_MOST_SPARES = 20_000
_SECONDS_FOR_ALL = {"auto": 5.0, "exact": 300.0}  # nominal


class _Question(Record):
    budget: NotNegative | None
    search: Annotated[str, BeforeValidator(one_of("auto", "exact", "greedy"))]


def spares(
    network: RepairNetwork,
    *,
    budget: float | None = None,
    search: Literal["auto", "exact", "greedy"] = "auto",
    **options: Unpack[SearchOptions],
) -> Plan[RepairNetwork, RepairNetworkResult]:
    """The stocks at the depot and the bases with the highest availability for a `budget`.

    The budget pays for all spares at each site's `spare_cost`; by default it is what today's cost.
    Stocks are compared by the approximation "spanjers". `search` "exact" tries all that the budget
    allows, and "greedy" buys one spare at a time. "auto" is exact where that takes a few seconds,
    and otherwise improves on greedy by exchanges. `method` evaluates the winner, and may also be
    "spanjers".
    """
    if not isinstance(network, RepairNetwork):
        levers.refuse(network, "spares")
    question = _Question(budget=budget, search=search)
    if options.get("method") == "spanjers":
        options = cast(SearchOptions, {**options, "method": "decomposition"})
    return answer(lambda method, job: _plan(network, question, method, job), options)


def _plan(network: RepairNetwork, question: _Question, method: str, job: Job) -> Plan[Any, Any]:
    method = "spanjers" if method == "decomposition" else method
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

    cause, deadline = None, job.options.time_limit and job.began + job.options.time_limit
    try:
        work()
    except OutOfTime:
        cause = f"the time limit of {job.options.time_limit:g} s"
    except KeyboardInterrupt:
        cause, deadline = "an interrupt", time.monotonic() + SECONDS_AFTER_INTERRUPT

    def examine(model: RepairNetwork, share: float) -> Any:
        left = deadline and max(0.02, share * (deadline - time.monotonic()))
        options = job.options.replace(time_limit=left)
        return run(
            model, method, replace(job, options=options, began=time.monotonic(), warnings=[])
        )

    model = network._with_spares(search.best)
    result, gained = examine(model, 0.5), None
    if model == network:
        gained = Estimate(0.0, 0.0)
    else:
        with suppress(OutOfTime, MethodError):
            gained = gain(result, examine(network, 1.0), "availability")
    doubts = [f"{cause} ended the search; this is the best so far"] if cause else []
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
        proven=whole and not cause and method == "spanjers",
        stopped=cause is not None,
        warnings=(*result.warnings, *doubts),
        details={
            "summary": f"{search.tried:,} choices of stocks, compared by the approximation, "
            f"by {how}.",
            "tried": search.tried,
            "seed": job.options.seed,
            "seconds": job.seconds,
        },
    )
