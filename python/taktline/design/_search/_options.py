"""The options that every search takes, and the way from them to its answer."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypedDict, TypeVar

from ..._errors import ComputationError, InputError
from ..._wording import shown, suggestion
from ...methods._shared._call import run_context
from ...methods._shared._context import OutOfTime, RunContext
from ...methods._shared._progress import Listener

METHODS = ("auto", "exact", "decomposition", "simulation")
SIMULATING_METHODS = ("auto", "simulation")  # for models that have no chain and no decomposition


class SearchOptions(TypedDict, total=False):
    """The keywords that every search takes; docs/design.md describes them."""

    method: str
    precision: float | None
    seed: int | None
    threads: int | None
    time_limit: float | None
    progress: Listener | bool | None


class _WithWarnings(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...


AnswerT = TypeVar("AnswerT", bound=_WithWarnings)


def answer(
    work: Callable[[str, RunContext], AnswerT],
    options: SearchOptions,
    methods: Sequence[str] = METHODS,
) -> AnswerT:
    """Checks the options, does `work` with their method and context, and raises its warnings."""
    given: dict[str, Any] = dict(options)
    if unknown := given.keys() - (known := SearchOptions.__annotations__):
        raise InputError(f"unknown option {shown(min(unknown))}; {suggestion(min(unknown), known)}")
    if (method := given.pop("method", None)) is None:
        method = "auto"
    if not isinstance(method, str) or method not in methods:
        advice = suggestion(method, methods)
        raise InputError(f"this search has no method {shown(method)}; {advice}")
    with run_context(**given) as context:
        try:
            found = work(method, context)
        except OutOfTime:  # which names the limit of some part of the work
            if context.options.time_limit is None:
                raise ComputationError("an interrupt came before any answer") from None
            raise context.out_of_time() from None
        context.warnings = list(found.warnings)
    return found


def require_kind(model: object, kind: type, sought: str) -> None:
    if not isinstance(model, kind):
        raise InputError(
            f"a search for {sought} needs a {kind.__name__}, got a {type(model).__name__}"
        )
