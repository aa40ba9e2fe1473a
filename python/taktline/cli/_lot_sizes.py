"""taktline plan lot-sizes"""

from typing import Annotated

from typer import Option

from .._errors import InputError
from ..files._disk import check_not_input, naming
from ..files._models import check_model_name, save
from ..methods._evaluate import evaluate
from ..methods._kinds import kind_of
from ..models._job_shop import JobShop
from ..planning._lots import with_eoq
from . import _options as flags
from ._output import reporting, show
from ._reading import read_model


def lot_sizes(
    file: flags.ModelFile,
    method: Annotated[
        str, Option(help="simulation, or van-nyen for the queueing model alone.")
    ] = "simulation",
    eoq: Annotated[bool, Option("--eoq", help="Use economic order quantities instead.")] = False,
    max_utilization: Annotated[
        float | None, Option(help="Use economic order quantities that load no station beyond this.")
    ] = None,
    precision: Annotated[
        float | None, Option(help="The relative 95% half-width of the cost (default 0.001).")
    ] = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    time_limit: flags.TimeLimit = None,
    output: flags.SavePlan = None,
    as_json: flags.AsJson = False,
) -> None:
    """Find review periods and stock levels for a job shop, and check them by simulation."""
    with reporting():
        if output:
            check_not_input(output, file)
            check_model_name(output)
        shop = read_model(file)
        with naming(file):
            if not isinstance(shop, JobShop):
                raise InputError(f"must hold a job-shop, got a {kind_of(shop).name}")
            if eoq or max_utilization is not None:
                shop = with_eoq(shop, max_utilization=max_utilization)
        result = evaluate(
            shop,
            method=method,
            precision=precision,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
        )
        show(result, as_json)
        if output:
            save(shop.with_plan(result), output)
