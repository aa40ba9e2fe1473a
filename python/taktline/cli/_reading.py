"""How commands read a model."""

from pathlib import Path
from typing import Any

from .._errors import InputError
from .._wording import shown
from ..files._models import load_noted
from ..methods._kinds import KINDS, kind_of
from ..models._model import Model
from ._output import say


def read_model(file: Path) -> Model[Any]:
    return read_explained(file)[0]


def read_kind(wanted: type[Model[Any]], file: Path) -> Model[Any]:
    if not isinstance(model := read_model(file), wanted):
        name = next(kind.name for kind in KINDS.values() if kind.model is wanted)
        problem = f"kind must be {shown(name)}, got {shown(kind_of(model).name)}"
        raise InputError(problem, (str(file),))
    return model


def read_explained(file: Path) -> tuple[Model[Any], list[str]]:
    """Also says on standard error how a sheet was read, and what was ignored or guessed."""
    model, notes, warnings = load_noted(file)
    for label, sentences in (("note", notes), ("warning", warnings)):
        for sentence in sentences:
            say(label, f"{file}: {sentence}")
    return model, [*notes, *warnings]
