"""taktline evaluate"""

from typing import Annotated, Any

from typer import Option

from ..methods._evaluate import evaluate as evaluate_model
from . import _options as flags
from ._command_options import file_command


@file_command(
    saves="answer",
    method=flags.METHOD,
    precision="Simulate to this relative 95% half-width of throughput (default 0.001).",
)
def evaluate(
    model: Any,
    *,
    parts: flags.Parts = None,
    quantile: Annotated[
        list[float] | None,
        Option(help="Give the lead time that this share of parts stays within. May be repeated."),
    ] = None,
    engine: Annotated[str | None, Option(help="Force the simulator: lanes or events.")] = None,
    width: Annotated[
        int | None, Option(help="The stations in each window of a decomposition.")
    ] = None,
    horizon: flags.Horizon = None,
    start: flags.Start = None,
    **options: Any,
) -> Any:
    """Print throughput, WIP, lead time and the bottleneck, each with its error."""
    options |= {
        "parts": parts,
        "engine": engine,
        "width": width,
        "horizon": horizon,
        "start": start,
    }
    return evaluate_model(model, quantiles=quantile or (), **options)
