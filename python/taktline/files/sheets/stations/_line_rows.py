"""Sorts the rows of a sheet into stations, further failure modes, totals and remarks."""

import math
from contextlib import suppress

from ...._errors import InputError
from ...._wording import shown
from .._table import Row, Sheet
from .._units import is_total
from ._line_columns import COLUMNS, RANGE_COLUMNS, is_work_time

FAILURE_COLUMNS = ("mttf", "mtbf", "availability", "mttr", "failure", "clock")
CREW_COLUMNS = {"operator": "crew", "setup_crew": "setup_crew", "repair_crew": "repair_crew"}
TASK_COLUMNS = (*CREW_COLUMNS, "load_time", "changeover", "priority", "walk", "shift")

_ANY_ROW = frozenset(("name", "time_unit", "line_name", *TASK_COLUMNS))
_OF_A_LINE = {column.name for column in (*COLUMNS, *RANGE_COLUMNS)}


def station_rows(sheet: Sheet) -> list[list[Row]]:
    """For each station its own row, and then those of its further failure modes."""
    stations: list[list[Row]] = []
    first_rows: dict[str, int] = {}
    last = max((row["name"].row for row in sheet.rows if _is_station(row)), default=0)
    for row in sheet.rows:
        cell = row["name"]
        name, filled = cell.text(), _filled(row)
        if not name and filled.isdisjoint(_OF_A_LINE) and not is_timed(row):
            filled = set()  # a remark that happens to stand in one of a plant's columns
        if _is_total(row, stations, last):
            sheet.warnings.append(f"Ignored row {cell.row}, which holds totals.")
        elif not filled and (name[:1] in ("", "#") or (cell.row > last and _ended(stations))):
            sheet.warnings.append(f"Ignored row {cell.row}, which holds no station: {shown(name)}.")
        elif stations and _continues(row, stations[-1][0]):
            stations[-1].append(row)
        elif name and first_rows.setdefault(name, cell.row) != cell.row:
            raise cell.error(
                f"{shown(name)} is already the station of row {first_rows[name]}; give it another "
                "name, or for a further failure mode put it right below with no other changes"
            )
        elif not name and cell.row == last and stations and len(first_rows) == len(stations):
            raise cell.error(
                'is empty, so the row is ambiguous; name the station, or write "Total"'
            )
        else:
            stations.append([row])
    return stations


def is_timed(row: Row) -> bool:
    return any(is_work_time(name) and not cell.empty for name, cell in row.items())


def _filled(row: Row) -> set[str]:
    return {name for name, cell in row.items() if not cell.empty and name not in _ANY_ROW}


def _labelled_total(row: Row) -> bool:
    labels = [row["name"].text()] if row["name"].content else row["name"].remarks
    return any(map(is_total, labels))


def _is_station(row: Row) -> bool:
    return is_timed(row) and not _labelled_total(row)


def _ended(stations: list[list[Row]]) -> bool:
    """Whether the line can end here, because no buffer follows its last station so far."""
    if not stations:
        return False
    row = stations[-1][0]
    in_any_order = "next" in row and row["next"].heading.index is not None
    return in_any_order or row["buffer"].empty or row["buffer"].text() == "0"


def _adds_up(row: Row, stations: list[list[Row]]) -> bool:
    with suppress(InputError):
        total = sum(rows[0]["cycle_time"].duration().to("s") for rows in stations)
        return math.isclose(row["cycle_time"].duration().to("s"), total, rel_tol=1e-3)
    return False


def _is_total(row: Row, stations: list[list[Row]], last: int) -> bool:
    cell = row["name"]
    if not _labelled_total(row):
        named = cell.row == last and all(rows[0]["name"].content for rows in stations)
        return named and not cell.content and len(stations) > 1 and _adds_up(row, stations)
    if cell.row > last and (_ended(stations) or not is_timed(row)):
        return True
    if stations and _adds_up(row, stations):
        return True
    raise cell.error("is ambiguous: a station, or a row of totals; rename it, or delete the row")


def _continues(row: Row, first: Row) -> bool:
    """Whether a row adds a failure mode: it has one, and otherwise at most repeats its station."""
    name, filled = row["name"].text(), _filled(row)
    own = filled.difference(FAILURE_COLUMNS)
    if own == filled or (name != first["name"].text() if name else own):
        return False
    if all(row[column].content == first[column].content for column in FAILURE_COLUMNS) and own:
        return False  # a row that was pasted twice, or a second machine of the same name
    return all(row[column].content == first[column].content for column in own)
