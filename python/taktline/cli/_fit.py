"""taktline fit"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .._errors import InputError
from .._wording import listed, shown
from ..files._disk import check_not_input
from ..files._models import save
from ..fitting._log import fit_log
from ..fitting._times import CHOICES
from ._options import AsJson
from ._output import reporting, show
from ._reading import read_model


def fit(
    file: Annotated[
        Path, Argument(metavar="LOG", help="Stops or cycle times, in CSV, TSV or XLSX.")
    ],
    model: Annotated[
        Path | None, Option(help="A line whose stations are to take the fits. Needs --output.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Save the new model to this file.")
    ] = None,
    hours: Annotated[
        str | None, Option(help='When the plant works, such as "Mon-Fri 06:00-22:00".')
    ] = None,
    planned: Annotated[
        list[str] | None, Option(help="A cause that is no failure, such as a break. Repeatable.")
    ] = None,
    clock: Annotated[
        str, Option(help="Of the MTTF: time, or operation if the machines never waited.")
    ] = "time",
    dist: Annotated[str, Option(help=f"One of {listed(CHOICES)}.")] = "best",
    dates: Annotated[str | None, Option(help="The order in 01/02/24: dmy, mdy or ymd.")] = None,
    timezone: Annotated[str | None, Option(help="Of the plant, such as Europe/Berlin.")] = None,
    time_unit: Annotated[
        str | None, Option(help="Of durations that have none: ms, s, min, h or day.")
    ] = None,
    machine: Annotated[str | None, Option(help="Its name, if no column gives it.")] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=HEADER", help="Name a column, as in start=Off. Repeatable."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit failure modes to a log of stops, or distributions to measured cycle times."""
    options: dict[str, Any] = {
        "clock": clock,
        "hours": hours,
        "planned": planned or (),
        "dist": dist,
        "dates": dates,
        "timezone": timezone,
        "time_unit": time_unit,
        "machine": machine,
    }
    with reporting():
        if (model is None) != (output is None):
            raise InputError("give --model and --output together: the model and its new file")
        if model and output:
            check_not_input(output, file, model)
        answer = fit_log(file, columns=dict(map(_role_and_header, column or ())), **options)
        if model and output:
            save(answer.apply_to(read_model(model)), output)
        show(answer, as_json)


def _role_and_header(text: str) -> tuple[str, str]:
    role, equals, header = text.partition("=")
    if not equals:
        raise InputError(f"--column must be like start=Off, got {shown(text)}")
    return role.strip(), header
