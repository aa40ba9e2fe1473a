"""taktline design"""

from typing import Annotated, Any

from typer import Option, Typer

from .. import design as searches
from ._options import AsJson, ModelFile
from ._output import reporting, show
from ._reading import read_model
from ._searching import numbers, searching

design = Typer(help="Search for a better design.", no_args_is_help=True, rich_markup_mode=None)

_Total = Annotated[float | None, Option(help="To share out, or the budget (default: today's).")]
_Target = Annotated[float | None, Option(help="A throughput to reach with as little as possible.")]
_EACH = "One number for all, or one for each with commas between."
_Least = Annotated[str, Option(help=f"The smallest allowed. {_EACH}")]
_Most = Annotated[str, Option(help=f"The largest allowed. {_EACH}")]
_Costs = Annotated[str, Option(help=f"Of one more. {_EACH}")]


def _limits(**texts: str) -> dict[str, Any]:
    return {name: numbers(name, text) for name, text in texts.items()}


def sensitivity(
    line: Any,
    *,
    step: Annotated[float, Option(help="The share by which times are shortened.")] = 0.1,
    **options: Any,
) -> Any:
    """Rank what each faster station, quicker repair and extra buffer place would gain."""
    return searches.sensitivity(line, step=step, **options)


def buffers(
    line: Any,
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
    return searches.buffers(line, total=total, target=target, **limits, **options)


def servers(
    line: Any,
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
    return searches.servers(line, total=total, target=target, **limits, **options)


def workload(line: Any, **options: Any) -> Any:
    """Find the best split of the work among the stations."""
    return searches.workload(line, **options)


def pallets(line: Any, *, target: _Target = None, **options: Any) -> Any:
    """Find the best number of pallets, or the fewest for a target."""
    return searches.pallets(line, target=target, **options)


def order(line: Any, **options: Any) -> Any:
    """Find the best order of the machines."""
    return searches.order(line, **options)


def sequence(line: Any, **options: Any) -> Any:
    """Find the best cyclic order of the jobs."""
    return searches.sequence(line, **options)


design.command()(searching(sensitivity, saves=False))
for _ask in (buffers, servers, workload, pallets, order, sequence):
    design.command()(searching(_ask))


@design.command()
def containers(
    file: ModelFile,
    method: Annotated[
        str, Option(help="auto or exact for the true best, or kim for that paper's search.")
    ] = "auto",
    as_json: AsJson = False,
) -> None:
    """Find the container size and the number of cards with the shortest lead time."""
    with reporting():
        loop: Any = read_model(file)
        show(searches.containers(loop, method=method), as_json)
