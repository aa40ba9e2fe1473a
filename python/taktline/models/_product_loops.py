"""A CONWIP loop for the common operations that feeds a CONWIP loop for each product."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, PlainSerializer, PlainValidator, model_validator

from .._distributions import Distribution, Exponential, TimeLike
from .._distributions._times import read_time, write_time
from .._errors import InputError
from .._record import Record, labelled
from .._results._product_loops import ProductLoopsResult
from .._values import Many, Text, in_order
from .._wording import shown
from ._control import Count
from ._line import check_distinct
from ._model import Model

MOST_MACHINES = 200
MOST_PHASES = 1000

Machines = tuple[Distribution, ...]  # the times of those that share one queue, the preferred first


def check_erlang(time: Distribution) -> Distribution:
    """Raises ValueError unless the time is exponential or Erlang."""
    phases = time._phase_count()
    erlang = time._noun in ("exponential", "erlang", "fit") and phases is not None
    if not (erlang and abs(time.scv * (phases or 0) - 1) < 1e-12):
        raise ValueError(f"must be an exponential or Erlang time, got {time!r:.80}")
    if (phases or 0) > MOST_PHASES:
        raise ValueError(f"must have at most {MOST_PHASES:,} phases, got {phases:,}")
    return time


def _machines(value: Any) -> Machines:
    several = isinstance(value, Iterable) and not isinstance(value, Distribution | Mapping | str)
    times = in_order(value) if several else (value,)
    if not times:
        raise ValueError(f"must be a time or a list of times, got {shown(value)}")
    return tuple(check_erlang(read_time(Exponential, time)) for time in times)


def _written(machines: Machines) -> Any:
    times = [write_time(Exponential, time) for time in machines]
    return times if len(times) > 1 else times[0]


def _some(entries: tuple[Any, ...]) -> tuple[Any, ...]:
    if not entries:
        raise ValueError("must have at least one entry, got none")
    return entries


Operation = Annotated[Machines, PlainValidator(_machines), PlainSerializer(_written)]
Operations = Annotated[Many[Operation], AfterValidator(_some)]
OperationLike = TimeLike | Iterable[TimeLike]


class ProductLoop(Record):
    """The CONWIP loop of one product in a `ProductLoops`.

    Only `name` may be given by position.

    Args:
        name: What results and messages call the product. With None, the default, it is "product 1",
            "product 2" and so on.
        operations: The one or more operations that only this product needs, in order, and in the
            same form as those of `ProductLoops`.
        cards: The most parts that may be in these operations, from 1 (the default) to 1,000,000.
    """

    _noun = "product"
    _positional = ("name",)

    name: Text | None = None
    cards: Count = 1
    operations: Operations

    if TYPE_CHECKING:

        def __init__(
            self, name: str | None = None, *, operations: Iterable[OperationLike], cards: int = 1
        ) -> None: ...


class ProductLoops(Model[ProductLoopsResult]):
    """A CONWIP loop of common operations, which feeds a loop for each product (Kim, 2002).

    A finished common part keeps its card until it gets one of a product. Supply and demand are
    unlimited, and there may be 200 machines in all. `evaluate` gives a `ProductLoopsResult`. Give
    the arguments by keyword.

    Args:
        operations: The one or more common operations, in order. Each is an exponential or Erlang
            time, where a number is the mean of an exponential one. A list of times stands for
            machines that share a queue; a part takes the first idle one.
        products: One or more `ProductLoop`s, or dictionaries of their arguments. If several have a
            free card, the first in the list gets the part.
        cards: The cards of the common loop, from 1 (the default) to 1,000,000.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> loops = tl.ProductLoops(operations=[1], products=[tl.ProductLoop("A", operations=[1])])
        >>> round(tl.evaluate(loops).throughput.value, 4)  # two stations without a buffer: 2 / 3
        0.6667
    """

    cards: Count = 1
    operations: Operations
    products: Annotated[Many[ProductLoop], AfterValidator(_some)]

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            operations: Iterable[OperationLike],
            products: Iterable[ProductLoop | Mapping[str, Any]],
            cards: int = 1,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_distinct("products", self._names())
        count = sum(len(each) for loop in self._loops() for each in loop.operations)
        if count > MOST_MACHINES:
            raise ValueError(f"there may be {MOST_MACHINES:,} machines in all, got {count:,}")
        return self

    def postponed(self) -> Self:
        """A copy in which the first operation of every product has become the last common one.

        Its machines then share a queue, and the fastest is preferred. The cards stay as they are.
        """
        for index, product in enumerate(self.products):
            if len(product.operations) < 2:
                raise InputError(
                    "operations must have at least 2 entries for one to become common, got 1",
                    (labelled("product", product.name, index),),
                )
        pooled = [time for product in self.products for time in product.operations[0]]
        return self.replace(
            operations=[*self.operations, sorted(pooled, key=lambda time: time.mean)],
            products=[each.replace(operations=each.operations[1:]) for each in self.products],
        )

    def _loops(self) -> "list[ProductLoops | ProductLoop]":
        return [self, *self.products]

    def _names(self) -> list[str]:
        """Of the products, as results give them."""
        return [product.name or f"product {i + 1}" for i, product in enumerate(self.products)]
