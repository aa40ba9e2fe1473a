"""The quick comparison of the settings of a control."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .._errors import ComputationError, MethodError, UnstableError
from ..methods._job import REPLICATIONS, Job, Options, OutOfTime, Run
from ..methods._kinds import kind_of
from ._judges import Judge, Verdict, effort_of


@dataclass
class ServiceJudge(Judge):
    """Saves the test of stability: an unstable setting shows as a poor service, or is refused."""

    is_hopeless: Callable[[Any], bool] = lambda _: False

    def __call__(self, model: Any, job: Job) -> Verdict | None:
        """Long backlogs are slow to simulate, so a short run comes before a long one."""
        if self.like and self.like.parts > 16 * (short := REPLICATIONS * self.like.warm_up):
            glance = self._evaluate(model, job, replace(self.like, parts=short))
            if glance is None or self.is_hopeless(glance.result):
                return glance
        return self._evaluate(model, job, self.like)

    def _evaluate(self, model: Any, job: Job, like: Run | None) -> Verdict | None:
        kind, given = kind_of(model), job.options
        options = Options(seed=given.seed, threads=given.threads, time_limit=given.time_limit)
        inner = replace(job, options=options, warnings=[], like=like, run=None)
        method, simple = kind.methods[self.method], kind.simplify(model)
        try:
            method.admit(simple)
            result = method.run(simple, inner)
        except OutOfTime:
            raise
        except (MethodError, UnstableError, ComputationError):
            self.spent += self.cost
            return None
        self.spent += (effort := effort_of(result, inner.run))
        return Verdict(result, inner.run, effort)
