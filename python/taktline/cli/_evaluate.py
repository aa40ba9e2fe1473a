"""taktline evaluate"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..files._disk import check_not_input
from ..files._models import check_answer_name, save
from ..methods._evaluate import evaluate as evaluate_model
from . import _options as flags
from ._output import reporting, show
from ._reading import read_model


def evaluate(
    file: flags.ModelFile,
    method: flags.Method = "auto",
    precision: Annotated[
        float | None,
        Option(help="Simulate to this relative 95% half-width of throughput (default 0.001)."),
    ] = None,
    parts: flags.Parts = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    time_limit: flags.TimeLimit = None,
    quantile: Annotated[
        list[float] | None,
        Option(help="Give the lead time that this share of parts stays within. May be repeated."),
    ] = None,
    engine: Annotated[str | None, Option(help="Force the simulator: lanes or events.")] = None,
    width: Annotated[
        int | None, Option(help="The stations in each window of a decomposition.")
    ] = None,
    horizon: flags.Horizon = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Also write the result to this .xlsx, .csv or .json file."),
    ] = None,
    as_json: flags.AsJson = False,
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
