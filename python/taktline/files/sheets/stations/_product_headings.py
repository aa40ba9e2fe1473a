"""Headings such as "CT A (s)", which give the cycle times of one product."""

import re
from collections.abc import Collection, Sequence

from .. import _units
from .._cells import Heading

_PREFIX = "CT "
_LONGEST = 200
_CYCLE_TIME = (
    r"(?:c/?t|tc|cycle[ _]?time|cycle|process(?:ing)?[ _]time|zykluszeit|taktzeit|"
    r"bearbeitungszeit|temps de cycle|tiempo de ciclo)"
)
_GAP = r"[\s_:\u2013-]+"
_LABEL_AFTER = re.compile(rf"{_CYCLE_TIME}(?:{_GAP}|(?=\())(?P<label>.+)", re.IGNORECASE)
_LABEL_BEFORE = re.compile(rf"(?P<label>.+?){_GAP}{_CYCLE_TIME}", re.IGNORECASE)
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.+?)[\s_,/]+((?:in )?\w+)")


def column_for(product: str) -> str:
    """The name of the column of its cycle times, which is also a heading for it."""
    return _PREFIX + product


def product_of(column: str) -> str | None:
    """The product whose cycle times the column of this name has, if it is such a column."""
    return column.removeprefix(_PREFIX) if column.startswith(_PREFIX) else None


def labelled_time(heading: Heading, known: Collection[str] = ()) -> tuple[str, Heading] | None:
    """What stands beside "CT" in a heading, and the heading with its unit.

    A label before "CT" more often says what is timed, as in "Manual CT". So it counts only if it
    is a letter or a `known` product, whose names are given folded.
    """
    text, unit = heading.text[:_LONGEST].translate(_WIDE_BRACKETS), ""
    for inside in _BRACKETS.finditer(text):
        if _is_time_unit(inside[1]):
            text, unit = text.replace(inside[0], "", 1), inside[1]
    if not (found := _LABEL_AFTER.fullmatch(text.strip()) or _LABEL_BEFORE.fullmatch(text.strip())):
        return None
    label = found["label"]
    if _units.folded(label) not in known:
        if not unit and (words := _LAST_WORD.fullmatch(label)) and _is_unit_word(words[2]):
            label, unit = words.groups()
        if whole := _BRACKETS.fullmatch(label):
            label = whole[1].strip()
    if found.re is _LABEL_BEFORE and not (is_letter(label) or _units.folded(label) in known):
        return None
    return (label, Heading(heading.text, heading.index, _units.plain(unit))) if label else None


def is_letter(label: str) -> bool:
    return len(label) == 1 and label.isalpha()


def lettered(header: Sequence[object]) -> set[int]:
    """The positions of headings such as "CT D", in which the letter is no unit.

    That shows in another such heading, as "CT C", or in another unit, as in "CT D (s)".
    """
    by_case: dict[bool, set[int]] = {}
    with_unit = set()
    for index, text in enumerate(header):
        found = labelled_time(Heading(text)) if isinstance(text, str) else None
        if found and is_letter(found[0]):
            by_case.setdefault(found[0].isupper(), set()).add(index)
            if found[1].unit and not _units.same_time(found[0], found[1].unit):
                with_unit.add(index)
    return with_unit | {
        index for indices in by_case.values() if len(indices) > 1 for index in indices
    }


def _is_time_unit(text: str) -> bool:
    return bool(_units.time_unit(text) or _units.clock_units(text))


def _is_unit_word(word: str) -> bool:
    """The capital in "CT Model S" is part of a name."""
    return _is_time_unit(word) and not (is_letter(word) and word.isupper())
