"""How a kind of model declares the methods that evaluate it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from .._results._result import Result
from ..models._model import Model
from ._job import Job

ModelT = TypeVar("ModelT", bound=Model[Any])


def _accept(*_: Any) -> None:
    """Finds nothing to object to."""


@dataclass(frozen=True)
class Method(Generic[ModelT]):
    run: Callable[[ModelT, Job], Result]
    # Raises MethodError, quickly, if the model has a feature or a size that `run` cannot take.
    admit: Callable[[ModelT], object] = _accept
    # Of the options that only some methods honour, those that this one does.
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Kind(Generic[ModelT]):
    name: str  # in files
    model: type[ModelT]
    methods: Mapping[str, Method[ModelT]]  # "auto" among them
    # Raises InputError if the system has no long-run behaviour for any method to find.
    require_steady_state: Callable[[ModelT, Job], None] = _accept
    # The model that the methods take in place of this one, and what makes their result its own.
    simplify: Callable[[ModelT], ModelT] = lambda model: model
    restore: Callable[[ModelT, Any], Result] = lambda _, result: result
