"""taktline report"""

from pathlib import Path
from typing import Annotated

from typer import Option

from .._report._page import report as write_report
from ..files._models import load
from . import _options as flags
from ._output import reporting, require_other_file


def report(
    file: flags.ModelFile,
    output: Annotated[
        Path | None, Option("--output", "-o", help="The page (default: the model's name, .html).")
    ] = None,
    method: flags.Method = "auto",
    precision: Annotated[
        float | None, Option(help="Of the simulated throughput (default 0.003).")
    ] = None,
    parts: flags.Parts = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    time_limit: flags.TimeLimit = None,
    horizon: flags.Horizon = None,
) -> None:
    """Write one HTML page with the answer, the charts and the inputs."""
    with reporting():
        model = load(file)
        page = output or file.with_suffix(".html")
        require_other_file(page, file)
        write_report(
            model,
            page,
            method=method,
            precision=precision,
            parts=parts,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
            horizon=horizon,
        )
        print(page)
