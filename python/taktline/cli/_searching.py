"""Commands that run a search: each has a file, its own flags, and those of all searches."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._wording import shown
from ..files._disk import check_not_input
from ..files._models import save
from . import _options as flags
from ._output import reporting, show
from ._reading import read_model


def _shared(
    file: flags.ModelFile,
    *,
    method: flags.SearchMethod = "auto",
    precision: flags.SearchPrecision = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    time_limit: flags.SearchTimeLimit = None,
    output: flags.SavePlan = None,
    as_json: flags.AsJson = False,
) -> None:
    """Only its signature is used."""


def searching(ask: Callable[..., Any], *, saves: bool = True) -> Callable[..., None]:
    """The command for `ask(model, *, its own flags, **options)`, which returns the answer."""

    def command(file: Path, as_json: bool, output: Path | None = None, **given: Any) -> None:
        with reporting():
            if output:
                check_not_input(output, file)
            found = ask(read_model(file), **given)
            show(found, as_json)
            if output:
                save(found.model, output)

    file, *shared = inspect.signature(_shared).parameters.values()
    own = [p for p in inspect.signature(ask).parameters.values() if p.kind == p.KEYWORD_ONLY]
    parameters = [file, *own, *(p for p in shared if saves or p.name != "output")]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__name__, command.__doc__ = ask.__name__, ask.__doc__
    return command


def numbers(name: str, text: str) -> float | list[float]:
    """One number, or several with commas between them."""
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{name} must be numbers with commas between, got {shown(text)}") from None
    return values if len(values) > 1 else values[0]
