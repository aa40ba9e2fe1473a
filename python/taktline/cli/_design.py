"""taktline design"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from .. import design as searches
from ..files._models import load
from ._output import reporting, show

design = Typer(help="Search for a better design.", no_args_is_help=True, rich_markup_mode=None)


@design.command()
def sequence(
    file: Annotated[Path, Argument(metavar="FILE", help="A cyclic line, in TOML or JSON.")],
    method: Annotated[
        str, Option(help="How to compare sequences: auto, exact or simulation.")
    ] = "auto",
    precision: Annotated[
        float | None,
        Option(help="Of simulated throughputs (default 0.001). Sets the effort of the search."),
    ] = None,
    seed: Annotated[int, Option(help="Of the random numbers.")] = 0,
    threads: Annotated[int | None, Option(help="The most to use (default: one a core).")] = None,
    time_limit: Annotated[
        float | None, Option(help="In seconds. Then, as at Ctrl-C, print the best so far.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False,
) -> None:
    """Find the cyclic order of the jobs that gives the highest throughput."""
    with reporting():
        line: Any = load(file)
        plan = searches.sequence(
            line,
            method=method,
            precision=precision,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
        )
        show(plan, as_json)


@design.command()
def containers(
    file: Annotated[Path, Argument(metavar="FILE", help="A container loop, in TOML or JSON.")],
    method: Annotated[
        str, Option(help="auto or exact for the true best, or kim for that paper's search.")
    ] = "auto",
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False,
) -> None:
    """Find the container size and the number of cards with the shortest lead time."""
    with reporting():
        loop: Any = load(file)
        show(searches.containers(loop, method=method), as_json)
