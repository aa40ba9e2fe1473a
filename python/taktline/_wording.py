"""Small pieces of messages, and users' text made safe to show."""

import difflib
import math
import reprlib
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Real

_DIRECTION_CONTROLS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_LONGEST_SHOWN = 60
_MOST_SUGGESTED = 12


def printable(text: str) -> str:
    """Spells out the characters that would steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in _DIRECTION_CONTROLS
        else char
        for char in text
    )


def shown(value: object) -> str:
    """A value as the user would have typed it, cut short if it is long."""
    if isinstance(value, str):
        value = value.encode(errors="backslashreplace").decode()  # pydantic takes no surrogates
        return f'"{value}"' if len(value) <= _LONGEST_SHOWN else f'"{value[:_LONGEST_SHOWN]}..."'
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of more than 40 digits"
    if isinstance(value, Real):
        return str(value).removesuffix(".0")
    return reprlib.repr(value)


def listed(words: Iterable[str], joint: str = "or") -> str:
    *first, last = words
    return f"{', '.join(first)} {joint} {last}" if first else last


def some(words: Sequence[str], most: int = 20) -> str:
    """A list in a sentence, which only counts the words beyond the first few."""
    more = [f"{len(words) - most:,} more"] if len(words) > most else []
    return listed([*words[:most], *more], "and")


def heading(key: str) -> str:
    """The name of a field, as a table shows it."""
    return key.replace("_", " ").capitalize()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def roughly(count: float) -> str:
    if math.isinf(count):
        return "more than 1e300"
    return f"{count:,.0f}" if count < 1e12 else f"{count:.1e}"


def suggestion(word: object, choices: Iterable[str], *fixed: str, if_many: str = "") -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them.

    `if_many` stands in for a long list of the user's own `choices`. `fixed` words are known too.
    """
    own = list(choices)
    known = [*own, *fixed]
    lowered = {choice.lower(): choice for choice in reversed(known)}
    nearest = difflib.get_close_matches(str(word)[:_LONGEST_SHOWN].lower(), lowered, n=1)
    if nearest:
        return f"did you mean {shown(lowered[nearest[0]])}?"
    if if_many and len(own) > _MOST_SUGGESTED:
        return if_many
    return f"expected {listed(map(shown, known))}" if known else "there is none to choose from"
