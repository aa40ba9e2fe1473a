"""The options that every search takes, and the way from them to its answer."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypedDict, TypeVar

from .._errors import ComputationError, InputError
from .._wording import shown, suggestion
from ..methods._call import job_for
from ..methods._job import Job, OutOfTime
from ..methods._progress import Listener

METHODS = ("auto", "exact", "decomposition", "simulation")


class SearchOptions(TypedDict, total=False):
    """The keywords that every search takes; docs/design.md describes them."""

    method: str
    precision: float | None
    seed: int | None
    threads: int | None
    time_limit: float | None
    progress: Listener | bool | None


class _Doubting(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...


AnswerT = TypeVar("AnswerT", bound=_Doubting)


def answer(
    work: Callable[[str, Job], AnswerT], options: SearchOptions, methods: Sequence[str] = METHODS
) -> AnswerT:
    """Checks the options, does `work` with their method and job, and raises its warnings."""
    given: dict[str, Any] = dict(options)
    if unknown := given.keys() - (known := SearchOptions.__annotations__):
        raise InputError(f"unknown option {shown(min(unknown))}; {suggestion(min(unknown), known)}")
    if (method := given.pop("method", None)) is None:
        method = "auto"
    if not isinstance(method, str) or method not in methods:
        advice = suggestion(method, methods)
        raise InputError(f"this search has no method {shown(method)}; {advice}")
    with job_for(**given) as job:
        try:
            found = work(method, job)
        except OutOfTime:  # which names the limit of some part of the work
            if job.options.time_limit is None:
                raise ComputationError("an interrupt came before any answer") from None
            raise job.out_of_time() from None
        job.warnings = list(found.warnings)
    return found


def require_kind(model: object, kind: type, sought: str) -> None:
    if not isinstance(model, kind):
        raise InputError(
            f"a search for {sought} needs a {kind.__name__}, got a {type(model).__name__}"
        )
