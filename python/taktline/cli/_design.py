"""taktline design"""

from typing import Annotated, Any, cast

from typer import Option, Typer

from .. import design as searches
from .._errors import InputError
from .._wording import shown
from ._command_options import searching

design = Typer(help="Search for a better design.", no_args_is_help=True, rich_markup_mode=None)

_Total = Annotated[float | None, Option(help="To share out, or the budget (default: today's).")]
_Target = Annotated[float | None, Option(help="A throughput to reach with as little as possible.")]
_EACH = "One number for all, or one for each with commas between."
_Least = Annotated[str, Option(help=f"The smallest allowed. {_EACH}")]
_Most = Annotated[str, Option(help=f"The largest allowed. {_EACH}")]
_Costs = Annotated[str, Option(help=f"Of one more. {_EACH}")]
_FillRate = Annotated[float | None, Option(help="The share of demands to fill at once.")]
_Tail = Annotated[
    str | None, Option(metavar="N,P", help="Over N demands may wait for a share P of the time.")
]

_BY_SIMULATION = "How to compare designs: auto or simulation."
_WITHOUT_DECOMPOSITION = "How to compare designs: auto, exact or simulation."
_CARD_METHODS_HELP = (
    "How to compare designs: auto, exact, decomposition, simulation or koukoumialos."
)


def _numbers(name: str, text: str) -> float | list[float]:
    """One number, or several with commas between them."""
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{name} must be numbers with commas between, got {shown(text)}") from None
    return values if len(values) > 1 else values[0]


def _tail(text: str | None) -> Any:
    return None if text is None else _numbers("backlog_tail", text)


def _limits(**texts: str) -> dict[str, Any]:
    return {name: _numbers(name, text) for name, text in texts.items()}


@design.command()
@searching(saves="answer")
def sensitivity(
    model: Any,
    *,
    step: Annotated[float, Option(help="The share by which times are shortened.")] = 0.1,
    **options: Any,
) -> Any:
    """Rank what each faster station, repair or changeover, and each extra place or person gains."""
    return searches.sensitivity(model, step=step, **options)


@design.command()
@searching()
def buffers(
    model: Any,
    *,
    total: _Total = None,
    target: _Target = None,
    least: _Least = "0",
    most: _Most = "inf",
    costs: _Costs = "1",
    **options: Any,
) -> Any:
    """Find the best buffer sizes for a total, or the smallest for a target."""
    limits = _limits(least=least, most=most, costs=costs)
    return searches.buffers(model, total=total, target=target, **limits, **options)


@design.command()
@searching()
def servers(
    model: Any,
    *,
    total: _Total = None,
    target: _Target = None,
    least: _Least = "1",
    most: _Most = "inf",
    costs: _Costs = "1",
    **options: Any,
) -> Any:
    """Find the best servers at each station for a total, or the fewest for a target."""
    limits = _limits(least=least, most=most, costs=costs)
    return searches.servers(model, total=total, target=target, **limits, **options)


@design.command()
@searching(method=_BY_SIMULATION)
def crews(
    model: Any,
    *,
    target: _Target = None,
    least: _Least = "1",
    most: _Most = "inf",
    costs: _Costs = "1",
    **options: Any,
) -> Any:
    """Give the output for each head count, and find the fewest people for a target."""
    limits = _limits(least=least, most=most, costs=costs)
    return searches.crews(model, target=target, **limits, **options)


@design.command()
@searching(method=_BY_SIMULATION)
def campaigns(model: Any, *, target: _Target = None, **options: Any) -> Any:
    """Weigh the sizes of campaigns, find their best order, and the shortest for a target."""
    return searches.campaigns(model, target=target, **options)


@design.command()
@searching()
def workload(model: Any, **options: Any) -> Any:
    """Find the best split of the work among the stations."""
    return searches.workload(model, **options)


@design.command()
@searching()
def pallets(model: Any, *, target: _Target = None, **options: Any) -> Any:
    """Find the best number of pallets, or the fewest for a target."""
    return searches.pallets(model, target=target, **options)


