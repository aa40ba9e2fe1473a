"""Waits between a lower and an upper bound, whose thresholds rise until the two are close."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._errors import MethodError
from ..._results._estimate import Estimate
from ..._results._parallel_machines import ParallelMachinesResult
from ..._wording import counted, roughly
from ...models._parallel_machines import ParallelMachines
from .._shared._context import DEFAULT_PRECISION, OutOfTime, RunContext
from .._shared._effort import level_effort
from .._shared._levels import UnstableLevels
from .._shared._statistics import Array
from ._measures import result_of, watched
from ._stability import Choice, Loads
from ._truncation import Truncation, alike, count_phases

MOST_PHASES = 2500
_FINEST = 1e-9  # a closer precision is lost in rounding
_NO_WAIT = 1e-9  # in process times; a shorter wait needs only the error that this one may have
_NOISE = 1e-14  # relative, for each job in a queue: long queues magnify rounding


@dataclass
class _Found:
    shortest: dict[Choice, Estimate] = field(default_factory=dict)
    busy: dict[int, Estimate] = field(default_factory=dict)
    thresholds: dict[int, int] = field(default_factory=dict)
    phases: int = 0
    obstacle: str = "rounding allows no more"


def bounds(
    model: ParallelMachines, context: RunContext, most_phases: int = MOST_PHASES
) -> ParallelMachinesResult:
    loads, choices = model._loads(), watched(model)
    precision = context.options.precision or DEFAULT_PRECISION
    used = frozenset().union(*loads)
    found = _Found()
    # A machine that gets no work is always free.
    found.shortest = {choice: Estimate(0.0, 0.0) for choice in choices if not choice <= used}
    for group in _groups(choice for choice in choices if choice <= used):
        own = {choice: load for choice, load in loads.items() if choice <= group}
        asked = [choice for choice in choices if choice <= group]
        if all(len(choice) == 1 for choice in own):
            _separate_queues(own, asked, found)
        else:
            decisive = [choice for choice in model._choices() if choice <= group]
            _tighten(own, asked, decisive, max(precision, _FINEST), most_phases, found, context)

    reached = imprecision(found.shortest[choice] for choice in model._choices())
    if reached > precision:
        context.warnings.append(
            f"the bounds reached a precision of {reached:.2g}, not {precision:g}, since "
            f"{found.obstacle}; the errors allow for that"
        )
    context.charge(level_effort(found.phases))
    return result_of(
        model,
        method="bounds",
        shortest=found.shortest,
        busy=[found.busy.get(index, Estimate(0.0, 0.0)) for index in range(len(model.machines))],
        details={
            "summary": f"Midpoints of two bounds, from {counted(found.phases, 'phase')}. "
            "Errors reach to the bounds."
            if found.phases
            else "No job has a choice, so each queue has a closed form.",
            "thresholds": {model.machines[i]: most for i, most in sorted(found.thresholds.items())},
            "phases": found.phases,
            "precision": reached,
        },
    )


def imprecision(queues: Iterable[Estimate]) -> float:
    return max((each.error or 0.0) / max(each.value, _NO_WAIT) for each in queues)


def _groups(choices: Iterable[Choice]) -> list[Choice]:
    """Sets of machines that share no job type with each other."""
    groups: list[Choice] = []
    for choice in choices:
        joined = choice.union(*(group for group in groups if group & choice))
        groups = [*(group for group in groups if not group & choice), joined]
    return groups


def _between(lower: float, upper: float) -> Estimate:
    middle = float(lower + upper) / 2
    return Estimate(middle, float(abs(upper - lower)) / 2 + _NOISE * middle * (1 + middle))


def _separate_queues(loads: Loads, asked: Sequence[Choice], found: _Found) -> None:
    """The least of independent geometric queue lengths is geometric."""
    load = {min(choice): each for choice, each in loads.items()}
    found.busy |= {machine: _between(each, each) for machine, each in load.items()}
    for choice in asked:
        all_busy = math.prod(load[machine] for machine in choice)
        mean = all_busy / (1 - all_busy)
        found.shortest[choice] = _between(mean, mean)


def _tighten(
    loads: Loads,
    asked: Sequence[Choice],
    decisive: Sequence[Choice],
    precision: float,
    most_phases: int,
    found: _Found,
    context: RunContext,
) -> None:
    """Puts ever closer bounds for one group into `found`, until those of `decisive` are precise."""
    classes = alike(frozenset().union(*loads), loads)
    schedule, bounded = _ThresholdSchedule(classes, most_phases), False
    if (phases := count_phases(classes, schedule.thresholds)) > most_phases:
        raise MethodError(
            f"the bounds take at most {most_phases:,} phases, and these machines need at least "
            f"{roughly(phases)}"
        )
    while True:
        phases = count_phases(classes, schedule.thresholds)
        context.report(f"Bounding the waits with {phases:,} phases")
        shortfall, redirected = math.inf, np.ones(len(classes))
        try:
            context.poll()
            truncation = Truncation(classes, schedule.thresholds, loads)
            lower = truncation.solve(asked, context, upper=False)
            redirected = lower.redirected
            upper = truncation.solve(asked, context, upper=True)
        except UnstableLevels:
            pass
        except OutOfTime:
            if not bounded:
                raise
            found.obstacle = f"the time limit of {context.options.time_limit:g} s ran out"
            return
        else:
            bounded, found.phases = True, max(found.phases, phases)
            found.shortest |= zip(asked, map(_between, lower.shortest, upper.shortest), strict=True)
            for index, members in enumerate(classes):
                found.busy |= dict.fromkeys(members, _between(lower.busy[index], upper.busy[index]))
                found.thresholds |= dict.fromkeys(members, schedule.thresholds[index])
            redirected = lower.redirected + upper.redirected
            shortfall = imprecision(found.shortest[choice] for choice in decisive) / precision
            if shortfall <= 1:
                return
        if not schedule.advance(redirected, shortfall):
            break
    if not bounded:
        raise MethodError(
            f"no upper bound is finite within {most_phases:,} phases: the load is too high for so "
            "many machines with so little work in common"
        )
    found.obstacle = f"closer ones need more than {most_phases:,} phases"


class _ThresholdSchedule:
    """Chooses the thresholds.

    The gap between the bounds is about proportional to the rate of redirected steps, and each
    class's part of that falls geometrically with its threshold. So two solutions foretell the
    thresholds that are enough, and most of those between need not be tried.
    """

    def __init__(self, classes: Sequence[Sequence[int]], most_phases: int) -> None:
        self.classes, self.most_phases = classes, most_phases
        self.thresholds = [1] * len(classes)
        self.before: dict[int, tuple[int, float]] = {}  # a class's last threshold and rate

    def advance(self, redirected: Array, shortfall: float) -> bool:
        """The gap is `shortfall` times too wide. False if no threshold can rise."""
        rates = np.maximum(redirected, 1e-300).tolist()
        aim = 0.7 * sum(rates) / len(rates) / shortfall
        steps = [0] * len(rates)
        for index, (now, rate) in enumerate(zip(self.thresholds, rates, strict=True)):
            if rate > max(aim, max(rates) / 10):
                steps[index] = 1 + 2 * now // 3
                then, earlier = self.before.get(index, (0, 0.0))
                if aim and earlier > rate:
                    needed = (now - then) * math.log(rate / aim) / math.log(earlier / rate)
                    steps[index] = min(steps[index], math.ceil(needed))
                self.before[index] = now, rate
        wanted = sum(steps)
        while any(steps):
            raised = [now + step for now, step in zip(self.thresholds, steps, strict=True)]
            if count_phases(self.classes, raised) <= self.most_phases:
                self.thresholds = raised
                return True
            steps[steps.index(max(steps))] -= 1
            if 4 * sum(steps) < wanted:  # too little gain for the dearest solution of all
                break
        return False
