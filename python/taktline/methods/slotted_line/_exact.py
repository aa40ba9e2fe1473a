"""A slotted line's exact Markov chain."""

import math

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._machine import require_memory
from ..._results._estimate import Estimate
from ..._results._slotted_line import SlottedLineResult
from ..._wording import roughly
from ...models._slotted_line import SlottedLine
from .. import _steady_state
from .._job import Job
from ._totals import Columns, Indices, compiled, result_of

_MOST_TRANSITIONS = 4e9  # they are numbered in 32 bits
_MOST_BITS = 63


def admit(line: SlottedLine, most_transitions: float = math.inf) -> None:
    products = len(line._products())
    modes = [len(machine._modes()[0]) for machine in line.stations]
    largest = [*modes, *(size for places in line._places() for size in places)]
    states = math.prod(value + 1.0 for value in largest)
    # Up, a machine makes any product or fails in any mode. Down, it makes any or stays as it is.
    transitions = states * math.prod(products + 2 * count / (count + 1) for count in modes)

    chain = f"the exact chain is too large: its {roughly(states)} states"
    require_memory(_steady_state.bytes_needed(states, transitions), chain)
    if transitions > min(most_transitions, _MOST_TRANSITIONS):
        raise MethodError(f"{chain} have about {roughly(transitions)} transitions")
    if (bits := sum(value.bit_length() for value in largest)) > _MOST_BITS:
        raise MethodError(f"{chain} take {bits} bits each, and at most {_MOST_BITS} fit")


def exact(line: SlottedLine, job: Job, most_transitions: float = math.inf) -> SlottedLineResult:
    admit(line, most_transitions)
    job.report("Building the Markov chain")
    chain = _core.SlottedChain(compiled(line), job.poll)
    if not any(repair < 1 for machine in line.stations for repair in machine._modes()[1]):
        _require_one_long_run(chain.generator)
    steady = _steady_state.solve(chain, job)
    means = np.array(chain.means(steady, job.poll))
    columns = Columns(line)
    ranges = np.ones(columns.count)
    ranges[columns.levels.ravel()] = np.ravel(line._places())

    def mean(chosen: Indices) -> Estimate:
        value = float(means[chosen].sum())
        return Estimate(value, steady.error * float(ranges[chosen].sum()) / 2 if value else 0.0)

    return result_of(line, "exact", _steady_state.describe(chain, steady, job), mean)


def _require_one_long_run(generator: _core.Generator) -> None:
    """A stop that may last any time wipes out the past. Without one, the start can be for good."""
    from scipy.sparse import coo_array, csgraph

    sources, targets, chances = generator.triplets()
    steps = coo_array((chances, (sources, targets)), shape=(generator.size, generator.size))
    count, labels = csgraph.connected_components(steps, connection="strong")
    left = np.unique(labels[sources][labels[sources] != labels[targets]])
    if count - len(left) > 1:
        raise MethodError(
            f"the exact chain has {count - len(left):,} steady states: no stop lasts more than a "
            "slot, and chance at the start locks the line into one of them"
        )
