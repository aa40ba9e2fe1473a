"""The rows of an XLSX file's worksheets."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from typing import Any
from xml.parsers import expat

from ..._errors import InputError
from ..._wording import shown
from ._grid import Formatted, Grid, Unreadable, check_size

MOST_UNPACKED = 64 * 2**20
MOST_PARTS = 2000
MOST_DEPTH = 64
_MOST_OTHER_ELEMENTS = 500_000  # of styles and the like, which are slow to load
_CELL_ELEMENTS = frozenset(("c", "v", "f", "is", "t", "si", "row"))
_NO_VALUE = Unreadable(
    "the formula has no saved value; open the file in a spreadsheet program and save it again"
)


def read_workbook(content: bytes) -> list[Grid]:
    """Every worksheet that is not hidden. Formulas give the values that were saved with them."""
    import openpyxl

    try:
        surveys = _surveys(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they concern styles and extensions
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            with closing(book):
                sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
                check_size(0, 0, sum(surveys[sheet._worksheet_path].area for sheet in sheets))
                return [_grid(sheet, surveys[sheet._worksheet_path]) for sheet in sheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file raises almost anything
        raise InputError(f"is not an XLSX workbook, or is damaged: {shown(str(error))}") from None


def _position(reference: str) -> tuple[int, int]:
    from openpyxl.utils import coordinate_to_tuple

    row, column = coordinate_to_tuple(reference)
    return row, column


class _Survey:
    """A pass over one part of a workbook, for the limits and for what openpyxl does not tell."""

    def __init__(self, xml: bytes) -> None:
        self.rows = self.columns = self.others = 0
        self.hidden: set[int] = set()
        self.uncomputed: set[tuple[int, int]] = set()
        self.zeros: set[tuple[int, int]] = set()  # formulas whose saved value is 0
        self.stale = False
        self.merged: list[str] = []
        self._depth = self._row = self._column = 0
        self._tag = self._type = ""
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._text
        parser.StartDoctypeDeclHandler = self._refuse_entities
        parser.Parse(xml, True)

    @property
    def area(self) -> int:
        return self.rows * self.columns

    def _refuse_entities(self, *_: object) -> None:
        raise InputError("must not declare XML entities, as no spreadsheet program does")

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise InputError(f"is nested too deeply: more than {MOST_DEPTH} levels")
        self._tag = tag = name.rpartition(":")[2]
        if tag == "c":
            self._type = attributes.get("t", "")
            self._column = _position(attributes["r"])[1] if "r" in attributes else self._column + 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in ("1", "true"):
                self.hidden.add(self._row)
        elif tag == "f" and self._row:
            self.uncomputed.add((self._row, self._column))
            self._grow()
        elif tag == "v" and self._type == "str":  # a saved text, which may be empty
            self.uncomputed.discard((self._row, self._column))
        elif tag == "calcPr":
            self.stale = attributes.get("fullCalcOnLoad") in ("1", "true")
        elif tag == "mergeCell":
            self.merged.append(attributes["ref"])
        if tag not in _CELL_ELEMENTS:
            self.others += 1

    def _close(self, _: str) -> None:
        self._depth -= 1
        self._tag = ""

    def _text(self, text: str) -> None:
        if self._row and self._tag in ("v", "t"):
            if text == "0" and (self._row, self._column) in self.uncomputed:
                self.zeros.add((self._row, self._column))
            self.uncomputed.discard((self._row, self._column))
            self._grow()

    def _grow(self) -> None:
        if self._row > self.rows or self._column > self.columns:
            self.rows, self.columns = max(self.rows, self._row), max(self.columns, self._column)
            check_size(self.rows, self.columns, self.area)


def _surveys(content: bytes) -> dict[str, _Survey]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if len(parts) > MOST_PARTS:
            raise InputError(f"must have at most {MOST_PARTS:,} parts, got {len(parts):,}")
        if (size := sum(part.file_size for part in parts)) > MOST_UNPACKED:
            raise InputError(f"must unpack to at most {MOST_UNPACKED:,} bytes, got {size:,}")
        surveys, others, tags = {}, 0, 0
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unusual compression")
            with archive.open(part) as stream:
                xml = stream.read(part.file_size + 1)  # whatever the archive claims, no more
            if part.filename.endswith((".xml", ".rels")):
                tags += xml.count(b"<")
                check_size(0, 0, tags // 3)
                surveys[part.filename] = _Survey(xml)
                others += surveys[part.filename].others
                if others > _MOST_OTHER_ELEMENTS:
                    raise InputError(
                        f"must have at most {_MOST_OTHER_ELEMENTS:,} styles and other entries"
                    )
    # Some libraries save 0 for every formula, and ask for the workbook to be computed on opening.
    if any(survey.stale for survey in surveys.values()):
        for survey in surveys.values():
            survey.uncomputed |= survey.zeros
    return surveys


def _value(cell: Any) -> object:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if isinstance(value, str | bool):
        return re.sub("_x000[dD]_", "", str(value)).strip()
    return Formatted(value, cell.number_format or "")


def _grid(sheet: Any, survey: _Survey) -> Grid:
    rows: list[list[object]] = []
    if survey.area:
        cells = sheet.iter_rows(min_row=1, min_col=1, max_row=survey.rows, max_col=survey.columns)
        rows = [[_value(cell) for cell in row] for row in cells]
    for row, column in survey.uncomputed:
        rows[row - 1][column - 1] = _NO_VALUE
    used = {number: row for number, row in enumerate(rows, 1) if any(row)}
    # A cell that is merged down over several rows speaks for each of them.
    filled = 0
    for span in survey.merged:
        (top, column), (bottom, _) = map(_position, (span.split(":") * 2)[:2])
        if top in used and column <= survey.columns:
            below = range(top + 1, min(bottom, survey.rows) + 1)
            check_size(0, 0, filled := filled + len(below))
            for number in filter(used.__contains__, below):
                used[number][column - 1] = used[top][column - 1]
    how = f"a workbook, from worksheet {shown(sheet.title)}"
    return Grid(used, how, sheet=sheet.title, hidden_rows=survey.hidden)
