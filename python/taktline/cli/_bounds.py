"""taktline bounds"""

from typing import Any

from ..methods.product_loops import _bounds
from . import _options as flags
from ._output import reporting, show
from ._reading import read_model


def bounds(
    file: flags.ModelFile, *, time_limit: flags.TimeLimit = None, as_json: flags.AsJson = False
) -> None:
    """Bound the throughput of product loops, or of a small kanban or CONWIP line."""
    with reporting():
        model: Any = read_model(file)
        show(_bounds.bounds(model, time_limit=time_limit), as_json)
