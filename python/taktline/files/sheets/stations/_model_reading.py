"""The line or the plant in a sheet with one row a station."""

from ...._errors import InputError
from ...._wording import some
from ....models._line import Line
from ....models.plant._plant import Plant
from .._cells import Heading
from .._table import Sheet
from ._line_reading import line_from
from ._plant_columns import PLANT_COLUMNS, ROUTING, plant_headings
from ._plant_reading import NothingAssembles, plant_from
from ._work_times import with_ranges


def model_in(table: Sheet) -> tuple[Line | Plant, Sheet]:
    """Also gives the sheet as it was understood. `table` was read with the columns of a line.

    A sheet with no routes or buffer rows that makes no valid plant is a line, if it can be one.
    """
    sheet = with_ranges(table)
    if not (headings := plant_headings(sheet)):
        return line_from(sheet), sheet
    try:
        return _plant_in(sheet, headings)
    except InputError as error:
        if not headings.keys().isdisjoint((*ROUTING, "kind")):
            raise
        reason = InputError(error.problem, error.place[len(sheet.place) :])
    line = line_from(sheet)
    columns = some([str(heading) for heading in headings.values() if sheet.is_free(heading)])
    sheet.warnings.append(
        f"Read as a line, without {columns}, since it makes no valid plant: {reason}."
    )
    return line, sheet


def _plant_in(sheet: Sheet, headings: dict[str, Heading]) -> tuple[Plant, Sheet]:
    wide = sheet.widened(PLANT_COLUMNS, headings)
    try:
        return plant_from(wide), wide
    except NothingAssembles:
        plant, narrow = _plant_in(sheet, {k: at for k, at in headings.items() if k != "quantity"})
    narrow.warnings.append(
        f"Column {headings['quantity']} was not taken for the pieces of an assembly, since there "
        'is none. For one with a single kind of piece, write "assemble" in a column "joins".'
    )
    return plant, narrow
