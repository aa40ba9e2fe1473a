"""How commands read a model."""

from pathlib import Path
from typing import Any

from ..files._models import load_noted
from ..models._model import Model
from ._output import _say

FILE_HELP = "A model in TOML or JSON, or a line in XLSX, CSV or TSV."


def read_model(file: Path) -> Model[Any]:
    """Says on standard error how a sheet was read, and what was ignored or guessed."""
    model, notes, doubts = load_noted(file)
    for label, sentences in (("note", notes), ("warning", doubts)):
        for sentence in sentences:
            _say(label, f"{file}: {sentence}")
    return model
