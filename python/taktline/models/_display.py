"""Any model as tables, for notebooks and reports."""

import math
from collections.abc import Mapping
from typing import Any

from .._distributions import Constant, Distribution
from .._record import Record
from .._tables import Table
from .._wording import heading

_LONGEST_LIST = 40


def tables_of(model: Record) -> list[Table]:
    """One for each of its lists of records, and one for all else that it sets."""
    given = {key: value for key, value in model.__repr_args__() if key and key != "name"}
    lists = {
        key: value
        for key, value in given.items()
        if isinstance(value, tuple) and value and all(map(_is_part, value))
    }
    tables = []
    for key, records in lists.items():
        rows = [dict(record.__repr_args__()) for record in records]
        columns = [c for c in type(records[0]).model_fields if any(c in row for row in rows)]
        cells = [
            [str(number), *(_field(column, getattr(record, column)) for column in columns)]
            for number, record in enumerate(records, 1)
        ]
        header = [heading(key).removesuffix("s"), *map(heading, columns)]
        if key == "stations" and "buffers" in given and "buffers" not in lists:
            header.append("Buffer after")
            for row, size in zip(cells, (*given.pop("buffers"), None), strict=True):
                row.append(_text(size))
        tables.append(Table(header, cells))
    rest = [(heading(key), _text(value)) for key, value in given.items() if key not in lists]
    return [Table((), rest), *tables] if rest else tables


def _is_part(value: Any) -> bool:
    return isinstance(value, Record) and not isinstance(value, Distribution)


def _field(key: str, value: Any) -> str:
    """Pairs of products and spans of hours are written from one to the other."""
    if key == "setup_times" and value:
        pairs = ((a, b, time) for a, row in value.items() for b, time in row.items())
        return _text(tuple(f"{a} to {b} {_text(time or 0)}" for a, b, time in pairs))
    if key == "on" and isinstance(value, tuple):
        return _text(tuple(f"{_text(start)} to {_text(end)}" for start, end in value))
    return _text(value)


def _text(value: Any) -> str:
    if isinstance(value, Constant):
        return _text(value.mean)
    if isinstance(value, Distribution):
        family = "" if value._noun == "fit" else f"{value._noun}, "
        scv = "" if value._noun == "exponential" else f", scv {value.scv:.4g}"
        return f"{value.mean:.6g} ({(family + scv.lstrip(', ')).rstrip(', ')})"
    if isinstance(value, Record):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.__repr_args__())
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
    if isinstance(value, tuple):
        joint = "; " if any(isinstance(item, Record | tuple) for item in value) else ", "
        more = [f"and {len(value) - _LONGEST_LIST:,} more"] * (len(value) > _LONGEST_LIST)
        return joint.join([*map(_text, value[:_LONGEST_LIST]), *more])
    if isinstance(value, float):
        return "unlimited" if math.isinf(value) else f"{value:.6g}"
    return "" if value is None else str(value)
