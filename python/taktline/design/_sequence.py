"""The best cyclic order of a line's jobs."""

import math
import warnings
from contextlib import suppress

from .._errors import ComputationError, InputError, TaktlineWarning
from .._results._cyclic_line import CyclicLineResult
from .._results._estimate import Estimate
from .._wording import counted, roughly, shown, suggestion
from ..methods._evaluate import run
from ..methods._job import Job, Options, OutOfTime
from ..methods._progress import Listener, listening
from ..methods.cyclic_line._simulation import FILLABLE
from ..models._cyclic_line import LONGEST_SEQUENCE, CyclicLine
from ._cycle_search import CycleSearch
from ._plan import Plan, gain

_METHODS = ("auto", "exact", "simulation")
SECONDS_AFTER_INTERRUPT = 1.0
_LEAST_SECONDS = 0.05


def sequence(
    line: CyclicLine,
    *,
    method: str = "auto",
    precision: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
) -> Plan[CyclicLine, CyclicLineResult]:
    """The order of the jobs of one cycle that gives the highest throughput.

    The jobs are those of the line's `sequence`, or as many of each type as its `mix` says. A few
    thousand distinct orders are all tried, and more by local search. Ctrl-C, like the time limit,
    ends the search with the best order so far.

    Args:
        method: How orders are compared: "exact", "simulation", or "auto", which takes exact chains
            where all of them together take about ten seconds.
        precision: Of the simulations, as in `evaluate`. It also sets the effort of the search.
        seed, threads, progress: As in `evaluate`.
        time_limit: In seconds, for the search and the evaluation of its winner.

    Raises:
        InputError: An option is wrong, or the method cannot take this line (MethodError).
        ComputationError: Time ran out before even the given line was evaluated.
    """
    if not isinstance(line, CyclicLine):
        raise InputError(f"a search for a sequence needs a CyclicLine, got a {type(line).__name__}")
    if not isinstance(method, str) or method not in _METHODS:
        raise InputError(
            f"a search for a sequence has no method {shown(method)}; {suggestion(method, _METHODS)}"
        )
    options = Options(
        precision=precision,
        seed=0 if seed is None else seed,
        threads=threads,
        time_limit=time_limit,
        progress=progress,
    )
    with listening(options.progress) as listener:
        job = Job(options, listener)
        plan = _search(CycleSearch(line, _jobs_of_a_cycle(line), method, job), method, job)
    for doubt in plan.warnings:
        warnings.warn(doubt, TaktlineWarning, stacklevel=2)
    return plan


def _jobs_of_a_cycle(line: CyclicLine) -> list[int]:
    counts = line._counts()
    if any(count % 1 for count in counts) or sum(counts) > LONGEST_SEQUENCE:
        raise InputError(
            "to be put in sequence, mix must count the jobs of one cycle in whole numbers, at most "
            f"{LONGEST_SEQUENCE:,} in all, got {shown(counts)}"
        )
    # Past such a buffer the order changes nothing, and a faster one before it might flood it.
    for index, size in enumerate(line.buffers):
        if size > FILLABLE:
            raise InputError(
                f"a search for a sequence needs buffers of at most {FILLABLE:,} places, "
                f"got {shown(size)}",
                (f"buffer {index + 1}",),
            )
    return [int(count) for count in counts]


def _evaluate(line: CyclicLine, method: str, job: Job, seconds: float) -> CyclicLineResult:
    """On a clock of its own."""
    limit = max(seconds, _LEAST_SECONDS) if math.isfinite(seconds) else None
    options = job.options.replace(time_limit=limit)
    result: CyclicLineResult = run(line, method, Job(options, job.listener))
    return result


def _search(search: CycleSearch, method: str, job: Job) -> Plan[CyclicLine, CyclicLineResult]:
    line, limit = search.line, job.options.time_limit or math.inf
    quick = "simulation" if method == "simulation" else "auto"
    thorough = "exact" if search.exact else quick
    # The chain of a random order is far larger than those of the cycles.
    first = quick if line.mix else thorough
    try:
        given = _evaluate(line, first, job, limit if first == "exact" else limit / 4)
    except OutOfTime:
        raise ComputationError(
            f"the time limit of {limit:g} s is too short to evaluate the given line and search"
        ) from None

    def confirm(how: str, seconds: float) -> tuple[CyclicLine, CyclicLineResult]:
        if search.best == search.given and not line.mix:
            return line, given
        names = [line.job_types[kind].name for kind in search.best]
        model = line.replace(sequence=names, mix=None)
        return model, _evaluate(model, how, job, seconds)

    try:
        search.run()
        return _plan(search, given, *confirm(thorough, limit - job.seconds), None)
    except OutOfTime:
        cause, seconds = f"the time limit of {limit:g} s", limit - job.seconds
    except KeyboardInterrupt:
        cause, seconds = "an interrupt", SECONDS_AFTER_INTERRUPT

    if line.mix:  # which has no sequence to fall back on
        return _plan(search, given, *confirm(quick, max(seconds, SECONDS_AFTER_INTERRUPT)), cause)
    for how, share in ((thorough, 0.5), (quick, 0.5)) if search.exact else ((quick, 1.0),):
        with suppress(OutOfTime):
            return _plan(search, given, *confirm(how, share * seconds), cause)
    return _plan(search, given, line, given, cause)


def _plan(
    search: CycleSearch,
    given: CyclicLineResult,
    model: CyclicLine,
    result: CyclicLineResult,
    cause: str | None,
) -> Plan[CyclicLine, CyclicLineResult]:
    line, doubts = search.line, []
    gained = gain(result, given)
    margin = gained.error or 0.0
    exact = result.method == given.method == "exact"
    if not line.mix and gained.value <= (margin if exact else 0):
        model, result, gained = line, given, Estimate(0.0, 0.0)
    elif not exact and line.buffers and abs(gained.value) <= margin:
        doubts.append(f"the gain of {gained} is within its error; ask for a finer precision")
    elif gained.value < -margin:
        doubts.append("the random order makes more than the best sequence found")
    if result is not given:
        doubts += [f"for the given line, {doubt}" for doubt in given.warnings]
    if cause:
        doubts.append(
            f"{cause} ended the search after {counted(len(search.tried), 'sequence')}; "
            "this is the best so far"
        )

    method = "exact" if search.exact else "simulation"
    total = roughly(search.orders if search.orders < 1e300 else math.inf)
    how = "exact chains" if search.exact else "simulation with common random numbers"
    summary = f"{len(search.tried):,} of {total} distinct sequences, compared by {how}."
    return Plan(
        choice={"sequence": tuple(line.job_types[kind].name for kind in model._order())},
        model=model,
        result=result,
        gain=gained,
        proven=search.proven and not cause,
        stopped=cause is not None,
        warnings=(*result.warnings, *doubts),
        details={
            "summary": summary if search.tried or cause else "Every sequence is as good.",
            "method": method,
            "tried": len(search.tried),
            "seed": search.job.options.seed,
            "seconds": search.job.seconds,
        },
    )
