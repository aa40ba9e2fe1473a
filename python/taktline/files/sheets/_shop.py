"""The products, the routings and the demand of a job shop, from spreadsheets."""

from collections.abc import Callable, Mapping
from typing import Any

from ..._errors import InputError
from ..._wording import shown, suggestion
from . import _units
from ._cells import Cell, Duration
from ._fields import SheetField
from ._table import Column, Row, Sheet

_Keys = Mapping[str, Any]

_PRODUCT = Column("product", ("name", "item", "part", "article", "sku"), required=True, ranked=True)
_RATES = ("demand rate", "sales")
_PRODUCTS = (
    _PRODUCT,
    Column("demand", _RATES),
    Column("demand_scv"),
    Column("value", ("unit value", "unit cost"), required=True),
    Column("material_share", ("raw material share",)),
    Column("setup_cost", ("order cost", "changeover cost")),
    Column("fill_rate", ("target fill rate", "service level")),
    Column("review_period"),
    Column("order_up_to", ("order-up-to level",)),
)
_ROUTINGS = (
    _PRODUCT,
    Column("step", ("operation", "op", "sequence")),
    Column(
        "station",
        ("work centre", "work center", "centre", "center", "machine"),
        required=True,
        ranked=True,
    ),
    Column("time", ("unit time", "run time", "cycle time"), required=True),
    Column("time_scv", ("scv",)),
    Column("setup", ("setup time", "changeover", "changeover time")),
    Column("setup_scv"),
)
_DEMAND = (_PRODUCT, Column("demand", _RATES, required=True), Column("demand_scv", ("scv",)))


def _converted(cell: Cell, duration: Duration, keys: _Keys) -> float:
    named = keys.get("time_unit")
    unit = _units.time_unit(named) if isinstance(named, str) else None
    if duration.unit and not unit:
        raise cell.error(
            f"has a unit, so the model's time_unit must be s, min, h or day, got {shown(named)}"
        )
    return duration.to(unit)


def _name(cell: Cell) -> str:
    if cell.empty:
        raise cell.broken("a name")
    return cell.text()


def _figures(row: Row, keys: _Keys) -> dict[str, float]:
    """The fields of a product that a row gives."""
    readers: dict[str, Callable[[Cell], float]] = {
        "demand": lambda cell: 1 / _converted(cell, cell.period(), keys),
        "review_period": lambda cell: _converted(cell, cell.duration(), keys),
        "material_share": Cell.share,
        "fill_rate": Cell.share,
    }
    return {
        field: readers.get(field, Cell.number)(cell)
        for field, cell in row.items()
        if field != "product" and not cell.empty
    }


def _products(sheet: Sheet, keys: _Keys) -> _Keys:
    return {"products": [{"name": _name(r["product"]), **_figures(r, keys)} for r in sheet.rows]}


def _product_of(row: Row, keys: _Keys) -> dict[str, Any]:
    products = keys.get("products")
    if not isinstance(products, list) or not all(isinstance(each, dict) for each in products):
        raise InputError(f"products must be a list of tables or a sheet, got {shown(products)}")
    named: dict[str, dict[str, Any]] = {str(each.get("name")): each for each in products}
    if (name := _name(row["product"])) not in named:
        raise row["product"].error(f"unknown product {shown(name)}; {suggestion(name, named)}")
    return named[name]


def _step(row: Row, keys: _Keys) -> dict[str, Any]:
    step: dict[str, Any] = {"station": _name(row["station"])}
    for field in ("time", "setup"):
        cell, spread = row[field], row[f"{field}_scv"]
        if field == "setup" and cell.empty:
            continue
        step[field] = mean = _converted(cell, cell.duration(), keys)
        if mean < 0 or (mean == 0 and field == "time"):
            raise cell.broken("positive")
        if mean and not spread.empty:
            if (scv := spread.number()) < 0:
                raise spread.broken("zero or more")
            gamma = {"dist": "gamma", "mean": mean, "scv": scv}
            step[field] = gamma if scv else {"dist": "constant", "value": mean}
    return step


def _routings(sheet: Sheet, keys: _Keys) -> _Keys:
    routes: dict[str, dict[float, dict[str, Any]]] = {}
    for index, row in enumerate(sheet.rows):
        product = _product_of(row, keys)
        if (name := str(product["name"])) not in routes and "route" in product:
            raise row["product"].error(f"{shown(name)} already has a route")
        steps = routes.setdefault(name, {})
        place = row["step"].number() if "step" in sheet.headings else index
        if place in steps:
            raise row["step"].error(f"{shown(name)} has step {place:g} twice")
        steps[place] = _step(row, keys)
        product["route"] = [steps[each] for each in sorted(steps)]
    return {}


def _demand(sheet: Sheet, keys: _Keys) -> _Keys:
    for row in sheet.rows:
        product = _product_of(row, keys)
        if "demand" in product:
            raise row["product"].error(f"{shown(product['name'])} already has a demand")
        product.update(_figures(row, keys))
    return {}


SHEETS = {
    "products": SheetField(_PRODUCTS, _products),
    "routings": SheetField(_ROUTINGS, _routings),
    "demand": SheetField(_DEMAND, _demand),
}
