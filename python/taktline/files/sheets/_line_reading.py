"""A line from a sheet with one row a station."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeVar

from ... import _values
from ..._distributions import Distribution, fit
from ..._distributions._times import FAMILIES
from ..._errors import InputError
from ..._wording import counted, listed, shown, some
from ...models._line import Line
from ...models._station import MOST_SERVERS, Failure, Station
from . import _units
from ._cells import Cell, Duration
from ._line_rows import station_rows
from ._table import Row, Sheet

DISTRIBUTIONS = ("constant", "exponential", "erlang", "gamma", "lognormal", "weibull")

_TIME_COLUMNS = ("cycle_time", "rate", "sd", "mttf", "mtbf", "mttr")
_ENDLESS = ("inf", "infinite", "infinity", "unlimited", "never", "\u221e", "unbegrenzt", "illimite")
_ROUNDING = 0.02  # how far two columns that say the same thing may differ

_Value = TypeVar("_Value")


def line_from(sheet: Sheet) -> Line:
    """Adds to the sheet's notes and warnings."""
    if not sheet.headings.keys() & {"cycle_time", "rate"}:
        got = [str(heading) for heading in (*sheet.headings.values(), *sheet.ignored)]
        problem = f'a column "cycle_time" or "rate" is missing, got {some(got)}'
        raise InputError(problem, sheet.place)
    groups = station_rows(sheet)
    if not groups:
        raise InputError("has no stations below its header", sheet.place)
    rows = [row for group in groups for row in group]
    unit = _line_unit(rows)
    stations = [_station(group, unit) for group in groups]
    buffers = [_buffer(group[0]["buffer"]) for group in groups[:-1]]
    if not (last := groups[-1][0]["buffer"]).empty and last.text() != "0":
        sheet.warnings.append(f"Ignored the buffer in row {last.row}, after the last station.")
    units = f"times are in {unit}" if unit else "all times are taken to be in one unit"
    sheet.notes.append(f"Found {counted(len(stations), 'station')}; {units}.")
    servers = sheet.headings.get("servers")
    if servers and _units.key(servers.text) in ("qty", "quantity", "count", "anzahl"):
        sheet.warnings.append(f"Column {servers} was taken to count parallel machines.")
    if "mtbf" in sheet.headings:
        sheet.notes.append("MTBF is taken as the working time between failures, without repairs.")
    if any(station.servers > 1 for station in stations):
        sheet.notes.append("Times and rates are those of one server.")
    name = _line_name(rows)
    try:
        return Line(stations, buffers, name=name, time_unit=unit)
    except InputError as error:
        raise InputError(error.problem, (*sheet.place, *error.place)) from None


@contextmanager
def _blaming(cell: Cell) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise cell.error(error.problem if isinstance(error, InputError) else str(error)) from None


def _checked(cell: Cell, rule: Callable[[Any], _Value], value: object) -> _Value:
    with _blaming(cell):
        return rule(value)


def _endless(cell: Cell) -> bool:
    return _units.plain(cell.text()) in _ENDLESS


def _line_name(rows: list[Row]) -> str | None:
    cells = [row["line_name"] for row in rows if row["line_name"].content]
    for cell in cells:
        if cell.text() != cells[0].text():
            raise cell.broken(f"{shown(cells[0].text())} as above, since a sheet holds one line")
    return cells[0].text() if cells else None


def _duration(row: Row, column: str) -> Duration:
    duration = row[column].period() if column == "rate" else row[column].duration()
    if duration.unit or (cell := row["time_unit"]).empty:
        return duration
    if (unit := _units.time_unit(cell.text())) is None:
        raise cell.broken(listed(_units.SECONDS))
    return Duration(duration.amount, unit)


def _line_unit(rows: list[Row]) -> str | None:
    """That of the cycle times. Either every time has a unit, or none has."""
    times = [
        (row[column], _duration(row, column))
        for column in _TIME_COLUMNS
        for row in rows
        if not row[column].empty and not _endless(row[column])
    ]
    example, unit = next(((cell, time.unit) for cell, time in times if time.unit), (None, None))
    if example is None:
        return None
    for cell, time in times:
        if time.amount and not time.unit:
            raise cell.error(
                f"{shown(cell.text())} is ambiguous: it has no unit, while column "
                f"{example.heading} has one in row {example.row}; "
                'give every time a unit, in its cell or its heading, as in "MTTR (min)"'
            )
    return _units.time_unit(example.heading.unit) or unit


def _time(row: Row, column: str, unit: str | None) -> float:
    duration = _duration(row, column)
    if duration.amount <= 0:
        raise row[column].broken("positive")
    return _checked(row[column], _values.positive, duration.to(unit))


def _agreed(values: list[tuple[Cell, float]], what: str) -> float:
    """The first of several columns that give one quantity, if the others bear it out."""
    (first, value), *others = values
    for cell, other in others:
        if not math.isclose(value, other, rel_tol=_ROUNDING):
            raise cell.error(
                f"gives {what} of {other:.4g}, but column {first.heading} gives {value:.4g}; "
                "keep one of them"
            )
    return value


def _share(cell: Cell, *, near_one: bool = False) -> float:
    share = cell.share()
    if not 0 <= share <= 1:
        raise cell.broken("from 0 to 1, or from 0% to 100% with the sign in the cell or heading")
    if (
        near_one
        and 0 < share <= 0.01
        and not cell.says_percent
        and _units.is_percent(cell.heading.unit)
    ):
        raise cell.error(f"{cell.text()} is ambiguous under a heading in percent; add a % sign")
    return share


