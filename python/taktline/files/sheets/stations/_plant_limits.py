"""The column of a plant's limits. All rows with "loop: 8" hold at most 8 parts together."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal

from ...._wording import shown
from ....models.plant._places import Limit
from .. import _units
from .._cells import Cell
from ._cell_rules import blaming

Role = Literal["station", "buffer"]
Owner = tuple[str, Role]  # the row that a place comes from, and which part of that row it is

_ENTRY = re.compile(r"([^:=\d][^:=]*)[:=] ?(\d{1,9})(?: ?\((station|buffer)(?: only)?\))?")


def _entries(cell: Cell) -> list[re.Match[str] | None]:
    return [_ENTRY.fullmatch(_units.folded(part)) for part in re.split("[,;\n]", cell.text())]


def is_limit(cell: Cell) -> bool:
    return any(_entries(cell))


def limits_from(cells: Mapping[str, Cell], owners: Mapping[str, Owner]) -> list[tuple[Cell, Limit]]:
    """Each with its first cell. `cells` are by the rows' names, and `owners` by the places'."""
    found: dict[str, tuple[Cell, int, set[tuple[str, str]]]] = {}
    for name, cell in cells.items():
        for entry in [] if cell.empty else _entries(cell):
            if not entry:
                raise cell.broken('a name and a number of parts, such as "loop: 8"')
            label, count = entry[1].strip(), int(entry[2])
            first, parts, members = found.setdefault(label, (cell, count, set()))
            if count != parts:
                raise cell.broken(f"{parts:,} parts for {shown(label)}, as in row {first.row}")
            members.update(
                (name, role) for role in ("station", "buffer") if entry[3] in (None, role)
            )
    limits = []
    for label in sorted(found, key=lambda label: (len(label), label)):  # "loop 9" before "loop 10"
        cell, parts, members = found[label]
        over = [place for place, owner in owners.items() if owner in members]
        if not over:
            raise cell.error(f"{shown(label)} is only over buffers that have no places")
        with blaming(cell):
            limits.append(
                (cell, Limit(parts=parts, over=over if len(over) < len(owners) else None))
            )
    return limits


def limit_cells(limits: Iterable[Limit], owners: Mapping[str, Owner]) -> dict[str, str]:
    """The text for each row that a limit is over."""
    roles: dict[str, set[Role]] = {}
    for name, role in owners.values():
        roles.setdefault(name, set()).add(role)
    entries: dict[str, list[str]] = {}
    for number, limit in enumerate(limits, 1):
        members = {owners[place] for place in limit.over or owners}
        for name, role in members:
            whole = all((name, other) in members for other in roles[name])
            if not whole or role == max(roles[name]):
                entry = f"loop {number}: {limit.parts}" + ("" if whole else f" ({role} only)")
                entries.setdefault(name, []).append(entry)
    return {name: "; ".join(texts) for name, texts in entries.items()}
