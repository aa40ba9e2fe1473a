"""taktline design study"""

import warnings
from pathlib import Path
from typing import Any

from .. import design
from .._errors import InputError
from ..design.studies._definition import Study, model_file
from ..files._disk import check_not_input
from ..files._models import read
from ._command_options import searching


def _check_output(asked: Study, file: Path, output: Path) -> None:
    if not asked.targets._of_measures():
        raise InputError("the study has no targets, and so no one plan for --output to save")
    with warnings.catch_warnings(action="ignore"):  # they came with the first reading
        if of_the_model := read(file, lambda data: model_file(data, file)):
            check_not_input(output, of_the_model)


@searching(file="A study.", read=Study.load, check=_check_output)
def study(asked: Study, **options: Any) -> Any:
    """Find the non-inferior plans of a study, and the cheapest that meets its targets."""
    found = design.study(asked, **options)
    return found, found.best and found.best.model
