"""What makes a sheet a plant's, in groups of columns and worksheets that count or fail together."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from ...._errors import InputError
from ...._wording import shown, some
from .. import _units
from .._cells import Heading
from .._table import Column, Sheet
from ._crews import crew_names
from ._further_times import spread_columns
from ._line_rows import CREW_COLUMNS, TASK_COLUMNS, is_timed
from ._plant_columns import plant_headings
from ._product_headings import column_for, is_letter, labelled_time, product_of
from ._products import listed_products
from ._worksheets import CHANGEOVERS, CREWS, PRODUCTS, SHIFTS, VAGUE_HEADS, worksheets_beside

_OTHER_WORDS = {"load_time": ("load",), "changeover": ("setup",), "walk": ("walk time",)}
_NO_PRODUCT = re.compile(
    r"\b(?:sd|std|dev|deviation|sigma|scv|cv|dist|distribution|min|max|avg|average|mean|total|"
    r"target|actual|plan|planned|measured|observed|ideal|old|new|before|after|soll|ist|per)\b"
)
_SAYS_PRODUCT = re.compile(r"(?:product|model|variant|produkt|produit|producto) .+")

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Topic:
    """Columns by their names, and worksheets by their kinds.

    Attributes:
        columns: Those of its columns that are not among the PLANT_COLUMNS.
        idle: Why it is no reason by itself to take a line for a plant, if it is none.
    """

    headings: dict[str, Heading]
    worksheets: dict[str, Sheet] = field(default_factory=dict)
    columns: tuple[Column, ...] = ()
    idle: str = ""


def topics_of(sheet: Sheet) -> tuple[list[Topic], list[str]]:
    """Those of a sheet that was read with a line's columns, and warnings on what is in none."""
    headings = plant_headings(sheet)
    worksheets, warnings = worksheets_beside(sheet)
    flow = Topic({name: at for name, at in headings.items() if name not in TASK_COLUMNS})
    products = _products(sheet, headings, worksheets, warnings)
    if not products.headings and not products.worksheets:
        headings.pop("setup_crew", None)
    loading = _timed(sheet, _picked(headings, "load_time"), {})
    people = _people(sheet, headings, worksheets, warnings)
    topics = (flow, _hours(sheet, headings, worksheets), products, loading, people)
    return [topic for topic in topics if topic.headings or topic.worksheets], warnings


def in_words(topics: Collection[Topic], sheet: Sheet) -> str:
    """Their columns and worksheets, less the columns that a line has a use for."""
    columns = [str(at) for each in topics for at in each.headings.values() if sheet.is_free(at)]
    tables = (table for topic in topics for table in topic.worksheets.values())
    return some([*columns, *(f"the worksheet {shown(table.title)}" for table in tables)])


def _picked(table: Mapping[str, _Value], *names: str) -> dict[str, _Value]:
    return {name: table[name] for name in names if name in table}


def _timed(
    sheet: Sheet, headings: dict[str, Heading], worksheets: dict[str, Sheet], idle: str = ""
) -> Topic:
    """With the columns that give its times a spread."""
    by_product = [Column(name) for name in headings if product_of(name)]
    words: dict[str, tuple[str, ...]] = {
        name: _OTHER_WORDS[name] for name in headings if name in _OTHER_WORDS
    }
    for name in headings:
        if product := product_of(name):
            words[name] = (product, f"cycle time {product}")
    spreads = [column for name in words for column in spread_columns(name, *words[name])]
    matches = sheet.candidates(spreads) if spreads else {}
    found = {
        name: at for name in matches if (at := next(filter(sheet.is_free, matches[name]), None))
    }
    columns = (*by_product, *(column for column in spreads if column.name in found))
    return Topic(headings | found, worksheets, columns, idle)


def _hours(sheet: Sheet, headings: dict[str, Heading], worksheets: dict[str, Sheet]) -> Topic:
    if SHIFTS not in worksheets:
        return Topic({})
    named = _picked(headings, "shift")
    if named and _units.key(named["shift"].text) == "shifts":
        cells = [cell for cell in sheet.cells_under(named["shift"]) if cell.readable]
        if all(cell.empty or cell.text().isdigit() for cell in cells):
            named = {}  # it counts them
    return Topic(named, _picked(worksheets, SHIFTS))


