"""The columns of a log, and the headings that they go by."""

from collections.abc import Mapping
from dataclasses import replace

from .._errors import InputError
from .._wording import shown, suggestion
from ..files.sheets._table import Column
from ..files.sheets._units import key

_BEGINNINGS = "start, started, begin, from, down, stopped, failed, failure, beginn, von, debut"
_ENDS = "end, ended, restart, restarted, resumed, finish, to, until, up, repaired, ende, bis, fin"


def _with(words: str, patterns: str) -> str:
    return ", ".join(p.format(word) for word in words.split(", ") for p in patterns.split(", "))


_MOMENT = "{0}, {0} time, {0} at, {0} datetime, {0} timestamp, {0} utc, time {0}, {0} zeit"
_OF_A_STOP = "downtime {0}, stop {0}, event {0}, fault {0}, failure {0}, down {0}"
_DAY = "{0} date, date {0}, {0} day, {0} datum, date de {0}"

_HEADINGS = {
    "machine": "machine name, station, station name, equipment, asset, resource, workstation, "
    "work center, work centre, machine id, station id, equipment id, asset id, machine no, "
    "maschine, anlage, maquina",
    "cause": "reason, failure mode, stop cause, stop reason, downtime reason, failure cause, "
    "root cause, fault, mode, reason code, cause code, fault code, error code, category, grund, "
    "ursache, storgrund, causa, motivo",
    "start": f"{_with(_BEGINNINGS, _MOMENT)}, {_with('start', _OF_A_STOP)}, inicio",
    "end": f"{_with(_ENDS, _MOMENT)}, {_with('end', _OF_A_STOP)}, endzeit",
    "stop": _with("stop", _MOMENT),  # of the machine or of its downtime, so either of the two
    "time": "timestamp, datetime, zeit, uhrzeit",
    "date": "day, datum, fecha",
    "start_date": _with(_BEGINNINGS, _DAY),
    "end_date": f"{_with(_ENDS, _DAY)}, enddatum",
    "stop_date": _with("stop", _DAY),
    "duration": "length, minutes, seconds, hours, dauer, duree, duracion",
    "downtime": "repair time, time to repair, ttr, stop duration, downtime duration, "
    "stillstandszeit, ausfallzeit",
    "cycle_time": "cycle times, cycle, ct, processing time, process time, operation time, "
    "measured cycle time, zykluszeit, taktzeit, temps de cycle, tiempo de ciclo",
}
_NUMBERS = ("duration", "downtime", "cycle_time")
_UNDECIDED = ("down time", "time down", "up time", "time up")  # these are lengths more often


def wanted_columns(given: Mapping[str, str]) -> dict[str, Column]:
    """`given` has the user's own heading for a role, or "" to do without that column."""
    for role in given:
        if role not in _HEADINGS:
            raise InputError(f"unknown column role {shown(role)}; {suggestion(role, _HEADINGS)}")
    taken = {key(heading) for heading in (*given.values(), *_UNDECIDED)}
    own, usual = {}, {}
    for role, headings in _HEADINGS.items():
        synonyms = [heading for heading in headings.split(", ") if key(heading) not in taken]
        column = Column(role, synonyms, ranked=role not in _NUMBERS)
        if role not in given:
            usual[role] = column
        elif given[role].strip():
            own[role] = replace(column, name=given[role].strip(), synonyms=(), required=True)
    names = {key(column.name) for column in own.values()}
    if len(names) < len(own):
        raise InputError("each --column must have a heading of its own")
    return own | {role: column for role, column in usual.items() if key(column.name) not in names}
