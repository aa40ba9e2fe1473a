"""Times other than a station's own: those of a product, a loading, a changeover and a walk.

Each is constant, unless columns such as "scv of changeover" give it a spread.
"""

from collections.abc import Iterable
from dataclasses import replace

from ...._distributions import Distribution
from ...._wording import shown
from .._cells import Heading
from .._table import Column, Row
from ._cell_rules import duration_in, time_from_zero
from ._work_times import work_time

_SPREADS = {
    "scv": ("scv",),
    "cv": ("cv",),
    "sd": ("sd", "std", "std dev", "standard deviation", "sigma"),
    "distribution": ("distribution", "dist"),
}


def spread_of(spread: str, time: str) -> str:
    """The name of the column with this measure of the spread of the column `time`."""
    return f"{spread} of {time}"


def spread_columns(time: str, *words: str) -> list[Column]:
    """Those of the column `time`, which may also be called by these `words`."""

    def headings(spellings: Iterable[str]) -> list[str]:
        pairs = ((spelling, word) for spelling in spellings for word in (time, *words))
        return [text for one, other in pairs for text in (f"{one} {other}", f"{other} {one}")]

    return [
        Column(spread_of(spread, time), headings(spellings), ranked=spread == "distribution")
        for spread, spellings in _SPREADS.items()
    ]


def further_time(row: Row, column: str, unit: str | None) -> Distribution | None:
    """None for an empty cell, and for a time of zero."""
    if row[column].empty or not time_in_unit(row, column, unit):
        return None
    return _spread(_as_cycle_time(row, column), unit)


def product_time(row: Row, column: str, unit: str | None) -> Distribution:
    """With no spread of its own it has that of its station."""
    view = _as_cycle_time(row, column)
    if all(view[spread].empty for spread in _SPREADS):
        view |= {spread: row[spread] for spread in _SPREADS}
    return _spread(view, unit)


def time_in_unit(row: Row, column: str, unit: str | None) -> float:
    """A time from zero, which must have a unit if and only if the plant has one."""
    view = _as_cycle_time(row, column)
    cell, time = row[column], duration_in(view, "cycle_time")
    if time.amount < 0:
        raise cell.broken("zero or more")
    if time.amount and bool(time.unit) != bool(unit):
        own, others = ("a unit", "none") if time.unit else ("no unit", "one")
        raise cell.error(
            f"{shown(cell.text())} is ambiguous: it has {own}, while the cycle times have "
            f"{others}; give every time a unit, in its cell or its heading, as in "
            '"Changeover (min)"'
        )
    return time_from_zero(view, "cycle_time", unit)


def _as_cycle_time(row: Row, column: str) -> Row:
    """A row that has this time and its spread where a station has its own."""
    blank = replace(row[column], content="", heading=Heading(column))
    view = {spread: row.get(spread_of(spread, column), blank) for spread in _SPREADS}
    return view | {
        "cycle_time": row[column],
        "rate": blank,
        "time_unit": row.get("time_unit", blank),
    }


def _spread(view: Row, unit: str | None) -> Distribution:
    if not view["sd"].empty:
        time_in_unit(view, "sd", unit)
    return work_time(view, unit)
