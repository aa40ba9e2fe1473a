"""The worksheets beside the stations, and whether each is what its title says.

Workbooks have a roster under "Shifts" and a price list under "Products". So a worksheet is taken
only if its header and its cells bear its title out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from ...._errors import InputError
from ...._wording import shown
from .. import _units
from .._cells import Cell
from .._table import Column, Row, Sheet
from ._clock_cells import spans_in, time_of_day
from ._further_times import spread_columns
from ._line_columns import column, is_work_time
from ._plant_columns import SHIFT, WALK
from ._products import EQUAL

CREWS, SHIFTS, PRODUCTS, CHANGEOVERS = "Crews", "Shifts", "Products", "Changeovers"
VAGUE_HEADS = ("count", "number", "qty", "quantity", "anzahl", "capacity")

_MOST_DATES = 2  # on which the shifts of one day begin


@dataclass(frozen=True)
class _Kind:
    """Half of its rows must pass the `test`, which asks for what the `rule` says."""

    titles: str
    columns: tuple[Column, ...]
    test: Callable[[Row], bool]
    rule: str


def _name(name: str, synonyms: str, *, required: bool = False) -> Column:
    return replace(column(name, synonyms, ranked=True), required=required)


def _passes(read: Callable[[Cell], object], cell: Cell) -> bool:
    try:
        read(cell)
    except InputError:
        return False
    return True


def _is_amount(cell: Cell) -> bool:
    return cell.readable and cell.holds_an_amount


def _is_shift(row: Row) -> bool:
    timed = _passes(time_of_day, row["from"]) or _passes(time_of_day, row["to"])
    return timed or _passes(spans_in, row["hours"]) or _is_amount(row["period"])


def _has_mix(row: Row) -> bool:
    share = row["share"]
    is_equal = share.readable and _units.key(share.text()) == EQUAL
    return is_equal or _is_amount(share) or _is_amount(row["campaign_size"])


_KINDS = {
    CREWS: _Kind(
        "crews,crew,resources,people,staff,staffing,operators,teams,labour,labor,personnel,"
        "personal,ressourcen,ressources,recursos",
        (
            _name(
                "crew",
                "crew name,team,resource,group,role,operator,name,gruppe,ressource,équipe,equipo",
                required=True,
            ),
            replace(
                column(
                    "heads",
                    "headcount,size,crew size,people,persons,staff,heads per shift,köpfe,personen,"
                    "effectif,personas",
                    ",".join(VAGUE_HEADS),
                ),
                required=True,
            ),
            _name("shift", SHIFT),
            column("walk", WALK),
            *spread_columns("walk", "walk time"),
        ),
        lambda row: _is_amount(row["heads"]),
        "a number of heads",
    ),
    SHIFTS: _Kind(
        "shifts,shift,shift plan,shift pattern,shift model,calendar,calendars,hours,working hours,"
        "schichten,schichtplan,schichtmodell,horaires,turnos",
        (
            _name("shift", "shift name,name,schicht,poste,équipe,turno"),
            _name("calendar", "calendar name,pattern,shift pattern,kalender,calendrier,calendario"),
            _name("days", "day,weekdays,weekday,working days,tage,wochentage,jours,días"),
            _name(
                "from", "start,start time,shift start,begin,starts,von,beginn,début,de,desde,inicio"
            ),
            _name("to", "end,end time,shift end,until,finish,ends,bis,ende,fin,à,hasta"),
            _name("hours", "working hours,times,time,from to,arbeitszeit,horaire,horario"),
            _name("breaks", "break,break times,break time,pauses,pause,pausen,pausas,descansos"),
            column("period", "repeats every,periode"),
            _name("default", "plant default"),
        ),
        _is_shift,
        'times of day in columns "From" and "To"',
    ),
    PRODUCTS: _Kind(
        "products,product,product mix,mix,models,variants,campaigns,sequence,produkte,varianten,"
        "produits,productos",
        (
            _name(
                "product",
                "product name,model,variant,name,part,item,sku,type,produkt,produit,producto",
                required=True,
            ),
            column(
                "share",
                "mix,product mix,mix share,share of mix,anteil,proportion,proporción",
                "demand,volume,bedarf,demande,demanda",
            ),
            column(
                "campaign_size",
                "campaign,campaign length,run length,run size,parts per campaign,kampagne",
                "lot size,batch size,lot,batch,losgröße,taille de lot,tamaño de lote",
            ),
        ),
        _has_mix,
        'a number in a column "Share" or "Campaign size"',
    ),
    CHANGEOVERS: _Kind(
        "changeovers,changeover,changeover matrix,changeover times,setups,setup,setup matrix,"
        "setup times,rüstmatrix,rüstzeiten",
        (
            _name("station", "machine,operation,op,maschine,poste,estación"),
            _name("from", "from product,from to,von,von nach,de", required=True),
            _name("to", "to product,nach,vers"),
            column("changeover", "changeover time,setup,setup time,rüstzeit", "time,duration"),
            *spread_columns("changeover", "setup"),
        ),
        lambda row: not row["from"].empty,
        'a product in the column "From"',
    ),
}
_TITLES = _units.by_word({name: kind.titles for name, kind in _KINDS.items()})


def is_aside(title: str, columns: set[str]) -> bool:
    """Whether a worksheet with these of a line's columns is one of these, and has no stations."""
    return _units.key(title) in _TITLES and not any(map(is_work_time, columns))


def worksheets_beside(sheet: Sheet) -> tuple[dict[str, Sheet], list[str]]:
    """The tables by their kinds, and warnings that say why others with such titles are none."""
    found: dict[str, Sheet] = {}
    warnings = []
    for title in sheet.other_titles:
        if (name := _TITLES.get(_units.key(title))) and name not in found:
            try:
                found[name] = _borne_out(sheet.beside(title, _KINDS[name].columns), _KINDS[name])
            except InputError as error:
                warnings.append(
                    f"Worksheet {shown(title)} was not taken for the plant's {name.lower()}: "
                    f"{error.problem}."
                )
    return found, warnings


def _borne_out(sheet: Sheet, kind: _Kind) -> Sheet:
    # Titles, totals and remarks fill one cell of their rows.
    rows = [row for row in sheet.rows if sum(not cell.empty for cell in row.values()) > 1]
    passed = sum(map(kind.test, sheet.rows))
    if not passed or 2 * passed < len(rows):
        raise InputError(f"most of its rows must have {kind.rule}, got {passed:,} that do")
    starts = (row["from"].raw for row in rows if "from" in row and row["from"].readable)
    dates = {start.date() for start in starts if isinstance(start, datetime)}
    if len(dates) > _MOST_DATES:
        raise InputError(f"it must hold hours that repeat, got a list of {len(dates):,} dates")
    return sheet
