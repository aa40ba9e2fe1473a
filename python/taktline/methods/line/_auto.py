"""The choice between the exact chain and a simulation."""

from contextlib import suppress

from ..._errors import MethodError
from ..._results._line import LineResult
from ...models._line import Line
from .._job import Job
from . import _exact
from ._simulation import simulate_line

_TRANSITIONS_A_SECOND = 3e6


def auto(line: Line, job: Job) -> LineResult:
    options = job.options
    if not (options.quantiles or options.engine):
        seconds = min(1.0, (options.time_limit or 4) / 4)
        with suppress(MethodError):
            _exact.admit(line)
            attempt = job.aside()
            result = _exact.exact(line, attempt, seconds * _TRANSITIONS_A_SECOND)
            if not attempt.warnings:
                return result
    return simulate_line(line, job)
