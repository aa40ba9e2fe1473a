"""The types of the fields of models, each with its rule in the user's words."""

import math
from collections.abc import Callable, Iterable, Mapping, Set, Sized
from itertools import islice
from numbers import Real
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

from ._wording import shown, suggestion

# Products and squares of times in this range stay far inside that of a double.
SMALLEST, LARGEST = 1e-30, 1e30
MOST_PLACES = 10**9
LONGEST_TEXT = 1000
LONGEST_LIST = 10**7

_Item = TypeVar("_Item")


def broken(rule: str, value: object) -> ValueError:
    return ValueError(f"must be {rule}, got {shown(value)}")


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def number(value: Any) -> float:
    if not is_number(value) or value != value:
        raise broken("a number", value)
    if not -LARGEST <= value <= LARGEST:
        raise broken(f"finite and at most {LARGEST:g} in size", value)
    return float(value)


def positive(value: Any) -> float:
    if number(value) <= 0:
        raise broken("positive", value)
    if value < SMALLEST:
        raise broken(f"at least {SMALLEST:g}", value)
    return float(value)


def not_negative(value: Any) -> float:
    if number(value) < 0:
        raise broken("zero or more", value)
    return float(value)


def between(low: float, high: float, *, ends: bool = True) -> Callable[[Any], float]:
    def check(value: Any) -> float:
        if not (low <= number(value) <= high if ends else low < number(value) < high):
            rule = f"from {low:g} to {high:g}" if ends else f"above {low:g} and below {high:g}"
            raise broken(rule, value)
        return float(value)

    return check


def whole(low: int, high: int, otherwise: str = "") -> Callable[[Any], int]:
    def check(value: Any) -> int:
        if not (is_number(value) and low <= value <= high and value == int(value)):
            raise broken(f"a whole number from {low:,} to {high:,}{otherwise}", value)
        return int(value)

    return check


def one_of(*choices: str) -> Callable[[Any], str]:
    def check(value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise ValueError(f"cannot be {shown(value)}; {suggestion(value, choices)}")
        return value

    return check


def places(value: Any) -> float:
    # JSON has no infinity, so files spell it as text.
    if isinstance(value, str | Real) and value in ("inf", math.inf):
        return math.inf
    return whole(0, MOST_PLACES, ", or inf")(value)


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise broken("text that is not empty", value)
    if len(value) > LONGEST_TEXT:
        raise broken(f"at most {LONGEST_TEXT:,} characters long", value)
    if any("\ud800" <= char <= "\udfff" for char in value):
        raise broken("valid Unicode", value)
    return str(value)


def in_order(value: Any, least: int = 0, most: int = LONGEST_LIST) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Iterable):
        raise broken("a list", value)
    if hasattr(value, "model_dump") or getattr(value, "ndim", 1) == 0:
        raise broken("a list", value)  # records and NumPy scalars claim to be iterable
    entries = tuple(islice(value, most + 1))  # an iterator may never end
    if not least <= len(entries) <= most:
        rule = f"{least:,} to {most:,}" if least else f"at most {most:,}"
        if isinstance(value, Sized):
            count = f"{len(value):,}"
        else:
            count = "more" if len(entries) > most else f"{len(entries):,}"
        raise ValueError(f"must have {rule} entries, got {count}")
    return entries


Number = Annotated[float, BeforeValidator(number)]
Positive = Annotated[float, BeforeValidator(positive)]
NotNegative = Annotated[float, BeforeValidator(not_negative)]
Probability = Annotated[float, BeforeValidator(between(0, 1))]
Text = Annotated[str, BeforeValidator(text)]
Places = Annotated[
    float, PlainValidator(places), PlainSerializer(lambda n: "inf" if math.isinf(n) else n)
]
Many = Annotated[tuple[_Item, ...], Field(fail_fast=True), BeforeValidator(in_order)]
