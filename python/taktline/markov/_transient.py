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
from ..methods._call import job_for
from ..methods._job import Job
from ..methods._progress import Listener
from ..methods._statistics import Array
from ..methods.markov_model import _exact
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
    """The expected measures and rates at each of these times. `chain` gives the probabilities."""
    require_model(model)
    wanted = checked_times(times)
    results = {}
    with job_for(time_limit=time_limit, progress=progress) as job:
        chain = _exact.build(model, job)
        size = chain.generator.size
        details = {"summary": f"Uniformization of {size:,} states. Errors are numerical."}
        labels = {"kind": "markov", "name": model.name, "time_unit": model.time_unit}
        now, weights, error = 0.0, at_start(chain), 0.0
        for time in sorted(set(wanted)):
            weights, added = advanced(chain.generator, weights, time - now, job)
            now, error = time, error + added
            results[time] = _exact.result_of(
                model,
                chain,
                weights,
                error,
                job,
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
    generator: _core.Generator, start: Array, span: float, job: Job
) -> tuple[Array, float]:
    """The probabilities after this span of time, and a bound on their errors added up."""
    rate = 1.02 * _core.fastest_exit(generator)  # a little more, so that no chain is periodic
    if (mean := rate * span) == 0:
        return start, 0.0
    if mean > 1e11 or (mean * generator.transitions > _MOST_WORK and not job.options.time_limit):
        raise MethodError(
            f"a span of {span:g} takes about {mean:.1g} steps of uniformization, which is too "
            "many; ask for an earlier time, or for the steady state"
        )
    job.report("Following the chain through time")
    spread = 8 * math.sqrt(mean) + 20
    first = max(0, math.floor(mean - spread))
    counts = np.arange(first + 1, math.ceil(mean + spread))
    logs = np.concatenate([[0], np.log(mean / counts).cumsum()])  # of Poisson's probabilities
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    end = _core.propagate(generator, start, rate, first, weights, _TOLERANCE, job.poll)
    return end / end.sum(), 2 * _TOLERANCE + 4e-16 * mean
