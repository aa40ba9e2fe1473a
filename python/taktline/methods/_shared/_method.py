"""How a kind of model declares the methods that evaluate it."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Generic, TypeVar

from ..._results._result import Result
from ...models._model import Model
from ._context import RunContext
from ._features import Features, require_known

ModelT = TypeVar("ModelT", bound=Model[Any])


def _accept(*_: Any) -> None:
    """Finds nothing to object to."""


@dataclass(frozen=True)
class Method(Generic[ModelT]):
    """One way to evaluate the models of a kind. As it runs, it charges its context for its work."""

    run: Callable[[ModelT, RunContext], Result]
    # Raises MethodError, quickly, if the model has values or a size that `run` cannot take.
    check_limits: Callable[[ModelT], object] = _accept
    _: KW_ONLY
    # The features that `run` models, or that `check_limits` refuses with a reason of its own.
    knows: Features
    # Of the options that only some methods honour, those that this one does.
    options: tuple[str, ...] = ()

    def admit(self, model: ModelT, name: str) -> None:
        """Raises MethodError unless the method of this name can take the model."""
        require_known(model, self.knows, name)
        self.check_limits(model)


@dataclass(frozen=True)
class Kind(Generic[ModelT]):
    name: str  # in files
    model: type[ModelT]
    methods: Mapping[str, Method[ModelT]]  # "auto" among them
    # Raises InputError if the system has no long-run behaviour for any method to find.
    require_steady_state: Callable[[ModelT, RunContext], None] = _accept
    # The model that the methods take in place of this one, and what makes their result its own.
    simplify: Callable[[ModelT], ModelT] = lambda model: model
    restore: Callable[[ModelT, Any], Result] = lambda _, result: result
