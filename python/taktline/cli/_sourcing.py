"""taktline plan sourcing"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .._errors import InputError
from .._wording import shown
from ..files._disk import check_not_input
from ..files._models import check_answer_name, save
from ..methods._evaluate import evaluate
from ..methods._kinds import kind_of
from ..models._sourcing import Sourcing
from ._options import AsJson, Seed, Threads, TimeLimit
from ._output import reporting, show
from ._reading import read_model


def sourcing(
    file: Annotated[Path, Argument(metavar="FILE", help="A sourcing model, in TOML or JSON.")],
    policy: Annotated[
        str | None, Option(help="fixed, rolling, base-stock or threshold (default: the file's).")
    ] = None,
    window: Annotated[
        int | None, Option(help="The periods that a rolling plan looks ahead.")
    ] = None,
    precision: Annotated[float | None, Option(help="Of a simulated cost.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Also write the plan to .xlsx, .csv or .json.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Plan how much to make or buy, where and when, under service levels."""
    with reporting():
        if output:
            check_not_input(output, file)
            check_answer_name(output)
        model = read_model(file)
        if not isinstance(model, Sourcing):
            kind = shown(kind_of(model).name)
            raise InputError(f'kind must be "sourcing", got {kind}', (str(file),))
        changes = {"policy": policy, "window": window}
        model = model.replace(**{key: new for key, new in changes.items() if new is not None})
        plan = evaluate(
            model, precision=precision, seed=seed, threads=threads, time_limit=time_limit
        )
        show(plan, as_json)
        if output:
            save(plan, output)
