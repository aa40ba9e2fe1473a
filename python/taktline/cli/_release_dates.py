"""taktline plan release-dates"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .._errors import InputError
from .._wording import shown
from ..files._models import save
from ..methods._evaluate import evaluate
from ..methods._kinds import kind_of
from ..models._assembly import Assembly
from ._options import AsJson, SavePlan, Seed, Threads, TimeLimit
from ._output import reporting, show
from ._reading import read_model


def _news(flag: str, items: list[str] | None) -> dict[str, float]:
    times = {}
    for item in items or ():
        name, _, time = item.rpartition("=")
        try:
            times[name] = float(time)
        except ValueError:
            name = ""
        if not name:
            raise InputError(f"{flag} must be NAME=TIME, got {shown(item)}")
    return times


def release_dates(
    file: Annotated[Path, Argument(metavar="FILE", help="An assembly, in TOML or JSON.")],
    method: Annotated[
        str, Option(help="auto, exact, sample-average, decomposition, axsater or simulation.")
    ] = "auto",
    now: Annotated[
        float | None, Option(help="Plan again at this time, without the file's release dates.")
    ] = None,
    started: Annotated[
        list[str] | None, Option(metavar="NAME=TIME", help="With --now. May be repeated.")
    ] = None,
    finished: Annotated[
        list[str] | None, Option(metavar="NAME=TIME", help="With --now. May be repeated.")
    ] = None,
    precision: Annotated[
        float | None, Option(help="Of the simulated cost (default 0.005).")
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    output: SavePlan = None,
    as_json: AsJson = False,
) -> None:
    """Find when to start each operation of an assembly, and simulate that plan."""
    with reporting():
        model = read_model(file)
        if not isinstance(model, Assembly):
            raise InputError(
                f'kind must be "assembly", got {shown(kind_of(model).name)}', (str(file),)
            )
        if now is not None:
            model = model.at(
                now, started=_news("--started", started), finished=_news("--finished", finished)
            )
        elif started or finished:
            raise InputError("--started and --finished need --now")
        result = evaluate(
            model,
            method=method,
            precision=precision,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
        )
        show(result, as_json)
        if output:
            save(model.with_starts(result.starts), output)
