"""Ways to compare the candidates of a search, and which of them it can afford.

Effort is counted in the nominal seconds that the methods charge. It is never read from a clock, so
that a seed fixes the answer of a search.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from ..._errors import MethodError, UnstableError
from ..._results._estimate import Estimate
from ...methods._evaluate import run
from ...methods._kinds import kind_of
from ...methods._shared._chained import CHAIN
from ...methods._shared._context import (
    DEFAULT_PRECISION,
    REPLICATIONS,
    Effort,
    Options,
    RunContext,
    SimulationRun,
)
from ...methods._shared._effort import WORK_A_SECOND
from ...methods._shared._statistics import ratio
from ...models._model import Model
from .. import _levers as levers

ROUGH_PRECISION = 0.01  # of a pilot run, which only has to show a model's size and run lengths

# Nominal seconds for making a candidate and its result, whatever the method.
_SECONDS_A_CANDIDATE, _SECONDS_A_STATION = 1e-3, 1.5e-4
_SEED_COUNT = 2**64  # a seed has 64 bits
# Whatever the precision, the effort of a search stays within these multiples of its default.
_LEAST_EFFORT_FACTOR = 0.1
_MOST_EFFORT_FACTOR = 100
_FEWEST_SIMULATIONS = 30  # that a budget is divided into, however few candidates there are
# The shares of a budget for a decomposition, and for the finer method that goes on from its winner.
_DECOMPOSITION_SHARE = 0.6
_FINER_METHOD_SHARE = 0.4
_NARROWEST_WINDOW = 2  # stations; the quickest decomposition that there is

# A comparing run warms up for one part in every so many of its length, but for no less than one in
# every so many of the pilot's warm-up.
_RUN_PER_WARM_UP = 5
_MOST_WARM_UP_SHORTENING = 24
_LEAST_WARM_UPS_MEASURED = 2  # the measured part of a run is at least so many warm-ups long
_WORK_OF_A_LONG_LINE = 50  # for each part; with less, a run can afford much of its warm-up
_SIMULATION_SETUP_SECONDS = 3e-3  # nominal; what a simulation costs apart from its parts


@dataclass(frozen=True)
class Evaluation:
    result: Any
    simulation: SimulationRun | None  # if it was simulated
    effort: float


def evaluate_candidate(
    model: Model[Any],
    method: str,
    context: RunContext,
    fixed_run_length: SimulationRun | None = None,
    *,
    assume_stable: bool = False,
    **options: Any,
) -> Evaluation:
    """Evaluates a model within the context's time limit.

    The seed and the threads are the context's too, unless `options` has others.
    """
    shared = {key: getattr(context.options, key) for key in ("seed", "threads", "time_limit")}
    inner = replace(
        context,
        options=Options(**shared | options),
        warnings=[],
        fixed_run_length=fixed_run_length,
        is_paired=True,
        simulation=None,
        effort=Effort(),
    )
    result = run(model, method, inner, assume_stable=assume_stable)
    stations = len(levers.names_of(model)) if levers.has_stations(model) else 0
    overhead = _SECONDS_A_CANDIDATE + _SECONDS_A_STATION * stations
    return Evaluation(result, inner.simulation, overhead + inner.effort.seconds)


def fresh_seed(context: RunContext, number: int = 1) -> int:
    """The seed of random numbers that had no part in the search."""
    return (context.options.seed + number) % _SEED_COUNT


def effort_factor(context: RunContext) -> float:
    """The factor by which the context's precision raises the effort of a search."""
    finer = DEFAULT_PRECISION / (context.options.precision or DEFAULT_PRECISION)
    return min(_MOST_EFFORT_FACTOR, max(_LEAST_EFFORT_FACTOR, finer))


def difference(new: Evaluation, old: Evaluation) -> Estimate | None:
    """The gain in throughput between two simulations with common random numbers, or None."""
    if not (new.simulation and old.simulation):
        return None
    changes = new.simulation.throughputs() - old.simulation.throughputs()
    error = ratio(changes, changes * 0 + 1).error
    return Estimate(new.simulation.throughput - old.simulation.throughput, error)


