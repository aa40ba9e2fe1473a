"""A sheet as it was saved, before any meaning is given to it."""

from dataclasses import dataclass, field

from ..._errors import InputError

MOST_ROWS = 200_000
MOST_COLUMNS = 1000
MOST_CELLS = 2_000_000


@dataclass(frozen=True, slots=True)
class Formatted:
    """A workbook's number or time, with the format that it is shown in."""

    value: object
    format: str


@dataclass(frozen=True, slots=True)
class Unreadable:
    cause: str


@dataclass(frozen=True)
class Grid:
    """`rows` maps the number of each row that holds anything to its values. "" is an empty cell."""

    rows: dict[int, list[object]]
    how: str
    sheet: str | None = None
    separator: str | None = None
    warnings: tuple[str, ...] = ()
    hidden_rows: set[int] = field(default_factory=set)


def letter(index: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def check_size(rows: int, columns: int, cells: int) -> None:
    limits = (rows, MOST_ROWS, "rows"), (columns, MOST_COLUMNS, "columns")
    for count, most, things in (*limits, (cells, MOST_CELLS, "cells")):
        if count > most:
            raise InputError(f"must have at most {most:,} {things}, got {count:,} or more")
