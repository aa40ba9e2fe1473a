"""What each row of a plant's sheet says by itself, before the rows are connected."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .... import _values
from ...._wording import shown
from ....models._batch import Batch
from ....models._routes import EXIT, MOST_PIECES, SCRAP
from ....models._station import Station
from .. import _units
from .._cells import Cell
from .._table import Row
from ._cell_rules import blaming, checked, time_from_zero
from ._further_times import further_time
from ._line_reading import buffer_size, station_from
from ._line_rows import FAILURE_COLUMNS, TASK_COLUMNS
from ._next_cells import Names, Onward
from ._plant_columns import WORDS, is_buffer, spelt_as

TIME_COLUMNS = ("transit", "batch_wait")

# The columns that send a share elsewhere, each with the field that it takes by choice.
_SHARES = {"rework_to": "rework", "reject_to": "scrap"}
_OF_A_STATION = (*FAILURE_COLUMNS, *_SHARES, "scrap", "rework", "batch_size", "joins", "blocking")
_FOR_REWORK = ("reject", "defect", "rechazo")  # such parts are not plainly thrown away


@dataclass(frozen=True)
class Reject:
    """Parts that go straight from a server to `target`.

    `share` is of those that leave the server for another place, and `cell` names the target.
    """

    target: str
    share: Fraction
    cell: Cell


@dataclass(frozen=True)
class Step:
    """A station and the buffer after it. `station` is None in a row that is only a buffer.

    `buffer` has the fields of a `Buffer` other than its name and its neighbours.
    """

    name: str
    row: Row
    station: Station | None
    buffer: dict[str, Any]
    onward: Onward
    rejects: tuple[Reject, ...]
    joins: str | None
    prefer: tuple[str, ...]

    @property
    def number(self) -> int:
        """That of its row in the sheet."""
        return self.row["name"].row

    @property
    def quantity(self) -> int | None:
        return _pieces(self.row["quantity"])


def steps_from(groups: list[list[Row]], unit: str | None) -> dict[str, Step]:
    """By their names, in the order of the rows."""
    rows = [_with_tasks(group) for group in groups]
    labels = _labels(rows)
    names = spelt_as([row["id"] for row in rows], [row["name"] for row in rows])
    buffers = {name for name, row in zip(labels, rows, strict=True) if is_buffer(row, row["kind"])}
    steps = {}
    for row, group, name, below in zip(rows, groups, labels, [*labels[1:], EXIT], strict=True):
        routed = row["next"].heading.index is not None
        onward = names.onward(row["next"]) if routed else Onward((below,))
        station: Station | None = None
        rejects: tuple[Reject, ...] = ()
        if name in buffers:
            _check_buffer_row(group, onward)
        else:
            station, rejects = _rerouted(
                _station([row, *group[1:]], name, unit), row, names, onward
            )
        buffer = _buffer(row, unit, onward, buffers, last=below == EXIT)
        prefer = () if row["prefer"].empty else names.onward(row["prefer"]).targets
        steps[name] = Step(name, row, station, buffer, onward, rejects, _word(row, "joins"), prefer)
    return steps


def _with_tasks(rows: list[Row]) -> Row:
    """A station's own row. Its people may also stand in the rows of its further failure modes."""
    row = dict(rows[0])
    is_station = not is_buffer(row, row["kind"])
    for column, cell in ((c, each[c]) for each in rows for c in TASK_COLUMNS if not each[c].empty):
        if is_station and row[column].empty:
            row[column] = cell
        elif not is_station or cell.content != row[column].content:
            reason = "a station has only one" if is_station else "the row is only a buffer"
            cell.source.warnings.append(
                f"Ignored column {cell.heading} in row {cell.row}, since {reason}."
            )
    return row


def _labels(rows: list[Row]) -> list[str]:
    labels: dict[str, None] = {}
    for number, row in enumerate(rows, 1):
        cell = row["name"]
        name = checked(cell, _values.text, cell.text() or f"station {number}")
        if name in (EXIT, SCRAP):
            raise cell.error(f"{shown(name)} is reserved for parts that leave a plant; rename it")
        if name in labels:
            raise cell.error(f"two rows are called {shown(name)}; give each a name of its own")
        labels[name] = None
    return list(labels)


def _word(row: Row, column: str) -> str | None:
    if (cell := row[column]).empty:
        return None
    meaning = WORDS[column].get(_units.key(cell.text()), cell.text())
    return checked(cell, _values.one_of(*dict.fromkeys(WORDS[column].values())), meaning)


def _pieces(cell: Cell) -> int | None:
    return None if cell.empty else checked(cell, _values.whole(1, MOST_PIECES), cell.number())


