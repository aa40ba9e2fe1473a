"""What each small change to a line would gain."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Literal, Unpack

from pydantic import BeforeValidator

from .._errors import ComputationError, UnstableError
from .._record import Record
from .._results._estimate import Estimate
from .._results._result import FORMAT, _plain
from .._tables import Table, Tabulated
from .._values import between
from .._wording import counted, shown
from ..methods._job import Job, OutOfTime
from ..models._model import Model
from . import _levers as levers
from ._judges import Verdict, difference, examine, simulating
from ._plan import gain
from ._planning import SearchOptions, answer

EFFORT = 10.0  # nominal seconds for all the changes together
_PILOT_PRECISION = 0.01

Lever = Literal["speed", "repair", "buffer"]


@dataclass(frozen=True, kw_only=True)
class Change:
    """A change to the station or the buffer with this `index`, and its `gain` in throughput."""

    lever: Lever
    index: int
    description: str
    gain: Estimate


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Tabulated):
    """The `changes`, greatest gain first, and the `result` of the line as it is."""

    changes: tuple[Change, ...]
    result: Any
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """As plain data for JSON."""
        return {"format": FORMAT, **_plain(self), "result": self.result.to_dict()}

    def _title(self) -> str:
        return str(self.result._title())

    def _tables(self) -> list[Table]:
        today = self.result.throughput
        rows = [
            (each.description, str(each.gain), f"{each.gain.value / today.value:.2%}")
            for each in self.changes
        ]
        return [
            Table((), [("Throughput", self.result._rate(today))]),
            Table(("Change", "Gain in throughput", "Share"), rows),
        ]

    def _notes(self) -> list[str]:
        return [self.details["summary"], *(f"Warning: {doubt}" for doubt in self.warnings)]


class _Question(Record):
    step: Annotated[float, BeforeValidator(between(0, 1, ends=False))]


def sensitivity(
    line: Model[Any], *, step: float = 0.1, **options: Unpack[SearchOptions]
) -> Sensitivity:
    """The throughput gained by each change on its own, ranked.

    The changes are a station whose operations are shorter by the share `step`, a failure mode
    whose repairs are, and one more place in a finite buffer.
    """
    return answer(partial(rank_changes, line, _Question(step=step).step, EFFORT), options)


def _changes(line: Model[Any], step: float) -> Iterator[tuple[Lever, int, str, Callable[[], Any]]]:
    names, less = [shown(name) for name in levers.names_of(line)], f"{100 * step:g}% shorter"
    if levers.cycle_times(line):
        for j, name in enumerate(names):
            factors = [1 - step * (i == j) for i in range(len(names))]
            yield (
                "speed",
                j,
                f"{less} operations at {name}",
                partial(levers.with_times, line, factors),
            )
    modes = levers.failure_modes(line)
    for j, mode, cause in modes:
        several = sum(other[0] == j for other in modes) > 1
        which = f" of failure {shown(cause) if cause else mode + 1}" if cause or several else ""
        build = partial(levers.with_repair, line, j, mode, 1 - step)
        yield "repair", j, f"{less} repairs{which} at {names[j]}", build
    sizes = levers.buffers_of(line)
    for j, (size, label) in enumerate(zip(sizes, levers.buffer_labels(line), strict=True)):
        if size < 10**6:
            build = partial(levers.with_buffers, line, [*sizes[:j], size + 1, *sizes[j + 1 :]])
            yield "buffer", j, f"One more place {label}", build


def rank_changes(
    line: Model[Any], step: float, effort: float, method: str, job: Job
) -> Sensitivity:
    """Exact chains if they fit the effort, or else simulations with common random numbers."""
    wanted = list(_changes(line, step))
    quiet = replace(job, listener=lambda _: job.listener(job.progress))
    job.report("Evaluating the line")
    today, like = _footing(line, method, quiet, effort / (len(wanted) + 1))
    changes, doubts = [], list(today.result.warnings)
    try:
        for number, (lever, index, description, build) in enumerate(wanted):
            job.report("Trying each change", number / len(wanted))
            if job.has_used(1):
                raise OutOfTime
            try:
                new = examine(build(), today.result.method, quiet, like)
            except UnstableError:
                doubts.append(f"with {description.lower()} the line has no steady state")
                continue
            gained = difference(new, today) or gain(new.result, today.result)
            changes.append(Change(lever=lever, index=index, description=description, gain=gained))
    except (OutOfTime, KeyboardInterrupt):
        if not changes:
            raise ComputationError("the work was stopped before any change was tried") from None
        doubts.append(f"stopped after {len(changes):,} of {counted(len(wanted), 'change')}")

    how = "simulation with common random numbers; errors are 95% half-widths"
    return Sensitivity(
        changes=tuple(sorted(changes, key=lambda change: -change.gain.value)),
        result=today.result,
        warnings=tuple(doubts),
        details={
            "summary": f"Method: {how if like else today.result.method}.",
            "method": today.result.method,
            "step": step,
            "seed": job.options.seed,
            "seconds": job.seconds,
        },
    )


def _footing(line: Model[Any], method: str, job: Job, each: float) -> tuple[Verdict, Any]:
    """The line as it is, and the run that its changes are to repeat if it was simulated."""
    precision = job.options.precision
    pilot = examine(line, method, job, precision=precision or _PILOT_PRECISION)
    if not pilot.run and method == "auto" and pilot.effort > 2 * each:
        pilot = examine(line, "simulation", job, precision=precision or _PILOT_PRECISION)
    if not pilot.run:
        return pilot, None
    like = pilot.run if precision else simulating(pilot.run, each, math.inf).like
    today = examine(line, "simulation", job, like)
    return replace(today, result=replace(today.result, warnings=pilot.result.warnings)), like
