"""What each small change to a line would gain."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, Unpack

from pydantic import BeforeValidator

from ..._errors import ComputationError, DeadlockError, UnstableError
from ..._record import Record
from ..._results._estimate import Estimate
from ..._results._result import FORMAT, as_data
from ..._tables import Table, Tabulated
from ..._values import between
from ..._wording import counted, shown
from ...methods._shared._context import RunContext
from ...models._model import Model
from .. import _levers as levers
from .._search._deadline import Deadline
from .._search._evaluators import (
    ROUGH_PRECISION,
    Evaluation,
    Evaluator,
    difference,
    evaluate_candidate,
    simulation_evaluator,
)
from .._search._options import SearchOptions, answer
from .._search._plan import gain
from .._search._safety import cannot_deadlock
from ._resources import LARGEST_BUFFER
from ._screening import Lever, Trial, likeliest_first, most_gain

EFFORT = 10.0  # nominal seconds for all the changes together
# Under "auto", a chain gives way to simulation if it takes more than this multiple of the effort
# that one change may have.
_MOST_CHAIN_OVERRUN = 2
# Of more changes than these, a simulation tries only the likeliest: on a line at most so many, and
# on a plant, whose buffers have no slopes, so many. They share this multiple of the pilot's effort.
_MANY_CHANGES, _LIKELIEST_OF_A_LINE, _LIKELIEST_OF_A_PLANT, _PILOTS = 100, 18, 40, 3
_BEST = 10  # a change that cannot get among so many is not tried


@dataclass(frozen=True, kw_only=True)
class Change:
    """One small change to a line, and the throughput that it would gain.

    Attributes:
        lever: What is changed: "speed" for shorter operations at a station, "repair" for shorter
            repairs of one of its failure modes, "changeover" for its shorter changeovers, "buffer"
            for one more place, or "crew" for one more person.
        index: The position of that station, buffer or crew in the model, counted from 0. In a
            slotted line, each product's part of a buffer counts as a buffer.
        description: The change in words, such as '10% shorter operations at "weld"'.
        gain: The throughput gained, in parts per time unit, with its error.
    """

    lever: Lever
    index: int
    description: str
    gain: Estimate


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Tabulated):
    """The answer of `sensitivity`: what each small change to a line would gain.

    Attributes:
        changes: Each `Change` that was tried, the greatest gain first.
        result: The performance of the line as it is.
        stopped: Whether the time limit or Ctrl-C came before all changes were tried.
        warnings: Every warning about the answer. A change that leaves the line without a steady
            state is named here, and is not among the `changes`.
        details: How the gains were found, with the "method" and the "step". The details do not
            count when answers are compared.
    """

    changes: tuple[Change, ...]
    result: Any
    stopped: bool = False
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The changes and the result as plain data for JSON."""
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
        return [self.details["summary"], *(f"Warning: {warning}" for warning in self.warnings)]


class _Question(Record):
    step: Annotated[float, BeforeValidator(between(0, 1, ends=False))]


def sensitivity(
    model: Model[Any], *, step: float = 0.1, **options: Unpack[SearchOptions]
) -> Sensitivity:
    """The throughput that each small change to a line would gain on its own, ranked.

    The changes are shorter operations and changeovers at each station, shorter repairs of each
    failure mode, one more place in each finite buffer and one more person in each crew, as far as
    the model has these. Simulations use common random numbers, so that small gains stand out from
    the noise. Of more than 100 changes, a simulation tries only those that its slopes say can be
    among the ten best.

    Args:
        model: A `Line`, `Plant`, `CyclicLine`, `FluidLine`, `BernoulliLine` or `SlottedLine`.
        step: The share by which operations, repairs and changeovers are shortened, above 0 and
            below 1. The default, 0.1, makes them 10% shorter.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact", "decomposition" and
            "simulation", as far as the kind of model has them. A `precision` sets the length of
            every simulation; without one they share about ten seconds.

    Example:
        It pays most to speed up the slower station.

        >>> import taktline as tl
        >>> cut = tl.Station("cut", time=tl.Exponential(mean=1))
        >>> weld = tl.Station("weld", time=tl.Exponential(mean=2))
        >>> found = tl.design.sensitivity(tl.Line([cut, weld], buffers=[2]))
        >>> print(found.changes[0].description)
        10% shorter operations at "weld"
    """
    return answer(partial(rank_changes, model, _Question(step=step).step, EFFORT), options)


