"""How commands read a model."""

from pathlib import Path
from typing import Any

from ..files._models import load_noted
from ..models._model import Model
from ._output import _say


def read_model(file: Path) -> Model[Any]:
    return read_explained(file)[0]


def read_explained(file: Path) -> tuple[Model[Any], list[str]]:
    """Also says on standard error how a sheet was read, and what was ignored or guessed."""
    model, notes, doubts = load_noted(file)
    for label, sentences in (("note", notes), ("warning", doubts)):
        for sentence in sentences:
            _say(label, f"{file}: {sentence}")
    return model, [*notes, *doubts]
