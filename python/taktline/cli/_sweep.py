"""taktline sweep"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from .._errors import ComputationError, InputError
from .._wording import shown
from ..sweeps._grid import Grid
from ..sweeps._sweep import sweep as sweep_models
from ._options import Seed
from ._output import reporting

_AS_FOR_EVALUATE = Option(help="As for evaluate.")


def sweep(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Models of any kinds.")],
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="PATH=VALUES",
            help="Such as buffers.1=0:10 or stations.weld.servers=1,2. Repeat it for a grid.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Write the CSV to this file, or resume from it."),
    ] = None,
    measure: Annotated[
        list[str] | None,
        Option(help="Add a column, such as stations.weld.blocked. May be repeated."),
    ] = None,
    workers: Annotated[
        int | None, Option(help="Models to evaluate at once (default: one a core).")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use this Dask cluster, not local processes.")
    ] = None,
    method: Annotated[str, _AS_FOR_EVALUATE] = "auto",
    precision: Annotated[float | None, _AS_FOR_EVALUATE] = None,
    parts: Annotated[int | None, _AS_FOR_EVALUATE] = None,
    seed: Seed = 0,
    threads: Annotated[int, Option(help="For each model.")] = 1,
    time_limit: Annotated[float | None, Option(help="In seconds, for each model.")] = None,
    quantile: Annotated[list[float] | None, _AS_FOR_EVALUATE] = None,
    engine: Annotated[str | None, _AS_FOR_EVALUATE] = None,
    width: Annotated[int | None, _AS_FOR_EVALUATE] = None,
    horizon: Annotated[float | None, _AS_FOR_EVALUATE] = None,
    start: Annotated[str | None, _AS_FOR_EVALUATE] = None,
) -> None:
    """Evaluate many models, or a grid of changes to them, into a CSV table."""
    with reporting():
        grid = Grid(files, vary or [])
        with _executor(scheduler, workers) as executor:
            table = sweep_models(
                grid,
                path=output,
                executor=executor,
                workers=workers,
                measures=measure or (),
                method=method,
                quantiles=quantile,
                precision=precision,
                parts=parts,
                seed=seed,
                threads=threads,
                time_limit=time_limit,
                engine=engine,
                width=width,
                horizon=horizon,
                start=start,
            )
        if output is None:
            sys.stdout.buffer.writelines(table._lines())
    if table.failed:
        raise Exit(1)


@contextmanager
def _executor(scheduler: str | None, workers: int | None) -> Iterator[Any]:
    if scheduler is None:
        yield "threads" if workers == 1 else "processes"
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "taktline[cluster]"') from None
    if not scheduler.strip():
        raise InputError('--scheduler must be an address such as tcp://HOST:8786, got ""')
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ComputationError(f"no Dask scheduler at {shown(scheduler)}: {error}") from None
    with client:
        yield client
