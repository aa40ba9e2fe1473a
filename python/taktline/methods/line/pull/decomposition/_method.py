"""The decompositions of a controlled line as methods."""

from collections.abc import Sequence
from typing import Any

from ....._errors import MethodError
from ....._results._line import LineResult
from ....._wording import counted, shown
from .....models._line import Line
from ...._shared._context import RunContext
from ...._shared._effort import sweep_effort
from ..._fitted import report_fitted
from ._errors import RelativeErrors, relative_errors_of
from ._iteration import StandIns, settle
from ._layout import Layout, lay_out
from ._marie import Marie, require_few_servers
from ._measures import result_of
from ._network import Solution
from ._two_moments import TwoMoments

METHOD, PUBLISHED = "decomposition", "koukoumialos"


def admit(line: Line) -> None:
    lay_out(line, METHOD)


def decompose(line: Line, context: RunContext) -> LineResult:
    if context.options.width:
        raise MethodError("the decomposition of a controlled line does not take the option width")
    layout = lay_out(line, METHOD)
    fitted = [
        j
        for j, station in enumerate(line.stations)
        if station.failures or (station.time.scv and not station.time._phase_count())
    ]
    solution, details = _solve(layout, TwoMoments(layout), fitted, METHOD, context)
    details["summary"] += " Errors are estimates of the model's."
    relative_errors = relative_errors_of(layout, solution.flow, details["gap"])
    return result_of(layout, solution, relative_errors, METHOD, details)


def admit_published(line: Line) -> None:
    require_few_servers(lay_out(line, PUBLISHED), PUBLISHED)


def decompose_as_published(line: Line, context: RunContext) -> LineResult:
    layout = lay_out(line, PUBLISHED)
    stations = Marie(layout, context)
    solution, details = _solve(layout, stations, stations.fitted, PUBLISHED, context)
    return result_of(layout, solution, RelativeErrors(), PUBLISHED, details)


def _solve(
    layout: Layout, stand_ins: StandIns, fitted: Sequence[int], method: str, context: RunContext
) -> tuple[Solution, dict[str, Any]]:
    solution, iteration = settle(layout, stand_ins, context)
    for noun, queue in (("supply", solution.raw), ("demand", solution.backlog)):
        if queue and queue.overloaded:
            raise MethodError(
                f"the line can follow this {noun}, but so narrowly that method {shown(method)}, "
                "which puts its capacity a little too low, finds no steady state",
                (noun,),
            )
    labels = [layout.line._label(j) for j in fitted]
    report_fitted(labels, context)
    loops = len(layout.cells)
    summary = f"{counted(loops, 'closed network')} of cards."
    return solution, iteration.report(context, sweep_effort(len(layout.line.stations))) | {
        "summary": summary,
        "loops": loops,
        "fitted": labels,
    }
