"""The best cyclic order of a line's jobs."""

import math
from contextlib import suppress
from functools import partial
from typing import Unpack

from ..._errors import InputError
from ..._results._cyclic_line import CyclicLineResult
from ..._results._estimate import Estimate
from ..._wording import roughly, shown
from ...methods._evaluate import run
from ...methods._shared._context import OutOfTime, RunContext
from ...methods.plant._flows import FILLABLE
from ...models._cyclic_line import LONGEST_SEQUENCE, CyclicLine
from .._search._deadline import WINNER_SHARE, Deadline
from .._search._options import SearchOptions, answer, require_kind
from .._search._plan import Plan, gain
from ._cycle_search import CycleSearch

_METHODS = ("auto", "exact", "simulation")
_GIVEN_LINE_SHARE = 0.25  # of a time limit, unless only the exact chain will do for that line
_MOST_ORDERS_SHOWN = 1e300  # a larger count of orders is close to overflowing a float


def sequence(
    model: CyclicLine, **options: Unpack[SearchOptions]
) -> Plan[CyclicLine, CyclicLineResult]:
    """The order of the jobs of one cycle that gives the highest throughput.

    Up to a few thousand distinct orders are all tried, and among more a local search chooses. The
    plan's choice has the names of the jobs, in order, under "sequence".

    Args:
        model: A `CyclicLine` with finite buffers. The jobs are those of its `sequence`, or as many
            of each type as its `mix` says, which must then be whole numbers.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods for comparing orders are "exact",
            "simulation", and "auto", which takes exact chains where all of them together take about
            ten seconds.
    """
    require_kind(model, CyclicLine, "a sequence")
    return answer(partial(_search, model), options, _METHODS)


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


def _search(
    line: CyclicLine, method: str, context: RunContext
) -> Plan[CyclicLine, CyclicLineResult]:
    search, deadline = CycleSearch(line, _jobs_of_a_cycle(line), method, context), Deadline(context)
    quick = "simulation" if method == "simulation" else "auto"
    thorough = "exact" if search.exact else quick
    # The chain of a random order is far larger than those of the cycles.
    first = quick if line.mix else thorough
    given = run(line, first, deadline.rest(1.0 if first == "exact" else _GIVEN_LINE_SHARE))

    def confirmed(how: str, share: float) -> Plan[CyclicLine, CyclicLineResult]:
        if search.best == search.given and not line.mix:
            return _plan(search, deadline, given, line, given)
        names = [line.job_types[kind].name for kind in search.best]
        model = line.replace(sequence=names, mix=None)
        return _plan(search, deadline, given, model, run(model, how, deadline.rest(share)))

    with deadline.cutting_short():
        search.run()
        return confirmed(thorough, 1.0)
    if line.mix:  # which has no sequence to fall back on
        return confirmed(quick, 1.0)
    for how, share in ((thorough, WINNER_SHARE), (quick, 1.0)) if search.exact else ((quick, 1.0),):
        with suppress(OutOfTime):
            return confirmed(how, share)
    return _plan(search, deadline, given, line, given)


def _plan(
    search: CycleSearch,
    deadline: Deadline,
    given: CyclicLineResult,
    model: CyclicLine,
    result: CyclicLineResult,
) -> Plan[CyclicLine, CyclicLineResult]:
    line, stopped, warnings = search.line, deadline.passed, []
    gained = gain(result, given)
    margin = gained.error or 0.0
    exact = result.method == given.method == "exact"
    if not line.mix and gained.value <= (margin if exact else 0):
        model, result, gained = line, given, Estimate(0.0, 0.0)
    elif not exact and line.buffers and abs(gained.value) <= margin:
        warnings.append(f"the gain of {gained} is within its error; ask for a finer precision")
    elif gained.value < -margin:
        warnings.append("the random order makes more than the best sequence found")
    if result is not given:
        warnings += [f"for the given line, {warning}" for warning in given.warnings]

    method = "exact" if search.exact else "simulation"
    total = roughly(search.orders if search.orders < _MOST_ORDERS_SHOWN else math.inf)
    how = "exact chains" if search.exact else "simulation with common random numbers"
    summary = f"{len(search.tried):,} of {total} distinct sequences, compared by {how}."
    return Plan(
        choice={"sequence": tuple(line.job_types[kind].name for kind in model._order())},
        model=model,
        result=result,
        gain=gained,
        proven=search.proven and not stopped,
        stopped=stopped,
        warnings=(*result.warnings, *warnings, *deadline.warnings()),
        details={
            "summary": summary if search.tried or stopped else "Every sequence is as good.",
            "method": method,
            "tried": len(search.tried),
            "seed": search.context.options.seed,
            "seconds": search.context.seconds,
        },
    )
