"""A line from a sheet with one row a station. A plant's stations are read in the same way."""

import math
from fractions import Fraction
from typing import Any

from .... import _values
from ...._errors import InputError
from ...._wording import counted, shown, some
from ....models._line import Line
from ....models._station import MOST_SERVERS, Failure, Station
from .. import _units
from .._cells import Cell
from .._table import Row, Sheet
from ._cell_rules import agreed, blaming, checked, duration_in, endless, positive_time, share_in
from ._line_columns import is_work_time
from ._line_rows import station_rows
from ._product_headings import product_of
from ._work_times import RANGE, range_of, work_time

_WORK_TIMES, _OTHER_TIMES = ("cycle_time", "rate", *RANGE), ("sd", "mttf", "mtbf", "mttr")


def line_from(sheet: Sheet) -> Line:
    """Adds to the sheet's notes and warnings."""
    groups = row_groups(sheet)
    rows = [row for group in groups for row in group]
    unit = model_unit(rows)
    stations = [station_from(group, unit) for group in groups]
    buffers = [
        buffer_size(group[0]["buffer"], "after every station but the last") for group in groups[:-1]
    ]
    if not (last := groups[-1][0]["buffer"]).empty and last.text() != "0":
        sheet.warnings.append(f"Ignored the buffer in row {last.row}, after the last station.")
    note_stations(sheet, stations, unit)
    name = model_name(rows)
    try:
        return Line(stations, buffers, name=name, time_unit=unit)
    except InputError as error:
        raise InputError(error.problem, (*sheet.place, *error.place)) from None


def row_groups(sheet: Sheet) -> list[list[Row]]:
    """The rows of each station, of which there must be one."""
    if not any(map(is_work_time, sheet.headings)):
        got = [str(heading) for heading in (*sheet.headings.values(), *sheet.ignored)]
        problem = f'a column "cycle_time" or "rate" is missing, got {some(got)}'
        raise InputError(problem, sheet.place)
    if not (groups := station_rows(sheet)):
        raise InputError("has no stations below its header", sheet.place)
    return groups


def note_stations(sheet: Sheet, stations: list[Station], unit: str | None) -> None:
    units = f"times are in {unit}" if unit else "all times are taken to be in one unit"
    sheet.notes.append(f"Found {counted(len(stations), 'station')}; {units}.")
    servers = sheet.headings.get("servers")
    if servers and _units.key(servers.text) in ("qty", "quantity", "count", "anzahl"):
        sheet.warnings.append(f"Column {servers} was taken to count parallel machines.")
    if "mtbf" in sheet.headings:
        sheet.notes.append("MTBF is taken as the working time between failures, without repairs.")
    if any(station.servers > 1 for station in stations):
        sheet.notes.append("Times and rates are those of one server.")


def model_name(rows: list[Row]) -> str | None:
    cells = [row["line_name"] for row in rows if row["line_name"].content]
    for cell in cells:
        if cell.text() != cells[0].text():
            raise cell.broken(f"{shown(cells[0].text())} as above, since a sheet holds one line")
    return cells[0].text() if cells else None


def model_unit(rows: list[Row], further: tuple[str, ...] = ()) -> str | None:
    """That of the cycle times. Either every time has a unit, or none has, in `further` too."""
    by_product = [column for column in rows[0] if product_of(column)]
    times = [
        (row[column], duration_in(row, column))
        for column in (*_WORK_TIMES, *by_product, *_OTHER_TIMES, *further)
        for row in rows
        if column not in RANGE or column in range_of(row)
        if not row[column].empty and not endless(row[column])
    ]
    example, unit = next(((cell, time.unit) for cell, time in times if time.unit), (None, None))
    if example is None:
        return None
    for cell, time in times:
        if time.amount and not time.unit:
            raise cell.error(
                f"{shown(cell.text())} is ambiguous: it has no unit, while column "
                f"{example.heading} has one in row {example.row}; "
                'give every time a unit, in its cell or its heading, as in "MTTR (min)"'
            )
    return _units.time_unit(example.heading.unit) or unit


def _failure(row: Row, unit: str | None) -> Failure | None:
    given = [column for column in ("mttf", "mtbf", "mttr") if not row[column].empty]
    ups = [column for column in given if column != "mttr" and not endless(row[column])]
    cell = row["availability"]
    share = None if cell.empty else share_in(cell, near_one=True)
    if share == 0:
        raise cell.broken("above 0")
    never = share == 1 or any(endless(row[column]) for column in given if column != "mttr")
    if share in (None, 1) and (
        (never and not ups) or all(duration_in(row, column).amount == 0 for column in given)
    ):
        return None
    mttf = agreed([(row[c], positive_time(row, c, unit)) for c in ups], "an MTTF") if ups else None
    mttr = positive_time(row, "mttr", unit) if "mttr" in given else None
    if share is not None and mttf and mttr:
        agreed([(row[ups[0]], mttf / (mttf + mttr)), (cell, share)], "an availability")
    elif share is not None and share < 1:
        odds = Fraction(str(share)) / (1 - Fraction(str(share)))
        if mttr:
            mttf = float(Fraction(mttr) * odds)
        elif mttf:
            mttr = float(Fraction(mttf) / odds)
    if mttr is None:
        raise row["mttr"].broken("given for a station that fails")
    if mttf is None:
        columns = (row[c] for c in ("mttf", "mtbf", "availability") if row[c].heading.index)
        raise next(columns, row["mttf"]).broken("given where there is a repair time")
    clock: Any = "operation" if row["clock"].empty else _units.plain(row["clock"].text())
    checked(row["clock"], _values.one_of("operation", "time"), clock)
    name = None if row["failure"].empty else row["failure"].text()
    with blaming(row["mttr"]):
        return Failure(mttf=mttf, mttr=mttr, clock=clock, name=name)


def station_from(rows: list[Row], unit: str | None) -> Station:
    row = rows[0]
    has_own = range_of(row) or not (row["cycle_time"].empty and row["rate"].empty)
    by_product = not has_own and any(map(product_of, row))
    fields: dict[str, Any] = {"time": None if by_product else work_time(row, unit)}
    if not (cell := row["servers"]).empty:
        fields["servers"] = checked(cell, _values.whole(1, MOST_SERVERS), cell.number())
    if not (cell := row["holding_cost"]).empty:
        fields["holding_cost"] = checked(cell, _values.not_negative, cell.cost(per=unit))
    losses = [] if row["scrap"].empty else [(row["scrap"], share_in(row["scrap"]))]
    if not (cell := row["yield"]).empty:
        losses.append((cell, float(1 - Fraction(str(share_in(cell, near_one=True))))))
    if losses:
        fields["scrap"] = agreed(losses, "a scrap share")
    if not (cell := row["rework"]).empty:
        fields["rework"] = share_in(cell)
        losses.append((cell, fields["rework"]))
    failures = [failure for each in rows if (failure := _failure(each, unit))]
    if name := row["name"].text():
        fields["name"] = checked(row["name"], _values.text, name)
    with blaming(losses[0][0] if losses else row["name"]):
        return Station(failures=failures, **fields)


def buffer_size(cell: Cell, where: str) -> float:
    if cell.empty:
        raise cell.broken(f"given {where}: 0 for no places, or inf")
    return math.inf if endless(cell) else checked(cell, _values.places, cell.number())
