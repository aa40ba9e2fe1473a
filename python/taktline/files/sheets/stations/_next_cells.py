"""Cells that name where parts go: "A", "A, B", "A + B" or "A 70%, B 30%"."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice
from typing import Literal, TypeVar

from ...._errors import InputError
from ...._wording import shown, suggestion
from ....models._routes import EXIT, SCRAP, RouteLike, route
from .. import _units
from .._cells import Cell
from ._cell_rules import checked

_LONGEST_CELL = 20_000
_LONGEST_SHARE = 40  # with its brackets and spaces
_MOST_COMPARED, _MOST_KNOWN = 20, 1000  # cells and names in the slow search for misspellings
_NEAR = 0.75  # the likeness from which a word is a misspelt name

_OTHER_NAMES = {
    word: place
    for place, words in {
        EXIT: "exit,end,out,done,finish,finished,finished goods,fg,ship,shipping,sink,customer,"
        "ende,ausgang,fertig,fin,sortie,salida",
        SCRAP: "scrap,ausschuss,schrott,rebut,desecho",
    }.items()
    for word in words.split(",")
}
_CHOICE = r"[,;/|\n]|(?<=\s)(?:or|oder|ou|o)(?=\s)"
_EITHER = re.compile(_CHOICE, re.IGNORECASE)
_EACH = re.compile(r"\+")
_ANY = re.compile(rf"{_CHOICE}|\+|(?<=[%)]) ", re.IGNORECASE)
_SHARE = r"(?P<number>\d{1,20}(?:[.,]\d{1,30})?|[.,]\d{1,30})\s?(?P<percent>%?)"
_SHARED = (
    re.compile(rf"(?P<name>.*[^\s:=(])[\s:=(]+{_SHARE}\)?", re.DOTALL),
    re.compile(rf"{_SHARE}(?<=%):?\s*(?:to )?(?P<name>.+)", re.DOTALL),
)

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Onward:
    """Parts take the "first" of the `targets` with room, one drawn by "shares", or go to "each"."""

    targets: tuple[str, ...]
    how: Literal["first", "shares", "each"] = "first"
    shares: tuple[float, ...] = ()

    def route(self, places: Iterable[str]) -> RouteLike:
        """As the `to` of a station or a buffer, with one of `places` for each target."""
        names = tuple(places)
        if self.how == "shares":
            return dict(zip(names, self.shares, strict=True))
        return names if len(names) > 1 else names[0]

    def __str__(self) -> str:
        if self.how == "each":
            return " + ".join(self.targets)
        items = list(self.targets)
        for index, share in enumerate(self.shares):
            items[index] += f" {(Decimal(repr(share)) * 100).normalize():f}%"
        return ("; " if any("," in name for name in self.targets) else ", ").join(items)


class Names:
    """Finds the rows that a cell names. A name may hold any sign, so whole names are tried first.

    `spellings` gives for each word by which a row may be called the name of that row.
    """

    def __init__(self, spellings: Mapping[str, str]) -> None:
        self._exact = {EXIT: EXIT, SCRAP: SCRAP, **spellings}
        alike: dict[str, set[str]] = {}
        for word, name in spellings.items():
            alike.setdefault(_units.folded(word), set()).add(name)
        self._folded = _OTHER_NAMES | {k: min(v) for k, v in alike.items() if len(v) == 1}
        self._spellings = spellings
        self._longest = max(map(len, (*self._exact, *self._folded))) + _LONGEST_SHARE

    def onward(self, cell: Cell) -> Onward:
        if cell.empty:
            return Onward((EXIT,))
        if not (onward := self._parsed(cell.text())):
            raise self._fault(cell)
        checked(cell, route, onward.targets)
        checked(cell, route, onward.route(onward.targets))
        return onward

    def are_in(self, cells: list[Cell]) -> bool:
        """Whether a column names rows. Feed rates or dates may equal a row's number by chance."""
        texts = [cell.text() for cell in cells if cell.readable and not cell.empty]
        ends = (EXIT, SCRAP)
        inner = [text for text in texts if text in self._spellings or self._one(text) not in ends]
        if not inner:
            return EXIT in texts
        worded = [text for text in inner if re.search(r"[^\W\d]", text)]
        rows = (self._one(word) for text in worded for word in (text, *self._words(text)))
        if any(row not in (None, EXIT, SCRAP) and re.search(r"[^\W\d]", row or "") for row in rows):
            return True
        known = [word.lower() for word in islice(self._spellings, _MOST_KNOWN)]
        misspelt = [
            text
            for text in worded[:_MOST_COMPARED]
            if len(text) <= self._longest and get_close_matches(text.lower(), known, 1, _NEAR)
        ]
        return 2 * sum(text in misspelt or bool(self._parsed(text)) for text in inner) >= len(inner)

    def _one(self, text: str) -> str | None:
        return self._exact.get(text) or self._folded.get(_units.folded(text))

    def _shared(self, text: str) -> tuple[str, float] | None:
        for pattern in _SHARED:
            if (found := pattern.fullmatch(text)) and (name := self._one(found["name"])):
                number = Decimal(found["number"].replace(",", "."))
                return name, float(number.scaleb(-2) if found["percent"] else number)
        return None

    def _parsed(self, text: str) -> Onward | None:
        if len(text) > _LONGEST_CELL:
            return None
        if names := self._items(text, _EITHER, self._one):
            return Onward(tuple(names))
        if names := self._items(text, _EACH, self._one):
            return Onward(tuple(names), "each")
        if pairs := self._items(text, _ANY, self._shared):
            targets, shares = zip(*pairs, strict=True)
            return Onward(targets, "shares", shares)
        return None

    def _items(
        self, text: str, separator: re.Pattern[str], read: Callable[[str], _Item | None]
    ) -> list[_Item]:
        """Cuts at some of the separators so that every piece can be read, the longest first."""
        cuts = [found.span() for found in separator.finditer(text)]
        starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(text)]
        # For each start from which the rest can be read: its first item, and the next start.
        solved: dict[int, tuple[_Item | None, int]] = {len(starts): (None, 0)}
        for first in reversed(range(len(starts))):
            if ends[next(reversed(solved)) - 1] - starts[first] > self._longest:
                return []
            for last in range(first, len(starts)):
                if ends[last] - starts[first] > self._longest:
                    break
                if last + 1 in solved:
                    piece = text[starts[first] : ends[last]].strip()
                    item = read(piece) if piece else None
                    if item or (not piece and last == first):
                        solved[first] = (item, last + 1)
        items, at = [], 0
        while 0 in solved and at < len(starts):
            item, at = solved[at]
            items += [item] if item else []
        return items

    def _words(self, text: str) -> list[str]:
        """What stands between the separators, without shares."""
        pointed = re.sub(r"(?<=\d),(?=\d+ ?%)|(?<=\b0),(?=\d)", ".", text[:_LONGEST_CELL])
        words = []
        for piece in filter(None, map(str.strip, _ANY.split(pointed))):
            short = len(piece) <= self._longest and not self._one(piece)
            shared = (each.fullmatch(piece) for each in _SHARED) if short else ()
            found = next((m for m in shared if m and (m["percent"] or "." in m["number"])), None)
            words.append(found["name"] if found else piece)
        return words

    def _fault(self, cell: Cell) -> InputError:
        if len(text := cell.text()) > _LONGEST_CELL:
            return cell.broken(f"at most {_LONGEST_CELL:,} characters long")
        unknown = [word for word in self._words(text) if not self._one(word)]
        if not unknown:
            return cell.broken(
                'one of "A", "A, B" (whichever is free), "A + B" (a piece to each) and '
                '"A 70%, B 30%" (with a share for each)'
            )
        advice = f"check its spelling, or write {shown(EXIT)} if parts leave here"
        hint = suggestion(unknown[0], self._spellings, EXIT, if_many=advice)
        return cell.error(f"names {shown(unknown[0])}, which is no station; {hint}")
