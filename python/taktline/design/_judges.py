"""Ways to compare the candidates of a search, and which of them it can afford.

Effort is counted in nominal seconds, from states, sweeps and parts. It is never read from a clock,
so that a seed fixes the answer of a search.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from .._errors import MethodError, UnstableError
from .._results._estimate import Estimate
from .._results._result import Result
from ..methods._evaluate import run
from ..methods._job import DEFAULT_PRECISION, REPLICATIONS, Job, Options, Run
from ..methods._kinds import kind_of
from ..methods._statistics import ratio
from ..methods.line._auto import TRANSITIONS_A_SECOND
from ..models._model import Model

ROUGH_PRECISION = 0.01
_LEAST_SHARES = 30  # no single simulation gets more of a budget
WORK_A_SECOND = 2e8  # of a simulation


@dataclass(frozen=True)
class Verdict:
    result: Any
    run: Run | None  # if it was simulated
    effort: float


def examine(
    model: Model[Any], method: str, job: Job, like: Run | None = None, **options: Any
) -> Verdict:
    """On the job's clock, with its seed and threads unless `options` has others."""
    shared = {key: getattr(job.options, key) for key in ("seed", "threads", "time_limit")}
    inner = replace(job, options=Options(**shared | options), warnings=[], like=like, run=None)
    result = run(model, method, inner)
    return Verdict(result, inner.run, effort_of(result, inner.run))


def fresh_seed(job: Job, number: int = 1) -> int:
    """Of random numbers that had no part in the search."""
    return (job.options.seed + number) % 2**64


def thoroughness(job: Job) -> float:
    """The factor by which the job's precision raises the effort of a search."""
    return min(100, max(0.1, DEFAULT_PRECISION / (job.options.precision or DEFAULT_PRECISION)))


def difference(new: Verdict, old: Verdict) -> Estimate | None:
    """In throughput, between two simulations with common random numbers."""
    if not (new.run and old.run):
        return None
    changes = new.run.throughputs() - old.run.throughputs()
    error = ratio(changes, changes * 0 + 1).error
    return Estimate(new.result.throughput.value - old.result.throughput.value, error)


def effort_of(result: Result, simulated: Run | None) -> float:
    details = result.details
    stations = len(getattr(result, "stations", ()))
    seconds = 1e-3 + 1.5e-4 * stations
    if simulated:
        parts = simulated.parts + REPLICATIONS * simulated.warm_up
        return seconds + 2e-3 + parts * simulated.work / WORK_A_SECOND
    if sweeps := details.get("sweeps"):
        solves = 2 + 2 * details.get("extrapolated", False)
        return float(
            seconds + sweeps * solves * (3e-5 * stations + 2e-7 * details.get("states", 0))
        )
    transitions = details.get("transitions") or 20 * details.get("states", 0)
    return float(seconds + transitions / TRANSITIONS_A_SECOND + details.get("phases", 0) ** 3 / 1e8)


@dataclass
class Judge:
    """Evaluates models on one footing, within a budget of effort."""

    method: str
    cost: float  # of one evaluation
    budget: float
    like: Run | None = None
    width: int | None = None
    spent: float = 0.0
    doubted: bool = False  # whether some model could not be evaluated without doubts

    def affords(self, evaluations: float) -> bool:
        return self.spent + evaluations * self.cost <= self.budget

    def __call__(self, model: Model[Any], job: Job) -> Verdict | None:
        """None for a model that has no steady state, or that the method cannot take."""
        try:
            verdict = examine(model, self.method, job, self.like, width=self.width)
        except (MethodError, UnstableError) as error:
            self.spent += self.cost
            self.doubted |= isinstance(error, MethodError)
            return None
        self.spent += verdict.effort
        self.doubted |= bool(verdict.result.warnings)
        return verdict


def judges_for(
    model: Model[Any], method: str, job: Job, *, evaluations: float, budget: float
) -> list[Judge]:
    """From the roughest to the finest, for a search that needs about so many evaluations.

    Exact chains do all of it if they can within the budget. Otherwise a decomposition comes first,
    and the exact chain or a simulation goes on from its winner.
    """
    if method == "decomposition":
        return [_decomposing(model, job, evaluations, budget)]
    precision = max(ROUGH_PRECISION, job.options.precision or 0.0)
    try:
        first = examine(model, method, job, precision=precision)
    except UnstableError:  # other candidates may be stable, and each then gets its own method
        return [Judge(method, budget / evaluations, budget)]

    def finest(share: float) -> Judge:
        if not first.run:
            return Judge(first.result.method, first.effort, share * budget)
        each = share * budget / max(evaluations, _LEAST_SHARES)
        return simulating(first.run, each, share * budget)

    adequate = not first.run and first.effort * evaluations <= budget
    if method != "auto" or adequate or "decomposition" not in kind_of(model).methods:
        return [finest(1)]
    try:
        rough = _decomposing(model, job, evaluations, 0.6 * budget)
    except MethodError:
        return [finest(1)]
    return [rough, finest(0.4)]


def simulating(pilot: Run, effort: float, budget: float = math.inf) -> Judge:
    """Runs of about this effort.

    What is left of the empty start is much the same in two like models, and drops out of their
    difference. So a part of the pilot's warm-up will do.
    """
    each = effort * WORK_A_SECOND / pilot.work / REPLICATIONS
    warm_up = math.ceil(min(pilot.warm_up, max(pilot.warm_up / 24, each / 5)))
    parts = REPLICATIONS * math.ceil(max(2 * warm_up, each - warm_up))
    cost = 3e-3 + (parts + REPLICATIONS * warm_up) * pilot.work / WORK_A_SECOND
    return Judge("simulation", cost, budget, replace(pilot, warm_up=warm_up, parts=parts))


def _decomposing(model: Model[Any], job: Job, evaluations: float, budget: float) -> Judge:
    usual = examine(model, "decomposition", job)
    if usual.effort * evaluations <= budget or max(usual.result.details.get("widths", [2])) == 2:
        return Judge("decomposition", usual.effort, budget)
    narrow = examine(model, "decomposition", job, width=2)
    return Judge("decomposition", narrow.effort, budget, width=2)
