"""Every combination of some model files and some values of their keys."""

import math
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._wording import shown
from ..files._models import load
from ..models._changes import changed, edits_of
from ..models._model import Model

_MOST_VALUES = 10**6
_NUMBER = r"\s*([-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")


class Grid:
    """Labelled models for `sweep`, with the error in place of one that cannot be built."""

    def __init__(self, files: list[Path], variations: list[str]) -> None:
        self._axes: dict[str, list[Any]] = {}
        for variation in variations:
            path, _, text = (part.strip() for part in variation.partition("="))
            try:
                if not (path and text):
                    raise InputError("must be PATH=VALUES, such as buffers.1=0:10")
                if path in self._axes:
                    raise InputError("this path is already varied")
                self._axes[path] = _values(text)
            except InputError as error:
                raise InputError(error.problem, (f"--vary {shown(variation)}",)) from None
        self._bases = [(file, _loaded(file)) for file in files]
        self._require_a_fit()

    def __len__(self) -> int:
        return min(len(self._bases) * math.prod(map(len, self._axes.values())), 2**62)

    def __iter__(self) -> Iterator[Any]:
        for file, base in self._bases:
            for values in product(*self._axes.values()):
                changes = dict(zip(self._axes, values, strict=True))
                model: Model[Any] | InputError
                try:
                    model = base if isinstance(base, InputError) else changed(base, changes)
                except InputError as error:
                    model = error
                yield {"file": str(file), **changes}, model

    def _require_a_fit(self) -> None:
        """A misspelt name or path is one error, and not a table full of them."""
        errors = []
        for _, base in self._bases:
            try:
                if isinstance(base, InputError):
                    raise base
                edits_of(base, {path: values[0] for path, values in self._axes.items()})
            except InputError as error:
                errors.append(error)
            else:
                return
        raise errors[0]


def _loaded(file: Path) -> Model[Any] | InputError:
    try:
        return load(file)
    except InputError as error:
        return error


def _values(text: str) -> list[Any]:
    if found := _RANGE.fullmatch(text):
        first, last, step = (Decimal(number) for number in found.groups("1"))
        if not step or not 0 <= (last - first) / step < _MOST_VALUES:
            raise InputError(f"FIRST:LAST:STEP must give from 1 to {_MOST_VALUES:,} values")
        steps = (first + index * step for index in range(int((last - first) / step) + 1))
        return list(map(int if first == int(first) and step == int(step) else float, steps))
    if set(text).isdisjoint("[]{}\"'"):
        return [_word(word.strip()) for word in text.split(",")]
    with suppress(ValueError, RecursionError):
        if values := tomllib.loads(f"values = [{text}]")["values"]:
            return list(values)
    raise InputError("lists, tables and quoted text must be written as in TOML")


def _word(word: str) -> Any:
    if not word or ":" in word:
        raise InputError(f"give values between commas, or FIRST:LAST:STEP, got {shown(word)}")
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return {"true": True, "false": False}.get(word, word)
