"""taktline design release"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import design
from ..files._models import save
from ._options import AsJson, SavePlan, Seed
from ._output import reporting, show
from ._reading import read_model


def release(
    file: Annotated[Path, Argument(metavar="FILE", help="A Bernoulli line, in TOML or JSON.")],
    lead_time: Annotated[
        float | None, Option(help="The wanted mean, in the line's time unit (default: the knee).")
    ] = None,
    policy: Annotated[str, Option(help="random, lower-bound, hourly or conwip.")] = "random",
    interval: Annotated[
        int | None, Option(help="The slots between two batches (default: an hour).")
    ] = None,
    scale: Annotated[float, Option(help="Of the plot that defines the knee.")] = 20,
    precision: Annotated[float | None, Option(help="Of any simulation (default 0.001).")] = None,
    seed: Seed = 0,
    time_limit: Annotated[float | None, Option(help="In seconds.")] = None,
    output: SavePlan = None,
    as_json: AsJson = False,
) -> None:
    """Find the release of raw parts with the highest throughput for a lead time."""
    with reporting():
        line: Any = read_model(file)
        plan = design.release(
            line,
            lead_time=lead_time,
            policy=policy,
            interval=interval,
            scale=scale,
            precision=precision,
            seed=seed,
            time_limit=time_limit,
        )
        show(plan, as_json)
        if output:
            save(plan.model, output)
