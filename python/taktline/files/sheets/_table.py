"""Finds a table in a spreadsheet by the headings of its columns."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from ..._errors import InputError
from ..._wording import listed, shown, some
from .._disk import PathLike, as_path, naming, read_bytes
from ._cells import Cell, Heading, Source, decimal_mark
from ._delimited import read_delimited
from ._grid import MOST_COLUMNS, Formatted, Grid, letter
from ._units import is_count, is_unit, key, plain, rate_unit, time_unit
from ._workbook import read_workbook

SUFFIXES = (".csv", ".tsv", ".xlsx")
READ_SUFFIXES = (*SUFFIXES, ".txt", ".xlsm")

_HEADER_REACH = 50
_LONGEST_HEADING = 120
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")

Row = dict[str, Cell]
# Whether a worksheet, by its title and the wanted columns in a row of it, holds some other table.
Aside = Callable[[str, set[str]], bool]


@dataclass(frozen=True)
class Column:
    """A wanted column, headed by its `name` or a synonym in any case and spacing, and a unit.

    Two headings for one column are refused, unless it is `ranked`: then the earlier synonym wins.
    `fallbacks` are vaguer headings, in order, that count only where there is no better one,
    and where the sheet lacks the `alternative` column. `lookalikes` gives the positions in a header
    of the headings that only look like its own.
    """

    name: str
    synonyms: Sequence[str] = ()
    required: bool = False
    ranked: bool = False
    fallbacks: Sequence[str] = ()
    alternative: str = ""
    lookalikes: Callable[[Sequence[object]], Collection[int]] | None = None


@dataclass(frozen=True)
class _Layout:
    """Where a table is, and which of its columns are taken for what."""

    grid: Grid
    header: int
    columns: Sequence[Column]
    headings: dict[str, Heading]
    place: tuple[str, ...]
    others: tuple[Grid, ...] = ()  # the worksheets that hold anything and are not read
    wordy: frozenset[str] = frozenset()  # further columns of names, in which "M" is no unit


@dataclass(frozen=True)
class Sheet:
    """A table that was read.

    Attributes:
        headings: Of the wanted columns that it has, by their names.
        rows: Each has a cell for every wanted column; an empty one if the sheet lacks the column.
        place: The file, and the worksheet if it has several.
        ignored: The headings of the other columns that hold anything.
        notes: Sentences on how the file was read.
        warnings: Sentences on what was ignored or guessed. Reading cells can add to them.
    """

    headings: dict[str, Heading]
    rows: list[Row]
    place: tuple[str, ...]
    ignored: list[Heading]
    notes: list[str]
    warnings: list[str]
    _layout: _Layout

    def candidates(self, columns: Sequence[Column]) -> dict[str, list[Heading]]:
        """The headings that match further columns, the best first, be they taken already or not."""
        found: dict[str, list[Heading]] = {column.name: [] for column in columns}
        top = self._layout.grid.rows[self._layout.header]
        for column, _, heading in _Finder(columns).matches(top):
            found[column.name].append(heading)
        return found

    def is_free(self, heading: Heading) -> bool:
        return all(heading.index != taken.index for taken in self.headings.values())

    def cells_under(self, heading: Heading) -> list[Cell]:
        """One for each row. Reading them adds no warnings to the sheet."""
        firsts = [next(iter(row.values())) for row in self.rows]
        source = Source(self.place, self._layout.grid.separator, [])
        return [
            Cell(_at(first.whole_row, heading.index), first.row, heading, source, first.whole_row)
            for first in firsts
        ]

    @property
    def title(self) -> str:
        """That of its worksheet. A text file has none."""
        return self._layout.grid.sheet or ""

    @property
    def other_titles(self) -> list[str]:
        """Those of the other worksheets that hold anything."""
        return [grid.sheet or "" for grid in self._layout.others]

    def beside(self, title: str, columns: Sequence[Column]) -> "Sheet":
        """The table in another worksheet of its file."""
        finder, grid = _Finder(columns), self._layout.others[self.other_titles.index(title)]
        _, header = finder.choose([grid])
        place = (self.place[0], f"worksheet {shown(title)}")
        wordy = frozenset(column.name for column in columns if column.ranked)
        return _sheet(
            _Layout(grid, header, columns, finder.headings(grid, header), place, (), wordy)
        )

    def widened(
        self, columns: Sequence[Column], headings: Mapping[str, Heading], read: Collection[str] = ()
    ) -> "Sheet":
        """The table read anew with further columns, of which it has those in `headings`.

        Such columns have no say in where the table is, so the caller can look at their cells
        before it takes them. A heading that was taken for something else changes its meaning.
        The worksheets whose titles are in `read` no longer count as ignored.
        """
        old, indices = self._layout, {heading.index for heading in headings.values()}
        kept = {name: at for name, at in old.headings.items() if at.index not in indices}
        merged = dict(sorted({**kept, **headings}.items(), key=lambda item: item[1].index or 0))
        wordy = old.wordy.union(column.name for column in columns if column.ranked)
        others = tuple(grid for grid in old.others if grid.sheet not in read)
        every = (*old.columns, *columns)
        return _sheet(replace(old, columns=every, headings=merged, others=others, wordy=wordy))


def read_table(path: PathLike, columns: Sequence[Column]) -> Sheet:
    """Reads the table in a CSV, TSV or XLSX file. Errors name the file."""
    file = as_path(path)
    with naming(file):
        content = read_bytes(file)
    return table_in(content, file, columns)


def table_in(
    content: bytes, file: Path, columns: Sequence[Column], aside: Aside | None = None
) -> Sheet:
    finder = _Finder(columns)
    with naming(file):
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an old .xls workbook or has a password; save it as plain .xlsx")
        if content.startswith(b"PK\x03\x04"):
            grids = read_workbook(content)
        else:
            grids = [read_delimited(content, finder.score, _HEADER_REACH)]
        grid, header = finder.choose(grids, aside)
        headings = finder.headings(grid, header)
        _check_widths(grid, header)
    place = (str(file), f"worksheet {shown(grid.sheet)}") if len(grids) > 1 else (str(file),)
    others = tuple(other for other in grids if other is not grid and other.rows)
    return _sheet(_Layout(grid, header, columns, headings, place, others))


class _Finder:
    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        self._known: dict[str, tuple[Column, int]] = {}
        for column in columns:
            for rank, word in enumerate((column.name, *column.synonyms, *column.fallbacks)):
                self._known.setdefault(key(word), (column, rank))

    def _match(self, text: object) -> tuple[Column, int, str] | None:
        """The column that a heading stands for, the rank of its synonym, and its unit."""
        if not isinstance(text, str) or not 0 < len(text) <= _LONGEST_HEADING:
            return None
        text = plain(text)
        if "%" not in text and key(text) in self._known:
            return *self._known[key(text)], text if rate_unit(text) else ""
        # Brackets hold a unit, or another name for the same thing: "Cycle time (CT) [s]".
        inside = [part.strip() for part in _BRACKETS.findall(text)]
        text = _BRACKETS.sub(" ", text).strip(" *:")
        if text.startswith("%"):
            text = text[1:] + " %"
        cuts = [found.start() for found in re.finditer(r"[ /%,-]", text)]
        for cut in (len(text), *reversed(cuts)):
            name, unit = text[:cut], text[cut:].strip(" ,-")
            if "%" not in name and key(name) in self._known:
                column, rank = self._known[key(name)]
                if not is_unit(unit):
                    continue
                units = [u for u in (unit, *inside) if not self._is_synonym(u, column)]
                return column, rank, " ".join(filter(None, units))
        return None

    def _is_synonym(self, text: str, column: Column) -> bool:
        """In "Min (min)" the second word is the unit."""
        return key(text) != "min" and self._known.get(key(text), [0])[0] == column

    def matches(self, row: Sequence[object]) -> list[tuple[Column, int, Heading]]:
        """The headings that stand for a column, by the rank of their synonyms."""
        others = {c.name: c.lookalikes(row) for c in self._columns if c.lookalikes}
        found = [
            (match[0], match[1], Heading(" ".join(str(text).split()), index, match[2]))
            for index, text in enumerate(row)
            if (match := self._match(text)) and index not in others.get(match[0].name, ())
        ]
        return sorted(found, key=lambda match: match[1])

    def _found(self, row: Sequence[object]) -> set[str]:
        return {match[0].name for match in map(self._match, row[:MOST_COLUMNS]) if match}

    def score(self, row: Sequence[object]) -> int:
        found = self._found(row)
        return sum(100 if c.required else 1 for c in self._columns if c.name in found)

    def choose(self, grids: list[Grid], aside: Aside | None = None) -> tuple[Grid, int]:
        """The worksheet and the row with the best header. Those `aside` are the last resort."""
        headers = [
            (self.score(grid.rows[number]), grid, number)
            for grid in grids
            for number in islice(grid.rows, _HEADER_REACH)
        ]
        if aside:
            headers = [
                (score, grid, number)
                for score, grid, number in headers
                if score and not aside(grid.sheet or "", self._found(grid.rows[number]))
            ] or headers
        best, grid, number = max(headers, key=lambda header: header[0], default=(0, None, 0))
        if not best or grid is None:
            names = some([column.name for column in self._columns])
            raise InputError(f"has no header in its first {_HEADER_REACH} rows; expected {names}")
        rivals = {shown(other.sheet): 0 for score, other, _ in headers if score == best}
        if len(rivals) > 1:
            raise InputError(
                f"is ambiguous: worksheets {some(list(rivals))} each hold such a table; "
                "hide all but one, or save that one by itself"
            )
        return grid, number

    def headings(self, grid: Grid, header: int) -> dict[str, Heading]:
        row = grid.rows[header]
        headings: dict[str, Heading] = {}
        ranks: dict[str, int] = {}
        for column, rank, heading in self.matches(row):
            first = headings.setdefault(column.name, heading)
            yields = column.ranked or rank > len(column.synonyms)
            outranked = ranks.setdefault(column.name, rank) < rank and yields
            if first is not heading and not outranked:
                problem = f"columns {first} and {heading} both give {column.name}; keep one"
                raise InputError(problem, (f"row {header}",))
        vague = {c.name for c in self._columns if ranks.get(c.name, 0) > len(c.synonyms)}
        for column in reversed(self._columns):
            if column.name in vague and column.alternative in headings:
                del headings[column.name]
        for column in self._columns:
            if column.required and column.name not in headings:
                got = some([shown(text) for text in row if text and isinstance(text, str)])
                problem = f"a column {shown(column.name)} is missing, got {got}"
                raise InputError(problem, (f"row {header}",))
        return dict(sorted(headings.items(), key=lambda item: item[1].index or 0))


def _check_widths(grid: Grid, header: int) -> None:
    """A separator that is not quoted, such as a decimal comma, shifts the cells after it."""
    width = len(grid.rows[header])
    body = {number: row for number, row in grid.rows.items() if number > header}
    uneven = len({len(row) for row in body.values()}) > 1
    for number, row in body.items():
        if len(row) > width and (any(row[width:]) or (uneven and grid.separator == ",")):
            raise InputError(
                f"has {len(row)} cells and the header has {width}; "
                f"put quotes around a cell with {shown(grid.separator)} in it",
                (f"row {number}", f"column {letter(width)}"),
            )


def _at(row: Sequence[object], index: int | None) -> object:
    return row[index] if index is not None and index < len(row) else ""


def _units_in(row: list[object], headings: dict[str, Heading]) -> dict[str, Heading] | None:
    """The headings with the units that stand below them, if the row holds nothing but units."""
    units = {
        name: str(cell).strip("()[] ")
        for name, heading in headings.items()
        if (cell := _at(row, heading.index)) and cell != heading.text
    }
    if not all(map(is_unit, units.values())) or all(map(is_count, units.values())):
        return None
    return {name: _with_unit(old, units.get(name, "")) for name, old in headings.items()}


def _with_unit(heading: Heading, unit: str) -> Heading:
    """Two units that differ are both kept, so that no cell can be read with either."""
    if is_count(unit) or (time_unit(unit) or plain(unit)) == (
        time_unit(heading.unit) or heading.unit
    ):
        return heading
    return Heading(heading.text, heading.index, f"{heading.unit} {unit}".strip())


def _sheet(layout: _Layout) -> Sheet:
    grid, header, columns, headings = layout.grid, layout.header, layout.columns, layout.headings
    source = Source(layout.place, grid.separator, list(grid.warnings))
    if others := [shown(other.sheet) for other in layout.others]:
        source.warnings.append(f"Ignored worksheets: {some(others)}.")
    top = grid.rows[header]
    body = {number: row for number, row in grid.rows.items() if number > header and row != top}
    notes = [f"Read as {grid.how}, with the header in row {header}."]
    measured = {name: at for name, at in headings.items() if name not in layout.wordy}
    if with_units := _units_in(body.get(header + 1, []), measured):
        headings = headings | with_units
        del body[header + 1]
        notes.append(f"Row {header + 1} gives the units.")
    taken = {heading.index for heading in headings.values()}
    ignored = [
        Heading(" ".join(str(text.value if isinstance(text, Formatted) else text).split()), index)
        for index, text in enumerate(top)
        if index not in taken and (text or any(_at(row, index) for row in body.values()))
    ]
    every = {column.name: headings.get(column.name, Heading(column.name)) for column in columns}
    rows = [
        {name: Cell(_at(row, at.index), number, at, source, row) for name, at in every.items()}
        for number, row in body.items()
        if any(_at(row, index) for index in taken)
    ]
    # A label such as "10.1" says nothing about how numbers are written.
    numeric = [column.name for column in columns if column.name in headings and not column.ranked]
    source.marks = {mark for row in rows for n in numeric if (mark := decimal_mark(row[n].content))}
    if "," in source.marks:
        notes.append("Numbers have decimal commas.")
    renamed = [f"{at} as {name}" for name, at in headings.items() if key(at.text) != key(name)]
    if renamed:
        notes.append(f"Took {listed(renamed, 'and')}.")
    if ignored:
        source.warnings.append(f"Ignored columns: {some([str(heading) for heading in ignored])}.")
    short = [
        number for number, row in body.items() if len(row) < max(filter(None, taken), default=0)
    ]
    if short := [n for n in short if len(body[n]) > 1]:
        source.warnings.append(f"Rows that end early, as if cut off: {some([*map(str, short)])}.")
    if hidden := [str(number) for number in body if number in grid.hidden_rows]:
        source.warnings.append(f"Hidden rows were read like the others: {some(hidden)}.")
    return Sheet(headings, rows, source.place, ignored, notes, source.warnings, layout)
