"""The distribution of what a line makes in a shift."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Self

from .._errors import InputError
from .._values import between, number
from ._estimate import Estimate

_NORMAL = 1.959963984540054  # its 97.5% point


@dataclass(frozen=True, kw_only=True)
class Output:
    """The good parts that leave a line or a plant within a horizon, over many runs.

    Attributes:
        horizon: The length of each run in time units, such as that of a shift.
        runs: The number of runs that were simulated.
        mean: The mean number of parts made in a run.
        sd: The standard deviation of the parts made in one run.
        parts: Every output that some run had, in rising order.
        counts: How often each occurred: `counts[i]` of the runs made exactly `parts[i]`.
        start: What the runs started from: "empty", or "steady" for the steady state.
        independent_runs: Runs from the steady state follow one another, and tell as much as so many
            independent ones would. From an empty start it is None, since all are independent.
    """

    horizon: float
    runs: int
    mean: Estimate
    sd: float
    parts: tuple[int, ...] = field(repr=False)
    counts: tuple[int, ...] = field(repr=False)
    start: str = field(default="empty", repr=False)
    independent_runs: int | None = field(default=None, repr=False)

    @classmethod
    def _of_runs(cls, horizon: float, counts: Mapping[int, int]) -> Self:
        """From the number of runs with each output."""
        parts, runs = sorted(counts), sum(counts.values())
        mean = sum(n * counts[n] for n in parts) / runs
        deviation = math.sqrt(sum((n - mean) ** 2 * counts[n] for n in parts) / (runs - 1))
        return cls(
            horizon=horizon,
            runs=runs,
            mean=Estimate(mean, _NORMAL * deviation / math.sqrt(runs)),
            sd=deviation,
            parts=tuple(parts),
            counts=tuple(counts[n] for n in parts),
        )

    def _origin(self) -> str:
        return "the steady state" if self.start == "steady" else "an empty start"

    def at_least(self, parts: float) -> Estimate:
        """The probability that a run makes so many parts or more.

        Its error reaches the far end of Wilson's 95% interval.

        Args:
            parts: The number of good parts to be reached by the horizon.
        """
        try:
            share = sum(self.counts[bisect_left(self.parts, number(parts)) :]) / self.runs
        except ValueError as error:
            raise InputError(f"parts {error}") from None
        weight = _NORMAL**2 / (self.independent_runs or self.runs)
        half = math.sqrt(weight * share * (1 - share) + weight**2 / 4)
        return Estimate(share, (half + weight * abs(0.5 - share)) / (1 + weight))

    def quantile(self, probability: float) -> Estimate:
        """The output that a given share of the runs does not exceed.

        Args:
            probability: That share, above 0 and below 1. With 0.05 the answer is what 19 runs in 20
                reach.
        """
        try:
            rank = between(0, 1, ends=False)(probability) * self.runs
        except ValueError as error:
            raise InputError(f"probability {error}") from None
        below = list(accumulate(self.counts))
        margin = _NORMAL * math.sqrt(
            rank * (1 - probability) * self.runs / (self.independent_runs or self.runs)
        )
        low, value, high = (
            self.parts[bisect_left(below, min(rank + step, self.runs))]
            for step in (-margin, 0, margin)
        )
        return Estimate(float(value), float(max(high - value, value - low)))
