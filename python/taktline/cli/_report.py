"""taktline report"""

from pathlib import Path
from typing import Annotated

from typer import Option

from .._report._page import write_report
from ..files._disk import check_not_input
from . import _options as flags
from ._output import reporting
from ._reading import read_explained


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
    start: flags.Start = None,
) -> None:
    """Write one HTML page with the answer, the charts and the inputs."""
    with reporting():
        model, reading = read_explained(file)
        page = output or file.with_suffix(".html")
        check_not_input(page, file)
        write_report(
            model,
            page,
            method,
            reading,
            file.stem,
            precision=precision,
            parts=parts,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
            horizon=horizon,
            start=start,
        )
        print(page)