def _people(
    sheet: Sheet, headings: dict[str, Heading], worksheets: dict[str, Sheet], warnings: list[str]
) -> Topic:
    columns, listed = _picked(headings, *CREW_COLUMNS), _picked(worksheets, CREWS)
    names = crew_names([cell for at in columns.values() for cell in sheet.cells_under(at)])
    if table := listed.get(CREWS):
        own = crew_names([row["crew"] for row in table.rows])
        counts_things = _units.key(table.headings["heads"].text) in VAGUE_HEADS
        if not columns or (counts_things and set(own).isdisjoint(names)):
            warnings.append(
                f"Left out the worksheet {shown(table.title)}, since no station names a crew of "
                'it in a column such as "Operator" or "Repair crew".'
            )
            listed = {}
    if not columns:
        return Topic({})
    idle = ""
    if [*columns] == ["operator"] and not listed:
        pairs = zip(sheet.rows, sheet.cells_under(columns["operator"]), strict=True)
        names = crew_names([cell for row, cell in pairs if is_timed(row)])
        idle = "no two stations share an operator" if len(set(names)) == len(names) else ""
    return _timed(sheet, columns | _picked(headings, "priority", "walk"), listed, idle)


def _products(
    sheet: Sheet, headings: dict[str, Heading], worksheets: dict[str, Sheet], warnings: list[str]
) -> Topic:
    """Products count where they differ, in their times or by a changeover."""
    known: dict[str, str] = {}
    if PRODUCTS in worksheets:
        with suppress(InputError):  # which reading the products will raise again
            known = listed_products(worksheets[PRODUCTS])
    times = dict(_product_times(sheet, known, warnings))
    changeover, tables = _picked(headings, "changeover"), _picked(worksheets, PRODUCTS, CHANGEOVERS)
    topic = _timed(sheet, times | changeover, tables)
    if times or (PRODUCTS in tables and (changeover or CHANGEOVERS in tables)):
        return topic
    if changeover or tables:
        reason = (
            'no column such as "CT A" or "Changeover" tells the products apart'
            if PRODUCTS in tables
            else 'changeovers need products, from columns such as "CT A" or a worksheet "Products"'
        )
        warnings.append(f"Left out {in_words([topic], sheet)}, since {reason}.")
    return Topic({})


def _product_times(
    sheet: Sheet, known: Mapping[str, str], warnings: list[str]
) -> Iterator[tuple[str, Heading]]:
    """Beside a plain cycle time, "CT 2024" is no product unless a worksheet lists it."""
    labelled: dict[str, tuple[str, Heading]] = {}
    has_times, has_plain_times = False, any(map(is_timed, sheet.rows))
    for label, heading in filter(None, (labelled_time(at, known) for at in sheet.ignored)):
        cells = [cell for cell in sheet.cells_under(heading) if not cell.empty]
        amounts = any(cell.readable and cell.holds_an_amount for cell in cells)
        name = known.get(_units.folded(label))
        if name or ((amounts or not cells) and not _NO_PRODUCT.search(_units.plain(label))):
            labelled.setdefault(_units.folded(label), (name or label, heading))
            has_times = has_times or amounts
    if known:
        taken = [key for key in labelled if key in known]
    elif has_plain_times:
        taken = [key for key in labelled if is_letter(key) or _SAYS_PRODUCT.fullmatch(key)]
    else:
        taken = list(labelled)
    if not has_times or (len(taken) == 1 and not known):
        taken = []
    others = [str(heading) for key, (_, heading) in labelled.items() if key not in taken]
    if others and has_times and known and not (taken or has_plain_times):
        products = some([*map(shown, known.values())])
        problem = f"the cycle times must be those of the products {products}, got {some(others)}"
        raise InputError(problem, sheet.place)
    if others and has_times:
        warnings.append(
            f'Took no product from {some(others)}. To have one, list it in a worksheet "Products".'
        )
    return ((column_for(labelled[key][0]), labelled[key][1]) for key in taken)
