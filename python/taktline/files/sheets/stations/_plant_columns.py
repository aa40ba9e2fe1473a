"""The columns that make a sheet a plant's, and whether a sheet's columns are what they seem.

Sheets of lines have columns with the same headings: feed rates under "Feeds", dates under "Next".
So a column is taken only if its cells bear its heading out.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ...._errors import InputError
from .. import _units
from .._cells import Cell, Heading
from .._table import Column, Row, Sheet
from ._line_columns import column
from ._line_rows import CREW_COLUMNS, is_timed
from ._next_cells import Names
from ._plant_limits import is_limit

ROUTING = ("next", "rework_to", "reject_to")
WALK = "walk time,walking,walking time,wegzeit,temps de marche,desplazamiento"
SHIFT = "shifts,calendar,shift pattern,shift model,schicht,schichtmodell,calendrier,horaire,turno"
MERGE, ASSEMBLE, ASSEMBLE_EACH = "merge", "assemble", "assemble each"

_Fits = Callable[[list[Cell], Names], bool]


# For each column of words, what they mean.
WORDS = {
    "joins": _units.by_word(
        {
            ASSEMBLE: "assemble,assembly,assembled,assembles,montage,montieren,assemblage,"
            "assembler,ensamblar,ensamblaje,montaje",
            MERGE: "merge,merged,merges,zusammenführen,zusammenführung,fusion,fusionner,confluir",
            ASSEMBLE_EACH: ASSEMBLE_EACH,
        }
    ),
    "kind": _units.by_word(
        {"buffer": "buffer,conveyor,belt,queue,store,puffer,band,tampon,convoyeur"}
    ),
    "blocking": _units.by_word({"after": "after,bas", "before": "before,bbs"}),
    "accumulating": _units.by_word(
        {"yes": "yes,y,true,1,ja,oui,sí", "no": "no,n,false,0,nein,non"}
    ),
}

# What a column of operators says of a machine that needs none.
NOBODY = frozenset(("auto", "automatic", "automated", "unattended", "unmanned", "nobody"))
_VAGUE_LOADS = ("load", "loading")
_TICKS = frozenset(("x", "manual", *WORDS["accumulating"]))


@dataclass(frozen=True)
class _Further:
    """`fits` judges the cells under a heading. With `beside`, one of those columns is needed."""

    column: Column
    fits: _Fits
    beside: tuple[str, ...] = ()


def _names_rows(cells: list[Cell], names: Names) -> bool:
    return names.are_in(cells)


def _mostly(test: Callable[[Cell], bool], telling: Callable[[Cell], bool] = bool) -> _Fits:
    """Half of the filled cells must pass the `test`, and one of those must be `telling`."""

    def fits(cells: list[Cell], _: Names) -> bool:
        filled = [cell for cell in cells if not cell.empty]
        passed = [cell for cell in filled if cell.readable and test(cell)]
        return 2 * len(passed) >= len(filled) and any(map(telling, passed))

    return fits


def _words(name: str) -> _Fits:
    return _mostly(lambda cell: _units.key(cell.text()) in WORDS[name])


def _unlike(*idle: str) -> Callable[[Cell], bool]:
    def telling(cell: Cell) -> bool:
        return re.sub(r"[.,:]0+\b|\D+$", "", cell.text()).replace("00", "0", 1) not in idle

    return telling


def _numbers(*idle: str) -> _Fits:
    """A column that holds only the `idle` numbers says nothing that a line does not."""
    return _mostly(lambda cell: cell.holds_an_amount, _unlike(*idle))


def _is_a_time(cell: Cell) -> bool:
    """Under "Load" may stand a weight or a utilisation. A time has a unit, or a plain heading."""
    try:
        return bool(cell.duration().unit) or _units.key(cell.heading.text) not in _VAGUE_LOADS
    except InputError:
        return False


def _names_a_crew(cell: Cell) -> bool:
    """A number of people is no name, nor is a word that only says whether there are any."""
    return not cell.holds_an_amount and _units.key(cell.text()) not in _TICKS


_CREWS = _mostly(_names_a_crew, lambda cell: _units.key(cell.text()) not in NOBODY)


def _further(
    name: str, synonyms: str, fits: _Fits, *beside: str, numbers: bool = False
) -> _Further:
    return _Further(column(name, synonyms, ranked=not numbers), fits, beside)


_FURTHER = (
    _further(
        "next",
        "next station,feeds,goes to,next op,next operation,next step,next machine,next process,"
        "feeds into,feeds to,goes into,flows to,route to,send to,successor,successors,destination,"
        "downstream,to,nachfolger,nächste station,weiter zu,suivant,poste suivant,siguiente,"
        "destino",
        _names_rows,
    ),
    _further(
        "rework_to",
        "rework goes to,rework at,rework station,repair at,nacharbeit an,nacharbeit zu,"
        "retouche vers,retrabajo a",
        _names_rows,
    ),
    _further(
        "reject_to",
        "rejects to,rejects go to,reject goes to,reject station,fail to,on fail,ausschuss an,"
        "rebut vers,rechazo a",
        _names_rows,
    ),
    _further("joins", "join,join type,junction,verknüpfung,jonction,unión", _words("joins")),
    _further(
        "quantity",
        "quantity per assembly,qty per assembly,pieces per assembly,parts per assembly,qty per,"
        "per assembly,qty,usage,menge,quantité,cantidad",
        _numbers(),
        *("next", "joins"),
        numbers=True,
    ),
    _further(
        "batch_size",
        "batch,max batch,max batch size,batch capacity,parts per batch,oven load,chargengröße,"
        "taille de fournée,tamaño de hornada",
        _numbers("0", "1"),
        numbers=True,
    ),
    _further("min_batch", "min batch size,minimum batch", _numbers(), "batch_size", numbers=True),
    _further("batch_wait", "max batch wait,batch timeout", _numbers(), "batch_size", numbers=True),
    _further(
        "transit",
        "transit time,conveyor time,travel time,transport time,transportzeit,förderzeit,"
        "temps de transit,temps de transport,tiempo de tránsito,tiempo de transporte",
        _numbers("0"),
        numbers=True,
    ),
    _further("accumulating", "accumulates", _words("accumulating"), "transit"),
    _further("prefer", "first from", _names_rows, *ROUTING),
    _further("blocking", "blocking rule", _words("blocking"), *ROUTING),
    _further("limit", "limits,wip limit,conwip", _mostly(is_limit), *ROUTING),
    _further(
        "operator",
        "operator crew,operated by,crew,operators,worker,workers,team,attended by,bediener,werker,"
        "mitarbeiter,opérateur,operario,operador",
        _CREWS,
    ),
    _further(
        "repair_crew",
        "repaired by,repair team,maintenance crew,maintenance team,repairer,fitter,mechanic,"
        "instandhalter,instandhaltungsteam,équipe de maintenance,equipo de mantenimiento",
        _CREWS,
    ),
    _further(
        "setup_crew",
        "changeover crew,setup team,changeover team,set up by,changeover by,setter,einrichter,"
        "rüster,régleur,preparador",
        _CREWS,
    ),
    _further(
        "load_time",
        "loading time,load,loading,load unload,load unload time,load and unload,beladezeit,"
        "einlegezeit,temps de chargement,tiempo de carga",
        _mostly(_is_a_time, _unlike("0")),
        numbers=True,
    ),
    _further(
        "changeover",
        "changeover time,setup,setup time,co,co time,rüstzeit,umrüstzeit,changement de série,"
        "temps de changement,temps de réglage,tiempo de cambio,tiempo de preparación",
        _numbers("0"),
        numbers=True,
    ),
    _further(
        "priority", "prio,priorität,priorité,prioridad", _numbers(), *CREW_COLUMNS, numbers=True
    ),
    _further("walk", WALK, _numbers("0"), "operator", numbers=True),
    _further("shift", SHIFT, _mostly(bool)),
)
_KIND = column("kind", "type,row type,typ,art,tipo", ranked=True)
_LABEL = column(
    "id", "op,op no,operation,station id,machine id,step,no,nr,#,number,code,seq", ranked=True
)

PLANT_COLUMNS = (*(each.column for each in _FURTHER), _KIND, _LABEL)


def plant_headings(sheet: Sheet) -> dict[str, Heading]:
    """Those of PLANT_COLUMNS that a sheet has, which was read with the columns of a line."""
    found = sheet.candidates(PLANT_COLUMNS)
    taken: dict[str, Heading] = {}
    if not any(found[each.column.name] for each in _FURTHER) and not found["kind"]:
        return taken
    labels = [row["name"] for row in sheet.rows]
    names = spelt_as(labels, labels)
    routing = [sheet.cells_under(at) for name in ROUTING for at in found[name]]
    if routing and not any(map(names.are_in, routing)):
        # The rows may be called by their numbers, in a column beside their names.
        for heading in filter(sheet.is_free, found["id"]):
            cells = sheet.cells_under(heading)
            if _tell_apart(cells, labels) and any(
                map((by_id := spelt_as(cells, labels)).are_in, routing)
            ):
                taken["id"], names = heading, by_id
                break
    for each in _FURTHER:
        name = each.column.name
        if each.beside and taken.keys().isdisjoint(each.beside):
            continue
        # On a line "quantity" counts machines, so that heading may be taken already.
        usable = (at for at in found[name] if name == "quantity" or sheet.is_free(at))
        if best := next((at for at in usable if each.fits(sheet.cells_under(at), names)), None):
            taken[name] = best
    for heading in found["kind"]:
        if any(map(is_buffer, sheet.rows, sheet.cells_under(heading))):
            taken.setdefault("kind", heading)
    return taken


def _tell_apart(words: list[Cell], labels: list[Cell]) -> bool:
    """Whether each named row has one word, which no other has. Further failure modes repeat it."""
    pairs = {
        (word.text(), label.text())
        for word, label in zip(words, labels, strict=True)
        if word.readable and label.readable and not label.empty and _units.key(word.text())
    }
    return len(pairs) == len(dict(pairs)) > 1


def spelt_as(words: list[Cell], labels: list[Cell]) -> Names:
    """The rows with these `labels`, called by those `words`. An unnamed row has its number."""
    spellings = {}
    for number, (word, label) in enumerate(zip(words, labels, strict=True), 1):
        name = (label.readable and label.text()) or f"station {number}"
        spellings[name] = name
        if word.readable and not (word.empty or label.empty):
            spellings.setdefault(word.text(), name)
    return Names(spellings)


def is_buffer(row: Row, kind: Cell) -> bool:
    """A conveyor that has a cycle time is a station, as it is on a line."""
    return not is_timed(row) and kind.readable and _units.key(kind.text()) in WORDS["kind"]
