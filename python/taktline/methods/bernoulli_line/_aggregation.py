"""The recursive aggregation of Meerkov and Yan, equations (A.1) to (A.3).

Each buffer sees the line before it as one Bernoulli machine, and the line after it as another.
"""

import math
from typing import Any

import numpy as np

from ..._errors import MethodError
from ..._results._line import LineResult
from ...models._bernoulli_line import BernoulliLine
from .._shared._context import RunContext
from .._shared._effort import sweep_effort
from .._shared._fixed_point import Sweep, iterate
from .._shared._statistics import Array
from ._measures import from_means
from ._pair import occupied, queue
from ._shooting import backward_aggregates

_TOLERANCE = 1e-10
_MOST_SWEEPS = 200
_ROUNDING = 1e-13


def admit(line: BernoulliLine) -> None:
    if line.batch or line.cards:
        rule = "batch" if line.batch else "cards"
        raise MethodError(f"the aggregation takes a random release or none, got {rule}")


def is_exact(line: BernoulliLine) -> bool:
    """For one pair, and for unlimited buffers: these pass a Bernoulli stream on as one."""
    capacities = line._machines()[1]
    return not (line.batch or line.cards) and (len(capacities) < 2 or min(capacities) == math.inf)


def aggregate(line: BernoulliLine, context: RunContext, method: str = "meerkov") -> LineResult:
    aggregates = _Aggregates(line)
    details: dict[str, Any] = {"summary": "A closed form. Errors are numerical."}
    if is_exact(line):
        aggregates.sweep_forward()
    else:
        start = np.log(backward_aggregates(*line._machines(), context))
        iteration = iterate(
            aggregates.sweep,
            start,
            context,
            tolerance=_TOLERANCE,
            most_sweeps=_MOST_SWEEPS,
            depth=0,
        )
        details = {
            "summary": "An aggregation, of unknown error.",
            **iteration.report(context, sweep_effort(len(line.efficiencies))),
        }

    pairs, margin = aggregates.pairs(), 0 if is_exact(line) else 10 * _TOLERANCE
    for index, (x, y, capacity) in enumerate(pairs, not line.release):
        if capacity == math.inf and x >= y * (1 - margin) and y < 1:
            raise MethodError(
                "the line is so near its capacity that the aggregation finds it unstable",
                (line._label(index),),
            )
    holding = [x / p for x, p in zip(aggregates.forward, aggregates.efficiencies, strict=True)]
    waiting = [0.0, *(queue(*pair) for pair in pairs)]
    error = _ROUNDING if is_exact(line) else None
    return from_means(line, aggregates.forward[-1], holding, waiting, error, method, details)


class _Aggregates:
    """For each machine, the chance that it is up and not starved, and up and not blocked."""

    def __init__(self, line: BernoulliLine) -> None:
        self.efficiencies, self.capacities = line._machines()
        self.forward, self.backward = list(self.efficiencies), list(self.efficiencies)

    def pairs(self) -> list[tuple[float, float, float]]:
        return list(zip(self.forward, self.backward[1:], self.capacities, strict=False))

    def sweep_forward(self) -> None:
        for i, capacity in enumerate(self.capacities, 1):
            p, x, y = self.efficiencies[i], self.forward[i - 1], self.backward[i]
            passed = x * (p / y) if capacity == math.inf else p * occupied(x, y, capacity)
            self.forward[i] = min(p, passed)

    def sweep(self, logs: Array) -> Sweep:
        self.backward = np.minimum(np.exp(logs), self.efficiencies).tolist()
        self.sweep_forward()
        for i in reversed(range(len(self.capacities))):
            x, y, capacity = self.forward[i], self.backward[i + 1], self.capacities[i]
            self.backward[i] = self.efficiencies[i] * occupied(y, x, capacity)
        image = np.log(self.backward)
        return Sweep(image, float(np.abs(image - logs).max()))
