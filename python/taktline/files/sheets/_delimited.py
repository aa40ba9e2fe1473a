"""The rows of a CSV or TSV file."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice

from ..._errors import InputError
from .._encodings import decode, guessed
from ._grid import Grid, check_size

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def read_delimited(content: bytes, score: Callable[[Sequence[object]], int], reach: int) -> Grid:
    """The separator is the one that gives the best header, by `score`, in the first rows."""
    text, encoding, sure = decode(content)
    text = text.rstrip("\x1a").replace("\0", "")  # the end mark and padding of old exports
    if not text.strip():
        raise InputError("the file is empty")
    check_size(text.count("\n"), 0, 0)

    def merit(separator: str) -> int:
        best = 0
        with suppress(csv.Error):
            lines = io.StringIO(text[:200_000])
            for row in islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), reach):
                best = max(best, score(row))
        return best

    declared = re.match(r'"?sep=([,;\t|])"?[,;\t ]*\n', text, re.IGNORECASE)
    if declared:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=merit)
    check_size(0, 0, text.count(separator))
    how = f"{encoding} text separated by {_SEPARATORS[separator]}"
    warnings = () if sure else (guessed(encoding),)
    return Grid(_rows(text, separator), how, separator=separator, warnings=warnings)


def _rows(text: str, separator: str) -> dict[int, list[object]]:
    # A strict reader finds a quote that is never closed, but allows no space after a closing one.
    text = re.sub(f'(?<=[^"{separator}\n]") +(?=[{separator}\n]|$)', "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: dict[int, list[object]] = {}
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            check_size(0, len(row), 0)
            cells: list[object] = [cell.strip() for cell in row]
            if any(cells):
                rows[number] = cells
    except csv.Error as error:
        problem = f"a quote is out of place or not closed, or a cell is too long ({error})"
        raise InputError(problem, (f"row {number + 1}",)) from None
    return rows
