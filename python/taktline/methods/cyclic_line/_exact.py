"""A cyclic line's exact Markov chain."""

import math
from collections.abc import Sequence

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._results._cyclic_line import CyclicLineResult
from ..._results._line import LineResult
from ...models._cyclic_line import CyclicLine
from .._shared import _chain_size, _steady_state
from .._shared._context import RunContext
from .._shared._features import features, require_phase_type
from ..plant._from_line import spec_of
from ..plant._measures import Column, Marginal, measure
from ._chain_size import chain_size, state_bits
from ._pooling import by_type, loads, period, pooled

FEATURES = features(CyclicLine, "stations", "buffers", "sequence", "mix")


def require_finite_chain(line: CyclicLine, method: str) -> None:
    require_phase_type(line._times(), method)
    if math.inf in line.buffers:
        place = f"buffer {line.buffers.index(math.inf) + 1}"
        raise MethodError(f"{method} of a cyclic line needs finite buffers, got inf", (place,))


def admit(line: CyclicLine) -> None:
    require_finite_chain(line, "the exact chain")
    require_room(line, period(line._order()))


def require_room(
    line: CyclicLine, order: Sequence[int], most_transitions: float = math.inf
) -> None:
    _chain_size.require_room(chain_size(line, order), most_transitions)
    if state_bits(line, order) > _chain_size.KEY_BITS:
        raise _chain_size.too_wide()


def exact(
    line: CyclicLine, context: RunContext, most_transitions: float = math.inf
) -> CyclicLineResult:
    order = period(line._order())
    require_room(line, order, most_transitions)
    return by_type(line, Chains(line).solve(order, context))


class Chains:
    """The chains of one line under any order of the same mix of jobs."""

    def __init__(self, line: CyclicLine) -> None:
        self._pooled = spec_of(pooled(line))
        self._times = [
            [time._phases().compiled() for time in times]
            for times in zip(*(kind.times for kind in line.job_types), strict=True)
        ]
        self._places = [0, *map(int, line.buffers)]
        self._shares, self._loads = line._shares(), loads(line)
        # A station is starved, blocked or working. Over all types it finishes 1 / load jobs in a
        # unit of working time.
        self._tables = np.zeros((len(self._times), 3, len(Column)))
        self._tables[:, range(3), [Column.STARVED, Column.BLOCKED, Column.WORKING]] = 1
        self._tables[:, 1:, Column.PARTS] = 1
        self._tables[:, 2, Column.FINISH_RATE] = 1 / np.array(self._loads)

    def _solved(
        self, order: Sequence[int], context: RunContext
    ) -> tuple[_core.CyclicChain, _core.SteadyState]:
        context.report("Building the Markov chain")
        line = _core.PhaseCyclicLine(self._times, self._places, order, self._shares)
        chain = _core.CyclicChain(line, context.poll)
        return chain, _steady_state.solve(chain, context)

    def throughput(self, order: Sequence[int], context: RunContext) -> float:
        chain, steady = self._solved(order, context)
        _steady_state.describe(chain, steady, context)  # for its warning
        slowest = self._loads.index(max(self._loads))
        _, (_, _, working) = chain.marginals(slowest, steady)
        return working / self._loads[slowest]

    def solve(self, order: Sequence[int], context: RunContext) -> LineResult:
        chain, steady = self._solved(order, context)
        marginals = []
        for station, table in enumerate(self._tables):
            levels, states = chain.marginals(station, steady)
            marginals.append(Marginal(np.array(levels), np.array(states), table))
        details = _steady_state.describe(chain, steady, context)
        return measure(self._pooled, marginals, steady.error, "exact", details)
