"""The calendars in the worksheet of a plant's shifts."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from ...._errors import InputError
from ...._wording import shown, some
from ....models.plant._calendar import ALWAYS, MOST_SPANS, Calendar
from ....models.plant._clock_times import DAY, DAYS, WEEK, Shift
from ....models.plant._hours import Hours, Span, share_of_both
from .. import _units
from .._cells import Cell
from .._records import one_named
from .._table import Row, Sheet
from ._cell_rules import blaming
from ._clock_cells import days_in, shifts_text, span_from, spans_in, time_of_day, within
from ._further_times import time_in_unit
from ._plant_columns import WORDS

DEFAULT = "shifts"  # the name of the calendar of the rows that name none

_MOST_ROWS = MOST_SPANS // 10  # each row is compared with those before it
_ALL_HOURS = frozenset((ALWAYS, "247", "24x7", "24h", "continuous", "allhours", "durchgehend"))
_AND = re.compile(r"[,;/&+\n]| and ")


class Shifts:
    """Without a worksheet it has no calendars, and every cell names none.

    `naming` has the cells in which stations and crews name their shifts.

    Attributes:
        calendars: By their names. Shifts become one of their own once a cell names them.
        default: The name of that of the plant.
    """

    def __init__(self, sheet: Sheet | None, unit: str | None, naming: Sequence[Cell]) -> None:
        self.calendars: dict[str, Calendar] = {}
        self.default: str | None = None
        self._unit, self._is_given = unit, sheet is not None
        self._shifts: dict[str, list[Row]] = {}
        self._groups: dict[str, list[Row]] = {}
        if sheet is None:
            for cell in (cell for cell in naming if not cell.empty):
                cell.source.warnings.append(f"Ignored column {cell.heading}: there are no shifts.")
            return
        for row in _rows_with_hours(sheet):
            name = DEFAULT if row["calendar"].empty else row["calendar"].text()
            self._groups.setdefault(name, []).append(row)
            if not row["shift"].empty:
                self._shifts.setdefault(row["shift"].text(), []).append(row)
        named = {name for cell in naming if not cell.empty for name in self._names_in(cell)}
        for name, rows in self._groups.items():
            self._add(name, _without_special_shifts(rows, named))
        self.default = _default(self._groups)

    def named(self, cells: Sequence[Cell]) -> str | None:
        """The calendar that some cells name together, each by its own name or by its shifts."""
        filled = [cell for cell in cells if self._is_given and not cell.empty]
        names = [*dict.fromkeys(name for cell in filled for name in self._names_in(cell))]
        if not names or ALWAYS in names:
            return ALWAYS if names else None
        if (joint := " + ".join(names)) not in self.calendars:
            known = self._shifts | self._groups
            self._add(joint, [row for name in names for row in known[name]])
        return joint

    def _names_in(self, cell: Cell) -> list[str]:
        known = [*self._groups, *self._shifts]
        with suppress(InputError):
            return [one_named(cell, "shift", known)]
        if _units.key(cell.text()) in _ALL_HOURS:
            return [ALWAYS]
        parts = [part.strip() for part in _AND.split(cell.text())]
        cells = (Cell(part, cell.row, cell.heading, cell.source) for part in parts)
        return [one_named(each, "shift", [*known, ALWAYS]) for each in cells]

    def _add(self, name: str, rows: list[Row]) -> None:
        first = rows[0]["hours"] if rows[0]["from"].empty else rows[0]["from"]
        if any(not row["period"].empty for row in rows):
            self.calendars[name] = _periodic(name, rows, self._unit)
            return
        calendar = _as_written(name, rows) or _of_clock_times(name, rows, first)
        if self._unit is None:
            raise first.error(
                f"{shown(first.text())} needs the stations' times to have a unit, got none; give "
                'them one, as in the heading "Cycle time (s)"'
            )
        with blaming(first):
            calendar._hours_in(self._unit)
        self.calendars[name] = calendar


def hours_in(row: Row) -> list[Shift]:
    """When a row's shift begins and ends, on each of its days."""
    days = days_in(row["days"])
    if row["from"].empty and not row["hours"].empty:
        return [each._replace(days=each.days or days) for each in spans_in(row["hours"])]
    return [Shift(days, span_from(time_of_day(row["from"]), time_of_day(row["to"])), "")]


def _rows_with_hours(sheet: Sheet) -> Iterator[Row]:
    if len(sheet.rows) > _MOST_ROWS:
        problem = f"must have at most {_MOST_ROWS:,} rows, got {len(sheet.rows):,}"
        raise InputError(problem, sheet.place)
    for row in sheet.rows:
        is_total = _units.is_total(row["shift"].text())
        if row["from"].empty and row["to"].empty and (row["hours"].empty or is_total):
            sheet.warnings.append(f"Ignored row {row['from'].row}, which holds no shift.")
        else:
            yield row


def _default(groups: dict[str, list[Row]]) -> str | None:
    """That which is marked. Without a column for marks, the unnamed one or else the first."""
    cells = [(name, row["default"]) for name, rows in groups.items() for row in rows]
    if all(cell.empty for _, cell in cells):
        return DEFAULT if DEFAULT in groups else next(iter(groups), None)
    marked: str | None = None
    for name, cell in (each for each in cells if not each[1].empty):
        word = WORDS["accumulating"].get(_units.key(cell.text()))
        if word is None or (word == "yes" and marked not in (None, name)):
            raise cell.broken('"yes" for one calendar at most, and otherwise "no"')
        marked = name if word == "yes" else marked
    return marked


