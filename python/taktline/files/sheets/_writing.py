"""The bytes of CSV, TSV and XLSX files in which numbers are numbers and text stays text."""

import codecs
import io
import math
from collections.abc import Mapping, Sequence

from ..._errors import InputError
from ..._wording import printable
from .._csv import Cell, csv_line

Rows = Sequence[Sequence[Cell]]

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14  # of a worksheet
_WIDTHS = 10, 50


def delimited(rows: Rows, suffix: str) -> bytes:
    """With a byte-order mark where Excel needs one to show accents."""
    content = b"".join(csv_line(row, "\t" if suffix == ".tsv" else ",") for row in rows)
    return content if content.isascii() else codecs.BOM_UTF8 + content


def workbook(tables: Mapping[str, Rows]) -> bytes:
    """A worksheet for each table, whose first row is its header."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in tables.items():
        if len(rows) > _MOST_ROWS or len(rows[0]) > _MOST_COLUMNS:
            raise InputError("the table is too large for a worksheet; save it as .csv")
        sheet = book.create_sheet("".join(c if c.isalnum() else " " for c in title)[-28:])
        sheet.freeze_panes = "A2"
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if value is None:
                    continue
                # Left to itself, openpyxl takes "=1+1" for a formula and drops a 17th digit.
                cell = sheet.cell(number, column, printable(str(value)))
                numeric = not isinstance(value, str) and math.isfinite(value)
                cell.data_type = "n" if numeric else "s"
                if isinstance(value, str) and value.startswith(tuple("=+-@")):
                    cell.quotePrefix = True
        for cells in sheet.iter_cols(max_row=min(len(rows), 100)):
            cells[0].font = Font(bold=True)
            width = max(len(cell.value) if cell.data_type == "s" else 0 for cell in cells) + 3
            sheet.column_dimensions[cells[0].column_letter].width = sorted((width, *_WIDTHS))[1]
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
