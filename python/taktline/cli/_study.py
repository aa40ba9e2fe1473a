"""taktline design study"""

import warnings
from pathlib import Path
from typing import Annotated

from typer import Argument

from .. import design
from .._errors import InputError
from .._wording import shown
from ..design.studies._issues import Study, model_file
from ..files._models import read, save
from . import _options as flags
from ._output import reporting, show


def study(
    file: Annotated[Path, Argument(metavar="FILE", help="A study.")],
    *,
    method: flags.SearchMethod = "auto",
    precision: flags.SearchPrecision = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    time_limit: flags.SearchTimeLimit = None,
    output: flags.SavePlan = None,
    as_json: flags.AsJson = False,
) -> None:
    """The non-inferior plans of a study, and the cheapest that meets its targets."""
    with reporting():
        asked = Study.load(file)
        if output:
            _check_output(output, file, asked)
        found = design.study(
            asked,
            method=method,
            precision=precision,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
        )
        show(found, as_json)
        if output and found.best:
            save(found.best.model, output)


def _check_output(output: Path, file: Path, asked: Study) -> None:
    if not asked.targets._of_measures():
        raise InputError("the study has no targets, and so no one plan for --output to save")
    with warnings.catch_warnings(action="ignore"):  # they came with the first reading
        inputs = [file, read(file, lambda data: model_file(data, file))]
    if output.exists() and any(each and output.samefile(each) for each in inputs):
        raise InputError(f"the output must not be an input file, got {shown(str(output))}")
