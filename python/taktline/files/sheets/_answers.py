"""Results, plans and other answers as tables of numbers, each with its error beside it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..._tables import Tabulated
from .._csv import Cell
from ._writing import Rows, delimited, workbook

_Measure = tuple[Cell] | tuple[Cell, Cell]  # a value, and its error if it is an estimate
_Record = dict[str, _Measure]

_SUMMARY = "summary"


def answer_sheets(answer: Tabulated, suffix: str) -> bytes:
    """A workbook has a worksheet for each table. In CSV they share one, with a row a number."""
    if isinstance(answer, Iterable) and hasattr(answer, "columns"):  # a sweep is one table already
        rows = [answer.columns, *(list(row.values()) for row in answer)]
        return workbook({"Sweep": rows}) if suffix == ".xlsx" else delimited(rows, suffix)
    tables = _tables(answer)
    if suffix != ".xlsx":
        return delimited([("table", "item", "measure", "value", "error"), *_long(tables)], suffix)
    summary = [(name, *measure) for name, measure in tables.pop(_SUMMARY)[0].items()]
    sheets = {title.capitalize(): _wide(records) for title, records in tables.items()}
    return workbook({"Summary": [("measure", "value", "error"), *summary], **sheets})


def _tables(answer: Tabulated) -> dict[str, list[_Record]]:
    """Each list of records in the answer's data is a table, and the rest is its summary."""
    data = answer.to_dict() if hasattr(answer, "to_dict") else _printed(answer)
    lists: dict[str, list[Any]] = {}
    summary = dict(_measures(data, "", lists))
    estimates_first = dict(sorted(summary.items(), key=lambda item: -len(item[1])))
    tables = {name: [dict(_measures(item, "")) for item in items] for name, items in lists.items()}
    return {_SUMMARY: [estimates_first], **tables}


def _printed(answer: Tabulated) -> dict[str, Any]:
    tables = {
        f"table {number}": [
            dict(zip(table.header or range(1, len(row) + 1), row, strict=False))
            for row in table.rows
        ]
        for number, table in enumerate(answer._tables(), 1)
    }
    return {"name": answer._title(), "notes": answer._notes(), **tables}


def _measures(
    data: Any, path: str, lists: dict[str, list[Any]] | None = None
) -> Iterator[tuple[str, _Measure]]:
    """The leaves by their dotted paths. Lists of records go to `lists` instead, if it is given."""
    if isinstance(data, Mapping) and data.keys() == {"value", "error"}:
        yield path or "value", (data["value"], data["error"])
    elif isinstance(data, Mapping):
        for key, item in data.items():
            if key != "format":
                yield from _measures(item, f"{path}.{key}".removeprefix("."), lists)
    elif isinstance(data, list | tuple):
        if lists is not None and data and all(isinstance(item, Mapping) for item in data):
            lists[path] = list(data)
        else:
            for index, item in enumerate(data):
                yield from _measures(item, f"{path}[{index}]", lists)
    elif data is not None:
        yield path, (str(data).lower() if isinstance(data, bool) else data,)


def _long(tables: dict[str, list[_Record]]) -> Iterator[tuple[Cell, ...]]:
    for title, records in tables.items():
        for index, record in enumerate(records):
            item = None if title == _SUMMARY else record.pop("name", (index,))[0]
            for name, measure in record.items():
                yield title, item, name, *(*measure, None)[:2]


def _wide(records: list[_Record]) -> Rows:
    if not any("name" in record or "index" in record for record in records):
        records = [{"index": (index,), **record} for index, record in enumerate(records)]
    columns = dict.fromkeys(
        (name, part)
        for record in records
        for name, measure in record.items()
        for part in range(len(measure))
    )
    header = [name + ("", "_error")[part] for name, part in columns]
    cells = [[(*r.get(name, ()), None, None)[part] for name, part in columns] for r in records]
    return [header, *cells]
