"""A line by simulation."""

from ..._results._line import LineResult
from ...models._line import Line
from .._shared._context import RunContext
from ..plant._features import OPEN_LINE, PALLETS
from ..plant._from_line import spec_of
from ..plant._simulated_result import result_of
from ..plant._simulation import simulate_plant

# What `spec_of` carries over, and the event engine runs.
FEATURES = OPEN_LINE | PALLETS


def simulate_line(line: Line, context: RunContext) -> LineResult:
    return simulate_plant(spec_of(line), context, result_of)
