"""Lines of CSV, in UTF-8, in which text stays text.

Text is always quoted and numbers never are, so a name such as 007 is read back as it was written.
"""

import re
from collections.abc import Iterable

from .._wording import printable

Cell = str | int | float | None

# A spreadsheet takes these for the start of a formula, even in quotes, unless an apostrophe comes
# first. An apostrophe of the text's own gets one too, so that reading can undo it.
NEEDS_APOSTROPHE = re.compile(r"\s*[-=+@'\uff0b\uff0d\uff1d\uff20]")
_CELL = re.compile(r',("(?:[^"]|"")*+"|[^,]*)')


def csv_line(cells: Iterable[Cell], separator: str = ",") -> bytes:
    """Always one line: line breaks and other control characters are spelt out."""
    return separator.join(map(_written, cells)).encode() + b"\n"


def csv_cells(line: bytes) -> list[Cell]:
    """Reads what `csv_line` wrote."""
    return [_read(cell) for cell in _CELL.findall("," + line.decode().rstrip("\n"))]


def _written(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = printable(cell).replace('"', '""')
    return f'"\'{text}"' if NEEDS_APOSTROPHE.match(text) else f'"{text}"'


def _read(cell: str) -> Cell:
    if cell.startswith('"'):
        return cell[1:-1].replace('""', '"').removeprefix("'")
    if cell.removeprefix("-").isdigit():
        return int(cell)
    return float(cell) if cell else None
