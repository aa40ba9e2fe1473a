"""Working hours as people write them, such as "Mon-Fri 06:00-22:00"."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..._wording import shown
from ._hours import Span

HOUR, DAY = 3600, 24 * 3600  # in seconds
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEK = len(DAYS) * DAY

_DASH = r"\s*(?:[-\u2013\u2014]|\bto\b)\s*"
_CLOCK = r"(\d{1,2})[:.](\d\d)(?::(\d\d))?"
_TIMES = re.compile(_CLOCK + _DASH + _CLOCK, re.ASCII)
_DAYS = re.compile(rf"([a-z]+)(?:{_DASH}([a-z]+))?")
_SEPARATOR = re.compile(r"[\s,;]*")
_EVERY_DAY = "daily"
_EXAMPLE = '"Mon-Fri 06:00-14:00, 14:00-22:00; Sat 06:00-12:00"'


class Shift(NamedTuple):
    """A `span` in seconds from midnight, which may end on the next day, as it was `written`.

    It begins on each of its `days`, which count from Monday. None is every day.
    """

    days: tuple[int, ...] | None
    span: Span
    written: str

    def spans(self, period: int) -> Iterator[Span]:
        for day in self.days or range(period // DAY):
            yield day * DAY + self.span[0], day * DAY + self.span[1]


def shifts_in(text: str) -> list[Shift]:
    """Times without days take the days before them. Days without times are worked in full."""
    shifts: list[Shift] = []
    days: list[int] = []
    lowered, position, has_times = text.lower(), 0, True
    while (position := _after_separator(lowered, position)) < len(lowered):
        if found := _TIMES.match(lowered, position):
            shifts.append(Shift(tuple(days) or None, _span(found), found[0]))
        elif found := _DAYS.match(lowered, position):
            days = [*dict.fromkeys([*([] if has_times else days), *_days(found)])]
        else:
            raise ValueError(
                f"must be days and times such as {_EXAMPLE}, got {shown(text[position:])}"
            )
        position, has_times = found.end(), found.re is _TIMES
    if not has_times:
        shifts.append(Shift(tuple(days), (0, DAY), "00:00-24:00"))
    if not shifts:
        raise ValueError(f"must be days and times such as {_EXAMPLE}, got {shown(text)}")
    return shifts


def _after_separator(text: str, position: int) -> int:
    found = _SEPARATOR.match(text, position)
    return found.end() if found else position


def _span(found: re.Match[str]) -> Span:
    numbers = [int(part or 0) for part in found.groups()]
    moments = []
    for hours, minutes, seconds in (numbers[:3], numbers[3:]):
        moments.append(hours * HOUR + 60 * minutes + seconds)
        if max(minutes, seconds) >= 60 or moments[-1] > DAY:
            raise ValueError(f"must have times from 00:00 to 24:00, got {shown(found[0])}")
    start, end = moments
    return start, end if end > start else end + DAY


def _days(found: re.Match[str]) -> list[int]:
    if found[0] == _EVERY_DAY:
        return [*range(len(DAYS))]
    first, last = _day(found[1]), _day(found[2] or found[1])
    return [(first + k) % len(DAYS) for k in range((last - first) % len(DAYS) + 1)]


def _day(word: str) -> int:
    named = [number for number, day in enumerate(DAYS) if day.startswith(word)]
    if len(named) != 1:
        raise ValueError(f"must name days as Mon, Tue and so on to Sun, got {shown(word)}")
    return named[0]
