"""The line or the plant in a sheet with one row a station."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...._errors import InputError
from ....models._line import Line
from ....models.plant._plant import Plant
from .._table import Sheet, table_in
from ._line_columns import COLUMNS
from ._line_reading import line_from
from ._line_rows import is_timed
from ._plant_columns import PLANT_COLUMNS, ROUTING
from ._plant_reading import NothingAssembles, plant_from
from ._topics import Topic, in_words, topics_of
from ._work_times import with_ranges
from ._worksheets import is_aside

_Read = tuple[Line | Plant, Sheet]


def model_in(content: bytes, file: Path) -> _Read:
    """Also gives the sheet as it was understood.

    A fault is an error in a sheet that cannot be a line's: one with routes or buffer rows, or with
    times only by product. Any other sheet is read without the topics that make no valid plant.
    """
    sheet = with_ranges(table_in(content, file, COLUMNS, is_aside))
    topics, warnings = topics_of(sheet)
    try:
        model, read = _model_with(sheet, topics)
    except InputError:
        routed = any(name in topic.headings for topic in topics for name in (*ROUTING, "kind"))
        if routed or not topics or not any(map(is_timed, sheet.rows)):
            raise
        model, read = _model_with_some(sheet, topics)
    read.warnings.extend(warnings)
    return model, read


def _model_with(sheet: Sheet, topics: Sequence[Topic]) -> _Read:
    if not all(topic.idle for topic in topics):
        return _plant_in(sheet, topics)
    fresh = sheet.widened((), {}) if topics else sheet
    line = line_from(fresh)
    for topic in topics:
        fresh.warnings.append(
            f"Read as a line, without {in_words([topic], sheet)}, since {topic.idle}."
        )
    return line, fresh


def _model_with_some(sheet: Sheet, topics: Sequence[Topic]) -> _Read:
    """Takes the topics one by one, and keeps each with which the model is still valid."""
    kept: list[Topic] = []
    faults: list[tuple[Topic, InputError]] = []
    found: _Read | None = None
    for topic in topics:
        try:
            found = _model_with(sheet, [*kept, topic])
        except InputError as error:
            is_own = error.place[: len(sheet.place)] == sheet.place
            place = error.place[len(sheet.place) if is_own else 1 :]
            faults.append((topic, InputError(error.problem, place)))
        else:
            kept.append(topic)
    model, read = found or _model_with(sheet, [])
    for topic, reason in faults:
        read.warnings.append(
            f"Read as a {type(model).__name__.lower()}, without {in_words([topic], sheet)}, since "
            f"it makes no valid plant: {reason}."
        )
    return model, read


def _plant_in(sheet: Sheet, topics: Sequence[Topic]) -> tuple[Plant, Sheet]:
    headings = {name: at for topic in topics for name, at in topic.headings.items()}
    columns = [*PLANT_COLUMNS, *(column for topic in topics for column in topic.columns)]
    # Reading adds warnings to a table, so each attempt gets its own.
    tables = {k: table.widened((), {}) for each in topics for k, table in each.worksheets.items()}
    wide = sheet.widened(columns, headings, [table.title for table in tables.values()])
    try:
        return plant_from(wide, tables), wide
    except NothingAssembles:
        others = [{k: at for k, at in each.headings.items() if k != "quantity"} for each in topics]
        fewer = [replace(each, headings=kept) for each, kept in zip(topics, others, strict=True)]
        plant, narrow = _plant_in(sheet, fewer)
    narrow.warnings.append(
        f"Column {headings['quantity']} was not taken for the pieces of an assembly, since there "
        'is none. For one with a single kind of piece, write "assemble" in a column "joins".'
    )
    return plant, narrow
