"""Random numbers of parts: a period's demand, or what a stage can make in it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from .._values import between, broken, is_number, whole
from .._wording import shown

MOST_PARTS = 100_000
_RAREST = 1e-6  # the least chance of any parts at all
_ROUNDING = 1e-6

QuantityLike = int | Mapping[int, float]


@dataclass(frozen=True, repr=False)
class Quantity:
    values: tuple[int, ...]  # ascending
    probabilities: tuple[float, ...]  # all positive

    @property
    def mean(self) -> float:
        return self.mean_up_to(math.inf)

    @property
    def variance(self) -> float:
        mean = self.mean
        return math.fsum(p * (value - mean) ** 2 for value, p in self.table().items())

    def mean_up_to(self, cap: float) -> float:
        total = math.fsum(p * min(value, cap) for value, p in self.table().items())
        return total / math.fsum(self.probabilities)

    def table(self) -> dict[int, float]:
        return dict(zip(self.values, self.probabilities, strict=True))

    def __repr__(self) -> str:
        return repr(self.table() if len(self.values) > 1 else self.values[0])


def _read(given: Any) -> Quantity:
    if isinstance(given, Quantity):
        return given
    if is_number(given):
        otherwise = ", or a table of such numbers and their probabilities"
        return Quantity((whole(1, MOST_PARTS, otherwise)(given),), (1.0,))
    if not isinstance(given, Mapping):
        raise broken("a number of parts, or a table of numbers and their probabilities", given)

    table: dict[int, float] = {}
    for key, probability in given.items():
        # The keys of a file's table are text.
        spelt = isinstance(key, str) and re.fullmatch(r"\s*-?[0-9]{1,20}\s*", key)
        try:
            value = whole(0, MOST_PARTS)(int(key) if spelt else key)
        except ValueError as error:
            raise ValueError(f"has numbers of parts as its keys, and each {error}") from None
        if value in table:
            raise ValueError(f"gives the probability of {value} twice")
        try:
            table[value] = between(0, 1)(probability)
        except ValueError as error:
            raise ValueError(f"has a probability for {value} that {error}") from None
    if abs((total := math.fsum(table.values())) - 1) > _ROUNDING:
        raise ValueError(f"must have probabilities that add up to 1, got {total:.7g}")
    if (some := math.fsum(p for value, p in table.items() if value)) < _RAREST:
        raise ValueError(
            f"must be above 0 with a probability of at least {_RAREST:g}, got {shown(some)}"
        )
    values = sorted(value for value, probability in table.items() if probability)
    chances = tuple(table[value] for value in values) if len(values) > 1 else (1.0,)
    return Quantity(tuple(values), chances)


def _write(quantity: Quantity) -> Any:
    if len(quantity.values) == 1:
        return quantity.values[0]
    return {str(value): probability for value, probability in quantity.table().items()}


Parts = Annotated[Quantity, PlainValidator(_read), PlainSerializer(_write)]
