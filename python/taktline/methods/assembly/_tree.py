"""An assembly as arrays, with the due date as time 0."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ... import _core
from ..._distributions._base import Distribution
from ..._distributions._general import Empirical
from ..._wording import shown
from ...models._assembly import Assembly, AssemblyOperation
from ._curves import Curve, curve_of

_RESIDUAL_VALUES = 2**16
_INCREDIBLE = 1e-10


@dataclass(frozen=True)
class Duration:
    """A `fixed` time and a random one, which has a `curve` unless it is always 0."""

    fixed: float
    mean: float  # of the whole
    deviation: float = 0.0
    curve: Curve | None = None
    law: _core.Law = _core.Law(_core.Family.constant, [0.0])  # noqa: RUF009


class Tree:
    """The operations in flow order. The index `size` stands for the delivery.

    A plan has a release date for each, from `low` to `high`. They agree where there is no choice.
    `usual` holds the durations as they were before anything was known of the order's progress.
    """

    def __init__(self, model: Assembly) -> None:
        self.operations = operations = model._in_flow_order()
        self.size = size = len(operations)
        index = {each.name: i for i, each in enumerate(operations)}
        self.next = [index.get(each.feeds or "", size) for each in operations]
        self.feeding: list[list[int]] = [[] for _ in range(size + 1)]
        self.holding = np.array([each.holding_cost for each in operations])
        self.waiting = self.holding.copy()
        self.low, self.high = np.full(size, -np.inf), np.full(size, np.inf)
        self.usual: list[Duration] = []
        self.durations: list[Duration] = []
        self._curve = cache(curve_of)
        for i, operation in enumerate(operations):
            self.feeding[self.next[i]].append(i)
            self.waiting[i] += self.waiting[self.feeding[i]].sum()
            self.usual.append(self._duration(operation.fixed_time, operation.time))
            self.durations.append(self._place(i, operation, model))
        self.delay_cost = model.delay_cost
        # Nothing leaves before the delivery, so a delay also costs all the holding costs.
        self.lateness_cost = model.delay_cost + float(self.holding.sum())
        self.compiled = _core.AssemblyTree(self.next, self.waiting.tolist(), model.delay_cost)

    @property
    def usual_risk(self) -> float:
        """The probability of a delay under the best plan, if no bound holds it back."""
        return float(self.holding.sum() / self.lateness_cost)

    def _duration(self, fixed: float, time: Distribution) -> Duration:
        if time.scv == 0:
            return Duration(fixed + time.mean, fixed + time.mean)
        deviation = time.mean * math.sqrt(time.scv)
        return Duration(fixed, fixed + time.mean, deviation, self._curve(time), time._law())

    def _place(self, i: int, operation: AssemblyOperation, model: Assembly) -> Duration:
        """Sets the bounds of an operation, and gives its duration in the light of its progress."""
        started, finished, duration = operation.started, operation.finished, self.usual[i]
        if finished is not None:
            if started is None:
                ready = [self.operations[j].finished for j in self.feeding[i]]
                started = max([finished - duration.mean, *(t for t in ready if t is not None)])
            duration = Duration(finished - started, finished - started)
        elif started is not None and model.now is not None:
            duration = self._running(operation, duration, model.now - started)
        if started is not None:
            self.low[i] = self.high[i] = started - model.due
            return duration
        bounds = (operation.earliest, operation.start, model.now)
        self.low[i] = max((t for t in bounds if t is not None), default=-np.inf) - model.due
        if operation.start is not None:
            self.high[i] = self.low[i]
        return duration

    def _running(self, operation: AssemblyOperation, usual: Duration, elapsed: float) -> Duration:
        beyond = elapsed - usual.fixed
        if beyond <= 1e-9 * usual.fixed:
            return usual
        if isinstance(operation.time, Empirical):
            if left := [value for value in operation.time.values if value > beyond]:
                return self._duration(usual.fixed, Empirical(left))
        elif usual.curve and usual.curve.survival(beyond) > _INCREDIBLE:
            curve = usual.curve.beyond(beyond)
            values = curve.exceeded((np.arange(_RESIDUAL_VALUES) + 0.5) / _RESIDUAL_VALUES)
            law = _core.Law(_core.Family.empirical, values.tolist())
            return Duration(elapsed, elapsed + values.mean(), values.std(), curve, law)
        raise operation._fault(
            f"has run for {shown(elapsed)}, which is longer than its time allows; "
            "say when it finished, or give it a longer time"
        )
