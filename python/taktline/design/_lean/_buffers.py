"""The smallest equal buffers with which a fluid line reaches a wanted efficiency."""

from contextlib import suppress
from functools import partial
from typing import Annotated, Unpack

from pydantic import BeforeValidator

from ..._errors import InputError, MethodError, TaktlineError
from ..._record import Record
from ..._results._estimate import Estimate, quotient
from ..._results._fluid_line import FluidLineResult
from ..._values import between
from ..._wording import shown
from ...methods._shared._context import DEFAULT_PRECISION, RunContext
from ...methods.fluid_line._kind import is_cheap
from ...models._fluid_line import FluidLine
from .._search._deadline import Deadline
from .._search._evaluators import evaluate_candidate
from .._search._margins import to_digits
from .._search._options import SearchOptions, answer, require_kind
from .._search._plan import Plan, gain
from ._law import law_level
from ._size_search import Found, SizeSearch, with_buffers

_METHODS = ("auto", "exact", "simulation", "enginarlar")
_SHARE_OF_THE_SEARCH = 0.6  # of a time limit; the rest is for the check
_SHARE_OF_THE_CHECK = 0.7  # of the time that is then left; the rest is for the given line
# A simulation must tell the wanted efficiency from 1, so the loss of efficiency must span at least
# so many half-widths, and by default so many.
_FEWEST_HALF_WIDTHS_IN_LOSS = 3
_USUAL_HALF_WIDTHS_IN_LOSS = 20
_LEAST_FIRST_LEVEL = 0.1  # the search scales its steps by its first size, which must not be zero
_SIZE_DIGITS = 6  # the significant digits of a plan's size and level
_EFFICIENCY_ROUNDING = 1e-6  # the efficiency that a size may lose by being rounded to those


class _Question(Record):
    efficiency: Annotated[float, BeforeValidator(between(0.001, 0.999999))]


def lean_buffers(
    model: FluidLine, *, efficiency: float, **options: Unpack[SearchOptions]
) -> Plan[FluidLine, FluidLineResult]:
    """The smallest size, the same for all buffers, at which the line reaches this efficiency.

    The plan's choice has the `buffers` and their `level`: the size over the most material that a
    machine loses in a mean repair. Every answer is checked by an evaluation of its own, which gives
    `details["efficiency"]`. If that falls short by more than its error, the plan is not `met`.

    Args:
        model: A `FluidLine` of at least two stations, none of which inspects another.
        efficiency: The throughput wanted, as a share of that with unlimited buffers, from 0.001 to
            0.999999.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "exact" for two stations,
            "simulation", and "auto" for the first of them that fits. "enginarlar" is the empirical
            law of Enginarlar, Li and Meerkov (2006), which needs no search but is not always
            enough. The `precision` is that of all the simulations. By default it is 0.001, or (1 -
            efficiency) / 20 if that is less, and it may be at most (1 - efficiency) / 3.
    """
    require_kind(model, FluidLine, "lean buffers")
    _require_fit(model)
    return answer(
        partial(_plan, model, _Question(efficiency=efficiency).efficiency), options, _METHODS
    )


def _require_fit(line: FluidLine) -> None:
    search = "a search for lean buffers"
    if not line.buffers:
        raise InputError(f"{search} needs at least two stations, got 1")
    if inspected := line._inspectors():
        raise InputError(
            f"{search} takes no feedback, with which a larger buffer may lower the throughput",
            (line._label(min(inspected)),),
        )


def _repair_loss(line: FluidLine) -> float:
    """The most material that a machine fails to make in a mean repair; 0 if none ever stops."""
    most = 0.0
    for machine in line.stations:
        if stops := [each for each in (*machine.failures, machine.drift) if each]:
            down = sum(each.mttr.mean / each.mttf.mean for each in stops)
            most = max(most, machine.speed * down / sum(1 / each.mttf.mean for each in stops))
    return most


def _precision(efficiency: float, given: float | None) -> float:
    loss = 1 - efficiency
    coarsest = loss / _FEWEST_HALF_WIDTHS_IN_LOSS
    if given and given > coarsest:
        raise InputError(
            f"precision must be at most {coarsest:.2g} to tell an efficiency of "
            f"{shown(efficiency)} from 1, got {shown(given)}"
        )
    return given or min(DEFAULT_PRECISION, loss / _USUAL_HALF_WIDTHS_IN_LOSS)


def _evaluate(line: FluidLine, method: str, context: RunContext) -> FluidLineResult:
    """Evaluates the line on random numbers that the search did not see."""
    evaluation = evaluate_candidate(
        line, method, context, seed=context.options.seed ^ 1, precision=context.options.precision
    )
    result: FluidLineResult = evaluation.result
    return result


def _plan(
    line: FluidLine, efficiency: float, method: str, context: RunContext
) -> Plan[FluidLine, FluidLineResult]:
    context.options = context.options.replace(
        precision=_precision(efficiency, context.options.precision)
    )
    unit, level, formulas = _repair_loss(line), 1.0, {}
    try:
        level, exponential = law_level(line, efficiency)
        formulas = {"law_level": level, "exponential_level": exponential}
    except MethodError as refusal:
        if method == "enginarlar":
            raise MethodError(f'{refusal.problem}; use method "auto"', refusal.place) from None

    deadline = Deadline(context)
    search = SizeSearch(line, efficiency, unit, deadline.rest(_SHARE_OF_THE_SEARCH))
    checker = "auto" if method == "enginarlar" else method
    if method == "enginarlar":
        found, how = Found(level * unit), "By the empirical law of Enginarlar, Li and Meerkov"
    elif method == "exact" or (method == "auto" and is_cheap(line)):
        method, how = "exact", "On the exact solution"
        found = search.exactly()
    else:
        method, how = "simulation", "By simulation on common random numbers"
        found = search.by_simulation(unit * max(level, _LEAST_FIRST_LEVEL), deadline)

    model = with_buffers(line, size := to_digits(found.size, _SIZE_DIGITS))
    result, gained = _evaluate(model, checker, deadline.rest(_SHARE_OF_THE_CHECK)), None
    with suppress(TaktlineError):
        given = _evaluate(line, "auto", deadline.rest(1.0))
        gained = None if given.warnings else gain(result, given)
    reached = quotient(result.total_throughput, search.unlimited)

    warnings = list(result.warnings)
    if deadline.passed:
        warnings.append(f"{deadline.cause} ended the search at a rough size")
    highest = reached.value + (reached.error or 0.0) + found.efficiency_error
    met = highest + _EFFICIENCY_ROUNDING >= efficiency
    if not met:
        advice = '; use method "auto"' if method == "enginarlar" else ""
        warnings.append(
            f"these buffers reach an efficiency of {reached}, not {efficiency:g}{advice}"
        )
    chosen = to_digits(size / unit, _SIZE_DIGITS) if size else 0.0
    error = found.size_error and found.size_error / unit
    spread = f" Level {Estimate(chosen, error)}." if error else ""
    return Plan(
        choice={"buffers": model.buffers, "level": chosen},
        model=model,
        result=result,
        gain=gained,
        proven=method == "exact",
        met=met,
        stopped=deadline.passed,
        warnings=tuple(warnings),
        details={
            "summary": f"{how}.{spread} Efficiency {reached}.",
            "method": method,
            "efficiency": reached,
            "level_error": error,
            **formulas,
        },
    )
