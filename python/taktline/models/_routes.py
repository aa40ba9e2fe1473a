"""The fields by which the parts of a plant name its stations, buffers and products."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Annotated, Any, NoReturn, Self, TypeVar

from pydantic import PlainSerializer, PlainValidator

from .._distributions import Constant, Distribution
from .._distributions._times import read_time, read_time_or_zero, write_time_or_zero
from .._errors import InputError
from .._values import between, broken, in_order, is_number, text, whole
from .._wording import shown

EXIT, SCRAP = "exit", "scrap"
MOST_NAMES = 300_000  # in one list, which is all the places that a plant may have
MOST_PIECES = 10**6  # in one batch, and of one kind in an assembly
_SHARES_TOLERANCE = 1e-6  # allows for thirds that are typed to seven digits

_Value = TypeVar("_Value")


class ByName(dict[str, _Value]):
    """A value for each of some names. Like the model that it is part of, it never changes."""

    def changed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {**self, **values}

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type[Self], tuple[dict[str, _Value]]]:
        return type(self), (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a model never changes; its replace method gives a changed copy")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse


class Quantities(ByName[int]):
    """The pieces that an assembly takes from each place. It matters which is listed first."""

    def __eq__(self, other: object) -> bool:
        same_first = not isinstance(other, Quantities) or list(self)[:1] == list(other)[:1]
        return same_first and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = ByName.__hash__


class Shares(ByName[float]):
    """The share of the parts that goes to each place."""

    def changed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The other shares keep their proportions, and take what is left."""
        others = math.fsum(share for name, share in self.items() if name not in values)
        if not (others and all(is_number(v) and 0 <= v <= 1 for v in values.values())):
            return super().changed(values)
        factor = max(0.0, 1 - math.fsum(values.values())) / others
        return {name: values.get(name, min(1.0, share * factor)) for name, share in self.items()}


def names(value: Any) -> tuple[str, ...]:
    """One name stands for a list of one."""
    listed = (value,) if isinstance(value, str) else in_order(value, 0, MOST_NAMES)
    seen: set[str] = set()
    for name in listed:
        if not isinstance(name, str):
            raise broken("a list of names", value)
        if text(name) in seen:
            raise ValueError(f"must name each place once, got {shown(name)} twice")
        seen.add(name)
    return tuple(map(str, listed))


def _by_name(table: Mapping[Any, Any], rule: Callable[[Any], _Value]) -> dict[str, _Value]:
    checked = {}
    for name in names(list(table)):
        try:
            checked[name] = rule(table[name])
        except InputError as error:  # of a distribution
            raise ValueError(f"{shown(name)}: {error.problem}") from None
        except ValueError as error:
            raise ValueError(f"{shown(name)} {error}") from None
    return checked


def route(value: Any) -> str | tuple[str, ...] | Shares:
    if isinstance(value, str):
        return text(value)
    if isinstance(value, Mapping):
        shares = Shares(_by_name(value, between(0, 1)))
        if abs((total := math.fsum(shares.values())) - 1) > _SHARES_TOLERANCE:
            raise ValueError(f"must have shares that add up to 1, got {total:.7g}")
        return shares
    if not isinstance(value, Iterable) or not (choices := names(value)):
        raise broken("a name, a list of names or a table of shares", value)
    return choices


def needs(value: Any) -> Quantities:
    if not isinstance(value, Mapping) or not value:
        raise broken("a table of places and quantities, such as { frames = 1, wheels = 2 }", value)
    return Quantities(_by_name(value, whole(1, MOST_PIECES)))


def _table(rule: Callable[[Any], _Value], example: str) -> Callable[[Any], ByName[_Value]]:
    def check(value: Any) -> ByName[_Value]:
        if not isinstance(value, Mapping):
            raise broken(f"a table such as {example}", value)
        return ByName(_by_name(value, rule))

    return check


def setup_times(value: Any) -> ByName[ByName[Distribution | None]]:
    table = _table(_table(read_time_or_zero, "{ b = 4 }"), "{ a = { b = 4 } }")(value)
    for product, row in table.items():
        if time := row.get(product):
            raise ValueError(
                f"must be 0 from {shown(product)} to itself, got {time.mean:g}; a server is set up "
                "only for another product than its last"
            )
    return table


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if value is None or isinstance(value, Distribution):
        return write_time_or_zero(value)
    return list(value) if isinstance(value, tuple) else value


RouteLike = str | Iterable[str] | Mapping[str, float]
Route = Annotated[str | tuple[str, ...] | Shares, PlainValidator(route), PlainSerializer(_plain)]
Names = Annotated[tuple[str, ...], PlainValidator(names), PlainSerializer(_plain)]
Needs = Annotated[Quantities, PlainValidator(needs), PlainSerializer(_plain)]
Routes = Annotated[
    ByName[str | tuple[str, ...] | Shares],
    PlainValidator(_table(route, '{ place = "b3" }')),
    PlainSerializer(_plain),
]
Times = Annotated[
    ByName[Distribution],
    PlainValidator(_table(partial(read_time, Constant), "{ place = 1.5 }")),
    PlainSerializer(_plain),
]
SetupTimes = Annotated[
    ByName[ByName[Distribution | None]], PlainValidator(setup_times), PlainSerializer(_plain)
]
