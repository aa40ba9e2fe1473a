"""Two stations with inspection feedback, by the approximation of Kim and Gershwin (2006)."""

import math
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from ..._errors import MethodError
from ..._results._estimate import Estimate
from ..._results._fluid_line import FluidLineResult
from ...models._fluid_line import Drift, FluidLine
from .._shared._context import RunContext
from .._shared._effort import sweep_effort
from .._shared._fixed_point import Sweep, iterate
from .._shared._statistics import Array
from ._exact import admit_pair, exact
from ._states import times


def admit(line: FluidLine) -> None:
    admit_pair(line)
    first, place = line.stations[0], (line._label(0),)
    if not (first.drift and first.drift.feedback_mttd):
        return
    for time in (*times(first), first.drift.feedback_mttd):
        if time._phase_count() != 1:
            raise MethodError(f"this method needs exponential times, got {time!r}", place)
    if any(failure.clock == "time" for failure in first.failures):
        raise MethodError('this method needs failures with clock "operation"', place)
    if (chance := sum(_own_stops(line, first.drift)) / first.speed) >= 1:
        problem = f"this method needs less than one stop for each bad part, got {chance:g}"
        raise MethodError(problem, place)


def _own_stops(line: FluidLine, drift: Drift) -> tuple[float, float]:
    """The rates at which breakdowns and its own inspection end a bad run of the first station."""
    breakdowns = sum(1 / failure.mttf.mean for failure in line.stations[0].failures)
    return breakdowns, 1 / drift.mttd.mean if drift.mttd else 0.0


def _bad_run(a: float, b: float, w: float) -> float:
    """The mean number of bad parts in a run. Equation 65, with weights that add up to 1.

    The station stops itself after a part with probability a. From part w on, the inspector stops
    it with probability b.
    """
    decay = w * math.log1p(-a)
    return (-math.expm1(decay) / a if a else w) + math.exp(decay) / (a + b - a * b)


def kim(line: FluidLine, context: RunContext) -> FluidLineResult:
    """The feedback counts as a faster inspection of the station's own, at the mean level."""
    admit(line)
    first, drift = line.stations[0], line.stations[0].drift
    if not (drift and drift.feedback_mttd):
        return exact(line, context)
    breakdowns, inspection = _own_stops(line, drift)
    a = (breakdowns + inspection) / first.speed
    b = 1 / (drift.feedback_mttd.mean * line.stations[1].speed)
    results = []

    def sweep(unknowns: Array) -> Sweep:
        run = math.exp(unknowns[0])
        detection = first.speed / run - breakdowns
        mttd = 1 / detection if detection > 1e-12 * breakdowns else None
        alike = drift.replace(mttd=mttd, feedback_mttd=None, inspector=None)
        stations = (first.replace(drift=alike), line.stations[1])
        results.append(result := exact(line.replace(stations=stations), context))
        image = math.log(_bad_run(a, b, result.wip.value if result.wip else math.inf))
        return Sweep(np.array([image]), abs(image - float(unknowns[0])))

    start = np.log([_bad_run(a, b, 0.0)])
    iteration = iterate(sweep, start, context, tolerance=1e-9, most_sweeps=500, depth=1)
    summary = "Kim and Gershwin's approximation of the feedback, whose error is not known."
    result: FluidLineResult = _without_errors(results[-1])
    return replace(
        result,
        method="kim",
        details={"summary": summary, **iteration.report(context, sweep_effort(len(line.stations)))},
    )


def _without_errors(value: Any) -> Any:
    if isinstance(value, Estimate):
        return Estimate(value.value, None)
    if isinstance(value, tuple):
        return tuple(map(_without_errors, value))
    if is_dataclass(value) and not isinstance(value, type):
        changes = {item.name: _without_errors(getattr(value, item.name)) for item in fields(value)}
        return replace(value, **changes)
    return value
