"""taktline evaluate"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..files._disk import check_not_input
from ..files._models import check_answer_name, save
from ..methods._evaluate import evaluate as evaluate_model
from ..methods._kinds import KINDS
from ._output import reporting, show
from ._reading import FILE_HELP, read_model

_METHODS = ", ".join(dict.fromkeys(name for kind in KINDS.values() for name in kind.methods))


def evaluate(
    file: Annotated[Path, Argument(metavar="FILE", help=FILE_HELP)],
    method: Annotated[str, Option(help=f"One of {_METHODS}.")] = "auto",
    precision: Annotated[
        float | None,
        Option(help="Simulate to this relative 95% half-width of throughput (default 0.001)."),
    ] = None,
    parts: Annotated[
        int | None, Option(help="Simulate this many parts, in place of --precision.")
    ] = None,
    seed: Annotated[int, Option(help="Of the random numbers.")] = 0,
    threads: Annotated[int | None, Option(help="The most to use (default: one a core).")] = None,
    time_limit: Annotated[float | None, Option(help="In seconds.")] = None,
    quantile: Annotated[
        list[float] | None,
        Option(help="Give the lead time that this share of parts stays within. May be repeated."),
    ] = None,
    engine: Annotated[str | None, Option(help="Force the simulator: lanes or events.")] = None,
    width: Annotated[
        int | None, Option(help="The stations in each window of a decomposition.")
    ] = None,
    horizon: Annotated[
        float | None, Option(help="Simulate shifts of this length, each from an empty start.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Also write the result to this .xlsx, .csv or .json file."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Print throughput, WIP, lead time and the bottleneck, each with its error."""
    options: dict[str, Any] = {
        "method": method,
        "precision": precision,
        "parts": parts,
        "seed": seed,
        "threads": threads,
        "time_limit": time_limit,
        "quantiles": quantile or (),
        "engine": engine,
        "width": width,
        "horizon": horizon,
    }
    with reporting():
        if output:
            check_not_input(output, file)
            check_answer_name(output)
        result = evaluate_model(read_model(file), **options)
        show(result, as_json)
        if output:
            save(result, output)