def _changes(line: Model[Any], step: float) -> Iterator[Trial]:
    names, less = [shown(name) for name in levers.names_of(line)], f"{100 * step:g}% shorter"
    if levers.cycle_times(line):
        for j, name in enumerate(names):
            factors = [1 - step if i == j else 1.0 for i in range(len(names))]
            yield Trial(
                "speed",
                j,
                f"{less} operations at {name}",
                partial(levers.with_times, line, factors),
            )
    modes = levers.failure_modes(line)
    for j, mode, cause in modes:
        several = sum(1 for other in modes if other[0] == j) > 1
        which = f" of failure {shown(cause) if cause else mode + 1}" if cause or several else ""
        build = partial(levers.with_repair, line, j, mode, 1 - step)
        yield Trial("repair", j, f"{less} repairs{which} at {names[j]}", build)
    for j in levers.changeovers_of(line):
        build = partial(levers.with_changeovers, line, j, 1 - step)
        yield Trial("changeover", j, f"{less} changeovers at {names[j]}", build)
    crews = levers.crews_of(line)
    for j, crew in enumerate(crews):
        if crew.size < crew.most:
            heads = [other.size + 1 if other is crew else other.size for other in crews]
            build = partial(levers.with_crews, line, heads)
            yield Trial("crew", j, f"One more person in {shown(crew.name)}", build)
    sizes = levers.buffers_of(line)
    for j, (size, label) in enumerate(zip(sizes, levers.buffer_labels(line), strict=True)):
        if size < LARGEST_BUFFER:
            build = partial(levers.with_buffers, line, [*sizes[:j], size + 1, *sizes[j + 1 :]])
            yield Trial("buffer", j, f"One more place {label}", build)


def rank_changes(
    line: Model[Any],
    step: float,
    effort: float,
    method: str,
    context: RunContext,
    pilot: Evaluation | None = None,
    most: int | None = None,
) -> Sensitivity:
    """Exact chains if they fit the effort, or else simulations with common random numbers.

    `pilot` is an evaluation of the line, if one is at hand. With `most`, only so many are tried.
    """
    wanted = list(_changes(line, step))
    quiet = context.quiet()
    context.report("Evaluating the line")
    pilot = pilot or evaluate_candidate(
        line, method, quiet, precision=context.options.precision or ROUGH_PRECISION
    )
    slopes, count = pilot.simulation.slopes if pilot.simulation else None, len(wanted)
    if slopes and count > _MANY_CHANGES:
        is_line = slopes.blockings is not None
        most = min(most or count, _LIKELIEST_OF_A_LINE if is_line else _LIKELIEST_OF_A_PLANT)
        if math.isfinite(pilot.effort):
            effort = max(effort / _PILOTS, _PILOTS * pilot.effort)
    is_screened = bool(most and count > most)
    if is_screened:
        wanted = likeliest_first(line, wanted, pilot.result, slopes, step)[:most]
    evaluator = choose_evaluator(line, pilot, method, quiet, effort / (len(wanted) + 1))
    fixed_run_length = evaluator.fixed_run_length
    today = (
        evaluate_candidate(line, evaluator.method, quiet, fixed_run_length)
        if fixed_run_length
        else pilot
    )
    changes: list[Change] = []
    warnings = list(pilot.result.warnings)
    is_safe = cannot_deadlock(line)
    deadline = Deadline(context)
    with deadline.cutting_short():
        for number, trial in enumerate(wanted):
            lever, index, description, build = trial
            bound = most_gain(trial, slopes, step) if slopes and is_screened else None
            if bound is not None and _is_beaten(bound * today.result.throughput.value, changes):
                continue
            context.report("Trying each change", number / len(wanted))
            context.watch(1.0)
            try:
                changed = build()
                if lever == "buffer" and is_safe:
                    levers.require_no_deadlock(changed)
                new = evaluate_candidate(changed, today.result.method, quiet, fixed_run_length)
            except DeadlockError:
                warnings.append(f"{description}: the plant can then deadlock")
                continue
            except UnstableError:
                warnings.append(f"{description}: the line then has no steady state")
                continue
            gained = difference(new, today) or gain(new.result, today.result)
            changes.append(Change(lever=lever, index=index, description=description, gain=gained))
    if deadline.passed:
        if not changes:
            raise ComputationError(f"{deadline.cause} came before any change was tried")
        warnings.append(f"stopped after {len(changes):,} of {counted(len(wanted), 'change')}")

    screened = (
        f" Of {count:,} changes, the {len(changes)} likeliest were tried." if is_screened else ""
    )
    how = "simulation with common random numbers; errors are 95% half-widths"
    return Sensitivity(
        changes=tuple(sorted(changes, key=lambda change: -change.gain.value)),
        result=pilot.result,
        stopped=deadline.passed,
        warnings=tuple(warnings),
        details={
            "summary": f"Method: {how if fixed_run_length else today.result.method}.{screened}",
            "method": today.result.method,
            "step": step,
            "seed": context.options.seed,
            "seconds": context.seconds,
        },
    )


def _is_beaten(gain: float, changes: list[Change]) -> bool:
    return sum(each.gain.value - (each.gain.error or 0.0) > gain for each in changes) >= _BEST


def choose_evaluator(
    line: Model[Any], pilot: Evaluation, method: str, context: RunContext, each: float
) -> Evaluator:
    """An evaluator for many changes to a line, at about `each` effort unless a precision is set."""
    precision = context.options.precision
    if not pilot.simulation and method == "auto" and pilot.effort > _MOST_CHAIN_OVERRUN * each:
        pilot = evaluate_candidate(
            line, "simulation", context, precision=precision or ROUGH_PRECISION
        )
    if not pilot.simulation:
        return Evaluator(pilot.result.method, pilot.effort, math.inf)
    if precision:
        return Evaluator("simulation", pilot.effort, math.inf, pilot.simulation)
    return simulation_evaluator(pilot.simulation, each)
