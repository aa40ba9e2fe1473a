"""taktline design product-cards, and taktline bounds"""

from typing import Annotated, Any

from typer import Option

from .. import design
from ..files._models import load
from ..methods.product_loops import _bounds
from . import _options as flags
from ._output import reporting, show
from ._searching import numbers, searching


@searching
def product_cards(
    loops: Any,
    *,
    targets: Annotated[str, Option(help="The throughput of each product, with commas between.")],
    **options: Any,
) -> Any:
    """Find the fewest cards with which product loops reach a throughput for each product."""
    wanted: Any = numbers("targets", targets)
    return design.product_cards(loops, targets=wanted, **options)


def bounds(
    file: flags.ModelFile, *, time_limit: flags.TimeLimit = None, as_json: flags.AsJson = False
) -> None:
    """Bound the throughput of product loops, or of a small kanban or CONWIP line."""
    with reporting():
        model: Any = load(file)
        show(_bounds.bounds(model, time_limit=time_limit), as_json)
