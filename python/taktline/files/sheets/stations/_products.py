"""The products of a plant's sheet: their times, and their shares or campaigns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from .... import _values
from ...._distributions import Distribution
from ...._wording import shown, some
from ....models._station import Station
from ....models.plant._plant import MOST_CAMPAIGNS, MOST_PRODUCTS
from ....models.plant._product import LONGEST_CAMPAIGN, RUN_PER_CHANGEOVER, Campaign, Product
from .. import _units
from .._cells import Cell
from .._records import name_in, not_negative, records
from .._table import Row, Sheet
from ._cell_rules import ROUNDING, blaming, checked
from ._further_times import product_time
from ._product_headings import column_for, product_of

EQUAL = "equal"  # in place of a share

_HOW_TO_SET = (
    'To set the mix, add a worksheet "Products" with the columns "Product" and "Campaign size" or '
    '"Share", in an .xlsx file.'
)

_Mix = tuple[list[Product], list[Campaign]]


def listed_products(sheet: Sheet) -> dict[str, str]:
    """The names in a worksheet of products as they first occur, by their folded forms."""
    names: dict[str, str] = {}
    for name in (name_in(row["product"]) for row in _rows(sheet)):
        names.setdefault(_units.folded(name), name)
    return names


def product_names(sheet: Sheet, listed: Sheet | None) -> list[str]:
    """Those of the worksheet, or else those that the headings of the stations give."""
    if listed:
        return list(listed_products(listed).values())
    return [name for column in sheet.headings if (name := product_of(column))]


def products_from(
    sheet: Sheet,
    listed: Sheet | None,
    stations: Mapping[str, Station],
    rows: Mapping[str, Row],
    unit: str | None,
) -> _Mix:
    """The products and their sequence. `rows` are those of the `stations`."""
    if not (names := product_names(sheet, listed)):
        return [], []
    if len(names) > MOST_PRODUCTS:
        cell = listed.rows[-1]["product"] if listed else sheet.rows[0][column_for(names[-1])]
        raise cell.error(f"a plant may have {MOST_PRODUCTS:,} products, got {len(names):,}")
    products = []
    for name in names:
        times = {at: _time(name, stations[at], row, unit) for at, row in rows.items()}
        own = {at: time for at, time in times.items() if time}
        with blaming((listed.rows[0]["product"]) if listed else sheet.rows[0][column_for(name)]):
            products.append(Product(name, times=own or None))
    changeover = max(
        (time for each in stations.values() for time in each._changeovers()), default=0
    )
    if not listed:
        return products, _assumed_sequence(sheet, products, stations, changeover)
    if any(not row["campaign_size"].empty for row in _rows(listed)):
        return products, _sequence(listed)
    if changeover and len(products) > 1:
        listed.warnings.append(
            "With shares the products come in random order, and most parts need a changeover. For "
            'campaigns, add a column "Campaign size".'
        )
    return _with_shares(products, _rows(listed)), []


def _rows(sheet: Sheet) -> list[Row]:
    return records(sheet, "product")


def _time(product: str, station: Station, row: Row, unit: str | None) -> Distribution | None:
    cell = row.get(column_for(product))
    if cell and not cell.empty:
        return product_time(row, column_for(product), unit)
    if not station._time():
        rule = f"given, since {shown(product)} passes every station and has no other time here"
        raise (cell or row["cycle_time"]).broken(rule)
    return None


def _assumed_sequence(
    sheet: Sheet, products: Sequence[Product], stations: Mapping[str, Station], changeover: float
) -> list[Campaign]:
    """Nobody runs a line with changeovers in random order, so that gets equal campaigns."""
    names = some([shown(product.name) for product in products])
    if not changeover:
        sheet.warnings.append(
            f"No mix is given, so {names} were taken to have equal shares, in random order. "
            + _HOW_TO_SET
        )
        return []
    parts = RUN_PER_CHANGEOVER * changeover / fmean(_pace(each, stations) for each in products)
    step = 10 ** max(0, math.floor(math.log10(parts)))
    count = min(math.ceil(parts / step) * step, LONGEST_CAMPAIGN)
    sheet.warnings.append(
        f"No mix is given, so {names} were taken to run in turn, in campaigns of {count:,} parts, "
        f"which last about {RUN_PER_CHANGEOVER} times as long as the longest changeover. "
        + _HOW_TO_SET
    )
    return [Campaign(product=product.name, count=count) for product in products]


def _pace(product: Product, stations: Mapping[str, Station]) -> float:
    """The time for each part at the slowest station."""
    times: Mapping[str, Distribution] = product.times or {}
    return max(
        times.get(name, station.time).mean
        / (station.servers * (station.batch.most if station.batch else 1))
        for name, station in stations.items()
    )


def _sequence(sheet: Sheet) -> list[Campaign]:
    """A campaign for each row. One of 0 parts only lists its product."""
    names, rows, sequence = listed_products(sheet), _rows(sheet), []
    for row in rows:
        cell = row["campaign_size"]
        if count := checked(cell, _values.whole(0, LONGEST_CAMPAIGN), cell.number()):
            name = names[_units.folded(row["product"].text())]
            sequence.append(Campaign(product=name, count=count))
    if not 0 < len(sequence) <= MOST_CAMPAIGNS:
        raise cell.error(f"must give 1 to {MOST_CAMPAIGNS:,} campaigns, got {len(sequence):,}")
    if any(not row["share"].empty for row in rows):
        sheet.warnings.append(
            f"Ignored column {sheet.headings['share']}, since the campaigns set the mix. To run a "
            "product more often, give it several rows."
        )
    return sequence


def _with_shares(products: Sequence[Product], rows: Sequence[Row]) -> list[Product]:
    cells: dict[str, Cell] = {}
    for row in rows:
        name, cell = row["product"].text(), row["share"]
        if (first := cells.setdefault(_units.folded(name), cell)) is not cell:
            raise row["product"].error(f"{shown(name)} already has its share in row {first.row}")
    if all(_units.key(cell.text()) == EQUAL for cell in cells.values()):
        return list(products)
    shares = [not_negative(cell, _weight(cell)) for cell in cells.values()]
    if max(shares) < 1 and abs((total := math.fsum(shares)) - 1) > ROUNDING:
        raise cell.error(f"the shares must add up to 100%, got {100 * total:.4g}%")
    return [product.replace(share=share) for product, share in zip(products, shares, strict=True)]


def _weight(cell: Cell) -> float:
    """Volumes count only in their proportions, so any unit in their heading will do."""
    in_percent = _units.is_percent(cell.heading.unit)
    return (cell if in_percent else replace(cell, heading=replace(cell.heading, unit=""))).share()
