"""Keys of a model file whose value may be the name of a spreadsheet beside it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._table import Column, Sheet, read_table


@dataclass(frozen=True)
class SheetField:
    """How the sheet that one key names is read.

    `entries` gets the table and the file's other keys, still unchecked, and returns the keys to
    set. It may instead add to the tables of another key, and so need not be a field of the model.
    Sheets are read in the order of their declaration.
    """

    columns: Sequence[Column]
    entries: Callable[[Sheet, Mapping[str, Any]], Mapping[str, Any]]


def fill_from_sheets(
    data: dict[str, Any], fields: Mapping[str, SheetField], folder: Path
) -> tuple[list[str], list[str]]:
    """Replaces the names of sheets in `data`. Returns the reader's notes and its warnings."""
    notes: list[str] = []
    warnings: list[str] = []
    for key, field in fields.items():
        if isinstance(name := data.get(key), str):
            del data[key]
            sheet = read_table(folder / name, field.columns)
            data.update(field.entries(sheet, data))
            notes += [f"{name}: {note}" for note in sheet.notes]
            warnings += [f"{name}: {warning}" for warning in dict.fromkeys(sheet.warnings)]
    return notes, warnings