def _station(rows: list[Row], name: str, unit: str | None) -> Station:
    row = rows[0]
    fields: dict[str, Any] = {
        "name": name,
        "load_time": further_time(row, "load_time", unit),
        "setup_time": further_time(row, "changeover", unit),
    }
    if not row["priority"].empty:
        fields["priority"] = row["priority"].number()
    if blocking := _word(row, "blocking"):
        fields["blocking"] = blocking
    if row["batch_size"].text() != "0" and (most := _pieces(row["batch_size"]) or 1) > 1:
        least = _pieces(row["min_batch"])
        wait = None if row["batch_wait"].empty else time_from_zero(row, "batch_wait", unit)
        with blaming(row["min_batch"]):
            fields["batch"] = Batch(most=most, least=least, wait=wait)
    return station_from(rows, unit).replace(**fields)


def _check_buffer_row(rows: list[Row], onward: Onward) -> None:
    for cell in (row[column] for row in rows for column in _OF_A_STATION):
        if not cell.empty and WORDS["joins"].get(_units.key(cell.text())) != "merge":
            raise cell.broken("empty in a row that is only a buffer")
    if onward.how == "each":
        raise rows[0]["next"].broken('without "+", since only a station can split a part')


def _buffer(
    row: Row, unit: str | None, onward: Onward, buffers: set[str], *, last: bool
) -> dict[str, Any]:
    cell, alone = row["buffer"], is_buffer(row, row["kind"])
    transit = 0.0 if row["transit"].empty else time_from_zero(row, "transit", unit)
    leaves = set(onward.targets) <= {EXIT, SCRAP}
    size: float = 0
    if alone or transit:
        size = buffer_size(cell, "for a buffer") if alone or not cell.empty else 0
        if transit and not size:
            raise cell.broken("at least 1 beside a transit time: the parts that the conveyor holds")
    elif leaves:
        if not cell.empty and cell.text() != "0":
            cell.source.warnings.append(f"Ignored the buffer in row {cell.row}, before the exit.")
    elif cell.empty and last:
        cell.source.warnings.append(f"The empty buffer in row {cell.row} was taken as 0 places.")
    elif not cell.empty or not all(t in buffers or t in (EXIT, SCRAP) for t in onward.targets):
        size = buffer_size(cell, "after every station that leads to another")
    accumulating = not transit or _word(row, "accumulating") != "no"
    return {"size": size, "transit_time": transit, "accumulating": accumulating}


def _rerouted(
    station: Station, row: Row, names: Names, onward: Onward
) -> tuple[Station, tuple[Reject, ...]]:
    """A share that goes elsewhere is no longer the station's own `rework` or `scrap`."""
    kept = {field: Fraction(str(getattr(station, field))) for field in _SHARES.values()}
    sent: list[tuple[str, Fraction, Cell]] = []
    columns = [column for column in _SHARES if not row[column].empty]
    for column in columns:
        target, *others = (found := names.onward(cell := row[column])).targets
        if others or found.shares:
            raise cell.broken("one station")
        field = _share_field(station, row, column, alone=len(columns) == 1)
        share = Fraction(str(getattr(station, field)))
        kept[field] -= share
        if target in (station.name, SCRAP):
            kept["scrap" if target == SCRAP else "rework"] += share
        elif onward.how == "each":
            raise cell.error(
                'a station that splits its parts with "+" cannot also send some elsewhere; '
                "give the test and the split a row each"
            )
        else:
            sent.append((target, share, cell))
    leaving = 1 - sum(kept.values())
    rejects = tuple(Reject(target, share / leaving, cell) for target, share, cell in sent)
    return station.replace(**{field: float(share) for field, share in kept.items()}), rejects


def _share_field(station: Station, row: Row, column: str, *, alone: bool) -> str:
    """Whether the share that a column sends is the station's "rework" or its "scrap"."""
    given = {
        "rework": not row["rework"].empty,
        "scrap": not (row["scrap"].empty and row["yield"].empty),
    }
    own = _SHARES[column]
    other = "scrap" if own == "rework" else "rework"
    heading = _units.key(row["scrap"].heading.text)
    # Beside a column of its own for rework, scrap is scrap.
    plain_scrap = row["rework"].heading.index is not None and not heading.startswith(_FOR_REWORK)
    may_borrow = alone and given[other] and not (other == "scrap" and plain_scrap)
    if may_borrow and not getattr(station, own) and (getattr(station, other) or not given[own]):
        return other
    if not given[own]:
        shares = (row[c] for c in (own, other, "yield") if row[c].heading.index is not None)
        raise next(shares, row[own]).broken(
            f"the share of the parts that go to {shown(row[column].text())}"
        )
    return own
