"""TOML and JSON, to and from plain data."""

import json
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._wording import shown

MOST_DEPTH = 32

# The time that tomllib takes over a dotted key grows with the square of its length.
_DEEP_KEY = re.compile(
    rf"""(?:^|[{{,\[])(?:[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.){{{MOST_DEPTH}}}""",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Syntax:
    name: str
    loads: Callable[[str], Any]
    dumps: Callable[[dict[str, Any]], str]

    def parse(self, text: str) -> dict[str, Any]:
        if not text.strip():
            raise InputError("the file is empty")
        try:
            data = self.loads(text)
            _check_depth(data)
        except RecursionError:
            problem = f"it is nested too deeply, by more than {MOST_DEPTH} levels"
            raise InputError(f"is not valid {self.name}: {problem}") from None
        except ValueError as error:
            raise InputError(f"is not valid {self.name}: {error}") from None
        if not isinstance(data, dict):
            raise InputError(f"must hold a table of keys and values, got {shown(data)}")
        return data


def _check_depth(data: Any, depth: int = 0) -> None:
    if depth > MOST_DEPTH:
        raise RecursionError
    if isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            _check_depth(item, depth + 1)


def _load_toml(text: str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise RecursionError
    return tomllib.loads(text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {shown(key)} occurs twice in one object")
        table[key] = value
    return table


def _dump_toml(data: dict[str, Any]) -> str:
    import tomli_w

    return tomli_w.dumps(data)


TOML = Syntax("TOML", _load_toml, _dump_toml)
JSON = Syntax(
    "JSON",
    lambda text: json.loads(text, object_pairs_hook=_without_repeats),
    lambda data: json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n",
)
BY_SUFFIX = {".toml": TOML, ".json": JSON}