def _without_special_shifts(rows: list[Row], named: set[str]) -> list[Row]:
    """A day shift for the fitters lies across the plant's own shifts, and is none of them."""
    kept = [row for row in rows if row["shift"].text() not in named]
    if len(kept) == len(rows) or any(not row["period"].empty for row in rows):
        return rows
    taken = _spans(shift for row in kept for shift in hours_in(row))
    for row in (row for row in rows if row["shift"].text() in named):
        own = Hours.of(WEEK, _spans(hours_in(row)))
        # Shifts that overlap only to hand over share far less than half of their time.
        if not taken or share_of_both(own, Hours.of(WEEK, taken)) <= own.share / 2:
            kept.append(row)
            taken += own.spans
    return sorted(kept, key=lambda row: row["from"].row)


def _spans(shifts: Iterable[Shift]) -> list[Span]:
    return [span for shift in shifts for span in shift.spans(WEEK)]


def _periodic(name: str, rows: list[Row], unit: str | None) -> Calendar:
    """Its "from" and "to" are times since the start of the period."""
    first = next(row for row in rows if not row["period"].empty)
    period = time_in_unit(first, "period", unit)
    for row in rows:
        if not row["period"].empty and time_in_unit(row, "period", unit) != period:
            raise row["period"].broken(f"as in row {first['period'].row}, for the same calendar")
        for cell in (row[c] for c in ("days", "hours", "breaks") if not row[c].empty):
            raise cell.broken("empty in a calendar with a period")
    spans = [[time_in_unit(row, column, unit) for column in ("from", "to")] for row in rows]
    with blaming(first["period"]):
        return Calendar(name, period=period, on=spans)


def _as_written(name: str, rows: list[Row]) -> Calendar | None:
    """One row may hold the very text of a calendar."""
    row = rows[0]
    if len(rows) == 1 and row["from"].empty and row["days"].empty:
        with suppress(InputError):
            breaks = None if row["breaks"].empty else row["breaks"].text()
            return Calendar(name, hours=row["hours"].text(), breaks=breaks)
    return None


def _of_clock_times(name: str, rows: list[Row], first: Cell) -> Calendar:
    """Each row is checked by itself, so that only an overlap can be wrong with them together."""
    hours: list[Shift] = []
    breaks: list[Shift] = []
    work: list[Span] = []
    for row in rows:
        own, pauses = hours_in(row), _breaks(row)
        with blaming(row["breaks"] if pauses else row["hours"] if own[1:] else row["from"]):
            alone = Calendar(DEFAULT, hours=shifts_text(own), breaks=shifts_text(pauses) or None)
        hours, breaks, work = hours + own, breaks + pauses, work + alone._pattern.repeated(WEEK)
    try:
        joined = alone.replace(hours=shifts_text(hours), breaks=shifts_text(breaks) or None)
    except InputError:
        numbers = some([str(row["from"].row) for row in rows])
        first.source.warnings.append(
            f"Some of the shifts in rows {numbers} overlap. Work goes on while any of them works."
        )
        weekly = any(shift.days for shift in (*hours, *breaks))
        joined = Calendar(DEFAULT, hours=shifts_text(_by_day(Hours.of(WEEK, work), weekly)))
    with blaming(rows[0]["shift"] if rows[0]["calendar"].empty else rows[0]["calendar"]):
        return joined.replace(name=name)


def _by_day(hours: Hours, weekly: bool) -> Iterator[Shift]:
    for day in range(len(DAYS) if weekly else 1):
        for start, end in hours.spans:
            span = max(start - day * DAY, 0), min(end - day * DAY, DAY)
            if span[0] < span[1]:
                yield Shift((day,) if weekly else None, span, "")


def _breaks(row: Row) -> list[Shift]:
    cell, shifts = row["breaks"], hours_in(row)
    if cell.empty or cell.text() == "0":
        return []
    if cell.holds_an_amount:
        return [pause for shift in shifts if (pause := _in_the_middle(cell, shift))]
    breaks: list[Shift] = []
    for pause in spans_in(cell):
        placed = [pause] if pause.days else [within(pause.span, shift) for shift in shifts]
        if not any(placed):
            raise cell.error(
                f"each break must lie within its shift, {shifts_text(shifts)}, "
                f"got {shown(pause.written)}"
            )
        breaks += filter(None, placed)
    return breaks


def _in_the_middle(cell: Cell, shift: Shift) -> Shift | None:
    """The break of a cell that gives only its length."""
    start, end = shift.span
    length = cell.duration()
    if not (length.unit and 0 <= (seconds := round(length.to("s"))) < end - start):
        raise cell.broken('times such as "10:00-10:30", or a length within the shift, as "30 min"')
    if not seconds:
        return None
    cell.source.warnings.append(
        f"Column {cell.heading} gives only the length of the breaks, so each shift has one in its "
        'middle. To place them, write their times, as in "10:00-10:30".'
    )
    begin = (start + end - seconds) // 2 % DAY
    return within((begin, begin + seconds), shift)
