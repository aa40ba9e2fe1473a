"""The operations of an assembly, one in each row of a sheet."""

from collections.abc import Mapping
from typing import Any

from ..._wording import shown
from ._cells import Cell
from ._fields import SheetField
from ._table import Column, Row, Sheet
from ._units import time_unit

_TIMES = ("fixed_time", "earliest", "start", "started", "finished")
_COLUMNS = (
    Column("name", ("operation", "task", "activity"), required=True, ranked=True),
    Column("feeds", ("successor", "next", "next operation", "parent", "goes into"), ranked=True),
    Column("time", ("mean time", "duration", "mean", "lead time"), required=True),
    Column("sd", ("standard deviation", "std dev", "stdev")),
    Column("scv"),
    Column("dist", ("distribution",), ranked=True),
    Column("holding_cost", ("echelon holding cost",), required=True),
    Column("fixed_time"),
    Column("earliest", ("earliest start", "not before")),
    Column("start", ("release", "release date", "planned start")),
    Column("started", ("actual start",)),
    Column("finished", ("actual finish",)),
)


def _time(cell: Cell, unit: str | None) -> float:
    duration = cell.duration()
    if duration.unit is not None and unit is None:
        raise cell.error(f"is in {shown(duration.unit)}, so the model needs a known time_unit")
    return duration.to(unit)


def _duration(row: Row, unit: str | None) -> Any:
    mean = _time(row["time"], unit)
    if mean <= 0:
        raise row["time"].broken("positive")
    fields: dict[str, Any] = {}
    if not row["scv"].empty:
        fields["scv"] = row["scv"].number()
    if not row["sd"].empty:
        if fields:
            raise row["sd"].error("give sd or scv, not both")
        if (deviation := _time(row["sd"], unit)) < 0:
            raise row["sd"].broken("zero or more")
        fields["scv"] = (deviation / mean) * (deviation / mean)
    family = "" if row["dist"].empty else row["dist"].text().lower()
    if not fields.get("scv") and (fields or family in ("", "constant")):
        return mean
    return {"dist": family or "gamma", "mean": mean, **fields}


def _entries(sheet: Sheet, model: Mapping[str, Any]) -> dict[str, Any]:
    unit = time_unit(str(model.get("time_unit", "")))
    operations = []
    for row in sheet.rows:
        if row["name"].empty:
            raise row["name"].broken("the name of an operation")
        if (holding_cost := row["holding_cost"].number()) <= 0:
            raise row["holding_cost"].broken("positive")
        operations.append(
            {
                "name": row["name"].text(),
                "feeds": None if row["feeds"].empty else row["feeds"].text(),
                "time": _duration(row, unit),
                "holding_cost": holding_cost,
                **{key: _time(row[key], unit) for key in _TIMES if not row[key].empty},
            }
        )
    return {"operations": operations}


OPERATIONS = SheetField(_COLUMNS, _entries)
