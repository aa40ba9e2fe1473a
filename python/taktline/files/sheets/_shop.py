"""The products, the routings and the demand of a job shop, from spreadsheets."""

from collections.abc import Callable
from typing import Any

from ..._wording import shown
from ._cells import Cell
from ._fields import SheetField
from ._records import PRODUCT, Keys, name_in, not_negative, one_named, products_in, records, time_in
from ._table import Column, Row, Sheet
from ._units import folded

_RATES = ("demand rate", "sales")
_PRODUCTS = (
    PRODUCT,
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
    PRODUCT,
    Column("step", ("operation", "op", "sequence")),
    Column(
        "station",
        ("work centre", "work center", "centre", "center", "machine"),
        required=True,
        ranked=True,
    ),
    Column("time", ("unit time", "run time", "cycle time"), required=True),
    Column("time_scv", ("scv",)),
    Column("setup_time", ("setup", "changeover", "changeover time")),
    Column("setup_scv"),
)
_DEMAND = (PRODUCT, Column("demand", _RATES, required=True), Column("demand_scv", ("scv",)))


def _figures(row: Row, keys: Keys) -> dict[str, float]:
    """The fields of a product that a row gives."""
    readers: dict[str, Callable[[Cell], float]] = {
        "demand": lambda cell: 1 / time_in(cell, keys, cell.period()),
        "review_period": lambda cell: time_in(cell, keys),
        "value": Cell.cost,
        "setup_cost": Cell.cost,
        "material_share": Cell.share,
        "fill_rate": Cell.share,
    }
    return {
        field: readers.get(field, Cell.number)(cell)
        for field, cell in row.items()
        if field != "product" and not cell.empty
    }


def _products(sheet: Sheet, keys: Keys) -> Keys:
    products = []
    for row in records(sheet, "product"):
        if row["value"].empty:
            raise row["value"].broken("given for every product")
        products.append({"name": name_in(row["product"]), **_figures(row, keys)})
    return {"products": products}


def _times(row: Row, keys: Keys) -> dict[str, Any]:
    times: dict[str, Any] = {}
    for field, its_scv in (("time", "time_scv"), ("setup_time", "setup_scv")):
        cell, spread = row[field], row[its_scv]
        if field == "setup_time" and cell.empty:
            continue
        times[field] = mean = time_in(cell, keys)
        if mean < 0 or (mean == 0 and field == "time"):
            raise cell.broken("positive")
        if mean and not spread.empty:
            scv = not_negative(spread, spread.number())
            gamma = {"dist": "gamma", "mean": mean, "scv": scv}
            times[field] = gamma if scv else {"dist": "constant", "value": mean}
    return times


def _routings(sheet: Sheet, keys: Keys) -> Keys:
    products = products_in(keys)
    routes: dict[str, dict[float, dict[str, Any]]] = {}
    stations: dict[str, str] = {}
    for index, row in enumerate(records(sheet, "product", products)):
        name = one_named(row["product"], "product", products)
        if "route" in products[name]:
            raise row["product"].error(f"{shown(name)} already has a route")
        steps = routes.setdefault(name, {})
        place = row["step"].number() if "step" in sheet.headings else index
        if place in steps:
            raise row["step"].error(f"{shown(name)} has step {place:g} twice")
        # Only the routings name the stations, so a second spelling would add capacity.
        typed = name_in(row["station"])
        if (station := stations.setdefault(folded(typed), typed)) != typed:
            sheet.warnings.append(f"Took {shown(typed)} for the station {shown(station)}.")
        steps[place] = {"station": station, **_times(row, keys)}
    for name, steps in routes.items():
        products[name]["route"] = [steps[place] for place in sorted(steps)]
    return {}


def _demand(sheet: Sheet, keys: Keys) -> Keys:
    products = products_in(keys)
    for row in records(sheet, "product", products):
        name = one_named(row["product"], "product", products)
        if "demand" in products[name]:
            raise row["product"].error(f"{shown(name)} already has a demand")
        if row["demand"].empty:
            raise row["demand"].broken("given for every product")
        products[name].update(_figures(row, keys))
    return {}


SHEETS = {
    "products": SheetField(_PRODUCTS, _products),
    "routings": SheetField(_ROUTINGS, _routings),
    "demand": SheetField(_DEMAND, _demand),
}
