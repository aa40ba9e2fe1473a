"""The base of every kind of model."""

from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

from .._record import Record
from .._results._result import Result
from .._tables import as_html
from .._values import Text
from ._display import tables_of

ResultT = TypeVar("ResultT", bound=Result, covariant=True)

# `Model[LineResult]` tells a type checker what `evaluate` returns, and sets `_result`.
if TYPE_CHECKING:

    class _Yielding(Record, Generic[ResultT]): ...

else:

    class _Yielding(Record):
        def __class_getitem__(cls, result: Any) -> type[Self]:
            if isinstance(result, TypeVar) or result is Any:
                return cls
            return type(cls)(cls.__name__, (cls,), {"_result": result, "__module__": __name__})


class Model(_Yielding[ResultT]):
    """A system that `evaluate`, `load` and `save` accept. Every kind of model derives from it.

    A model is checked when it is made, and never changes; `replace` gives a changed copy.

    Args:
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, and so of its rates. It is a label and converts
            nothing, but with "s", "min" or "day" printed results also give rates per hour. The
            default is None, which leaves the unit unstated.
    """

    _result: ClassVar[type[Result]]

    name: Text | None = None
    time_unit: Text | None = None

    def _repr_html_(self) -> str:
        return as_html(self.name or type(self).__name__, tables_of(self), [])
