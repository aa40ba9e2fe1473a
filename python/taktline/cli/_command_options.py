"""Commands that read a file, print an answer and may save one. They share that and their flags."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from .._errors import InputError
from ..design import Plan
from ..files._disk import check_not_input, naming
from ..files._models import check_answer_name, check_model_name, save
from ..files.sheets._table import SUFFIXES
from ..files.sheets.stations._model_writing import check_sheet, has_a_sheet
from . import _options as flags
from ._output import reporting, show
from ._reading import read_model

# Takes what the file holds, keyword-only flags of its own, and the shared ones as **options.
# It returns the answer, or a pair of that and what is to be saved.
Ask = Callable[..., Any]

_OUTPUTS = {
    "model": "Also save the new model to this file.",
    "answer": "Also write the answer to this .xlsx, .csv or .json file.",
}


def file_command(
    *,
    saves: Literal["model", "answer"],
    method: str | None,
    precision: str,
    time_limit: str = "In seconds.",
    file: str = flags.MODEL_FILE,
    read: Callable[[Path], Any] = read_model,
    check: Callable[[Any, Path, Path], None] = lambda *_: None,
) -> Callable[[Ask], Callable[..., None]]:
    """Makes a command. The texts are the help of its flags; without `method` it has no such flag.

    `check` gets what was read, the input and the output, and may refuse the output before the work.
    """
    shared = [
        _flag("method", Annotated[str, Option(help=method)], "auto"),
        _flag("precision", Annotated[float | None, Option(help=precision)]),
        _flag("seed", flags.Seed, 0),
        _flag("threads", flags.Threads),
        _flag("time_limit", Annotated[float | None, Option(help=time_limit)]),
        _flag("output", Annotated[Path | None, Option("--output", "-o", help=_OUTPUTS[saves])]),
        _flag("as_json", flags.AsJson, False),
    ][method is None :]
    source = inspect.Parameter(
        "file",
        inspect.Parameter.POSITIONAL_OR_KEYWORD,
        annotation=Annotated[Path, Argument(metavar="FILE", help=file)],
    )

    def decorate(ask: Ask) -> Callable[..., None]:
        def command(file: Path, output: Path | None, as_json: bool, **given: Any) -> None:
            with reporting():
                asked = read(file)
                if output:
                    _check_output(output, file, asked, saves)
                    check(asked, file, output)
                answer, kept = _parts(ask(asked, **given))
                show(answer, as_json)
                if output and kept is not None:
                    save(kept, output)

        taken = inspect.signature(ask).parameters.values()
        own = {each.name: each for each in taken if each.kind == each.KEYWORD_ONLY}
        parameters = [source, *own.values(), *(p for p in shared if p.name not in own)]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        command.__name__, command.__doc__ = ask.__name__, ask.__doc__
        return command

    return decorate


searching = partial(
    file_command,
    saves="model",
    method="How to compare designs: auto, exact, decomposition or simulation.",
    precision="Of simulated throughputs. Also sets the effort of the search.",
    time_limit="In seconds. Then, as at Ctrl-C, print the best so far.",
)


def _flag(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def _parts(found: Any) -> tuple[Any, Any]:
    if isinstance(found, tuple):
        return found
    return found, found.model if isinstance(found, Plan) else found


def _check_output(output: Path, file: Path, asked: Any, saves: str) -> None:
    """A slip in its name must not cost a long search."""
    check_not_input(output, file)
    model = getattr(asked, "model", asked)  # a study has a model
    if saves == "answer":
        check_answer_name(output)
    elif has_a_sheet(model) and output.suffix.lower() in SUFFIXES:
        with naming(output):
            check_sheet(model, output)
    else:
        check_model_name(output)
    if not output.parent.is_dir():
        raise InputError("cannot be written: there is no such folder", (str(output),))
