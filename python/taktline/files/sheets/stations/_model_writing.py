"""A line or a plant as a sheet with one row a station."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeGuard

from ...._errors import InputError
from ...._record import labelled
from ...._wording import listed, shown
from ....models._line import Line
from ....models._model import Model
from ....models.plant._plant import Plant
from ..._csv import Cell
from .._units import SECONDS, time_unit
from .._writing import Rows, delimited, workbook
from ._further_times import spread_of
from ._line_columns import COLUMNS
from ._model_reading import model_in
from ._plant_columns import PLANT_COLUMNS
from ._plant_rows import TIME_COLUMNS
from ._plant_writing import difference, layouts
from ._product_headings import column_for, product_of
from ._station_writing import Record, refusal, station_records
from ._task_writing import worksheets_of
from ._work_times import RANGE

_ALWAYS = ("name", "cycle_time", "scv", "servers", "mttf", "mttr", "buffer")
_TIMES = (
    "cycle_time",
    "sd",
    *RANGE,
    "mttf",
    "mttr",
    *TIME_COLUMNS,
    "load_time",
    "changeover",
    "walk",
)
_SPAN = ("period", "from", "to")  # these are times only in a calendar with a period
_ORDER = dict.fromkeys(
    (
        *("name", "kind", "next", "cycle_time", "scv", "sd", "distribution", *RANGE),
        *(column.name for column in COLUMNS if column.name != "line_name"),
        *(column.name for column in PLANT_COLUMNS),
        "line_name",
    )
)


def has_a_sheet(model: object) -> TypeGuard[Line | Plant]:
    """Whether models of its kind can be written as a sheet."""
    return isinstance(model, Line | Plant)


def check_sheet(model: Line | Plant, file: Path) -> None:
    """Refuses a plant of which no changed copy could be written. A line's obstacles may go."""
    if isinstance(model, Plant):
        sheet_of(model, file)


def sheet_of(model: Model[Any], file: Path) -> bytes:
    """Refuses a model that would not be read back as it is."""
    if not has_a_sheet(model):
        raise refusal(f"a {type(model).__name__}")
    return _line_sheet(model, file) if isinstance(model, Line) else _plant_sheet(model, file)


def _line_sheet(line: Line, file: Path) -> bytes:
    for part in ("supply", "control", "demand", "pallets"):
        if getattr(line, part):
            raise refusal(f"a line's {part}")
    names = line._names()
    named = any(station.name for station in line.stations)
    records: list[Record] = []
    for index, station in enumerate(line.stations):
        first, *others = station_records(station, index)
        first["name"] = names[index] if named else None
        first["buffer"] = line.buffers[index] if index < len(line.buffers) else None
        records += [first, *others]
    content = _content(line, records, {}, file)
    back = _read_back(line, content, file)
    for index, (station, name) in enumerate(zip(line.stations, names, strict=True)):
        if back.stations[index : index + 1] not in ((station,), (station.replace(name=name),)):
            raise refusal(f"{labelled('station', station.name, index)} as it is named")
    return content


def _plant_sheet(plant: Plant, file: Path) -> bytes:
    """In the first layout that is read back as the same plant."""
    alone = file.suffix.lower() != ".xlsx"
    if alone and plant.calendars:
        raise _beyond_one_table(plant, labelled("calendar", plant.calendars[0].name), file)
    for records in layouts(plant, alone=alone):
        content = _content(plant, records, {} if alone else worksheets_of(plant), file)
        try:
            if not (lost := difference(plant, _read_back(plant, content, file))):
                return content
            fault = _beyond_one_table(plant, lost, file) if alone else refusal(lost)
        except InputError as error:
            fault = error
    raise fault


def _beyond_one_table(plant: Plant, lost: str, file: Path) -> InputError:
    """The refusal of a text file, which points to a workbook if that could hold the plant."""
    if not worksheets_of(plant):
        return refusal(lost)
    _plant_sheet(plant, file.with_suffix(".xlsx"))
    return InputError(f"a file with one table cannot hold {lost}; save the model as .xlsx or .toml")


def _content(
    model: Line | Plant, records: list[Record], beside: Mapping[str, list[Record]], file: Path
) -> bytes:
    unit = model.time_unit and time_unit(model.time_unit)
    if model.time_unit and not unit:
        raise refusal(f"the time unit {shown(model.time_unit)}, only {listed(SECONDS)}")
    records[0]["line_name"] = model.name
    rows = _rows(records, _station_columns(model, _used(records)), unit)
    if (suffix := file.suffix.lower()) != ".xlsx":
        return delimited(rows, suffix)
    tables = {title: _rows(each, _used(each), unit) for title, each in beside.items()}
    return workbook({type(model).__name__: rows, **tables})


def _used(records: Iterable[Record]) -> list[str]:
    cells = (item for record in records for item in record.items())
    return [*dict.fromkeys(name for name, value in cells if value is not None)]


def _station_columns(model: Line | Plant, used: Collection[str]) -> list[str]:
    """Once one product has a column all do, which tells them from other columns of times."""
    products = model.products if isinstance(model, Plant) and any(map(product_of, used)) else ()
    columns = [name for name in _ORDER if name in used or name in _ALWAYS]
    at = columns.index("cycle_time")
    plain = [] if products and "cycle_time" not in used else ["cycle_time"]
    columns[at : at + 1] = [*plain, *(column_for(product.name) for product in products)]
    return [*dict.fromkeys([*columns, *used])]


def _rows(records: Iterable[Record], columns: Collection[str], unit: str | None) -> Rows:
    def heading(name: str) -> str:
        is_time = name in _TIMES or product_of(name) or name.startswith(spread_of("sd", ""))
        is_span = name in _SPAN and "period" in columns
        return f"{name} ({unit})" if unit and (is_time or is_span) else name

    cells = ([_typed(record.get(name)) for name in columns] for record in records)
    return [[*map(heading, columns)], *cells]


def _typed(value: Cell) -> Cell:
    whole = isinstance(value, float) and value.is_integer() and value < 1e15
    return int(value or 0) if whole else value


def _read_back(model: Line | Plant, content: bytes, file: Path) -> Line | Plant:
    """A name such as "Total", or one with a line break, means something else in a sheet."""
    try:
        back, _ = model_in(content, file)
    except InputError as error:
        noun = type(model).__name__.lower()
        raise refusal(f"this {noun} ({', '.join(error.place[1:])}: {error.problem})") from None
    if back.name != model.name:
        raise refusal(f"the name {shown(model.name)}")
    return back
