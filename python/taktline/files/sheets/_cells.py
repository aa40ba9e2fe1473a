"""Cells that know their place and read themselves as text, a number, a share or a time."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import time, timedelta
from fractions import Fraction

from ..._errors import InputError
from ..._values import LARGEST
from ..._wording import shown
from .._csv import NEEDS_APOSTROPHE
from . import _units
from ._grid import Formatted, Unreadable, letter
from ._units import SECONDS

_LONGEST_NUMBER = 80
_BLANKS = frozenset(("", "-", "--", "\u2013", "\u2014", "n/a", "n.a.", "na", "none", "null"))
_QUANTITY = re.compile(r"([-+]?[.,]?\d(?:[\d.,]|[ '](?=\d{3}))*(?:[eE][-+]?\d{1,3})?) ?(\D*)")
_CURRENCY_FIRST = re.compile(rf"^({_units.CURRENCY}) ?([\d.,' ]*\d)", re.IGNORECASE)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")
_TERMS = re.compile(r"(?:\d++ ?[a-zA-Z]++ ?){2,}")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")
    text = " ".join(text.replace("\u200b", "").lstrip("'").split())
    return _CURRENCY_FIRST.sub(r"\2 \1", text)


def decimal_mark(value: object) -> str | None:
    """The decimal mark that a cell proves its file to use, if it proves one."""
    if not isinstance(value, str) or len(value) > _LONGEST_NUMBER:
        return None
    found = _QUANTITY.fullmatch(_tidy(value)) if "." in value or "," in value else None
    if not found or _EITHER_WAY.fullmatch(found[1]):
        return None
    marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(found[1])]
    return marks[0] if len(marks) == 1 else None


@dataclass(frozen=True)
class Duration:
    """`unit` is a key of SECONDS, or None if neither the cell nor its heading has one."""

    amount: Fraction
    unit: str | None

    def to(self, unit: str | None) -> float:
        if unit is None or self.unit is None:
            return float(self.amount)
        return float(self.amount * SECONDS[self.unit] / SECONDS[unit])


@dataclass(frozen=True)
class Heading:
    """`index` counts columns from 0, and is None for a column that the sheet lacks."""

    text: str
    index: int | None = None
    unit: str = ""

    def __str__(self) -> str:
        return shown(self.text) + ("" if self.index is None else f" ({letter(self.index)})")


@dataclass
class Source:
    """What the cells of one table share. `marks` are the decimal marks that it is known to use."""

    place: tuple[str, ...]
    separator: str | None
    warnings: list[str]
    marks: set[str] = field(default_factory=set)
    currency: str = ""


@dataclass(frozen=True, slots=True)
class Cell:
    """Each way to read it raises an InputError that names the file, the row and the column."""

    content: object
    row: int
    heading: Heading
    source: Source
    whole_row: Sequence[object] = ()

    @property
    def remarks(self) -> list[str]:
        """All the text in its row, that of ignored columns included."""
        return [value for value in self.whole_row if isinstance(value, str)]

    def error(self, problem: str) -> InputError:
        return InputError(
            problem, (*self.source.place, f"row {self.row}", f"column {self.heading}")
        )

    def broken(self, rule: str) -> InputError:
        got = "an empty cell" if self.content == "" else shown(self.text())
        got = "no such column" if self.heading.index is None else got
        return self.error(f"must be {rule}, got {got}")

    @property
    def empty(self) -> bool:
        """Also if it holds only a dash or "n/a"."""
        return isinstance(self.content, str) and self.content.lower() in _BLANKS

    @property
    def readable(self) -> bool:
        """False for an error such as #DIV/0!, and for a formula with no saved value."""
        return not isinstance(self.content, Unreadable)

    @property
    def holds_an_amount(self) -> bool:
        """Whether it looks like a number or a time, and not like a word or a date."""
        if not isinstance(raw := self.raw, str):
            return isinstance(raw, int | float | time | timedelta)
        text = _tidy(raw[:_LONGEST_NUMBER])
        return any(form.fullmatch(text) for form in (_QUANTITY, _CLOCK, _TERMS))

    @property
    def raw(self) -> object:
        """Text, or from a workbook also a number, a datetime, a time or a timedelta."""
        if isinstance(self.content, Unreadable):
            raise self.error(self.content.cause)
        return self.content.value if isinstance(self.content, Formatted) else self.content

    def text(self) -> str:
        raw = self.raw
        if not isinstance(raw, str):
            if isinstance(raw, int) and re.fullmatch("0+", self._format):
                return str(raw).zfill(len(self._format))
            return str(raw).removesuffix(".0")
        # In CSV an apostrophe keeps text from being taken for a formula.
        guarded = self.source.separator and raw[:1] == "'" and NEEDS_APOSTROPHE.match(raw, 1)
        return raw[1:] if guarded else raw

    def number(self) -> float:
        amount, unit = self._quantity("a number")
        if not _units.is_count(unit or self.heading.unit):
            raise self.error(f"must be a plain number, got one in {self._unit_shown(unit)}")
        return float(amount)

    def cost(self, per: str | None = None) -> float:
        """Of "40", "$40" or "40 EUR". One that accrues may name the time unit `per`: "$2/day"."""
        amount, own = self._quantity("a number")
        for unit in (own, self.heading.unit):
            currency, span = ("", "") if _units.is_count(unit) else self._cost_unit(unit)
            if span and not (per and _units.same_time(span, per)):
                rule = f"per {per}, the model's time unit" if per else "an amount of money"
                raise self.error(f"must be {rule}, got one in {shown(unit)}")
            self.source.currency = first = self.source.currency or currency
            if currency not in ("", first):
                raise self.error(f"must be in {first.upper()} like the others, got {shown(unit)}")
        return float(amount)

    def share(self) -> float:
        """0.05 for "0.05", for "5%", and for "5" under a heading in percent."""
        amount, unit = self._quantity("a share, such as 0.05 or 5%")
        if _units.is_percent(unit or self.heading.unit):
            return float(amount / 100)
        if (unit or self.heading.unit) not in ("", "-", "0-1", "share", "fraction"):
            raise self.error(f"must be a share, got one in {self._unit_shown(unit)}")
        return float(amount)

    @property
    def says_percent(self) -> bool:
        """Whether the cell itself does, whatever its heading says."""
        return _units.is_percent(self._quantity("a share, such as 0.05 or 5%")[1])

    def duration(self) -> Duration:
        """Of "45", "45 s", "1 min 30 s" or "00:01:30". The cell's unit overrides the heading's."""
        raw = self.raw
        if isinstance(raw, time | timedelta):
            return self._formatted_time(raw)
        if isinstance(raw, str) and len(raw) <= _LONGEST_NUMBER:
            text = _tidy(raw)
            if clock := _CLOCK.fullmatch(text):
                return self._clock_time(clock)
            if _TERMS.fullmatch(text):
                terms = re.findall(r"(\d+) ?([a-zA-Z]+)", text)
                seconds = sum(int(n) * SECONDS[self._time_unit(unit)] for n, unit in terms)
                return Duration(Fraction(seconds), "s")
        amount, unit = self._quantity("a time, such as 45, 45 s or 00:01:30")
        unit = unit or self.heading.unit
        if amount == 0 and _units.clock_units(unit):
            return Duration(amount, "s")
        return Duration(amount, self._time_unit(unit) if unit else None)

    def period(self) -> Duration:
        """The time for one part, of a cell that holds a rate such as "120" or "120/h"."""
        amount, unit = self._quantity("a rate, such as 120 or 120/h")
        unit = unit or self.heading.unit
        if amount * Fraction(LARGEST) < 1:
            raise self.broken("positive")
        if unit and not _units.rate_unit(unit):
            raise self.error(f"the unit must be one of rate, such as parts/h, got {shown(unit)}")
        return Duration(1 / amount, _units.rate_unit(unit))

    @property
    def _format(self) -> str:
        return self.content.format.split(";")[0] if isinstance(self.content, Formatted) else ""

    def _unit_shown(self, unit: str) -> str:
        return shown(unit or self.heading.unit)

    def _cost_unit(self, unit: str) -> tuple[str, str]:
        known = _units.cost_unit(unit)
        if known is None:
            raise self.error(f"the unit must be a currency, such as EUR or $, got {shown(unit)}")
        return known

    def _time_unit(self, unit: str) -> str:
        known = _units.time_unit(unit)
        if known is None:
            raise self.error(f"the unit must be ms, s, min, h or day, got {shown(unit)}")
        return known

    def _formatted_time(self, value: time | timedelta) -> Duration:
        if isinstance(value, time):
            value = timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
        if "s" not in self._format.lower() and _units.clock_units(self.heading.unit) != (
            "h",
            "min",
        ):
            self.source.warnings.append(f"Column {self.heading} was read as hours:minutes.")
        return Duration(Fraction(value // timedelta(microseconds=1), 10**6), "s")

    def _clock_time(self, clock: re.Match[str]) -> Duration:
        days, *fields, decimals = clock.groups()
        amounts = [Fraction(field) for field in fields if field]
        amounts[-1] += Fraction("0" + (decimals or "").replace(",", "."))
        units = ("h", "min", "s") if len(amounts) == 3 else _units.clock_units(self.heading.unit)
        if units is None or len(units) != len(amounts):
            raise self.error(
                f"{shown(clock[0])} is ambiguous: hours and minutes, or minutes and seconds; "
                "write it as hh:mm:ss, or put (mm:ss) or (hh:mm) in the heading"
            )
        seconds = sum(n * SECONDS[unit] for n, unit in zip(amounts, units, strict=True))
        return Duration(Fraction(seconds + int(days or 0) * SECONDS["day"]), "s")

    def _quantity(self, rule: str) -> tuple[Fraction, str]:
        """The number, exactly as it was typed, and the unit that the cell itself has."""
        raw = self.raw
        if isinstance(raw, int | float) and abs(raw) <= LARGEST:
            literals = re.findall(r'"([^"]*)"|\\(.)', self._format)
            if "%" in re.sub(r'"[^"]*"|\\.', "", self._format):
                return 100 * Fraction(str(raw)), "%"
            return Fraction(str(raw)), "".join(map("".join, literals)).strip()
        if not isinstance(raw, str) or len(raw) > _LONGEST_NUMBER:
            raise self.broken(rule)
        found = _QUANTITY.fullmatch(_tidy(raw))
        if not found:
            raise self.broken(rule)
        digits, unit = found.groups()
        if either := _EITHER_WAY.fullmatch(digits):
            self._check_decimal(digits, either[1])
        mark = either[1] if either else decimal_mark(digits) or "."
        if not _SPELLINGS[mark].fullmatch(digits):
            raise self.broken(rule)
        amount = Fraction(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", "."))
        if abs(amount) > LARGEST:
            raise self.broken(f"at most {LARGEST:g} in size")
        return amount, unit.strip()

    def _check_decimal(self, digits: str, mark: str) -> None:
        """Refuses "1,234" unless the rest of the table shows that the mark is its decimal one."""
        marks, separator = self.source.marks, self.source.separator
        if marks == {mark}:
            return
        if not marks and mark == "." and separator != ";":
            if separator != ",":
                warning = f"A point in column {self.heading} was taken for decimals, not thousands."
                self.source.warnings.append(warning)
            return
        raise self.error(
            f"{shown(digits)} is ambiguous: {shown(mark)} may mark decimals or thousands; "
            f"write {digits.replace(mark, '')} or {digits}0"
        )
