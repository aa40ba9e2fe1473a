"""From a search to a plan: the confirmation of the winner, and its gain."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..._errors import ComputationError, InputError, UnstableError
from ..._results._estimate import Estimate
from ...methods._shared._context import OutOfTime, RunContext, SimulationRun
from ...models._model import Model
from .. import _levers as levers
from ._deadline import WINNER_SHARE, Deadline
from ._evaluators import Evaluation, difference, evaluate_candidate, fresh_seed
from ._integer_search import Point, Search
from ._margins import CLEARING_HALF_WIDTHS, ROUNDING
from ._options import METHODS
from ._plan import Measure, Plan, gain

CONFIRMING_PRECISION = 0.002  # of the winner's simulation, unless the caller gives a precision


class Planner:
    """Runs a search, and makes a plan of its best point however it ends."""

    def __init__(self, given: Any, search: Search[Any], gain_in: Measure = "throughput") -> None:
        self.given, self.search, self.gain_in = given, search, gain_in
        self.context = search.context
        self.deadline = Deadline(self.context)
        self._confirmed: dict[Point, Evaluation] = {}

    def plan(
        self, work: Callable[[], object] | None = None, *, given_qualifies: bool = False
    ) -> Plan[Any, Any]:
        """Does `work`, by default the search's `run`, and makes a plan of the best point.

        With `given_qualifies` the given model is the space's start, and stays unless it is beaten.
        """
        fallback = self.search.best if given_qualifies else None
        with self.deadline.cutting_short():
            (work or self.search.run)()
            return self._conclude(fallback)
        return self._conclude(fallback)

    def confirm(self, point: Point) -> Evaluation:
        """Evaluates a point by the exact chain, or by a simulation with fresh random numbers."""
        if point not in self._confirmed:
            model = self.search.space.model(point)
            levers.require_no_deadlock(model)
            self._confirmed[point] = self._evaluate(model, None, WINNER_SHARE)
        return self._confirmed[point]

    def assured(self, point: Point) -> float:
        """A throughput that a fresh long run would hardly fall below."""
        try:
            evaluation = self.confirm(point)
        except UnstableError:
            return 0.0
        made = evaluation.result.throughput
        margin = CLEARING_HALF_WIDTHS * made.error if evaluation.simulation else 0.0
        return float(made.value * (1 + ROUNDING) - margin)

    def _evaluate(
        self, model: Model[Any], fixed_run_length: SimulationRun | None, share: float
    ) -> Evaluation:
        """Evaluates a model within this share of the time that is left.

        A search by a paper's method is answered with that method's own figures.
        """
        context, finest = self.deadline.rest(share), self.search.evaluators[-1:]
        if self.search.method not in METHODS:
            return evaluate_candidate(model, self.search.method, context)
        method = "auto"
        if fixed_run_length or self.search.method == "simulation":
            method = "simulation"
        elif finest and finest[0].method == "exact":
            method = "exact"
        return self._evaluate_with_fresh_seed(model, method, context, fixed_run_length)

    def _evaluate_with_fresh_seed(
        self,
        model: Model[Any],
        method: str,
        context: RunContext,
        fixed_run_length: SimulationRun | None = None,
    ) -> Evaluation:
        precision = context.options.precision or CONFIRMING_PRECISION
        return evaluate_candidate(
            model, method, context, fixed_run_length, seed=fresh_seed(context), precision=precision
        )

    def _conclude(self, fallback: Point | None) -> Plan[Any, Any]:
        search, point, stopped = self.search, self.search.best, self.deadline.passed
        warnings = self.deadline.warnings()
        try:
            new = self.confirm(point)
        except OutOfTime:
            if not stopped:
                raise
            if (known := search.known()) is None:
                raise self._too_soon() from None
            new = known
            warnings.append("no time was left to confirm it")

        gained: Estimate | None = Estimate(0.0, 0.0)
        if search.space.model(point) != self.given:
            old = self._evaluate_given(new)
            gained = self._gain(new, old) if old else None
            if old and gained and fallback is not None:
                if gained.value <= 0:
                    point, new, gained = fallback, old, Estimate(0.0, 0.0)
                elif new.simulation and gained.value <= (gained.error or 0.0):
                    warnings.append(
                        f"the gain of {gained} is within its error; ask for a finer precision"
                    )
        return Plan(
            choice=search.space.choice(point),
            model=search.space.model(point),
            result=new.result,
            gain=gained,
            gain_in=self.gain_in,
            proven=search.proven and not stopped,
            stopped=stopped,
            warnings=(*new.result.warnings, *warnings),
            details={
                "summary": search.summary(),
                "methods": [evaluator.method for evaluator in search.evaluators if evaluator.spent],
                "tried": len(search.tried),
                "seed": self.context.options.seed,
                "seconds": self.context.seconds,
            },
        )

    def _too_soon(self) -> ComputationError:
        return ComputationError(f"{self.deadline.cause} came before any design was evaluated")

    def _evaluate_given(self, new: Evaluation) -> Evaluation | None:
        """None if the given model has no steady state, or no time is left for it."""
        with suppress(UnstableError, OutOfTime):
            try:
                return self._evaluate(self.given, new.simulation, 1.0)
            except InputError:  # too large for the chain that the winner got
                return self._evaluate_with_fresh_seed(self.given, "auto", self.deadline.rest(1.0))
        return None

    def _gain(self, new: Evaluation, old: Evaluation) -> Estimate | None:
        if self.gain_in == "throughput" and (paired := difference(new, old)):
            return paired
        if getattr(old.result, self.gain_in, None) is None:
            return None
        return gain(new.result, old.result, self.gain_in)
