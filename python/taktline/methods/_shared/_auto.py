"""The choice of the exact chain where it takes about a second."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from ..._errors import MethodError
from ...models._model import Model
from ._context import RunContext
from ._effort import TRANSITIONS_A_SECOND
from ._features import Features, require_known

ModelT = TypeVar("ModelT", bound=Model[Any])
ResultT = TypeVar("ResultT")


def exact_if_cheap(
    model: ModelT,
    context: RunContext,
    knows: Features,
    check_limits: Callable[[ModelT], object],
    exact: Callable[[ModelT, RunContext, float], ResultT],
) -> ResultT | None:
    """The last three are the exact method's. `exact` takes the most transitions that it may use."""
    options = context.options
    if not (options.quantiles or options.engine or options.horizon):
        seconds = min(1.0, (options.time_limit or 4) / 4)
        with suppress(MethodError):
            require_known(model, knows, "exact")
            check_limits(model)
            attempt = context.subtask()
            result = exact(model, attempt, seconds * TRANSITIONS_A_SECOND)
            if not attempt.warnings:
                context.charge(attempt.effort.seconds)
                return result
    return None
