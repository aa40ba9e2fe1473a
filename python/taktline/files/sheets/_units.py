"""Words and units as people type them."""

import re
import unicodedata
from fractions import Fraction

SECONDS: dict[str, Fraction | int] = {
    "ms": Fraction(1, 1000),
    "s": 1,
    "min": 60,
    "h": 3600,
    "day": 86400,
}

_TIME_UNITS = {
    spelling: unit
    for unit, spellings in {
        "ms": "ms msec millisecond milliseconds",
        "s": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos",
        "min": "m mn min mins minute minutes minuten minuto minutos",
        "h": "h hr hrs hour hours std stunde stunden heure heures hora horas",
        "day": "d day days tag tage tagen jour jours dia dias",
    }.items()
    for spelling in spellings.split()
}
_THINGS = (
    r"(?:parts?|pcs?|pieces?|units?|items?|jobs?|cycles?|ea|places?|slots?|qty|count|"
    r"stk?|stuck|teile?|platze|anzahl|piezas?|pzas?|unidad(?:es)?|uds?|u|p)"
)
_PER = r"\s*(?:/|\b(?:per|pro|je|par|por)\b)\s*"
_RATES = {"pph": "h", "uph": "h", "jph": "h"}
_CLOCKS = {"h:m": ("h", "min"), "m:s": ("min", "s"), "h:m:s": ("h", "min", "s")}
_SIGNS = {"$": "usd", "\u20ac": "eur", "\u00a3": "gbp", "\u00a5": "jpy", "\u20b9": "inr"}
_CODES = "aud|brl|cad|chf|cny|czk|dkk|eur|gbp|inr|jpy|krw|mxn|nok|pln|sek|usd"
CURRENCY = f"[{''.join(_SIGNS)}]|{_CODES}"
_TOTAL = re.compile(
    r"\W*(?:grand |sub ?|line )?(?:totals?|sum|summe|zwischensumme|gesamt(?:summe|ergebnis)?|"
    r"insgesamt|somme|totaux|suma|totales|average|avg|mean|mittelwert|moyenne|promedio|overall|"
    r"\u03c3)(?: line| general| time| cycle time| ?\(.*\))?\W*"
)


def plain(text: str) -> str:
    """In lower case, without accents, with single spaces."""
    text = text.casefold().replace("_", " ")
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(text.split())


def key(text: str) -> str:
    """What is left of a heading when case, accents, spacing and punctuation do not count."""
    return re.sub(r"[^\w#]", "", plain(text))


def by_word(meanings: dict[str, str]) -> dict[str, str]:
    """From each meaning's words, with commas between them, to the meaning of each word's key."""
    return {key(word): meaning for meaning, words in meanings.items() for word in words.split(",")}


def folded(name: str) -> str:
    """What is left of a name when case, spacing, Unicode form and a full stop do not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(plain(label)) is not None


def _bare(text: str) -> str:
    return plain(text).replace(".", "").removeprefix("in ").removeprefix("en ")


def time_unit(text: str) -> str | None:
    """Of "s", "in minutes" or "sec/part"."""
    return _TIME_UNITS.get(re.sub(f"{_PER}{_THINGS}$", "", _bare(text)))


def rate_unit(text: str) -> str | None:
    """The time unit of "1/h", "parts per minute" or "pph"."""
    found = re.fullmatch(rf"(?:{_THINGS}|1)?{_PER}(\w+)", _bare(text))
    return _TIME_UNITS.get(found[1]) if found else _RATES.get(_bare(text))


def clock_units(text: str) -> tuple[str, ...] | None:
    """Of "mm:ss" or "hh:mm:ss"."""
    return _CLOCKS.get(":".join(part.strip()[:1] for part in _bare(text).split(":")))


def cost_unit(text: str) -> tuple[str, str] | None:
    """The currency and the time of "EUR" or "$/part/day". Either may be empty."""
    found = re.fullmatch(rf"({CURRENCY})?(?:{_PER}{_THINGS})?(?:{_PER}(\w+))?", _bare(text))
    return (_SIGNS.get(found[1], found[1] or ""), found[2] or "") if found else None


def same_time(one: str, other: str) -> bool:
    """Also of units that cannot be converted, such as "week" and "weeks"."""
    return len({time_unit(unit) or plain(unit).removesuffix("s") for unit in (one, other)}) == 1


def is_percent(text: str) -> bool:
    return _bare(text) in ("%", "pct", "percent", "per cent", "prozent")


def is_count(text: str) -> bool:
    return re.fullmatch(f"{_THINGS}|[-#1]?", _bare(text)) is not None


def is_unit(text: str) -> bool:
    tests = time_unit, rate_unit, clock_units, is_percent, is_count
    return any(test(text) for test in tests) or (cost_unit(text) or ("",))[0] != ""
