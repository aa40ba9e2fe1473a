"""taktline plan"""

from functools import partial
from typing import Annotated, Any

from typer import Option, Typer

from .._errors import InputError
from .._wording import shown
from ..methods._evaluate import evaluate
from ..models._assembly import Assembly
from ..models._job_shop import JobShop
from ..models._sourcing import Sourcing
from ..planning._lots import with_eoq
from ._command_options import file_command
from ._reading import read_kind

plan = Typer(help="Plan lots, dates or sources.", no_args_is_help=True, rich_markup_mode=None)


@plan.command()
@file_command(
    saves="model",
    file="A job shop, in TOML or JSON.",
    read=partial(read_kind, JobShop),
    method=None,
    precision="The relative 95% half-width of the cost (default 0.001).",
)
def lot_sizes(
    shop: JobShop,
    *,
    method: Annotated[
        str, Option(help="simulation, or van-nyen for the queueing model alone.")
    ] = "simulation",
    eoq: Annotated[bool, Option("--eoq", help="Use economic order quantities instead.")] = False,
    max_utilization: Annotated[
        float | None, Option(help="Use economic order quantities that load no station beyond this.")
    ] = None,
    **options: Any,
) -> Any:
    """Find review periods and stock levels for a job shop, and check them by simulation."""
    if eoq or max_utilization is not None:
        shop = with_eoq(shop, max_utilization=max_utilization)
    result = evaluate(shop, method=method, **options)
    return result, shop.with_plan(result)


@plan.command()
@file_command(
    saves="model",
    file="An assembly, in TOML or JSON.",
    read=partial(read_kind, Assembly),
    method="auto, exact, sample-average, decomposition, axsater or simulation.",
    precision="Of the simulated cost (default 0.005).",
)
def release_dates(
    model: Assembly,
    *,
    now: Annotated[
        float | None, Option(help="Plan again at this time, without the file's release dates.")
    ] = None,
    started: Annotated[
        list[str] | None, Option(metavar="NAME=TIME", help="With --now. May be repeated.")
    ] = None,
    finished: Annotated[
        list[str] | None, Option(metavar="NAME=TIME", help="With --now. May be repeated.")
    ] = None,
    **options: Any,
) -> Any:
    """Find when to start each operation of an assembly, and simulate that plan."""
    if now is not None:
        model = model.at(
            now, started=_news("--started", started), finished=_news("--finished", finished)
        )
    elif started or finished:
        raise InputError("--started and --finished need --now")
    result = evaluate(model, **options)
    return result, model.with_starts(result.starts)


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


@plan.command()
@file_command(
    saves="answer",
    file="A sourcing model, in TOML or JSON.",
    read=partial(read_kind, Sourcing),
    method=None,
    precision="Of a simulated cost.",
)
def sourcing(
    model: Sourcing,
    *,
    policy: Annotated[
        str | None, Option(help="fixed, rolling, base-stock or threshold (default: the file's).")
    ] = None,
    window: Annotated[
        int | None, Option(help="The periods that a rolling plan looks ahead.")
    ] = None,
    **options: Any,
) -> Any:
    """Plan how much to make or buy, where and when, under service levels."""
    changes = {"policy": policy, "window": window}
    model = model.replace(**{key: new for key, new in changes.items() if new is not None})
    return evaluate(model, **options)