@design.command()
@searching()
def order(model: Any, **options: Any) -> Any:
    """Find the best order of the stations."""
    return searches.order(model, **options)


@design.command()
@searching(method=_WITHOUT_DECOMPOSITION)
def sequence(model: Any, **options: Any) -> Any:
    """Find the best cyclic order of the jobs."""
    return searches.sequence(model, **options)


@design.command()
@searching(method=_CARD_METHODS_HELP)
def cards(
    model: Any,
    *,
    total: Annotated[int | None, Option(help="To share out (default: today's).")] = None,
    target: _Target = None,
    fill_rate: _FillRate = None,
    backlog_tail: _Tail = None,
    **options: Any,
) -> Any:
    """Set a line's cards or a plant's limits, for a total or for a target of output or service."""
    service = {"fill_rate": fill_rate, "backlog_tail": _tail(backlog_tail)}
    return searches.cards(model, total=total, target=target, **service, **options)


@design.command()
@searching(method=_CARD_METHODS_HELP)
def policies(
    model: Any,
    *,
    fill_rate: _FillRate = None,
    backlog_tail: _Tail = None,
    among: Annotated[
        str | None, Option(help="Policies with commas between (default: all).")
    ] = None,
    **options: Any,
) -> Any:
    """Compare the pull policies, each at its cheapest setting for one service target."""
    names = None if among is None else [name.strip() for name in among.split(",")]
    tail = _tail(backlog_tail)
    found = searches.policies(model, fill_rate=fill_rate, backlog_tail=tail, among=names, **options)
    return found, found.best.model


@design.command()
@searching()
def product_cards(
    model: Any,
    *,
    targets: Annotated[str, Option(help="The throughput of each product, with commas between.")],
    **options: Any,
) -> Any:
    """Find the fewest cards with which product loops reach a throughput for each product."""
    wanted: Any = _numbers("targets", targets)
    return searches.product_cards(model, targets=wanted, **options)


@design.command()
@searching(method="How to evaluate the winner: auto, exact, simulation or spanjers.")
def spares(
    model: Any,
    *,
    budget: Annotated[float | None, Option(help="For all spares (default: today's cost).")] = None,
    search: Annotated[str, Option(help="auto, exact or greedy.")] = "auto",
    **options: Any,
) -> Any:
    """Find the stocks of spares at a depot and its bases that give the most availability."""
    return searches.spares(model, budget=budget, search=cast(Any, search), **options)


@design.command()
@searching(
    method="auto or exact for the true best, or kim for that paper's search.",
    precision="Changes nothing, since nothing is simulated.",
)
def containers(model: Any, **options: Any) -> Any:
    """Find the container size and the number of cards with the shortest lead time."""
    return searches.containers(model, **options)


@design.command()
@searching(
    file="A fluid line, in TOML or JSON.",
    method="auto, exact, simulation, or enginarlar for that paper's empirical law.",
    precision="Of simulated throughputs (default 0.001 or less).",
)
def lean_buffers(
    model: Any,
    *,
    efficiency: Annotated[
        float, Option(help="The throughput wanted, as a share of that with unlimited buffers.")
    ],
    **options: Any,
) -> Any:
    """Find the smallest equal buffers that give a wanted efficiency."""
    return searches.lean_buffers(model, efficiency=efficiency, **options)


@design.command()
@searching(
    file="A Bernoulli line, in TOML or JSON.",
    method=_WITHOUT_DECOMPOSITION,
    precision="Of any simulation (default 0.001).",
)
def release(
    model: Any,
    *,
    lead_time: Annotated[
        float | None, Option(help="The wanted mean, in the line's time unit (default: the knee).")
    ] = None,
    policy: Annotated[str, Option(help="random, lower-bound, hourly or conwip.")] = "random",
    interval: Annotated[
        int | None, Option(help="The slots between two batches (default: an hour).")
    ] = None,
    scale: Annotated[float, Option(help="Of the plot that defines the knee.")] = 20,
    **options: Any,
) -> Any:
    """Find the release of raw parts with the highest throughput for a lead time."""
    return searches.release(
        model, lead_time=lead_time, policy=policy, interval=interval, scale=scale, **options
    )
