"""The working hours of a week, and the signs of them in a log."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._wording import shown
from ..models.plant._clock_times import DAY, DAYS, HOUR, WEEK
from ._families import Times

_DAYS = tuple(day[:3] for day in DAYS)
_A_MONDAY = 4 * DAY  # in seconds from 1970
_DAY = rf"(?:{'|'.join(_DAYS)})[a-z]*"
_RANGE = rf"{_DAY}(?:-{_DAY})?"
_TIME = r"([01]?\d|2[0-3]|24(?!:(?!00)))(?::([0-5]\d))?"
_SHIFT = re.compile(rf"({_RANGE}(?:,{_RANGE})*)? ?(?:{_TIME}-{_TIME})?")
_BY_CHANCE = 1e-4


@dataclass(frozen=True)
class Hours:
    """`worked[m]` is the working time of a week before its minute m, in seconds."""

    worked: Times

    @classmethod
    def parse(cls, text: str) -> "Hours":
        working = np.zeros(WEEK // 60, dtype=bool)
        for shift in text.split(";"):
            plain = " ".join(shift.lower().replace("\u2013", "-").split())
            match = _SHIFT.fullmatch(re.sub(r" ?([-,]) ?", r"\1", plain))
            if not plain or not match:
                raise InputError(
                    f'hours must be like "Mon-Fri 06:00-22:00; Sat 06:00-14:00", got {shown(shift)}'
                )
            days, *clock = match.groups()
            hour, minute, last_hour, last_minute = (int(part or 0) for part in clock)
            first = 60 * hour + minute
            length = (60 * last_hour + last_minute - first) % 1440 or 1440
            for day in _days(days or "mon-sun"):
                working[(1440 * day + first + np.arange(length)) % len(working)] = True
        return cls(np.concatenate([[0.0], 60.0 * np.cumsum(working)]))

    def until(self, wall: float) -> float:
        """The working time from a fixed moment to this reading of the plant's clock."""
        weeks, rest = divmod(wall - _A_MONDAY, WEEK)
        minute, seconds = divmod(rest, 60)
        before, after = self.worked[int(minute) : int(minute) + 2]
        return float(weeks * self.worked[-1] + before + (seconds if after > before else 0))

    def include(self, wall: float) -> bool:
        return self.until(wall + 0.5) > self.until(wall)


def _days(text: str) -> Iterable[int]:
    for part in text.split(","):
        ends = [_DAYS.index(day[:3]) for day in part.split("-")]
        yield from range(ends[0], ends[0] + (ends[-1] - ends[0]) % 7 + 1)


def quiet_spells(walls: Times) -> list[str]:
    """The parts of the day and of the week in which no stop begins, if chance cannot explain it."""
    walls = np.unique(walls) - _A_MONDAY
    spells = []
    for period, shortest in ((DAY, 2 * HOUR), (WEEK, DAY)):
        phases = np.sort(walls % period)
        gaps = np.diff(phases, append=phases[0] + period)
        first, gap = phases[gaps.argmax()], gaps.max()
        chance = len(walls) * (1 - gap / period) ** (len(walls) - 1)
        if np.ptp(walls) > period and gap >= shortest and chance < _BY_CHANCE:
            spells.append(f"from {_spelt(first, period)} to {_spelt(first + gap, period)}")
    return spells


def _spelt(phase: float, period: int) -> str:
    day, minutes = divmod(int(phase % period // 60), 1440)
    time = f"{minutes // 60:02}:{minutes % 60:02}"
    return time if period == DAY else f"{_DAYS[day].title()} {time}"
