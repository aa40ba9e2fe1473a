"""The choice between the exact chain and a simulation."""

from ..._results._line import LineResult
from ...models._line import Line
from .._shared._auto import exact_if_cheap
from .._shared._context import RunContext
from . import _exact
from ._simulation import simulate_line


def auto(line: Line, context: RunContext) -> LineResult:
    result = exact_if_cheap(line, context, _exact.FEATURES, _exact.admit, _exact.exact)
    return result or simulate_line(line, context)
