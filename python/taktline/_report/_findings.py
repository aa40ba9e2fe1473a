"""The evaluations behind a report."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from .._charts import Chart
from .._errors import ComputationError, InputError
from ..design import _levers as levers
from ..design._capacity._sensitivity import Sensitivity, rank_changes
from ..design._search._evaluators import Evaluation
from ..methods._evaluate import run
from ..methods._shared._context import RunContext
from ..models._model import Model
from ..plot import _content

PRECISION = 0.003
STEP = 0.1
# The changes together get this multiple of the effort of the model's own result, within bounds.
_RESULTS_FOR_CHANGES, _LEAST_EFFORT, _MOST_EFFORT = 6, 0.8, 4.0
_MOST_CHANGES = 30
_PARTS_FOR_LEAD_TIMES = 500_000

AnswerT = TypeVar("AnswerT")


@dataclass
class Findings:
    model: Model[Any]
    result: Any
    charts: dict[str, Chart] = field(default_factory=dict)
    changes: Sensitivity | None = None
    of_capacity: bool = False  # whether the changes are those of the line without its demand
    warnings: list[str] = field(default_factory=list)


def investigate(model: Model[Any], method: str, context: RunContext) -> Findings:
    """Only the model's own result must be had. What else fails is left out, and named."""
    options = context.options
    own = options.replace(precision=None if options.parts else options.precision or PRECISION)
    main = replace(context, options=own, warnings=[])
    result = run(model, method, main)
    found = Findings(model, result, warnings=list(result.warnings))
    subtask = context.subtask(seed=options.seed)

    def attempt(what: str, work: Callable[[], AnswerT]) -> AnswerT | None:
        try:
            return work()
        except (InputError, ComputationError) as error:
            found.warnings.append(f"{what} could not be computed: {error}")
            return None

    if drawing := _content.drawing(model, result):
        found.charts["line"] = drawing
    found.charts |= _content.of_result(result, model)
    if options.horizon or not levers.has_stations(model):
        return found

    free = levers.without_demand(model)
    found.of_capacity = free is not model
    how = "auto" if result.method == "exact" else "simulation"
    pilot = (
        Evaluation(result, main.simulation, math.inf) if main.simulation and free is model else None
    )
    shorter = main.simulation and replace(
        main.simulation, parts=min(main.simulation.parts, _PARTS_FOR_LEAD_TIMES)
    )
    effort = min(_MOST_EFFORT, max(_LEAST_EFFORT, _RESULTS_FOR_CHANGES * main.effort.seconds))
    if not main.simulation:
        effort = _MOST_EFFORT  # exact chains are worth more of it
    found.changes = attempt(
        "the gains",
        lambda: rank_changes(free, STEP, effort, how, subtask, pilot, _MOST_CHANGES),
    )
    if found.changes:
        found.warnings += [
            f"for the gains, {warning}"
            for warning in found.changes.warnings
            if warning not in result.warnings
        ]
        if chart := _content.gains(found.changes):
            found.charts["gains"] = chart
    for name, what, work in (
        (
            "tradeoff",
            "the effect of more space",
            lambda: _content.tradeoff(model, how, subtask, pilot),
        ),
        ("lead_times", "the lead times", lambda: _content.lead_times(model, how, subtask, shorter)),
    ):
        if (further := attempt(what, work)) and further.chart:
            found.charts[name] = further.chart
            found.warnings += [w for w in further.warnings if not w.endswith(result.warnings)]
    return found
