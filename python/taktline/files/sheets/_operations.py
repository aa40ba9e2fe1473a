"""The operations of an assembly, one in each row of a sheet."""

import math
from typing import Any

from ._fields import SheetField
from ._records import Keys, holding_cost_in, name_in, not_negative, one_named, records, time_in
from ._table import Column, Row, Sheet
from ._units import key
from .stations._work_times import BY_MEAN_AND_SD, with_mean_and_sd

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


def _duration(row: Row, keys: Keys) -> Any:
    mean = time_in(row["time"], keys)
    if mean <= 0:
        raise row["time"].broken("positive")
    fields: dict[str, Any] = {}
    if not (cell := row["scv"]).empty:
        fields["scv"] = not_negative(cell, cell.number())
    if not (cell := row["sd"]).empty:
        if fields:
            raise cell.error("give sd or scv, not both")
        cv = not_negative(cell, time_in(cell, keys)) / mean
        fields["scv"] = cv * cv
    family = "" if row["dist"].empty else key(row["dist"].text())
    if not fields.get("scv") and (fields or family in ("", "constant")):
        return mean
    if family in BY_MEAN_AND_SD and fields:
        sd = mean * math.sqrt(fields["scv"]) if cell.empty else time_in(cell, keys)
        return with_mean_and_sd(row["dist"], family, mean, sd)
    return {"dist": family or "gamma", "mean": mean, **fields}


def _operations(sheet: Sheet, keys: Keys) -> Keys:
    rows = records(sheet, "name", known={row["feeds"].text() for row in sheet.rows} - {""})
    names = dict.fromkeys(name_in(row["name"]) for row in rows)
    operations = []
    for row in rows:
        if (holding_cost := holding_cost_in(row["holding_cost"], keys)) <= 0:
            raise row["holding_cost"].broken("positive")
        feeds = None if row["feeds"].empty else one_named(row["feeds"], "operation", names)
        operations.append(
            {
                "name": row["name"].text(),
                "feeds": feeds,
                "time": _duration(row, keys),
                "holding_cost": holding_cost,
                **{field: time_in(row[field], keys) for field in _TIMES if not row[field].empty},
            }
        )
    return {"operations": operations}


SHEETS = {"operations": SheetField(_COLUMNS, _operations)}
