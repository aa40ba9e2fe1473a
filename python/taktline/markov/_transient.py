"""A Markov model at given times after its start, by uniformization."""

import math
from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from .. import _core
from .._errors import MethodError
from .._record import Record
from .._results._markov import MarkovResult
from .._values import Many, NotNegative
from ..methods._event_table import _exact
from ..methods._shared._call import run_context
from ..methods._shared._context import RunContext
from ..methods._shared._progress import Listener
from ..methods._shared._statistics import Array
from ..models._markov_model import MarkovModel
from ._checks import require_model

_TOLERANCE = 1e-11
_MOST_WORK = 1e13  # transitions that are followed


class _Question(Record):
    times: Many[NotNegative]


def transient(
    model: MarkovModel,
    times: Iterable[float],
    *,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
) -> list[MarkovResult]:
    """The expected measures and rates of a Markov model at given times after its start.

    `chain` gives the probabilities of the states at such a time.

    Args:
        model: A `MarkovModel` whose variables are all bounded.
        times: The times, each zero or more, in any order.
        time_limit: The seconds after which the work stops with a ComputationError. The default is
            None, for no limit.
        progress: A function to call with a `Progress` now and then, True for a bar on standard
            error, or False for neither. By default there is a bar if that is a terminal.

    Returns:
        A `MarkovResult` for each time, in the order given.
    """
    require_model(model)
    wanted = checked_times(times)
    results = {}
    with run_context(time_limit=time_limit, progress=progress) as context:
        chain = _exact.build(model, context)
        size = chain.generator.size
        details = {"summary": f"Uniformization of {size:,} states. Errors are numerical."}
        labels = {"kind": "markov", "name": model.name, "time_unit": model.time_unit}
        now, weights, error = 0.0, at_start(chain), 0.0
        for time in sorted(set(wanted)):
            weights, added = advanced(chain.generator, weights, time - now, context)
            now, error = time, error + added
            results[time] = _exact.result_of(
                model,
                chain,
                weights,
                error,
                context,
                time=time,
                details=details | {"states": size},
                **labels,
            )
    return [results[time] for time in wanted]


def checked_times(times: Iterable[float]) -> tuple[float, ...]:
    return _Question(times=cast(Any, times)).times


def at_start(chain: _core.TableChain) -> Array:
    weights = np.zeros(chain.generator.size)
    weights[chain.start] = 1
    return weights


def advanced(
    generator: _core.Generator, start: Array, span: float, context: RunContext
) -> tuple[Array, float]:
    """The probabilities after this span of time, and a bound on their errors added up."""
    rate = 1.02 * _core.fastest_exit(generator)  # a little more, so that no chain is periodic
    if (mean := rate * span) == 0:
        return start, 0.0
    if mean > 1e11 or (
        mean * generator.transitions > _MOST_WORK and not context.options.time_limit
    ):
        raise MethodError(
            f"a span of {span:g} takes about {mean:.1g} steps of uniformization, which is too "
            "many; ask for an earlier time, or for the steady state"
        )
    context.report("Following the chain through time")
    spread = 8 * math.sqrt(mean) + 20
    first = max(0, math.floor(mean - spread))
    counts = np.arange(first + 1, math.ceil(mean + spread))
    logs = np.concatenate([[0], np.log(mean / counts).cumsum()])  # of Poisson's probabilities
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    end = _core.propagate(generator, start, rate, first, weights, _TOLERANCE, context.poll)
    return end / end.sum(), 2 * _TOLERANCE + 4e-16 * mean
