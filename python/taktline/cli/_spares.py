"""taktline design spares"""

from typing import Annotated, Any, cast

from typer import Option

from .. import design
from ._searching import searching


@searching
def spares(
    network: Any,
    *,
    budget: Annotated[float | None, Option(help="For all spares (default: today's cost).")] = None,
    search: Annotated[str, Option(help="auto, exact or greedy.")] = "auto",
    **options: Any,
) -> Any:
    """Find the stocks of spares at a depot and its bases that give the most availability."""
    return design.spares(network, budget=budget, search=cast(Any, search), **options)
