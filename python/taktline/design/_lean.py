"""The smallest equal buffers with which a fluid line reaches a wanted efficiency."""

import warnings
from contextlib import suppress
from typing import Annotated

from pydantic import BeforeValidator

from .._errors import ComputationError, InputError, MethodError, TaktlineError, TaktlineWarning
from .._results._estimate import Estimate, quotient
from .._results._fluid_line import FluidLineResult
from .._values import between
from .._wording import shown, suggestion
from ..methods._evaluate import run
from ..methods._job import DEFAULT_PRECISION, Job, Options, OutOfTime
from ..methods._progress import Listener, listening
from ..methods.fluid_line._kind import is_cheap
from ..models._fluid_line import FluidLine
from ._lean_law import law_level
from ._lean_search import Found, SizeSearch, with_buffers
from ._plan import Plan, gain

_METHODS = ("auto", "exact", "simulation", "enginarlar")
_SHARE_OF_THE_SEARCH = 0.6  # in a time limit; the rest is for the check


class _Options(Options):
    efficiency: Annotated[float, BeforeValidator(between(0.001, 0.999999))]


def lean_buffers(
    line: FluidLine,
    *,
    efficiency: float,
    method: str = "auto",
    precision: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
) -> Plan[FluidLine, FluidLineResult]:
    """The smallest size, the same for all buffers, at which the line reaches this efficiency.

    The plan's choice has the `buffers` and their `level`: the size over the most material that a
    machine loses in a mean repair. Every answer is checked by an evaluation of its own, which gives
    `details["efficiency"]`. If that falls short by more than its error, the plan is not `met`.

    Args:
        efficiency: The throughput wanted, as a share of that with unlimited buffers.
        method: "exact" for two machines, "simulation", or "auto" for the first of them that fits.
            "enginarlar" is the empirical law of Enginarlar, Li and Meerkov (2006), which needs no
            search but is not always enough.
        precision: Of the simulations. By default 0.001, or (1 - efficiency) / 20 if that is less.
        seed, threads, progress: As in `evaluate`.
        time_limit: In seconds, for the search and the check.

    Raises:
        InputError: An option is wrong, or the method cannot take this line (MethodError).
        ComputationError: Time ran out before there was any answer.
    """
    _require_fit(line, method)
    options = _Options(
        efficiency=efficiency,
        precision=precision,
        seed=0 if seed is None else seed,
        threads=threads,
        time_limit=time_limit,
        progress=progress,
    )
    loss = 1 - options.efficiency
    if options.precision is None:
        options = options.replace(precision=min(DEFAULT_PRECISION, loss / 20))
    elif options.precision > loss / 3:
        raise InputError(
            f"precision must be at most {loss / 3:.2g} to tell an efficiency of "
            f"{shown(efficiency)} from 1, got {shown(precision)}"
        )
    with listening(options.progress) as listener:
        try:
            plan = _plan(line, options.efficiency, method, Job(options, listener))
        except OutOfTime:
            raise ComputationError(
                f"the time limit of {time_limit:g} s is too short to find a size and check it"
            ) from None
    for doubt in plan.warnings:
        warnings.warn(doubt, TaktlineWarning, stacklevel=2)
    return plan


def _require_fit(line: FluidLine, method: str) -> None:
    search = "a search for lean buffers"
    if not isinstance(line, FluidLine):
        raise InputError(f"{search} needs a FluidLine, got a {type(line).__name__}")
    if not isinstance(method, str) or method not in _METHODS:
        raise InputError(f"{search} has no method {shown(method)}; {suggestion(method, _METHODS)}")
    if not line.buffers:
        raise InputError(f"{search} needs at least two machines, got 1")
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


def _evaluate(line: FluidLine, method: str, job: Job, share: float) -> FluidLineResult:
    """On random numbers that the search did not see, in this share of the time that is left."""
    limit = job.options.time_limit
    limit = limit and max(share * (limit - job.seconds), 0.05)
    options = job.options.replace(seed=job.options.seed ^ 1, time_limit=limit)
    result: FluidLineResult = run(line, method, Job(options, job.listener))
    return result


def _plan(
    line: FluidLine, efficiency: float, method: str, job: Job
) -> Plan[FluidLine, FluidLineResult]:
    unit, level, formulas = _repair_loss(line), 1.0, {}
    try:
        level, exponential = law_level(line, efficiency)
        formulas = {"law_level": level, "exponential_level": exponential}
    except MethodError as refusal:
        if method == "enginarlar":
            raise MethodError(f'{refusal.problem}; use method "auto"', refusal.place) from None

    limit = job.options.time_limit
    options = job.options.replace(time_limit=limit and _SHARE_OF_THE_SEARCH * limit)
    search = SizeSearch(line, efficiency, unit, Job(options, job.listener))
    checker = "auto" if method == "enginarlar" else method
    if method == "enginarlar":
        found, how = Found(level * unit), "By the empirical law of Enginarlar, Li and Meerkov"
    elif method == "exact" or (method == "auto" and is_cheap(line)):
        method, how = "exact", "On the exact solution"
        found = search.exactly()
    else:
        method, how = "simulation", "By simulation on common random numbers"
        found = search.by_simulation(unit * max(level, 0.1))

    model = with_buffers(line, size := float(f"{found.size:.6g}"))
    result, gained = _evaluate(model, checker, job, 0.7), None
    with suppress(TaktlineError):
        given = _evaluate(line, "auto", job, 1.0)
        gained = None if given.warnings else gain(result, given)
    reached = quotient(result.total_throughput, search.unlimited)

    doubts = list(result.warnings)
    if found.stopped:
        doubts.append(f"the time limit of {limit:g} s ended the search at a rough size")
    met = reached.value + (reached.error or 0.0) + found.doubt + 1e-6 >= efficiency
    if not met:
        advice = '; use method "auto"' if method == "enginarlar" else ""
        doubts.append(f"these buffers reach an efficiency of {reached}, not {efficiency:g}{advice}")
    chosen = float(f"{size / unit:.6g}") if size else 0.0
    error = found.error and found.error / unit
    spread = f" Level {Estimate(chosen, error)}." if error else ""
    return Plan(
        choice={"buffers": model.buffers, "level": chosen},
        model=model,
        result=result,
        gain=gained,
        proven=method == "exact",
        met=met,
        stopped=found.stopped,
        warnings=tuple(doubts),
        details={
            "summary": f"{how}.{spread} Efficiency {reached}.",
            "method": method,
            "efficiency": reached,
            "level_error": error,
            **formulas,
        },
    )
