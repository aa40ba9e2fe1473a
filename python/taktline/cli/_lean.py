"""taktline design lean-buffers"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import design
from ._output import reporting, show
from ._reading import read_model


def lean_buffers(
    file: Annotated[Path, Argument(metavar="FILE", help="A fluid line, in TOML or JSON.")],
    efficiency: Annotated[
        float, Option(help="The throughput wanted, as a share of that with unlimited buffers.")
    ],
    method: Annotated[
        str, Option(help="auto, exact, simulation, or enginarlar for that paper's empirical law.")
    ] = "auto",
    precision: Annotated[
        float | None, Option(help="Of simulated throughputs (default 0.001 or less).")
    ] = None,
    seed: Annotated[int, Option(help="Of the random numbers.")] = 0,
    threads: Annotated[int | None, Option(help="The most to use (default: one a core).")] = None,
    time_limit: Annotated[
        float | None, Option(help="In seconds, for the search and the check.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False,
) -> None:
    """Find the smallest equal buffers that give a wanted efficiency."""
    with reporting():
        line: Any = read_model(file)
        plan = design.lean_buffers(
            line,
            efficiency=efficiency,
            method=method,
            precision=precision,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
        )
        show(plan, as_json)
