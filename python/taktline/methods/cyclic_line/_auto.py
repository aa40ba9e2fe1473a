"""The choice between the exact chain and a simulation."""

from ..._results._cyclic_line import CyclicLineResult
from ...models._cyclic_line import CyclicLine
from .._shared._auto import exact_if_cheap
from .._shared._context import RunContext
from . import _exact
from ._simulation import simulate_cyclic_line


def auto(line: CyclicLine, context: RunContext) -> CyclicLineResult:
    result = exact_if_cheap(line, context, _exact.FEATURES, _exact.admit, _exact.exact)
    return result or simulate_cyclic_line(line, context)
