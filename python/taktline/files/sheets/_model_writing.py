"""A line as a sheet with one row a station."""

from pathlib import Path
from typing import Any, TypeGuard

from ..._distributions import Constant, Exponential
from ..._distributions._phase_type import Fit
from ..._errors import InputError
from ..._record import labelled
from ..._wording import listed, shown
from ...models._line import Line
from ...models._model import Model
from ...models._station import Station
from .._csv import Cell
from ._line_columns import COLUMNS
from ._line_reading import DISTRIBUTIONS, line_from
from ._table import table_in
from ._units import SECONDS, time_unit
from ._writing import Rows, delimited, workbook

_ALWAYS = ("name", "cycle_time", "scv", "servers", "mttf", "mttr", "buffer")
_TIMES = ("cycle_time", "mttf", "mttr")


def has_a_sheet(model: object) -> TypeGuard[Line]:
    """Whether models of its kind can be written as a sheet."""
    return isinstance(model, Line)


def sheet_of(model: Model[Any], file: Path) -> bytes:
    """Refuses a model that would not be read back as it is."""
    if not has_a_sheet(model):
        raise _refusal(f"a {type(model).__name__}")
    for part in ("supply", "control", "demand", "pallets"):
        if getattr(model, part):
            raise _refusal(f"a line's {part}")
    unit = model.time_unit and time_unit(model.time_unit)
    if model.time_unit and not unit:
        raise _refusal(f"the time unit {shown(model.time_unit)}, only {listed(SECONDS)}")
    named = any(station.name for station in model.stations)
    records: list[dict[str, Cell]] = []
    for index, station in enumerate(model.stations):
        first, *others = _records(station, index)
        first["name"] = model._names()[index] if named else None
        first["buffer"] = model.buffers[index] if index < len(model.buffers) else None
        records += [first, *others]
    records[0]["line_name"] = model.name
    used = {name for record in records for name, value in record.items() if value is not None}
    columns = [column.name for column in COLUMNS if column.name in used.union(_ALWAYS)]
    header = [f"{name} ({unit})" if unit and name in _TIMES else name for name in columns]
    rows: Rows = [header, *([_typed(record.get(name)) for name in columns] for record in records)]
    suffix = file.suffix.lower()
    content = workbook({"Line": rows}) if suffix == ".xlsx" else delimited(rows, suffix)
    _check_read_back(model, content, file)
    return content


def _refusal(what: str) -> InputError:
    return InputError(f"a sheet cannot hold {what}; save the model as .toml or .json")


def _typed(value: Cell) -> Cell:
    whole = isinstance(value, float) and value.is_integer() and value < 1e15
    return int(value or 0) if whole else value


def _records(station: Station, index: int) -> list[dict[str, Cell]]:
    time, label = station.time, labelled("station", station.name, index)
    implied = isinstance(time, Constant | Fit)
    if not implied and time._noun not in DISTRIBUTIONS:
        raise _refusal(f"the {time._noun} time of {label}")
    if not all(isinstance(t, Exponential) for f in station.failures for t in (f.mttf, f.mttr)):
        raise _refusal(f"the failures of {label}, whose times are not exponential")
    modes: list[dict[str, Cell]] = [
        {
            "mttf": failure.mttf.mean,
            "mttr": failure.mttr.mean,
            "failure": failure.name,
            "clock": None if failure.clock == "operation" else failure.clock,
        }
        for failure in station.failures
    ] or [{}]
    modes[0] |= {
        "cycle_time": time.mean,
        "scv": time.scv or None,
        "distribution": None if implied else time._noun,
        "servers": station.servers,
        "scrap": station.scrap or None,
        "rework": station.rework or None,
        "holding_cost": None if station.holding_cost == 1 else station.holding_cost,
    }
    return modes


def _check_read_back(line: Line, content: bytes, file: Path) -> None:
    """A name such as "Total", or one with a line break, means something else in a sheet."""
    try:
        back = line_from(table_in(content, file, COLUMNS))
    except InputError as error:
        raise _refusal(f"this line ({', '.join(error.place[1:])}: {error.problem})") from None
    if back.name != line.name:
        raise _refusal(f"the name {shown(line.name)}")
    for index, (station, name) in enumerate(zip(line.stations, line._names(), strict=True)):
        if back.stations[index : index + 1] not in ((station,), (station.replace(name=name),)):
            raise _refusal(f"{labelled('station', station.name, index)} as it is named")
