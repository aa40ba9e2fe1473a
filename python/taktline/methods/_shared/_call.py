"""One call from outside: its options come in, and its progress and warnings go out."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ..._errors import ComputationError, TaktlineWarning
from ._context import Options, RunContext
from ._progress import Listener, Progress, listening


class _Cancelled(BaseException):
    """Carries what a listener raised past the handlers of the package's own errors."""


@contextmanager
def run_context(**options: Any) -> Iterator[RunContext]:
    """A context with these `Options`, where None is the default. It raises its warnings last."""
    checked = Options(**{key: value for key, value in options.items() if value is not None})
    with listening(checked.progress) as listener:
        context = RunContext(checked, partial(_tell, listener))
        try:
            yield context
        except _Cancelled as cancelled:
            (error,) = cancelled.args
            raise error from error.__cause__
        except MemoryError:
            raise ComputationError(
                f"memory ran out while {context.progress.task.lower()}"
            ) from None
    for warning in context.warnings:
        warnings.warn(warning, TaktlineWarning, stacklevel=_level_of_the_caller())


def _tell(listener: Listener, progress: Progress) -> None:
    try:
        listener(progress)
    except Exception as error:
        raise _Cancelled(error) from None


def _level_of_the_caller() -> int:
    """The `stacklevel` of the first frame outside the package."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("taktline", "contextlib"):
        frame, level = frame.f_back, level + 1
    return level
