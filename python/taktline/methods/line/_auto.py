"""The choice between the exact chain and a simulation."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ..._errors import MethodError
from ..._results._line import LineResult
from ...models._line import Line
from .._job import Job
from . import _exact
from ._simulation import simulate_line

TRANSITIONS_A_SECOND = 3e6

ModelT = TypeVar("ModelT")
ResultT = TypeVar("ResultT")


def auto(line: Line, job: Job) -> LineResult:
    return exact_if_cheap(line, job, _exact.admit, _exact.exact) or simulate_line(line, job)


def exact_if_cheap(
    model: ModelT,
    job: Job,
    admit: Callable[[ModelT], object],
    exact: Callable[[ModelT, Job, float], ResultT],
) -> ResultT | None:
    """`exact` takes the most transitions that its chain may have."""
    options = job.options
    if not (options.quantiles or options.engine or options.horizon):
        seconds = min(1.0, (options.time_limit or 4) / 4)
        with suppress(MethodError):
            admit(model)
            attempt = job.aside()
            result = exact(model, attempt, seconds * TRANSITIONS_A_SECOND)
            if not attempt.warnings:
                return result
    return None
