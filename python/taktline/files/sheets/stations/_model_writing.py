"""A line or a plant as a sheet with one row a station."""

from pathlib import Path
from typing import Any, TypeGuard

from ...._errors import InputError
from ...._record import labelled
from ...._wording import listed, shown
from ....models._line import Line
from ....models._model import Model
from ....models.plant._plant import Plant
from ..._csv import Cell
from .._table import table_in
from .._units import SECONDS, time_unit
from .._writing import Rows, delimited, workbook
from ._line_columns import COLUMNS
from ._model_reading import model_in
from ._plant_columns import PLANT_COLUMNS
from ._plant_rows import TIME_COLUMNS
from ._plant_writing import difference, layouts
from ._station_writing import Record, refusal, station_records
from ._work_times import RANGE

_ALWAYS = ("name", "cycle_time", "scv", "servers", "mttf", "mttr", "buffer")
_TIMES = ("cycle_time", "sd", *RANGE, "mttf", "mttr", *TIME_COLUMNS)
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
    content = _content(line, records, file)
    back = _read_back(line, content, file)
    for index, (station, name) in enumerate(zip(line.stations, names, strict=True)):
        if back.stations[index : index + 1] not in ((station,), (station.replace(name=name),)):
            raise refusal(f"{labelled('station', station.name, index)} as it is named")
    return content


def _plant_sheet(plant: Plant, file: Path) -> bytes:
    """In the first layout that is read back as the same plant."""
    for records in layouts(plant):
        content = _content(plant, records, file)
        try:
            if not (lost := difference(plant, _read_back(plant, content, file))):
                return content
            fault = refusal(lost)
        except InputError as error:
            fault = error
    raise fault


def _content(model: Line | Plant, records: list[Record], file: Path) -> bytes:
    unit = model.time_unit and time_unit(model.time_unit)
    if model.time_unit and not unit:
        raise refusal(f"the time unit {shown(model.time_unit)}, only {listed(SECONDS)}")
    records[0]["line_name"] = model.name
    used = {name for record in records for name, value in record.items() if value is not None}
    columns = [name for name in _ORDER if name in used or name in _ALWAYS]
    header = [f"{name} ({unit})" if unit and name in _TIMES else name for name in columns]
    rows: Rows = [header, *([_typed(record.get(name)) for name in columns] for record in records)]
    suffix = file.suffix.lower()
    return workbook({type(model).__name__: rows}) if suffix == ".xlsx" else delimited(rows, suffix)


def _typed(value: Cell) -> Cell:
    whole = isinstance(value, float) and value.is_integer() and value < 1e15
    return int(value or 0) if whole else value


def _read_back(model: Line | Plant, content: bytes, file: Path) -> Line | Plant:
    """A name such as "Total", or one with a line break, means something else in a sheet."""
    try:
        back, _ = model_in(table_in(content, file, COLUMNS))
    except InputError as error:
        noun = type(model).__name__.lower()
        raise refusal(f"this {noun} ({', '.join(error.place[1:])}: {error.problem})") from None
    if back.name != model.name:
        raise refusal(f"the name {shown(model.name)}")
    return back
