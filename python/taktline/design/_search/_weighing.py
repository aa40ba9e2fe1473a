"""The evaluation of the alternatives that a plan shows beside its own design."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from ..._errors import UnstableError
from ..._results._estimate import Estimate
from ..._wording import counted
from ...methods._shared._context import RunContext
from ._alternative import Alternative
from ._deadline import Deadline
from ._evaluators import Evaluation, difference, evaluate_candidate, fresh_seed
from ._plan import Plan, gain

PRECISION = 0.005  # of each, unless the caller gives a precision


class Alternatives:
    """Evaluates changes to a given model on common random numbers.

    With `in_step` all runs are as long as that of the given model, which makes the gains more
    precise. That takes models which settle about as quickly as it does.
    """

    def __init__(self, given: Any, method: str, context: RunContext, *, in_step: bool) -> None:
        self._given, self._method, self._context = given, method, context
        self._in_step = in_step
        self._evaluations: dict[Any, Evaluation | None] = {}

    def evaluation(self, model: Any) -> Evaluation | None:
        """None if it has no steady state."""
        if model not in self._evaluations:
            context = self._context
            today = self.evaluation(self._given) if self._in_step and model != self._given else None
            context.report("Weighing the alternatives")
            context.watch(1.0)
            try:
                self._evaluations[model] = evaluate_candidate(
                    model,
                    self._method,
                    context.quiet(),
                    today.simulation if today else None,
                    seed=fresh_seed(context),
                    precision=context.options.precision or PRECISION,
                )
            except UnstableError:
                self._evaluations[model] = None
        return self._evaluations[model]

    def describe(
        self,
        description: str,
        choice: dict[str, Any],
        model: Any,
        figures: Callable[[Any], dict[str, Estimate]],
    ) -> Alternative:
        """`figures` gives those that matter beside output, WIP and lead time, from its result."""
        new, old = self.evaluation(model), self.evaluation(self._given)
        gained = (difference(new, old) or gain(new.result, old.result)) if new and old else None
        return Alternative(
            description=description,
            choice=choice,
            result=new.result if new else None,
            gain=gained,
            figures=figures(new.result) if new else {},
        )

    def added_to(self, plan: Plan[Any, Any], found: Iterable[Alternative]) -> Plan[Any, Any]:
        """As many as there is time for. They are evaluated as they are taken from `found`."""
        if plan.stopped:
            return plan
        kept: list[Alternative] = []
        deadline = Deadline(self._context)
        with deadline.cutting_short():
            kept.extend(found)
        warnings = [
            f"for {each.description}, {warning}"
            for each in kept
            if each.result
            for warning in each.result.warnings
            if warning not in plan.warnings
        ]
        if deadline.passed:
            warnings.append(f"{deadline.cause} came after {counted(len(kept), 'alternative')}")
        return replace(
            plan,
            alternatives=tuple(kept),
            stopped=deadline.passed,
            proven=plan.proven and not deadline.passed,
            warnings=(*plan.warnings, *warnings),
            details=plan.details | {"seconds": self._context.seconds},
        )
