"""The rows of a log, as stops or as cycle times."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo
from pathlib import Path

from .._errors import InputError
from .._values import LONGEST_TEXT, SMALLEST
from .._wording import listed
from ..files.sheets._cells import Cell, Duration
from ..files.sheets._table import Row, read_table
from ..files.sheets._units import folded, is_total, time_unit
from ..models.plant._clock_times import DAY
from ._columns import wanted_columns
from ._dates import Moment, Place, is_time_of_day, read_moments
from ._stops import RowProblem

_NOT_YET = ("open", "ongoing", "active", "pending", "still down", "offen", "?", "nat", "nan")
_UNNAMED_CAUSE = "unknown"
_LONGEST_STOP = 3650 * DAY


@dataclass(frozen=True)
class Entry:
    row: int
    machine: str | None
    cause: str | None
    start: Moment
    end: Moment | None


class Log:
    """A file's table. Reading it adds to `notes`, `warnings` and `problems`."""

    def __init__(
        self, file: Path, columns: Mapping[str, str], machine: str | None, unit: str | None
    ) -> None:
        wanted = wanted_columns(columns)
        sheet = read_table(file, list(wanted.values()))
        roles = {role: c.name for role, c in wanted.items() if c.name in sheet.headings}
        self.notes, self.warnings = sheet.notes, sheet.warnings
        self.problems: list[RowProblem] = []
        self._has = roles.keys()
        self._machine, self._unit = machine, unit
        self._spellings: dict[tuple[str, str], str] = {}
        self._rows = [{role: row[name] for role, name in roles.items()} for row in sheet.rows]
        if self._rows and self._is_total(self._rows[-1]):
            self.notes.append(f"Row {_number(self._rows.pop())} is a total, and was left out.")
        if not self._rows:
            raise InputError("has no rows below its header")
        if machine and "machine" in self._has:
            raise InputError("has a column of machines, so --machine is not needed")
        if "cycle_time" in self._has and self._first("cause", "downtime"):
            raise InputError(
                "has columns of both stops and cycle times; for the stops give --column "
                "cycle_time=, and for the cycle times --column cause= --column downtime="
            )

    @property
    def holds_stops(self) -> bool:
        alone = self._has - {"machine"} in ({"time"}, {"duration"})
        return not (alone or "cycle_time" in self._has)

    def cycle_times(self) -> tuple[dict[str | None, dict[int, float]], str | None]:
        """Each machine's times by row, and the unit to report in. With one, they are seconds."""
        role = self._first("cycle_time", "duration", "time")
        if role is None:
            raise InputError("has no column of cycle times; name it with --column cycle_time=...")
        cells = [(self._machine_in(row), row[role]) for row in self._rows if not row[role].empty]
        durations = [self._duration(cell) for _, cell in cells]
        units = [duration.unit for duration in durations]
        if None in units and any(units):
            _, bare = cells[units.index(None)]
            raise bare.error("has no unit, but others have; give --time-unit")
        samples: dict[str | None, dict[int, float]] = defaultdict(dict)
        for (machine, cell), duration in zip(cells, durations, strict=True):
            if duration.to("s") >= SMALLEST:
                samples[machine][cell.row] = duration.to("s")
            else:
                self._report(cell.row, machine, "not positive", "is not above zero; left out")
        if not samples:
            raise InputError("has no cycle time above zero")
        return samples, units[0] if len(set(units)) == 1 else "s"

    def stops(self, order: str | None, zone: tzinfo | None) -> list[Entry]:
        begins, ends, length = self._roles()
        texts: dict[Place, str] = {}
        for row in self._rows:
            for role in filter(None, (begins, ends)):
                if text := self._moment_text(row, role, ends if role == begins else begins):
                    texts[_place(self._cell(row, role))] = text
        if not texts:
            raise InputError("has no stop with a time")
        moments, chosen = read_moments(texts, order, zone)
        if chosen:
            parts = {"d": "day", "m": "month", "y": "year"}
            self.notes.append(
                f"Dates are in the order {', '.join(map(parts.__getitem__, chosen))}."
            )

        def moment(row: Row, role: str | None) -> Moment | None:
            return moments.get(_place(self._cell(row, role))) if role else None

        if ends == "stop":
            pairs = [(moment(row, begins), moment(row, ends)) for row in self._rows]
            signs = [(b.wall > a.wall) - (b.wall < a.wall) for a, b in pairs if a and b]
            if sum(signs) < 0:
                begins, ends = ends, begins
            self.notes.append(f"Downtime runs from the {begins} column to the {ends} column.")

        entries = []
        for row in self._rows:
            machine, start, end = self._machine_in(row), moment(row, begins), moment(row, ends)
            if start is None:
                self._report(_number(row), machine, "no start", "has no time of stop; left out")
                continue
            if end is None and length and not _is_open(row[length]):
                end = self._after(start, row[length])
            elif end and ends and end.instant < start.instant:
                end = self._next_reading(row, ends, start, end, zone)
            if end is None or end.instant < start.instant:
                kind, fault = (
                    ("reversed", "ends before it begins") if end else ("open", "has no end")
                )
                self._report(_number(row), machine, kind, f"{fault}; a stop of unknown length")
                end = None
            entries.append(Entry(_number(row), machine, self._cause_in(row), start, end))
        return entries

    def _first(self, *roles: str) -> str | None:
        return next((role for role in roles if role in self._has), None)

    def _roles(self) -> tuple[str, str | None, str | None]:
        """Those that give the beginning, the end and the length of a stop."""
        found = [r for r in ("start", "stop", "end") if self._first(r, f"{r}_date")]
        if found in ([], ["end"]) and (other := self._first("time", "date")):
            found.insert(0, other)
        length = self._first("downtime", "duration")
        if found in ([], ["end"]) or (len(found) == 1 and not length):
            raise InputError(
                "needs columns for when each stop began and for its end or duration, got "
                f"{listed(self._has, 'and')}; name them with --column start=... --column end=..., "
                "or a column of cycle times with --column cycle_time=..."
            )
        if len(found) == 3:
            raise InputError("has start, stop and end columns; drop one, as with --column stop=")
        return found[0], found[1] if len(found) > 1 else None, length

    def _cell(self, row: Row, role: str) -> Cell:
        return row[role] if role in row else row[f"{role}_date"]

    def _moment_text(self, row: Row, role: str, other: str | None) -> str | None:
        """A bare time of day takes its own date, or else that of the row."""
        cell = self._cell(row, role)
        if _is_open(cell):
            return None
        time = _time_of_day(cell)
        if time is None:
            return cell.text()
        for source in (f"{role}_date", "date", f"{other}_date"):
            if source in row and not row[source].empty:
                return f"{re.sub(r'[ T]0?0:00(:00)?$', '', row[source].text())} {time}"
        raise cell.broken("a date and time, or have a date in a column beside it")

    def _next_reading(
        self, row: Row, role: str, start: Moment, end: Moment, zone: tzinfo | None
    ) -> Moment:
        """An end that seems to come first may lie after a change of clocks, or after midnight."""
        if end.later >= start.instant:
            return replace(end, instant=end.later)
        own_date = row.get(f"{role}_date")
        if (own_date and not own_date.empty) or not _time_of_day(self._cell(row, role)):
            return end
        instant = end.instant + DAY
        if zone:
            today = datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=end.wall)
            instant = end.instant + (today + timedelta(1)).timestamp() - today.timestamp()
        return Moment(end.wall + DAY, instant, instant)

    def _after(self, start: Moment, cell: Cell) -> Moment:
        duration = self._duration(cell)
        if duration.unit is None:
            raise cell.error("has no unit; put one in the heading, or give --time-unit")
        if abs(seconds := duration.to("s")) > _LONGEST_STOP:
            raise cell.broken("at most ten years")
        return Moment(start.wall + seconds, start.instant + seconds, start.later + seconds)

    def _duration(self, cell: Cell) -> Duration:
        duration = cell.duration()
        # "Minutes" is a heading and a unit, and "cycle time (s)" passes for "cycle times".
        last_word = "".join(re.findall(r"[^\W_]+", cell.heading.text)[-1:])
        return replace(duration, unit=duration.unit or time_unit(last_word) or self._unit)

    def _machine_in(self, row: Row) -> str | None:
        if "machine" not in row:
            return self._machine
        if not row["machine"].text().strip():
            raise row["machine"].broken("the name of a machine")
        return self._name(row, "machine")

    def _cause_in(self, row: Row) -> str | None:
        if "cause" not in row:
            return None
        return _UNNAMED_CAUSE if row["cause"].empty else self._name(row, "cause")

    def _name(self, row: Row, role: str) -> str:
        """Spellings that differ only in case or spacing are one name: the first."""
        text = " ".join(unicodedata.normalize("NFC", row[role].text()).split())
        if len(text) > LONGEST_TEXT:
            raise row[role].broken(f"at most {LONGEST_TEXT:,} characters long")
        return self._spellings.setdefault((role, folded(text)), text)

    def _is_total(self, row: Row) -> bool:
        words = [cell.content for role, cell in row.items() if role != "cause"]
        return any(isinstance(word, str) and is_total(word) for word in words)

    def _report(self, row: int, machine: str | None, kind: str, text: str) -> None:
        self.problems.append(RowProblem(row, machine, kind, text))


def _number(row: Row) -> int:
    return next(iter(row.values())).row


def _place(cell: Cell) -> Place:
    return f"row {cell.row}", f"column {cell.heading}"


def _is_open(cell: Cell) -> bool:
    return cell.empty or cell.text().lower() in _NOT_YET


def _time_of_day(cell: Cell) -> str | None:
    """Of a cell that holds no date. A spreadsheet keeps such a time as a share of a day."""
    text = cell.text()
    if re.fullmatch(r"0([.,]\d+)?", text):
        return str(timedelta(seconds=min(round(float(text.replace(",", ".")) * DAY), DAY - 1)))
    return text if is_time_of_day(text) else None
