"""What the tables beside a model file share: named rows, times and costs."""

from collections.abc import Collection, Mapping
from typing import Any

from ..._errors import InputError
from ..._wording import shown, suggestion
from . import _units
from ._cells import Cell, Duration
from ._table import Column, Row, Sheet

Keys = Mapping[str, Any]

PRODUCT = Column("product", ("name", "item", "part", "article", "sku"), required=True, ranked=True)


def records(sheet: Sheet, label: str, known: Collection[str] = ()) -> list[Row]:
    """The rows, less units above them and totals or remarks below. `known` names are neither."""
    rows = list(sheet.rows)
    if rows and rows[0][label].empty and all(map(_holds_unit, rows[0].values())):
        sheet.warnings.append(f"Ignored row {rows.pop(0)[label].row}, which holds units.")
    while rows and (name := rows[-1][label].text()) not in known:
        alone = all(cell.empty for column, cell in rows[-1].items() if column != label)
        if not (alone or _units.is_total(name)):
            break
        content = f"only {shown(name)}" if alone else "totals"
        sheet.warnings.append(f"Ignored row {rows.pop()[label].row}, which holds {content}.")
    for cell in (row[label] for row in rows):
        if _units.is_total(cell.text()) and cell.text() not in known:
            raise cell.error("is ambiguous: a name, or a row of totals; rename it, or delete it")
    if not rows:
        raise InputError("has no rows below its header", sheet.place)
    return rows


def _holds_unit(cell: Cell) -> bool:
    return _units.is_count(cell.text()) and not cell.text().isdigit()


def name_in(cell: Cell) -> str:
    if cell.empty:
        raise cell.broken("a name")
    return cell.text()


def one_named(cell: Cell, noun: str, names: Collection[str]) -> str:
    """The name that a cell refers to, in any letter case and spacing if that leaves only one."""
    if (name := name_in(cell)) in names:
        return name
    alike = [each for each in names if _units.folded(each) == _units.folded(name)]
    if len(alike) != 1:
        raise cell.error(f"unknown {noun} {shown(name)}; {suggestion(name, names)}")
    return alike[0]


def products_in(keys: Keys) -> dict[str, dict[str, Any]]:
    """The tables of the model's products by their names, for further sheets to add to."""
    products = keys.get("products")
    if not isinstance(products, list) or not all(isinstance(each, dict) for each in products):
        raise InputError(f"products must be a list of tables or a sheet, got {shown(products)}")
    return {str(each.get("name")): each for each in products}


def time_in(cell: Cell, keys: Keys, duration: Duration | None = None) -> float:
    """The cell's time, or the `duration` that was read from it, in the model's unit."""
    duration, named = duration or cell.duration(), keys.get("time_unit")
    unit = _units.time_unit(named) if isinstance(named, str) else None
    if duration.unit and not unit:
        got = "none" if named is None else shown(named)
        raise cell.error(
            f"has a unit, so the model's time_unit must be s, min, h or day, got {got}"
        )
    return duration.to(unit)


def holding_cost_in(cell: Cell, keys: Keys) -> float:
    return cell.cost(per=str(keys.get("time_unit", "period")))


def not_negative(cell: Cell, value: float) -> float:
    if value < 0:
        raise cell.broken("zero or more")
    return value
