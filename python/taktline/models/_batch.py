"""The parts that an oven, or any batch station, works on together."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from .._record import Record
from .._values import NotNegative, whole
from ._routes import MOST_PIECES

_size = whole(1, MOST_PIECES)


class Batch(Record):
    """When a server starts, and how many parts it takes.

    Args:
        most: The most parts that it takes.
        least: It starts when so many wait for it. With None, the default, that is `most`.
        wait: It also starts when the oldest part has waited this long. With None, the default, it
            waits for `least` parts however long that takes.
    """

    _noun = "batch"

    most: Annotated[int, BeforeValidator(_size)]
    least: Annotated[int, BeforeValidator(_size)] | None = None
    wait: NotNegative | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self._least() > self.most:
            raise ValueError(f"least must not be above most, got {self.least:,} and {self.most:,}")
        return self

    def _least(self) -> int:
        return self.least or self.most


def batch(value: Any) -> Any:
    return value if isinstance(value, Batch | Mapping) else Batch(most=_size(value))


Batches = Annotated[Batch, BeforeValidator(batch)]
