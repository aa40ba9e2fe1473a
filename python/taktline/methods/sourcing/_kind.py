"""The method that plans a sourcing model."""

from ..._results._sourcing import SourcingResult
from ...models._sourcing import Sourcing
from .._job import Job
from .._method import Kind, Method
from ._fixed import plan_fixed
from ._long_run import plan_long_run
from ._rolling import plan_rolling


def _plan(model: Sourcing, job: Job) -> SourcingResult:
    if not model._periods():
        return plan_long_run(model, job)
    return (plan_fixed if model._policy() == "fixed" else plan_rolling)(model, job)


SOURCING = Kind("sourcing", Sourcing, {"auto": Method(_plan)})
