"""The crews of a plant's sheet: those of its worksheet, or else those that its stations name."""

from collections.abc import Sequence
from statistics import fmean

from .... import _values
from ...._distributions import Distribution, fit
from ...._wording import shown
from ....models.plant._crew import MOST_PEOPLE, Crew
from .. import _units
from .._cells import Cell
from .._records import name_in, one_named, records
from .._table import Row, Sheet
from ._cell_rules import blaming, checked
from ._further_times import further_time
from ._line_rows import CREW_COLUMNS
from ._plant_columns import NOBODY
from ._shifts import Shifts


class Crews:
    """`rows` are those of the stations."""

    def __init__(
        self, sheet: Sheet | None, rows: Sequence[Row], shifts: Shifts, unit: str | None
    ) -> None:
        cells = [row[column] for row in rows for column in CREW_COLUMNS if not row[column].empty]
        self._crews = _listed(sheet, cells, shifts, unit) if sheet else _of_one_head(cells)
        walks: dict[str, list[Row]] = {}
        for row in (row for row in rows if not row["walk"].empty):
            if name := self.named(row["operator"]):
                walks.setdefault(name, []).append(row)
            elif further_time(row, "walk", unit):
                cell = row["walk"]
                cell.source.warnings.append(f"Ignored the walk in row {cell.row}: no operator.")
        for name, walked in walks.items():
            self._crews[name] = _walking(self._crews[name], walked, unit)

    @property
    def crews(self) -> list[Crew]:
        return list(self._crews.values())

    def named(self, cell: Cell) -> str | None:
        if cell.empty or (cell.text() not in self._crews and _names_nobody(cell)):
            return None
        return one_named(cell, "crew", self._crews)


def crew_names(cells: Sequence[Cell]) -> list[str]:
    """Those in the cells that name a crew, each as often as it occurs, in one spelling."""
    filled = (cell for cell in cells if cell.readable and not cell.empty)
    return [_units.folded(cell.text()) for cell in filled if not _names_nobody(cell)]


def _names_nobody(cell: Cell) -> bool:
    return _units.key(cell.text()) in (*NOBODY, "no", "0")


def _of_one_head(cells: Sequence[Cell]) -> dict[str, Crew]:
    crews: dict[str, Crew] = {}
    for cell in (cell for cell in cells if not _names_nobody(cell)):
        with blaming(cell):
            crews.setdefault(_units.folded(cell.text()), Crew(cell.text()))
    return {crew.name: crew for crew in crews.values()}


def _listed(
    sheet: Sheet, cells: Sequence[Cell], shifts: Shifts, unit: str | None
) -> dict[str, Crew]:
    """A crew may have a row for each of its shifts."""
    groups: dict[str, list[Row]] = {}
    for row in records(sheet, "crew", {cell.text() for cell in cells}):
        groups.setdefault(name_in(row["crew"]), []).append(row)
    crews = {}
    for name, rows in groups.items():
        first, *others = (_crew(row, unit) for row in rows)
        for row, crew in zip(rows[1:], others, strict=True):
            if crew != first or row["shift"].empty or rows[0]["shift"].empty:
                raise row["crew"].error(
                    f"{shown(name)} is already the crew of row {rows[0]['crew'].row}; a further "
                    "row may only add a shift, with the same heads and the same walk"
                )
        crews[name] = first.replace(calendar=shifts.named([row["shift"] for row in rows]))
    return crews


def _crew(row: Row, unit: str | None) -> Crew:
    size = checked(row["heads"], _values.whole(1, MOST_PEOPLE), row["heads"].number())
    walk = further_time(row, "walk", unit)
    with blaming(row["crew"]):
        return Crew(row["crew"].text(), size=size, walk_time=walk)


def _walking(crew: Crew, rows: Sequence[Row], unit: str | None) -> Crew:
    """A crew has one time for all its walks, so those of its stations are averaged."""
    times = [further_time(row, "walk", unit) for row in rows]
    cell = rows[0]["walk"]
    if crew.walk_time:
        if set(times) != {crew.walk_time}:
            cell.source.warnings.append(
                f"Ignored column {cell.heading} for {shown(crew.name)}, whose own row gives a walk."
            )
        return crew
    walk: Distribution | None = times[0]
    if len(set(times)) > 1:
        mean = fmean(time.mean if time else 0 for time in times)
        walk = fit(mean, fmean(time.scv for time in times if time))
        cell.source.warnings.append(
            f"Column {cell.heading} differs among the stations of {shown(crew.name)}. A crew has "
            f"one walk time, so it was given their mean, {mean:.4g}."
        )
    return crew.replace(walk_time=walk)
