"""The tables of products and of demand that a sourcing model may keep in spreadsheets."""

from collections.abc import Callable
from typing import Any

from ..._wording import shown
from ._cells import Cell
from ._fields import SheetField
from ._records import (
    PRODUCT,
    Keys,
    holding_cost_in,
    name_in,
    not_negative,
    one_named,
    products_in,
    records,
)
from ._table import Column, Row, Sheet

_MEANS = ("mean demand", "forecast", "mean")
_SD = Column("demand_sd", ("sd", "standard deviation", "std dev"))
_PRODUCTS = (
    PRODUCT,
    Column("demand", _MEANS),
    _SD,
    Column("holding_cost", ("holding",), required=True),
    Column("load", ("capacity use",)),
    Column("stock", ("opening stock", "on hand", "inventory")),
    Column("service_level", ("service",)),
)
_DEMAND = (
    PRODUCT,
    Column("period", ("week", "month", "day"), required=True),
    Column("demand", (*_MEANS, "quantity"), required=True),
    _SD,
)


def _amount(cell: Cell) -> float:
    return not_negative(cell, cell.number())


def _service_level(cell: Cell) -> float:
    if not 0 < cell.share() < 1:
        raise cell.broken("above 0 and below 1, such as 0.95 or 95%")
    return cell.share()


def _products(sheet: Sheet, keys: Keys) -> Keys:
    optional: dict[str, Callable[[Cell], float]] = {
        **dict.fromkeys(("demand", "demand_sd", "load"), _amount),
        "stock": Cell.number,
        "service_level": _service_level,
    }
    products = [
        {
            "name": name_in(row["product"]),
            "holding_cost": not_negative(cell := row["holding_cost"], holding_cost_in(cell, keys)),
            **{field: read(row[field]) for field, read in optional.items() if not row[field].empty},
        }
        for row in records(sheet, "product")
    ]
    return {"products": products}


def _demand(sheet: Sheet, keys: Keys) -> Keys:
    products = products_in(keys)
    rows: dict[str, dict[int, Row]] = {}
    for row in records(sheet, "product", products):
        name, period = one_named(row["product"], "product", products), row["period"].number()
        if period < 1 or period % 1:
            raise row["period"].broken("a whole number from 1")
        if (first := rows.setdefault(name, {}).setdefault(int(period), row)) is not row:
            raise row["period"].error(f"repeats the period of row {first['period'].row}")
    for name, by_period in rows.items():
        _add_demand(products[name], name, by_period)
    return {}


def _add_demand(product: dict[str, Any], name: str, by_period: dict[int, Row]) -> None:
    rows = []
    for wanted, (period, row) in enumerate(sorted(by_period.items()), 1):
        if period != wanted:
            raise row["period"].error(f"{shown(name)} has no row for period {wanted}")
        rows.append(row)
    for field in ("demand", "demand_sd"):
        if field == "demand" or not all(row[field].empty for row in rows):
            if field in product:
                raise rows[0]["product"].error(f"the product has its own {field} too; keep one")
            product[field] = [_amount(row[field]) for row in rows]


SHEETS = {"products": SheetField(_PRODUCTS, _products), "demand": SheetField(_DEMAND, _demand)}
