"""A slotted line's exact Markov chain."""

import math

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._results._estimate import Estimate
from ..._results._slotted_line import SlottedLineResult
from ...models._slotted_line import SlottedLine
from .._shared import _steady_state
from .._shared._any_chain import closed_classes, rates_of
from .._shared._chain_size import KEY_BITS, ChainSize, require_room, too_wide
from .._shared._context import RunContext
from ._totals import Columns, Indices, compiled, result_of


def admit(line: SlottedLine, most_transitions: float = math.inf) -> None:
    products = len(line._products())
    modes = [len(station._modes()[0]) for station in line.stations]
    largest = [*modes, *(size for places in line._places() for size in places)]
    states = math.prod(value + 1.0 for value in largest)
    # Up, a station makes any product or fails in any mode. Down, it makes any or stays as it is.
    transitions = states * math.prod(products + 2 * count / (count + 1) for count in modes)

    require_room(ChainSize(states, transitions, 0), most_transitions)
    if sum(value.bit_length() for value in largest) > KEY_BITS:
        raise too_wide()


def exact(
    line: SlottedLine, context: RunContext, most_transitions: float = math.inf
) -> SlottedLineResult:
    admit(line, most_transitions)
    context.report("Building the Markov chain")
    chain = _core.SlottedChain(compiled(line), context.poll)
    if not any(repair < 1 for station in line.stations for repair in station._modes()[1]):
        _require_one_long_run(chain.generator)
    steady = _steady_state.solve(chain, context)
    means = np.array(chain.means(steady, context.poll))
    columns = Columns(line)
    ranges = np.ones(columns.count)
    ranges[columns.levels.ravel()] = np.ravel(line._places())

    def mean(chosen: Indices) -> Estimate:
        value = float(means[chosen].sum())
        return Estimate(value, steady.error * float(ranges[chosen].sum()) / 2 if value else 0.0)

    return result_of(line, "exact", _steady_state.describe(chain, steady, context), mean)


def _require_one_long_run(generator: _core.Generator) -> None:
    """A stop that may last any time wipes out the past. Without one, the start can be for good."""
    if (count := len(closed_classes(rates_of(generator))[1])) > 1:
        raise MethodError(
            f"the exact chain has {count:,} steady states: no stop lasts more than a "
            "slot, and chance at the start locks the line into one of them"
        )
