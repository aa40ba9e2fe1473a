"""Model files."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar
from warnings import warn

from .._errors import InputError, TaktlineWarning
from .._results._result import FORMAT
from .._tables import Tabulated
from .._values import is_number
from .._wording import listed, printable, shown, suggestion
from ..methods._kinds import KINDS, kind_of
from ..models._model import Model
from ._disk import PathLike, as_path, naming, read_bytes, write_atomically
from ._encodings import decode, guessed
from ._syntax import BY_SUFFIX, JSON, Syntax
from .sheets._answers import answer_sheets
from .sheets._fields import fill_from_sheets
from .sheets._linked_sheets import LINKED_SHEETS
from .sheets._table import READ_SUFFIXES, SUFFIXES
from .sheets.stations._model_reading import model_in
from .sheets.stations._model_writing import sheet_of

STUDY = "study"
DEFAULT_KIND = "line"

_Built = TypeVar("_Built")


def load(path: PathLike) -> Model[Any]:
    """Reads a model from a file.

    A TaktlineWarning tells of anything in the file that was ignored or guessed.

    Args:
        path: A .toml or .json file with a model of any kind, or an .xlsx, .csv or .tsv file with a
            line or a plant, one station to a row.

    Raises:
        InputError: The file cannot be read, or the model in it breaks a rule.

    Example:
        >>> import taktline as tl
        >>> from pathlib import Path
        >>> _ = Path("line.toml").write_text("buffers = [2]\\nstations = [{time = 3}, {time = 4}]")
        >>> tl.load("line.toml") == tl.Line([tl.Station(time=3), tl.Station(time=4)], buffers=[2])
        True
    """
    model, _, warnings = load_noted(path)
    _warn(path, warnings)
    return model


def load_noted(path: PathLike) -> tuple[Model[Any], list[str], list[str]]:
    """The model, sentences on how its file was read, and others on what was ignored or guessed."""
    file = as_path(path)
    if file.suffix.lower() not in READ_SUFFIXES:
        (model, notes, warnings), guesses = _read(
            file, lambda data: _model_noted(data, file.parent), SUFFIXES
        )
        return model, notes, guesses + warnings
    with naming(file):
        content = read_bytes(file)
    model, sheet = model_in(content, file)
    return model, sheet.notes, list(dict.fromkeys(sheet.warnings))


def save(model: Model[Any] | Tabulated, path: PathLike) -> None:
    """Writes a model or an answer to a file.

    Args:
        model: A model of any kind, or a result, a plan or another answer.
        path: The file, whose ending chooses the format. Any model goes to .toml or .json, and a
            line or a plant that a sheet can hold also to .xlsx, .csv or .tsv. An answer goes to
            .xlsx, .csv, .tsv or .json. An old file is replaced only by a complete one.

    Raises:
        InputError: The format cannot hold this model or answer, or the file cannot be written.

    Example:
        >>> import taktline as tl
        >>> line = tl.Line([tl.Station("saw", time=3), tl.Station("weld", time=4)], buffers=[2])
        >>> tl.save(line, "brackets.toml")
        >>> tl.load("brackets.toml") == line
        True
    """
    file = as_path(path)
    suffix = file.suffix.lower()
    with naming(file):
        if isinstance(model, Tabulated):
            content = _exported(model, file)
        elif suffix in SUFFIXES and isinstance(model, Model):
            content = sheet_of(model, file)
        else:
            content = _dumped(data_of(model), _syntax_of(file, SUFFIXES))
    write_atomically(file, content)


def check_model_name(file: Path) -> None:
    """For a model that no sheet can hold."""
    _syntax_of(file)


def check_answer_name(file: Path) -> None:
    _check_suffix(file, (*SUFFIXES, ".json"))


def _exported(answer: Tabulated, file: Path) -> bytes:
    check_answer_name(file)
    if file.suffix.lower() == ".json" and hasattr(answer, "to_dict"):
        return _dumped(answer.to_dict(), JSON)
    _check_suffix(file, SUFFIXES)
    return answer_sheets(answer, file.suffix.lower())


def read(path: PathLike, build: Callable[[dict[str, Any]], _Built]) -> _Built:
    """What `build` makes of a file's table. Its errors get the name of the file."""
    built, warnings = _read(as_path(path), build)
    _warn(path, warnings)
    return built


def _read(
    file: Path, build: Callable[[dict[str, Any]], _Built], others: Sequence[str] = ()
) -> tuple[_Built, list[str]]:
    with naming(file):
        content = read_bytes(file)
        syntax = _syntax_of(file, others)
        text, encoding, sure = decode(content)
        return build(syntax.parse(text)), [] if sure else [guessed(encoding)]


def _warn(path: PathLike, warnings: list[str]) -> None:
    if warnings:
        warn(printable(f"{path}: {' '.join(warnings)}"), TaktlineWarning, stacklevel=3)


def write(data: dict[str, Any], path: PathLike) -> None:
    file = as_path(path)
    write_atomically(file, _dumped(data, _syntax_of(file)))


def _dumped(data: dict[str, Any], syntax: Syntax) -> bytes:
    return syntax.dumps({"format": FORMAT} | data).encode()


def data_of(model: Model[Any]) -> dict[str, Any]:
    return {"kind": kind_of(model).name} | model.model_dump(mode="json", exclude_defaults=True)


def _check_suffix(file: Path, suffixes: Sequence[str]) -> None:
    if file.suffix.lower() not in suffixes:
        raise InputError(f"the name must end in {listed(suffixes)}, got {shown(file.name)}")


def _syntax_of(file: Path, others: Sequence[str] = ()) -> Syntax:
    """`others` are the suffixes that the caller has dealt with."""
    _check_suffix(file, (*BY_SUFFIX, *others))
    return BY_SUFFIX[file.suffix.lower()]


def take_kind(data: dict[str, Any], default: str) -> Any:
    """Removes the format and the kind from a file's table."""
    version = data.pop("format", FORMAT)
    if not is_number(version) or version != FORMAT:
        advice = "; a newer taktline may read it" if is_number(version) and version > FORMAT else ""
        raise InputError(f"format must be {FORMAT}, got {shown(version)}{advice}")
    return data.pop("kind", default)


def model_from(data: dict[str, Any]) -> Model[Any]:
    return _class_of(data)(**data)


def _model_noted(data: dict[str, Any], folder: Path) -> tuple[Model[Any], list[str], list[str]]:
    cls = _class_of(data)
    notes, warnings = fill_from_sheets(data, LINKED_SHEETS.get(cls, {}), folder)
    return cls(**data), notes, warnings


def _class_of(data: dict[str, Any]) -> type[Model[Any]]:
    kind = take_kind(data, STUDY if "issues" in data else DEFAULT_KIND)
    if kind == STUDY:
        raise InputError("is a study, not a model; give it to design study")
    return class_named(kind)


def class_named(kind: object) -> type[Model[Any]]:
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"unknown kind {shown(kind)}; {suggestion(kind, KINDS)}")
    cls: type[Model[Any]] = KINDS[kind].model
    return cls
