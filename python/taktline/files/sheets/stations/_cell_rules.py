"""The values in a row of a sheet of stations, each checked so that an error names its cell."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from .... import _values
from ...._errors import InputError
from ...._wording import listed
from .. import _units
from .._cells import Cell, Duration
from .._table import Row

ROUNDING = 0.02  # how far two columns that say the same thing may differ

_ENDLESS = ("inf", "infinite", "infinity", "unlimited", "never", "\u221e", "unbegrenzt", "illimite")

_Value = TypeVar("_Value")


@contextmanager
def blaming(cell: Cell) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise cell.error(error.problem if isinstance(error, InputError) else str(error)) from None


def checked(cell: Cell, rule: Callable[[Any], _Value], value: object) -> _Value:
    with blaming(cell):
        return rule(value)


def endless(cell: Cell) -> bool:
    return _units.plain(cell.text()) in _ENDLESS


def duration_in(row: Row, column: str) -> Duration:
    duration = row[column].period() if column == "rate" else row[column].duration()
    if duration.unit or (cell := row["time_unit"]).empty:
        return duration
    if (unit := _units.time_unit(cell.text())) is None:
        raise cell.broken(listed(_units.SECONDS))
    return Duration(duration.amount, unit)


def positive_time(row: Row, column: str, unit: str | None) -> float:
    duration = duration_in(row, column)
    if duration.amount <= 0:
        raise row[column].broken("positive")
    return checked(row[column], _values.positive, duration.to(unit))


def agreed(values: list[tuple[Cell, float]], what: str) -> float:
    """The first of several columns that give one quantity, if the others bear it out."""
    (first, value), *others = values
    for cell, other in others:
        if not math.isclose(value, other, rel_tol=ROUNDING):
            raise cell.error(
                f"gives {what} of {other:.4g}, but column {first.heading} gives {value:.4g}; "
                "keep one of them"
            )
    return value


def share_in(cell: Cell, *, near_one: bool = False) -> float:
    share = cell.share()
    if not 0 <= share <= 1:
        raise cell.broken("from 0 to 1, or from 0% to 100% with the sign in the cell or heading")
    if (
        near_one
        and 0 < share <= 0.01
        and not cell.says_percent
        and _units.is_percent(cell.heading.unit)
    ):
        raise cell.error(f"{cell.text()} is ambiguous under a heading in percent; add a % sign")
    return share


def time_from_zero(row: Row, column: str, unit: str | None) -> float:
    return checked(row[column], _values.not_negative, duration_in(row, column).to(unit))