@dataclass
class Evaluator:
    """Evaluates models all in the same way, within a budget of effort."""

    method: str
    cost: float  # of one evaluation
    budget: float
    fixed_run_length: SimulationRun | None = None
    width: int | None = None
    spent: float = 0.0
    warned: bool = False  # whether some model could not be evaluated without warnings

    def affords(self, evaluations: float) -> bool:
        return self.spent + evaluations * self.cost <= self.budget

    def __call__(self, model: Model[Any], context: RunContext) -> Evaluation | None:
        """None for a model that can deadlock or is unstable, or that the method cannot take."""
        try:
            levers.require_no_deadlock(model)
            evaluation = evaluate_candidate(
                model, self.method, context, self.fixed_run_length, width=self.width
            )
        except (MethodError, UnstableError) as error:
            self.spent += self.cost
            self.warned |= isinstance(error, MethodError)
            return None
        self.spent += evaluation.effort
        self.warned |= bool(evaluation.result.warnings)
        return evaluation


def evaluators_for(
    model: Model[Any], method: str, context: RunContext, *, evaluations: float, budget: float
) -> list[Evaluator]:
    """The evaluators, roughest first, for a search that needs about so many evaluations.

    Exact chains do all of it if they can within the budget. Otherwise a decomposition comes first,
    and the exact chain or a simulation goes on from its winner.
    """
    if method == "decomposition":
        return [_decomposition_evaluator(model, context, evaluations, budget)]
    precision = max(ROUGH_PRECISION, context.options.precision or 0.0)
    try:
        levers.require_no_deadlock(model)
        first = evaluate_candidate(model, method, context, precision=precision)
    except UnstableError:  # other candidates may be stable, and each then gets its own method
        return [Evaluator(method, budget / evaluations, budget)]

    def finest(share: float) -> Evaluator:
        if not first.simulation:
            return Evaluator(first.result.method, first.effort, share * budget)
        each = share * budget / max(evaluations, _FEWEST_SIMULATIONS)
        return simulation_evaluator(first.simulation, each, share * budget)

    adequate = not first.simulation and first.effort * evaluations <= budget
    if method != "auto" or adequate or "decomposition" not in kind_of(model).methods:
        return [finest(1)]
    try:
        rough = _decomposition_evaluator(model, context, evaluations, _DECOMPOSITION_SHARE * budget)
    except MethodError:
        return [finest(1)]
    return [rough, finest(_FINER_METHOD_SHARE)]


def simulation_evaluator(
    pilot: SimulationRun, effort: float, budget: float = math.inf
) -> Evaluator:
    """An evaluator whose simulations each take about this effort.

    What is left of the empty start is much the same in two like models, and drops out of their
    difference. So a part of the pilot's warm-up will do.
    """
    each = effort * WORK_A_SECOND / pilot.work / REPLICATIONS
    shortest = pilot.warm_up / _MOST_WARM_UP_SHORTENING
    warm_up = math.ceil(min(pilot.warm_up, max(shortest, each / _RUN_PER_WARM_UP)))
    parts = REPLICATIONS * math.ceil(max(_LEAST_WARM_UPS_MEASURED * warm_up, each - warm_up))
    cost = _SIMULATION_SETUP_SECONDS + (parts + REPLICATIONS * warm_up) * pilot.work / WORK_A_SECOND
    is_chained = CHAIN * warm_up <= pilot.warm_up and pilot.work >= _WORK_OF_A_LONG_LINE
    run = replace(pilot, warm_up=warm_up, parts=parts, is_chained=is_chained)
    return Evaluator("simulation", cost, budget, run)


def _decomposition_evaluator(
    model: Model[Any], context: RunContext, evaluations: float, budget: float
) -> Evaluator:
    usual = evaluate_candidate(model, "decomposition", context)
    widths = usual.result.details.get("widths", [_NARROWEST_WINDOW])
    if usual.effort * evaluations <= budget or max(widths) == _NARROWEST_WINDOW:
        return Evaluator("decomposition", usual.effort, budget)
    narrow = evaluate_candidate(model, "decomposition", context, width=_NARROWEST_WINDOW)
    return Evaluator("decomposition", narrow.effort, budget, width=_NARROWEST_WINDOW)
