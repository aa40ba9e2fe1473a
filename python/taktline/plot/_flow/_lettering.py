"""The room that text takes, estimated without a font, since a browser chooses its own."""

import re
import unicodedata

from ..._wording import printable

# Widths as shares of the font's size. They are those of DejaVu Sans, which is among the widest.
_NARROW, _USUAL, _CAPITAL, _WIDE = 0.37, 0.63, 0.73, 1.0
_NARROW_LETTERS, _WIDE_LETTERS = (
    frozenset(" fijlrtIJ.,:;'!|()[]/-"),
    frozenset("mwMW%@ЖШЩЮФжшщюфмы"),
)
_MORE = "\N{HORIZONTAL ELLIPSIS}"
_WORDS = re.compile(r"[^\s_/-]+[_/-]*\s*|[_/-]+\s*")
_LONGEST = 200  # characters; no more than these can show


def width_of(text: str, size: float) -> float:
    return size * sum(map(_advance, text))


def wrapped(text: str, size: float, width: float, most_lines: int) -> list[str]:
    """Text that is too long loses its middle, because names often differ only at their ends."""
    text = printable(text).strip()
    lines = [""]
    for word in _WORDS.findall(text[:_LONGEST]):
        if lines[-1] and width_of(lines[-1] + word.rstrip(), size) > width:
            lines.append("")
        for char in word:
            if not char.isspace() and width_of(lines[-1] + char, size) > width:
                lines.append("")
            lines[-1] += char
    if len(lines) > most_lines or len(text) > _LONGEST:
        end = text[-_LONGEST:]
        while width_of(_MORE + end, size) > width:
            end = end[1:]
        lines[most_lines - 1 :] = [_MORE + end.lstrip()]
    return [line.rstrip() for line in lines]


def _advance(char: str) -> float:
    if char in _NARROW_LETTERS:
        return _NARROW
    if char in _WIDE_LETTERS or char == _MORE or unicodedata.east_asian_width(char) in "WF":
        return _WIDE
    if unicodedata.combining(char):
        return 0.0
    return _CAPITAL if char.isupper() else _USUAL
