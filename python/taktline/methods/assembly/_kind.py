"""The methods that plan an assembly. Each has its plan simulated."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._errors import MethodError
from ..._results._assembly import AssemblyResult
from ..._wording import shown
from ...models._assembly import Assembly, AssemblyOperation
from .._shared._context import RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from ._decomposition import decompose
from ._sample_average import improve
from ._simulation import check
from ._stage import Stage
from ._tree import Tree

_FEATURES = features(Assembly, "due", "now") | features(
    AssemblyOperation, "feeds", "fixed_time", "earliest", "start", "started", "finished"
)


def _undated(model: Assembly) -> list[str]:
    return [
        each.name
        for each in model.operations
        if each.start is None and each.started is None and each.finished is None
    ]


def _upstream(model: Assembly) -> list[str]:
    return [each.name for each in model.operations if each.feeds and each.finished is None]


def _require_dates(model: Assembly) -> None:
    if names := _undated(model):
        raise MethodError(
            f"a simulation needs a plan, and operation {shown(names[0])} has no start"
        )


def _require_one_stage(model: Assembly) -> None:
    if names := _upstream(model):
        raise MethodError(
            f"the exact method plans a single stage, and operation {shown(names[0])} feeds another"
        )


def _given(model: Assembly, context: RunContext) -> AssemblyResult:
    tree = Tree(model)
    return replace(
        check(model, tree, tree.low, context, "The dates were given."), method="simulation"
    )


def _exact(model: Assembly, context: RunContext) -> AssemblyResult:
    tree = Tree(model)
    last = tree.feeding[-1]
    stage = Stage([tree.durations[j] for j in last], tree.holding[last])
    plan = tree.low.copy()
    starts = stage.solve(tree.lateness_cost, context, tree.low[last], tree.high[last])
    plan[last] = np.clip(starts, tree.low[last], tree.high[last])
    delay = stage.delay(plan[last]).mean
    waits = np.append(plan, delay)[tree.next] - plan - [each.mean for each in tree.durations]
    result = check(model, tree, plan, context, "The dates are the optimum of the single stage.")
    cost = float(tree.waiting @ waits + tree.delay_cost * delay)
    return replace(result, method="exact", exact_cost=max(cost, 0.0))


def _planned(method: str, model: Assembly, context: RunContext) -> AssemblyResult:
    tree = Tree(model)
    plan = decompose(tree, context, as_tabulated=method == "axsater")
    how = "The dates were chosen stage by stage."
    if method == "sample-average" and _undated(model):
        plan, how = improve(tree, plan, context)
    context.warnings[:] = dict.fromkeys(context.warnings)
    return replace(check(model, tree, plan, context, how), method=method)


def _auto(model: Assembly, context: RunContext) -> AssemblyResult:
    if not _undated(model):
        return _given(model, context)
    return (
        _planned("sample-average", model, context) if _upstream(model) else _exact(model, context)
    )


ASSEMBLY = Kind(
    "assembly",
    Assembly,
    {
        "auto": Method(_auto, knows=_FEATURES),
        "exact": Method(_exact, _require_one_stage, knows=_FEATURES),
        **{
            name: Method(partial(_planned, name), knows=_FEATURES)
            for name in ("sample-average", "decomposition", "axsater")
        },
        "simulation": Method(_given, _require_dates, knows=_FEATURES),
    },
)
