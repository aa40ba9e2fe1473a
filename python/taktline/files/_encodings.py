"""Text from bytes, however the user's editor saved it."""

import codecs
import re

from .._errors import InputError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_CODE_PAGES = [_WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]


def decode(content: bytes) -> tuple[str, str, bool]:
    """The text with plain line ends, the name of the encoding, and whether that is certain."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content.count(0) > len(content) / 8:
        encoding = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    guess = None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        guess = None if encoding else _code_page(content)
        if guess is None:
            raise InputError(
                f"is not text in a known encoding, at byte {error.start + 1}; save it as UTF-8"
            ) from None
        text = content.decode(guess)
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))
    return text, guess or (encoding or "utf-8").upper(), guess is None


def guessed(encoding: str) -> str:
    return f"The text is not UTF-8 and was read as {encoding}; check its accented names."


def _code_page(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    lenient = content.decode("utf-8", errors="replace")
    if len(re.findall("[\x80-\ufffc]", lenient)) > lenient.count("\ufffd"):
        return None  # it is UTF-8, and damaged
    # A few accented letters among plain ones prove nothing, and the Western page is the commonest.
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", content):
        return _WESTERN
    # Too few words for statistics can still be told by their letter case.
    words = re.findall(rb"[\x80-\xff]+[A-Za-z]?", content)
    if all(re.fullmatch(rb"[\xc0-\xdf]?[\xe0-\xff]+", word) for word in words):
        return "cp1251"
    unusual = b"\n".join(line for line in content.splitlines() if not line.isascii())
    best = from_bytes(unusual, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None
