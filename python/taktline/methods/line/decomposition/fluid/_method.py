"""The decomposition into fluid pairs: from a line to its result."""

import numpy as np

from ....._errors import MethodError
from ....._results._line import LineResult
from ....._wording import counted
from .....models._line import Line
from ...._shared._context import RunContext
from ...._shared._effort import sweep_effort
from ..._fitted import report_fitted
from .._layout import ENDLESS
from .._profile import Profile
from .._result import result_of
from ._errors import PESSIMISTIC_BUNCHING, errors, is_fitted
from ._profile import solve
from ._stops import stops_of
from ._sweeps import BUNCHING, Pairs

# From about here on, windows are the more accurate at small buffers.
_SCV_LIMIT, _REWORK_LIMIT = 0.1, 0.2


def suits(line: Line) -> bool:
    """Whether its cycles are nearly constant, so that stops are what makes its machines wait."""
    return (
        not line.supply
        and any(station.failures for station in line.stations)
        and all(s.time.scv < _SCV_LIMIT and s.rework < _REWORK_LIMIT for s in line.stations)
    )


def decompose(line: Line, context: RunContext) -> LineResult:
    stops = stops_of(line)
    pairs, capacities = Pairs(stops, context), stops.capacities(line.buffers)
    answer = solve(line, pairs, capacities, BUNCHING)
    loss = 1 - 1 / pairs.period
    pessimistic = solve(line, pairs, capacities - stops.slack, PESSIMISTIC_BUNCHING)
    _require_levels(line, answer, pessimistic)
    fitted = [line._label(j) for j, station in enumerate(line.stations) if is_fitted(station)]
    report_fitted(fitted, context, in_errors=True)
    summary = counted(len(capacities), "fluid pair")
    details = answer.iteration.report(context, sweep_effort(len(line.stations))) | {
        "summary": f"{summary}. Errors are estimates of the model's.",
        "pairs": len(capacities),
        "fitted": fitted,
    }
    return result_of(line, answer, errors(line, answer, pessimistic, loss), details)


def _require_levels(line: Line, *profiles: Profile) -> None:
    highest = np.max([profile.levels[1:] for profile in profiles], axis=0)
    growing = np.isinf(line.buffers) & (highest > 1e-3 * ENDLESS)
    if growing.any():
        raise MethodError(
            "this unlimited buffer is too nearly unstable for the decomposition to find its level",
            (f"buffer {growing.argmax() + 1}",),
        )
