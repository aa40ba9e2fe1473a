"""The tables of products and of demand that a sourcing model may keep in spreadsheets."""

from collections.abc import Mapping
from typing import Any

from ..._errors import InputError
from ..._wording import shown, suggestion
from ._cells import Cell
from ._fields import SheetField
from ._table import Column, Row, Sheet

_PRODUCT = Column("product", ("name", "item", "sku", "part", "article"), required=True)
_DEMAND = ("mean demand", "forecast", "mean")
_SD = Column("demand sd", ("sd", "standard deviation", "std dev"))
_NUMBERS = (
    Column("demand", _DEMAND),
    _SD,
    Column("holding cost", ("holding",), required=True),
    Column("load", ("capacity use",)),
    Column("stock", ("opening stock", "on hand", "inventory")),
)
_SERVICE = Column("service level", ("service",))


def _name(row: Row) -> str:
    if not row["product"].text().strip():
        raise row["product"].broken("the name of a product")
    return row["product"].text()


def _amount(cell: Cell) -> float:
    if cell.number() < 0:
        raise cell.broken("zero or more")
    return cell.number()


def _products(sheet: Sheet, _: Mapping[str, Any]) -> Mapping[str, Any]:
    products = []
    for row in sheet.rows:
        product: dict[str, Any] = {"name": _name(row)}
        for column in _NUMBERS:
            if column.required or not row[column.name].empty:
                cell = row[column.name]
                value = cell.number() if column.name == "stock" else _amount(cell)
                product[column.name.replace(" ", "_")] = value
        if not (service := row[_SERVICE.name]).empty:
            if not 0 < service.share() < 1:
                raise service.broken("above 0 and below 1, such as 0.95 or 95%")
            product["service_level"] = service.share()
        products.append(product)
    return {"products": products}


def _demand(sheet: Sheet, data: Mapping[str, Any]) -> Mapping[str, Any]:
    products = data.get("products")
    if not isinstance(products, list) or not all(isinstance(p, dict) for p in products):
        raise InputError(f"a sheet of demand needs a list of products, got {shown(products)}")
    by_name = {str(product.get("name")): product for product in products}
    rows: dict[str, dict[int, Row]] = {}
    for row in sheet.rows:
        name, period = _name(row), row["period"].number()
        if name not in by_name:
            raise row["product"].error(f"no product is {shown(name)}; {suggestion(name, by_name)}")
        if period < 1 or period % 1:
            raise row["period"].broken("a whole number from 1")
        if (first := rows.setdefault(name, {}).setdefault(int(period), row)) is not row:
            raise row["period"].error(f"repeats the period of row {first['period'].row}")
    filled = {name: _with_demand(by_name[name], periods) for name, periods in rows.items()}
    return {"products": [p | filled.get(str(p.get("name")), {}) for p in products]}


def _with_demand(product: Mapping[str, Any], by_period: dict[int, Row]) -> dict[str, Any]:
    rows = []
    for wanted, (period, row) in enumerate(sorted(by_period.items()), 1):
        if period != wanted:
            raise row["period"].error(f"{shown(_name(row))} has no row for period {wanted}")
        rows.append(row)
    keys = {"demand": [_amount(row["demand"]) for row in rows]}
    if not all(row[_SD.name].empty for row in rows):
        keys["demand_sd"] = [_amount(row[_SD.name]) for row in rows]
    if twice := sorted(keys.keys() & product.keys()):
        raise rows[0]["product"].error(f"the product has its own {twice[0]} too; keep one")
    return keys


_PERIOD = Column("period", ("week", "month", "day"), required=True)
SHEETS = {
    "products": SheetField((_PRODUCT, *_NUMBERS, _SERVICE), _products),
    "demand": SheetField(
        (_PRODUCT, _PERIOD, Column("demand", (*_DEMAND, "quantity"), required=True), _SD), _demand
    ),
}
