"""Plans compared with targets and with one another, with an eye on the errors."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..._results._estimate import Estimate
from ...models._model import Model
from .. import _levers as levers
from .._search._integer_search import Point
from .._search._margins import CLEARING_HALF_WIDTHS, RANKING_DIGITS, ROUNDING, to_digits

SIGNS = {"throughput": 1, "wip": -1, "lead_time": -1, "fill_rate": 1}  # 1 if more is better

_NEGLIGIBLE = 1e-6  # values that agree, with errors below this share of them, are equal
_UNKNOWN_ERROR = 0.1  # the share of a value that is allowed for where a method gives no error


def measures_of(result: Any) -> dict[str, Estimate]:
    """The measures for comparing plans that this kind of result has."""
    holders = (result, getattr(result, "demand", None))
    return {name: getattr(h, name) for name in SIGNS for h in holders if getattr(h, name, None)}


@dataclass(frozen=True)
class Score:
    """A plan with its measures. `values` are signed so that more is better."""

    point: Point
    cost: float
    result: Any
    values: dict[str, float]
    errors: dict[str, float]
    confirmed: bool

    @classmethod
    def of(cls, point: Point, cost: float, model: Model[Any], result: Any, fresh: bool) -> Self:
        found = measures_of(result)
        if rate := levers.imposed_throughput(model):
            found["throughput"] = Estimate(rate, 0.0)
        values = {name: SIGNS[name] * each.value for name, each in found.items()}
        errors = {
            name: _UNKNOWN_ERROR * abs(each.value) if each.error is None else each.error
            for name, each in found.items()
        }
        return cls(point, cost, result, values, errors, fresh or result.method == "exact")

    @property
    def exact(self) -> bool:
        return self.result.method == "exact" and not self.result.warnings

    @property
    def rank(self) -> tuple[float, ...]:
        """No plan comes after one that it dominates."""
        return (self.cost, *(-to_digits(value, RANKING_DIGITS) for value in self.values.values()))

    def shortfall(self, targets: Mapping[str, float], luck: float = 0.0) -> float:
        """The sum of the shares by which it misses, if each value is so many errors better."""
        total = 0.0
        for name, target in targets.items():
            if name not in self.values:
                return math.inf
            lean = abs(luck) if self.exact else luck
            value = self.values[name] + lean * self.errors[name]
            total += max(0.0, SIGNS[name] - value / target - ROUNDING)
        return total

    def meets(self, targets: Mapping[str, float]) -> bool:
        return not self.shortfall(targets, -CLEARING_HALF_WIDTHS)

    def may_meet(self, targets: Mapping[str, float]) -> bool:
        return not self.shortfall(targets, CLEARING_HALF_WIDTHS)


def sift(scores: Iterable[Score]) -> tuple[list[Score], list[Score]]:
    """The non-inferior plans and the undecided ones, cheapest first.

    A plan is dropped only if another is no worse in any respect, and better in one, beyond the
    errors. It is undecided if a non-inferior plan beats it once differences within the errors count
    as ties. Plans that do not have the same measures are not compared.
    """
    ranked = sorted(scores, key=lambda score: score.rank)
    if not ranked:
        return [], []
    names = [name for name in SIGNS if any(name in score.values for score in ranked)]
    costs = np.array([score.cost for score in ranked])
    values = np.array([[score.values.get(name, np.nan) for name in names] for score in ranked])
    errors = np.array([[score.errors.get(name, np.nan) for name in names] for score in ranked])
    lacking = np.isnan(values)

    def beats(first: Any, second: Any, surely: bool) -> Any:
        lead, size = values[first] - values[second], np.abs(values[second])
        margin = errors[first] + errors[second] + ROUNDING * size
        ahead, level = lead > margin, np.abs(lead) <= margin
        if surely:
            level &= margin <= _NEGLIGIBLE * size
        no_worse = (ahead | level | (lacking[first] & lacking[second])).all(axis=-1)
        better = ahead.any(axis=-1) | (costs[first] < costs[second])
        return no_worse & better & (costs[first] <= costs[second])

    standing = np.empty(0, dtype=int)
    for index in range(len(ranked)):
        if not beats(standing, index, surely=True).any():
            standing = np.append(standing[~beats(index, standing, surely=True)], index)
    # Ties are not transitive, so only a plan that is itself kept may set another aside.
    kept = np.empty(0, dtype=int)
    for index in standing:
        if not beats(kept, index, surely=False).any():
            kept = np.append(kept[~beats(index, kept, surely=False)], index)
    return [ranked[i] for i in kept], [ranked[i] for i in np.setdiff1d(standing, kept)]
