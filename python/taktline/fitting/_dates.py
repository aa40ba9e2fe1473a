"""Dates and times of day as logs spell them. The order of day and month is never guessed."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo

from .._errors import InputError
from .._wording import listed, shown
from ..models.plant._clock_times import DAY, HOUR

ORDERS = ("dmy", "mdy", "ymd")

Place = tuple[str, ...]

_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = 25_569  # the number that a spreadsheet gives to 1970-01-01
_YEARS = range(1950, 2200)
_LONGEST = 80
_MIDNIGHTS = 4  # so many, and no other time, are a workbook's bare dates

# English, German, French, Spanish, Italian and Dutch, without accents. Any beginning of three
# letters or more will do, if it belongs to one month.
_MONTHS = (
    "january januar janner janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_MONTH_OF = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
# CST, IST and BST are left out, as each is the name of several zones.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
_ZONES |= {"eet": 2, "eest": 3, "jst": 9, "kst": 9, "est": -5, "edt": -4, "cdt": -5}
_ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_FILLER = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|of|de|at|um|uhr)\b"
    r"|(?<=\d)(?:st|nd|rd|th|er)\b"
)
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?= ?[ap]\.? ?m\b))(?: ?(?P<half>[ap])\.? ?m\b\.?)?"
    rf"(?: ?(?P<zone>{'|'.join(_ZONES)})(?![a-z]))?"
    r"(?: ?(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d))?"
)
_COMPACT = re.compile(r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d):?(\d\d):?(\d\d)?)?(?![\d.,])")
_DOTTED_CLOCK = re.compile(r"(?<=\d{4} )(\d\d?)\.(\d\d)(?:\.(\d\d))?$")


@dataclass(frozen=True)
class Moment:
    """In seconds from 1970: `wall` by the clock of the plant, `instant` by one never put back."""

    wall: float
    instant: float
    later: float  # the second such instant, in the hour that occurs twice


@dataclass(frozen=True)
class _Spelling:
    days: dict[str, date]  # by each order that makes sense of it
    seconds: float | None  # of the day
    offset: float | None  # from UTC


def time_zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f'timezone must be a zone that this computer knows, such as "Europe/Berlin", '
            f"got {shown(name)}"
        ) from None


def is_time_of_day(text: str) -> bool:
    return _CLOCK.fullmatch(_plain(text)) is not None


def read_moments(
    texts: Mapping[Place, str], order: str | None, zone: tzinfo | None
) -> tuple[dict[Place, Moment], str | None]:
    """All the moments of one log, and the order of their dates if that was in question."""
    spellings = {}
    for place, text in texts.items():
        try:
            spellings[place] = _spelling(text)
        except (ValueError, OverflowError):
            rule = "must be a date and time such as 2024-03-25 14:30"
            raise InputError(f"{rule}, got {shown(text)}", place) from None
    _require_times(spellings, texts)
    bare = [place for place, each in spellings.items() if each.offset is None]
    if zone is None and 0 < len(bare) < len(texts):
        raise InputError(
            f"{shown(texts[bare[0]])} has no time zone, but other times have; give --timezone",
            bare[0],
        )
    chosen = _settle(spellings, texts, order)
    moments = {place: _moment(each, chosen, zone) for place, each in spellings.items()}
    plain = all(len(each.days) == len(ORDERS) for each in spellings.values())
    return moments, None if plain and not order else chosen


def _require_times(spellings: Mapping[Place, _Spelling], texts: Mapping[Place, str]) -> None:
    """A bare date among others is midnight, but a column of nothing else has no times."""
    for column in dict.fromkeys(place[1:] for place in spellings):
        places = [place for place in spellings if place[1:] == column]
        times = {spellings[place].seconds for place in places}
        if times == {None} or (not any(times) and len(places) >= _MIDNIGHTS):
            raise InputError(f"must have a time of day, got {shown(texts[places[0]])}", places[0])


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.lower().replace("\u2212", "-"))
    text = re.sub("[\u0300-\u036f\u200e\u200f]", "", text)
    text = _FILLER.sub(" ", re.sub("[年月日]", " ", text))
    return " ".join(text.split())


def _spelling(text: str) -> _Spelling:
    if len(text) > _LONGEST:
        raise ValueError(text)
    text = _plain(text)
    if re.fullmatch(r"1\d{9}(\d{3}|\.\d+)?", text):  # from 1970, in seconds or milliseconds
        return _counted(float(text) / (1000 if len(text) == 13 and text.isdigit() else 1), 0.0)
    if re.fullmatch(r"[2-7]\d{4}[.,]\d+", text):
        return _counted(round((float(text.replace(",", ".")) - _SPREADSHEET_EPOCH) * DAY), None)
    text = _COMPACT.sub(lambda m: "-".join(m.groups()[:3]) + _joined(m.groups()[3:]), text)
    text = _DOTTED_CLOCK.sub(lambda m: _joined(m.groups()), re.sub(r"(?<=\d)t(?=\d)", " ", text))
    clock = _CLOCK.search(text)
    if clock is None:
        return _Spelling(_days(text), None, None)
    return _Spelling(_days(f"{text[: clock.start()]} {text[clock.end() :]}"), *_time(clock))


def _joined(parts: tuple[str | None, ...]) -> str:
    return " " + ":".join(filter(None, parts))


def _counted(seconds: float, offset: float | None) -> _Spelling:
    days, rest = divmod(seconds, DAY)
    return _Spelling(dict.fromkeys(ORDERS, _EPOCH.date() + timedelta(days)), rest, offset)


def _time(clock: re.Match[str]) -> tuple[float, float | None]:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"]:
        if hour > 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (clock["half"] == "p")
    seconds = HOUR * hour + 60 * minute + second
    if minute > 59 or second >= 61 or seconds > DAY:
        raise ValueError(seconds)
    if clock["sign"]:
        size = HOUR * int(clock["hours"]) + 60 * int(clock["minutes"] or 0)
        return seconds, size if clock["sign"] == "+" else -size
    return seconds, HOUR * _ZONES[clock["zone"]] if clock["zone"] else None


def _days(text: str) -> dict[str, date]:
    words = re.findall(r"\d+|[^\W\d]+", text)
    if len(words) == 1 and re.fullmatch(r"[2-7]\d{4}", words[0]):
        return _counted((int(words[0]) - _SPREADSHEET_EPOCH) * DAY, None).days
    days = {}
    for order in ORDERS:
        part = dict(zip(order, words, strict=True))
        if len(part["y"]) not in (2, 4) or len(part["d"]) > 2:
            continue
        try:
            year = int(part["y"])
            year += 0 if len(part["y"]) == 4 else 2000 if year < 70 else 1900
            day = date(year, _MONTH_OF.get(part["m"]) or int(part["m"]), int(part["d"]))
        except ValueError:
            continue
        if year in _YEARS:
            days[order] = day
    if not days:
        raise ValueError(text)
    speaks_for_itself = len(words[0]) == 4 or not "".join(words).isdigit()
    if speaks_for_itself and len(days) == 1:
        return dict.fromkeys(ORDERS, *days.values())
    return days


def _settle(
    spellings: Mapping[Place, _Spelling], texts: Mapping[Place, str], given: str | None
) -> str:
    orders = [given] if given else list(ORDERS)
    reason = "--dates asks"
    for place, each in spellings.items():
        left = [order for order in orders if order in each.days]
        if not left:
            raise InputError(
                f"must be a date in the order {listed(orders)}, as {reason}, "
                f"got {shown(texts[place])}",
                place,
            )
        if left != orders:
            orders, reason = left, f"{shown(texts[place])} in {place[0]} is"
    # With years of two digits, the wrong end taken for the year scatters a log over decades.
    years = {order: len({each.days[order].year for each in spellings.values()}) for order in orders}
    orders = [order for order in orders if years[order] <= min(years.values()) + 1]
    for place, each in spellings.items():
        if len({each.days[order] for order in orders}) > 1:
            readings = listed(f"{each.days[order].isoformat()} ({order})" for order in orders)
            raise InputError(
                f"{shown(texts[place])} may be {readings}, and no other date settles it; "
                f"give {listed(f'--dates {order}' for order in orders)}",
                place,
            )
    return orders[0]


def _moment(spelling: _Spelling, order: str, zone: tzinfo | None) -> Moment:
    wall = (spelling.days[order] - _EPOCH.date()).days * DAY + (spelling.seconds or 0.0)
    if spelling.offset is not None:
        instant = wall - spelling.offset
        if zone:
            local = (_EPOCH.replace(tzinfo=UTC) + timedelta(seconds=instant)).astimezone(zone)
            wall = (local.replace(tzinfo=None) - _EPOCH).total_seconds()
        return Moment(wall, instant, instant)
    if zone is None:
        return Moment(wall, wall, wall)
    local = (_EPOCH + timedelta(seconds=wall)).replace(tzinfo=zone)
    return Moment(wall, local.timestamp(), local.replace(fold=1).timestamp())
