"""Cells with days and times of day, and the same as the text that a `Calendar` takes."""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta

from ....models.plant._clock_times import DAY, DAYS, HOUR, Shift, shifts_in
from ....models.plant._hours import Span
from .. import _units
from .._cells import Cell
from ._cell_rules import blaming

Days = tuple[int, ...] | None  # they count from Monday, and None is every day

_MINUTE = 60
_NOON = 12
_CLOCK = re.compile(
    r"(?:\d{4}-\d\d-\d\d[ t]|\d\d?[./]\d\d?[./]\d{4} )?"  # a date, which does not count
    r"(?P<hours>\d\d?)(?:[:.h]?(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|h|uhr)?",
    re.ASCII,
)
_DASH = re.compile(r" ?(?:[-\u2013\u2014]|\b(?:to|bis)\b) ?")
_AND = re.compile(r"[,;/&+\n]|\b(?:and|und)\b")
_DAY_WORDS = {
    word: days
    for days, words in {
        "mon-fri": "weekdays,weekday,workdays,werktags",
        "sat-sun": "weekend,weekends,wochenende",
        "daily": "all,everyday,taglich",
        "mon": "montag,lun,lundi,lunes",
        "tue": "di,dienstag,mar,mardi,martes",
        "wed": "mi,mittwoch,mer,mercredi,mie,miercoles",
        "thu": "do,donnerstag,jeu,jeudi,jue,jueves",
        "fri": "freitag,ven,vendredi,vie,viernes",
        "sat": "samstag,sam,samedi,sab,sabado",
        "sun": "so,sonntag,dim,dimanche,dom,domingo",
        "-": "bis,through,thru",
    }.items()
    for word in words.split(",")
}


def time_of_day(cell: Cell) -> int:
    """In seconds from midnight. A bare number is the hour, or below 1 a share of the day."""
    raw, seconds = cell.raw, None
    if isinstance(raw, datetime | time):
        raw = timedelta(0, raw.second, raw.microsecond, 0, raw.minute, raw.hour)
    if isinstance(raw, float) and 0 < raw < 1:
        raw = timedelta(days=raw)
    if isinstance(raw, timedelta):
        seconds = round(raw.total_seconds()) % DAY
    elif not isinstance(raw, float) or raw.is_integer():
        seconds = _seconds(_units.plain(cell.text()))
    if seconds is None:
        raise cell.broken("a time of day from 00:00 to 24:00, such as 06:00")
    return seconds


def span_from(start: int, end: int) -> Span:
    """One that does not end after its start ends on the next day."""
    start %= DAY
    return start, end if end > start else end + DAY


def days_in(cell: Cell) -> Days:
    if cell.empty:
        return None
    text = re.sub(r"(every|all) days?", "daily", _units.plain(cell.text()).replace(".", ""))
    text = re.sub(r"[a-z]+", lambda word: _DAY_WORDS.get(word[0], word[0]), _AND.sub(",", text))
    if re.search(r"[^a-z, \u2013\u2014-]", text):
        raise cell.broken('days such as "Mon-Fri" or "Sat, Sun"')
    with blaming(cell):
        return shifts_in(text)[0].days


def spans_in(cell: Cell) -> list[Shift]:
    """Of "6am-2pm" or "10:00-10:30, 12:00-12:15", or of any text that a `Calendar` takes."""
    spans = []
    for part in filter(None, map(_units.plain, _AND.split(cell.text().lower()))):
        start, end, *others = *map(_seconds, _DASH.split(part)), None
        if start is None or end is None or len(others) > 1:
            with blaming(cell):
                return shifts_in(cell.text())
        spans.append(Shift(None, span_from(start, end), part))
    if not spans:
        raise cell.broken('times such as "10:00-10:30"')
    return spans


def within(pause: Span, shift: Shift) -> Shift | None:
    """The break at these times, if it lies in the shift. One after midnight is a day later."""
    for later in (0, 1):
        if shift.span[0] <= pause[0] + later * DAY and pause[1] + later * DAY <= shift.span[1]:
            days = shift.days and tuple((day + later) % len(DAYS) for day in shift.days)
            return Shift(days, pause, "")
    return None


def shifts_text(shifts: Iterable[Shift]) -> str:
    """Times without days would take the days before them, so after any they say "daily"."""
    entries, weekly = [], False
    for shift in shifts:
        weekly = weekly or bool(shift.days)
        days = days_text(shift.days) or ("daily" if weekly else "")
        entries.append(f"{days} {span_text(shift.span)}".strip())
    return "; ".join(entries)


def days_text(days: Days) -> str:
    names = [DAYS[day][:3].title() for day in days or ()]
    in_a_row = days and all(day == (days[0] + k) % len(DAYS) for k, day in enumerate(days))
    return f"{names[0]}-{names[-1]}" if in_a_row and names[1:] else ", ".join(names)


def span_text(span: Span) -> str:
    return "-".join(map(clock_text, span))


def clock_text(moment: float) -> str:
    hours, rest = divmod(round(moment - DAY if moment > DAY else moment), HOUR)
    minutes, seconds = divmod(rest, _MINUTE)
    return f"{hours:02}:{minutes:02}" + (f":{seconds:02}" if seconds else "")


def _seconds(text: str) -> int | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    hours, minutes, seconds = (int(found[part] or 0) for part in ("hours", "minutes", "seconds"))
    if found["half"] and hours <= _NOON:
        hours = hours % _NOON + (_NOON if found["half"] == "p" else 0)
    moment = hours * HOUR + minutes * _MINUTE + seconds
    return moment if moment <= DAY else None
