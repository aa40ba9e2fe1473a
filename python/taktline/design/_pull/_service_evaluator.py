"""The quick comparison of the settings of a control."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ..._errors import ComputationError, MethodError, UnstableError
from ...methods._shared._context import REPLICATIONS, OutOfTime, RunContext, SimulationRun
from .._search._evaluators import Evaluation, Evaluator, evaluate_candidate, simulation_evaluator
from ._service import Service

_SEARCH_SHARE = 0.7  # of the effort, for the search before its bias is known
# The search is expected to need so many evaluations for each number of the setting, and as many
# besides.
_EVALUATIONS_PER_NUMBER = 50
# A method that does not simulate cannot shorten its runs to fit, so it gets a multiple of the
# budget.
_EXACT_BUDGET_FACTOR = 4
_APPROXIMATE_BUDGET_FACTOR = 2
_WARM_UP_FACTOR = 2  # leaner settings take longer to settle than the pilot did
# A run of more than so many warm-ups is preceded by a short one, which then adds little to its
# cost.
_LONG_RUN_WARM_UPS = 16
# The short run rules a setting out if its miss is above this multiple of the goal plus this margin,
# which is for the noise where the goal is small.
_HOPELESS_FACTOR = 5
_HOPELESS_MARGIN = 0.02


@dataclass
class ServiceEvaluator(Evaluator):
    """Saves the test of stability: an unstable setting shows as a poor service, or is refused."""

    is_hopeless: Callable[[Any], bool] = lambda _: False

    def __call__(self, model: Any, context: RunContext) -> Evaluation | None:
        """Long backlogs are slow to simulate, so a short run comes before a long one."""
        if self.fixed_run_length and self.fixed_run_length.parts > _LONG_RUN_WARM_UPS * (
            short := REPLICATIONS * self.fixed_run_length.warm_up
        ):
            trial = self._evaluate(model, context, replace(self.fixed_run_length, parts=short))
            if trial is None or self.is_hopeless(trial.result):
                return trial
        return self._evaluate(model, context, self.fixed_run_length)

    def _evaluate(
        self, model: Any, context: RunContext, fixed_run_length: SimulationRun | None
    ) -> Evaluation | None:
        try:
            evaluation = evaluate_candidate(
                model, self.method, context, fixed_run_length, assume_stable=True
            )
        except OutOfTime:
            raise
        except (MethodError, UnstableError, ComputationError):
            self.spent += self.cost
            return None
        self.spent += evaluation.effort
        return evaluation


def evaluator_for_service(
    service: Service, goal: float, method: str, pilot: Evaluation, *, numbers: int, effort: float
) -> Evaluator:
    """The evaluator for a search over so many `numbers`, for a miss of at most `goal`."""
    budget = _SEARCH_SHARE * effort
    each = budget / (_EVALUATIONS_PER_NUMBER * (numbers + 1))
    if method == "exact":
        return Evaluator("exact", each, _EXACT_BUDGET_FACTOR * budget)
    if not pilot.simulation:
        return ServiceEvaluator(method, pilot.effort, _APPROXIMATE_BUDGET_FACTOR * budget)
    lengths = replace(pilot.simulation, warm_up=_WARM_UP_FACTOR * pilot.simulation.warm_up)
    evaluator = simulation_evaluator(lengths, each, budget)
    hopeless = min(_HOPELESS_FACTOR * goal + _HOPELESS_MARGIN, (1 + goal) / 2)
    return ServiceEvaluator(
        evaluator.method,
        evaluator.cost,
        budget,
        evaluator.fixed_run_length,
        is_hopeless=lambda result: service.miss(result) > hopeless,
    )
