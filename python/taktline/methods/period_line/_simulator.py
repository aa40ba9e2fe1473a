"""The compiled simulator of period lines, and the rows of totals that it fills."""

import math
from enum import IntEnum

import numpy as np

from ... import _core
from ...models._period_control import Limits
from ...models._period_line import PeriodLine
from ...models._quantity import Quantity
from .._shared._context import RunContext
from .._shared._replications import seeding
from .._shared._statistics import Array


class Total(IntEnum):
    """The first columns of a replication's row. The stocks follow, and then a histogram."""

    PERIODS, DEMANDED, MADE, UNMET, BACKLOG = range(5)


class Simulator:
    """Starts replications of one line's stages and demand under any policy.

    With one seed all policies meet the same demands and capacities, period by period.
    """

    def __init__(self, line: PeriodLine) -> None:
        self.line = line
        self.successors = line._successors()
        self.stocks = slice(len(Total), len(Total) + len(line.stages))
        self.histogram = slice(self.stocks.stop, None)
        self._capacities = [_compiled(stage.capacity) for stage in line.stages]
        self._spec = self._serving(line.demand)

    def at_rest(self, limits: Limits) -> list[int]:
        """The echelon stocks to which the line fills up while there is no demand."""
        levels = [*limits.targets, 0]
        for stage, successor in enumerate(self.successors):
            levels[successor] = min(levels[successor], levels[stage])
        for stage, successor in reversed(list(enumerate(self.successors))):
            levels[stage] = min(levels[stage], levels[successor] + limits.cards[stage])
        return [int(level) for level in levels[:-1]]

    def start(
        self, limits: Limits, seed: int, *, bins: int = 0, shortfalls: bool = False
    ) -> _core.Replications:
        """From rest. Bin n of the histogram counts the periods with a backlog of n + 1.

        With `shortfalls`, it counts those that open with a net finished stock of n + 1 below that
        at rest. The last bin also takes all beyond it.
        """
        rest = self.at_rest(limits)
        rules, top = _rules(limits, rest, saturated=False), rest[-1] if shortfalls else -1
        return _core.simulate_periods(self._spec, rules, bins, top, seeding(seed), lambda: None)

    def start_saturated(self, limits: Limits, seed: int) -> _core.Replications:
        """From empty, with a backlog that never ends. Only the parts made have a meaning."""
        count = len(self.successors)
        if limits.signal != "deliveries":  # orders never run out, but stocks must stay countable
            limits = Limits(limits.cards, [_core.NO_LIMIT // 4] * count, "deliveries")
        spec = self._serving(Quantity(self.line.stages[-1].capacity.values[-1:], (1.0,)))
        rules = _rules(limits, [0] * count, saturated=True)
        return _core.simulate_periods(spec, rules, 0, -1, seeding(seed), lambda: None)

    def _serving(self, demand: Quantity) -> _core.SimulatedPeriodLine:
        return _core.SimulatedPeriodLine(_compiled(demand), self._capacities, self.successors)


def advance(replications: _core.Replications, lengths: list[int], context: RunContext) -> Array:
    """Runs segments of so many periods, and gives totals[segment, replication, column]."""
    table = np.repeat(np.array(lengths, dtype=np.uint64)[:, None], replications.engines, axis=1)
    return replications.advance(table, context.threads, context.poll)


def _compiled(quantity: Quantity) -> _core.Quantity:
    """Each value gets its share of the 2^32 outcomes of a draw."""
    cumulative = np.cumsum(quantity.probabilities)
    ends = np.rint(cumulative / cumulative[-1] * 2**32).astype(np.int64)
    possible = np.diff(ends, prepend=0) > 0
    edges = ends[possible][:-1]
    return _core.Quantity(np.array(quantity.values)[possible].tolist(), edges.tolist())


def _rules(limits: Limits, start: list[int], *, saturated: bool) -> _core.PeriodRules:
    cards, targets = (
        [_core.NO_LIMIT if math.isinf(bound) else int(bound) for bound in bounds]
        for bounds in (limits.cards, limits.targets)
    )
    signal = getattr(_core.Signal, limits.signal)
    return _core.PeriodRules(cards, targets, start, signal, limits.late_cards, saturated)
