"""What each small change to a line would gain."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, Literal, Unpack

from pydantic import BeforeValidator

from .._errors import ComputationError, UnstableError
from .._record import Record
from .._results._estimate import Estimate
from .._results._result import FORMAT, as_data
from .._tables import Table, Tabulated
from .._values import between
from .._wording import counted, shown
from ..methods._job import Job
from ..models._model import Model
from . import _levers as levers
from ._asking import SearchOptions, answer
from ._deadline import Deadline
from ._judges import ROUGH_PRECISION, Judge, Verdict, difference, examine, simulating
from ._plan import gain

EFFORT = 10.0  # nominal seconds for all the changes together

Lever = Literal["speed", "repair", "buffer"]
_Wanted = tuple[Lever, int, str, Callable[[], Any]]  # with what makes its model


@dataclass(frozen=True, kw_only=True)
class Change:
    """A change to the station or the buffer with this `index`, and its `gain` in throughput."""

    lever: Lever
    index: int
    description: str
    gain: Estimate


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Tabulated):
    """The `changes`, greatest gain first, and the `result` of the line as it is.

    `stopped` says that the time limit or Ctrl-C came before all changes were tried.
    """

    changes: tuple[Change, ...]
    result: Any
    stopped: bool = False
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """As plain data for JSON."""
        return {"format": FORMAT, **as_data(self), "result": self.result.to_dict()}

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
    model: Model[Any], *, step: float = 0.1, **options: Unpack[SearchOptions]
) -> Sensitivity:
    """The throughput gained by each change on its own, ranked.

    The changes are a station whose operations are shorter by the share `step`, a failure mode
    whose repairs are, and one more place in a finite buffer.
    """
    return answer(partial(rank_changes, model, _Question(step=step).step, EFFORT), options)


def _changes(line: Model[Any], step: float) -> Iterator[_Wanted]:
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
    line: Model[Any],
    step: float,
    effort: float,
    method: str,
    job: Job,
    pilot: Verdict | None = None,
    most: int | None = None,
) -> Sensitivity:
    """Exact chains if they fit the effort, or else simulations with common random numbers.

    `pilot` is an evaluation of the line, if one is at hand. With `most`, only so many are tried.
    """
    wanted = list(_changes(line, step))
    quiet = job.quiet()
    job.report("Evaluating the line")
    pilot = pilot or examine(
        line, method, quiet, precision=job.options.precision or ROUGH_PRECISION
    )
    screened = ""
    if most and len(wanted) > most:
        screened = f" Of {len(wanted):,} changes, the {most} likeliest were tried."
        wanted = _likeliest(wanted, pilot.result, most)
    judge = footing(line, pilot, method, quiet, effort / (len(wanted) + 1))
    like = judge.like
    today = examine(line, judge.method, quiet, like) if like else pilot
    changes, doubts = [], list(pilot.result.warnings)
    deadline = Deadline(job)
    with deadline.cutting_short():
        for number, (lever, index, description, build) in enumerate(wanted):
            job.report("Trying each change", number / len(wanted))
            job.watch(1.0)
            try:
                new = examine(build(), today.result.method, quiet, like)
            except UnstableError:
                doubts.append(f"{description}: the line then has no steady state")
                continue
            gained = difference(new, today) or gain(new.result, today.result)
            changes.append(Change(lever=lever, index=index, description=description, gain=gained))
    if deadline.passed:
        if not changes:
            raise ComputationError(f"{deadline.cause} came before any change was tried")
        doubts.append(f"stopped after {len(changes):,} of {counted(len(wanted), 'change')}")

    how = "simulation with common random numbers; errors are 95% half-widths"
    return Sensitivity(
        changes=tuple(sorted(changes, key=lambda change: -change.gain.value)),
        result=pilot.result,
        stopped=deadline.passed,
        warnings=tuple(doubts),
        details={
            "summary": f"Method: {how if like else today.result.method}.{screened}",
            "method": today.result.method,
            "step": step,
            "seed": job.options.seed,
            "seconds": job.seconds,
        },
    )


def footing(line: Model[Any], pilot: Verdict, method: str, job: Job, each: float) -> Judge:
    """For many changes to a line, at about so much effort each unless the job has a precision."""
    precision = job.options.precision
    if not pilot.run and method == "auto" and pilot.effort > 2 * each:
        pilot = examine(line, "simulation", job, precision=precision or ROUGH_PRECISION)
    if not pilot.run:
        return Judge(pilot.result.method, pilot.effort, math.inf)
    if precision:
        return Judge("simulation", pilot.effort, math.inf, pilot.run)
    return simulating(pilot.run, each)


def _likeliest(wanted: list[_Wanted], result: Any, count: int) -> list[_Wanted]:
    """So many changes, with the most promising of each lever in turn."""
    stations = result.stations

    def promise(change: _Wanted) -> float:
        lever, j = change[:2]
        if lever == "buffer":
            j = j * len(result.buffers) // sum(other[0] == lever for other in wanted)
            return float(stations[j].blocked.value * stations[j + 1].starved.value)
        busy = stations[j].working.value + stations[j].down.value
        return float(busy if lever == "speed" else busy * stations[j].down.value)

    ranked = sorted(wanted, key=promise, reverse=True)
    places = [
        (rank * slowness, change)
        for lever, slowness in (("speed", 1), ("repair", 1), ("buffer", 2))
        for rank, change in enumerate(each for each in ranked if each[0] == lever)
    ]
    return [change for _, change in sorted(places, key=lambda place: place[0])[:count]]
