"""Model files."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from .._errors import InputError, TaktlineWarning
from .._values import is_number
from .._wording import listed, printable, shown, suggestion
from ..methods._kinds import KINDS, kind_of
from ..models._model import Model
from ._disk import PathLike, as_path, read_bytes, write_atomically
from ._encodings import decode
from ._syntax import BY_SUFFIX, Syntax

FORMAT = 1
STUDY = "study"
_DEFAULT_KIND = "line"

_Built = TypeVar("_Built")


def load(path: PathLike) -> Model[Any]:
    """Reads a model of any kind from a .toml or a .json file."""
    return read(path, model_from)


def save(model: Model[Any], path: PathLike) -> None:
    """Writes a model to a .toml or a .json file. An old file is replaced only by a complete one."""
    write(data_of(model), path)


def read(path: PathLike, build: Callable[[dict[str, Any]], _Built]) -> _Built:
    """What `build` makes of a file's table. Its errors get the name of the file."""
    file = as_path(path)
    try:
        content = read_bytes(file)
        syntax = _syntax_of(file)
        text, guessed = decode(content)
        built = build(syntax.parse(text))
    except InputError as error:
        raise type(error)(error.problem, (str(file), *error.place)) from None
    if guessed:
        doubt = f"{file} is not UTF-8 and was read as {guessed}; check its accented names"
        warnings.warn(printable(doubt), TaktlineWarning, stacklevel=3)
    return built


def write(data: dict[str, Any], path: PathLike) -> None:
    file = as_path(path)
    write_atomically(file, _syntax_of(file).dumps({"format": FORMAT} | data).encode())


def data_of(model: Model[Any]) -> dict[str, Any]:
    return {"kind": kind_of(model).name} | model.model_dump(mode="json", exclude_defaults=True)


def _syntax_of(file: Path) -> Syntax:
    if file.suffix.lower() not in BY_SUFFIX:
        raise InputError(f"the name must end in {listed(BY_SUFFIX)}, got {shown(file.name)}")
    return BY_SUFFIX[file.suffix.lower()]


def take_kind(data: dict[str, Any], default: str) -> Any:
    """Removes the format and the kind from a file's table."""
    version = data.pop("format", FORMAT)
    if not is_number(version) or version != FORMAT:
        advice = "; a newer taktline may read it" if is_number(version) and version > FORMAT else ""
        raise InputError(f"format must be {FORMAT}, got {shown(version)}{advice}")
    return data.pop("kind", default)


def model_from(data: dict[str, Any]) -> Model[Any]:
    kind = take_kind(data, STUDY if "issues" in data else _DEFAULT_KIND)
    if kind == STUDY:
        raise InputError("is a study, not a model; give it to design study")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"unknown kind {shown(kind)}; {suggestion(kind, KINDS)}")
    model: Model[Any] = KINDS[kind].model(**data)
    return model
