"""The worksheet of the changeovers from one product to another, as a list or as a matrix."""

import re
from collections.abc import Collection, Iterator, Mapping

from ...._distributions import Distribution
from ...._wording import shown
from ....models._station import Station
from .. import _units
from .._cells import Cell, Heading
from .._records import one_named
from .._table import Column, Row, Sheet
from ._further_times import further_time

_Table = dict[str, dict[str, Distribution | float]]
_WITH_UNIT = re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]")


def changeovers_from(
    sheet: Sheet | None,
    stations: Mapping[str, Station],
    products: Collection[str],
    unit: str | None,
) -> dict[str, _Table]:
    """The `setup_times` of stations. A row that names none is for all that have a changeover."""
    tables: dict[str, _Table] = {}
    first_rows: dict[tuple[str, str, str], int] = {}
    entries = [*_entries(sheet, products)] if sheet else []
    # Rows for all stations come first, so that those for one replace them.
    for row, after, column in sorted(entries, key=lambda entry: not entry[0]["station"].empty):
        cell, before = row[column], one_named(row["from"], "product", products)
        time = further_time(row, column, unit)
        if before == after:
            if time:
                raise cell.broken(f"0 or empty from {shown(before)} to itself")
            continue
        pair = (_units.folded(row["station"].text()), before, after)
        if (first := first_rows.setdefault(pair, cell.row)) != cell.row:
            raise cell.error(f"{shown(before)} to {shown(after)} is already given in row {first}")
        for name in _stations_of(row["station"], stations):
            tables.setdefault(name, {}).setdefault(before, {})[after] = time or 0
    return tables


def _entries(sheet: Sheet, products: Collection[str]) -> Iterator[tuple[Row, str, str]]:
    """For each changeover its row, the product that follows, and the column of its time."""
    if "to" in sheet.headings:
        for row in sheet.rows:
            if row["changeover"].empty:
                raise row["changeover"].broken("a time, or 0 for none")
            yield row, one_named(row["to"], "product", products), "changeover"
        return
    headings = dict(_of_matrix(sheet, heading, products) for heading in sheet.ignored)
    columns = {f"to {product}": heading for product, heading in headings.items() if product}
    wide = sheet.widened([*map(Column, columns)], columns)
    for row in wide.rows:
        yield from ((row, c.removeprefix("to "), c) for c in columns if not row[c].empty)
    sheet.warnings[:] = wide.warnings


def _of_matrix(sheet: Sheet, heading: Heading, products: Collection[str]) -> tuple[str, Heading]:
    """The product that heads a column, or "" over remarks. The corner may give the unit of all."""
    label, unit = heading.text, sheet.headings["from"].unit
    cells = [cell for cell in sheet.cells_under(heading) if not cell.empty]
    if not any(cell.readable and cell.holds_an_amount for cell in cells):
        return label if label in products else "", heading
    if (found := _WITH_UNIT.fullmatch(label)) and label not in products:
        label, unit = found.groups()
    top = Cell(label, cells[0].row, heading, cells[0].source)
    return one_named(top, "product", products), Heading(heading.text, heading.index, unit)


def _stations_of(cell: Cell, stations: Mapping[str, Station]) -> list[str]:
    if not cell.empty:
        return [one_named(cell, "station", stations)]
    if not (names := [name for name, station in stations.items() if station.setup_time]):
        raise cell.broken("the name of a station, since none has a changeover in its own row")
    return names
