"""TOML and JSON, to and from plain data."""

import json
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._wording import shown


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
        except RecursionError:
            raise InputError(f"is not valid {self.name}: it is nested too deeply") from None
        except ValueError as error:
            raise InputError(f"is not valid {self.name}: {error}") from None
        if not isinstance(data, dict):
            raise InputError(f"must hold a table of keys and values, got {shown(data)}")
        return data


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


TOML = Syntax("TOML", tomllib.loads, _dump_toml)
JSON = Syntax(
    "JSON",
    lambda text: json.loads(text, object_pairs_hook=_without_repeats),
    lambda data: json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n",
)
BY_SUFFIX = {".toml": TOML, ".json": JSON}