def _work_time(row: Row, unit: str | None) -> Distribution:
    means = [(row[c], _time(row, c, unit)) for c in ("cycle_time", "rate") if not row[c].empty]
    if not means:
        cell = row["cycle_time" if row["cycle_time"].heading.index is not None else "rate"]
        raise cell.broken("given for every station")
    mean = _agreed(means, "a cycle time")
    spreads: dict[str, Callable[[], float]] = {
        "scv": row["scv"].number,
        "cv": row["cv"].share,
        "sd": lambda: _duration(row, "sd").to(unit) / mean,
    }
    scvs = []
    for column, spread in spreads.items():
        if not (cell := row[column]).empty:
            if (value := spread()) < 0:
                raise cell.broken("zero or more")
            scvs.append((cell, value if column == "scv" else float(Fraction(str(value)) ** 2)))
    scv = _agreed(scvs, "an scv") if scvs else None
    if not row["distribution"].empty:
        return _named_time(row["distribution"], mean, scv)
    with _blaming((scvs or means)[0][0]):
        return fit(mean, scv or 0)


def _named_time(cell: Cell, mean: float, scv: float | None) -> Distribution:
    family = _checked(cell, _values.one_of(*DISTRIBUTIONS), _units.key(cell.text()))
    if scv is None and family not in ("constant", "exponential"):
        raise cell.error(f"{family} needs an scv, a cv or a standard deviation")
    fields: dict[str, dict[str, float]] = {
        "constant": {"value": mean},
        "exponential": {"mean": mean},
        "erlang": {"mean": mean, "k": round(1 / max(scv or 1, 1e-12))},
    }
    with _blaming(cell):
        time = FAMILIES[family](**fields.get(family, {"mean": mean, "scv": scv}))
    if scv is not None and not math.isclose(time.scv, scv, rel_tol=_ROUNDING):
        raise cell.error(f"{family} cannot have an scv of {scv:.4g}")
    return time


def _failure(row: Row, unit: str | None) -> Failure | None:
    given = [column for column in ("mttf", "mtbf", "mttr") if not row[column].empty]
    ups = [column for column in given if column != "mttr" and not _endless(row[column])]
    cell = row["availability"]
    share = None if cell.empty else _share(cell, near_one=True)
    if share == 0:
        raise cell.broken("above 0")
    never = share == 1 or any(_endless(row[column]) for column in given if column != "mttr")
    if share in (None, 1) and (
        (never and not ups) or all(_duration(row, column).amount == 0 for column in given)
    ):
        return None
    mttf = _agreed([(row[c], _time(row, c, unit)) for c in ups], "an MTTF") if ups else None
    mttr = _time(row, "mttr", unit) if "mttr" in given else None
    if share is not None and mttf and mttr:
        _agreed([(row[ups[0]], mttf / (mttf + mttr)), (cell, share)], "an availability")
    elif share is not None and share < 1:
        odds = Fraction(str(share)) / (1 - Fraction(str(share)))
        if mttr:
            mttf = float(Fraction(mttr) * odds)
        elif mttf:
            mttr = float(Fraction(mttf) / odds)
    if mttr is None:
        raise row["mttr"].broken("given for a station that fails")
    if mttf is None:
        columns = (row[c] for c in ("mttf", "mtbf", "availability") if row[c].heading.index)
        raise next(columns, row["mttf"]).broken("given where there is a repair time")
    clock: Any = "operation" if row["clock"].empty else _units.plain(row["clock"].text())
    _checked(row["clock"], _values.one_of("operation", "time"), clock)
    name = None if row["failure"].empty else row["failure"].text()
    with _blaming(row["mttr"]):
        return Failure(mttf=mttf, mttr=mttr, clock=clock, name=name)


def _station(rows: list[Row], unit: str | None) -> Station:
    row = rows[0]
    fields: dict[str, Any] = {"time": _work_time(row, unit)}
    if not (cell := row["servers"]).empty:
        fields["servers"] = _checked(cell, _values.whole(1, MOST_SERVERS), cell.number())
    if not (cell := row["holding_cost"]).empty:
        fields["holding_cost"] = _checked(cell, _values.not_negative, cell.cost(per=unit))
    losses = [] if row["scrap"].empty else [(row["scrap"], _share(row["scrap"]))]
    if not (cell := row["yield"]).empty:
        losses.append((cell, float(1 - Fraction(str(_share(cell, near_one=True))))))
    if losses:
        fields["scrap"] = _agreed(losses, "a scrap share")
    if not (cell := row["rework"]).empty:
        fields["rework"] = _share(cell)
        losses.append((cell, fields["rework"]))
    failures = [failure for each in rows if (failure := _failure(each, unit))]
    if name := row["name"].text():
        fields["name"] = _checked(row["name"], _values.text, name)
    with _blaming(losses[0][0] if losses else row["name"]):
        return Station(failures=failures, **fields)


def _buffer(cell: Cell) -> float:
    if cell.empty:
        raise cell.broken("given after every station but the last: 0 for no places, or inf")
    return math.inf if _endless(cell) else _checked(cell, _values.places, cell.number())
