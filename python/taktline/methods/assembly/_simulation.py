"""What a plan achieves, over many independent orders."""

from dataclasses import replace

import numpy as np

from ... import _core
from ..._results._assembly import AssemblyOperationResult, AssemblyResult
from ..._results._estimate import Estimate, scaled
from ...models._assembly import Assembly
from .._shared._context import RunContext
from .._shared._replications import Experiment, seeding, simulate
from .._shared._statistics import Array, ratio, ratios
from ._tree import Tree

# The cost of one order varies far more than the output of a line does.
_DEFAULT_PRECISION = 0.005
_LATE_ORDERS = 10  # for each replication to see
_MOST_TIMES = 3e6  # for each replication to draw in order to see them


def _cost(totals: Array) -> Estimate:
    """For the driver, which cannot judge the precision of a zero."""
    cost = ratio(totals[:, 1], totals[:, 0])
    return cost if cost.value else Estimate(1.0, 0.0)


def check(
    model: Assembly, tree: Tree, plan: Array, context: RunContext, how: str
) -> AssemblyResult:
    """The caller names the method. `how` is a sentence on where the plan came from."""
    if not (context.options.precision or context.options.parts):
        context = replace(context, options=context.options.replace(precision=_DEFAULT_PRECISION))
    replications = _core.simulate_assembly(
        tree.compiled,
        [each.fixed for each in tree.durations],
        [each.law for each in tree.durations],
        plan.tolist(),
        1e-13 * (np.abs(plan).max() + abs(model.due)),
        seeding(context.options.seed),
        context.poll,
    )
    varies = any(each.curve for each in tree.durations)
    needed = _LATE_ORDERS / tree.usual_risk if varies else 1
    experiment = Experiment(
        replications=replications,
        unit="orders",
        work=5.0 * tree.size,
        least_warm_up=0,
        least_run=min(max(needed, 1000), _MOST_TIMES / tree.size),
        throughput=_cost,
        signals=lambda totals: (totals[..., :1], totals[..., :1]),  # orders share no state
    )
    outcome = simulate(experiment, context)
    totals = outcome.totals
    _, cost, on_time, delay, *others = ratios(totals, totals[:, :1])
    if varies and on_time.value in (0, 1):
        on_time = Estimate(on_time.value, 3 / outcome.parts)  # the 95% bound of what was never seen
    if needed > outcome.parts and on_time.value > 1 - _LATE_ORDERS / outcome.parts:
        context.warnings.append(
            f"hardly any of {outcome.parts:,} simulated orders were late, so the cost of delays "
            "may be missing from the cost and from its error"
        )
    operations = {}
    for i, each in enumerate(tree.operations):
        status = "planned" if each.started is None else "running"
        operations[each.name] = AssemblyOperationResult(
            name=each.name,
            status=status if each.finished is None else "finished",
            start=_date(
                float(plan[i]), model.due, each.started, each.start, each.earliest, model.now
            ),
            held_up=others[tree.size + i],
            wait=others[i],
            wait_cost=scaled(others[i], float(tree.waiting[i])),
        )
    return AssemblyResult(
        method="",
        due=model.due,
        cost=cost,
        on_time=on_time,
        delay=delay,
        exact_cost=None,
        operations=tuple(operations[each.name] for each in model.operations),
        details=outcome.details | {"summary": f"{how} Checked on {outcome.details['summary']}"},
    )


def _date(time: float, due: float, *given: float | None) -> float:
    """A date that the user gave comes back as it was, not a rounding error before it."""
    return next((date for date in given if date is not None and date - due == time), time + due)
