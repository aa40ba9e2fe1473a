"""Distributions that are not phase-type, but for special values of their parameters."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from .._core import Family, Law
from .._values import Many, NotNegative, Positive
from .._wording import shown
from ._base import Distribution, Scv
from ._phases import Phases


class Constant(Distribution):
    """A time that never varies."""

    _noun = "constant"
    _positional = ("value",)

    value: Positive

    if TYPE_CHECKING:

        def __init__(self, value: float) -> None: ...

    @property
    def mean(self) -> float:
        return self.value

    @property
    def scv(self) -> float:
        return 0.0

    def _law(self) -> Law:
        return Law(Family.constant, [self.value])


class _ByMoments(Distribution):
    """A family whose member is chosen by its moments, so that none is taken for a parameter."""

    mean: Positive
    scv: Scv

    def _phases(self) -> Phases:
        count = round(1 / self.scv)
        return Phases.in_series([count / self.mean] * count, [1.0] * (count - 1))


class Gamma(_ByMoments):
    """A gamma time with shape 1/scv. With a whole shape it is an Erlang time."""

    _noun = "gamma"

    def _law(self) -> Law:
        return Law(Family.gamma, [1 / self.scv, self.mean * self.scv])

    def _phase_count(self) -> int | None:
        shape = round(1 / self.scv)
        return shape if math.isclose(shape * self.scv, 1, rel_tol=1e-12) else None


class Weibull(_ByMoments):
    """A Weibull time with this mean and scv."""

    _noun = "weibull"

    def _power(self) -> float:
        """One over the shape."""
        from scipy.optimize import brentq

        def excess(power: float) -> float:
            return math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power) - math.log1p(self.scv)

        return float(brentq(excess, 0, 20, xtol=1e-14))

    def _law(self) -> Law:
        power = self._power()
        return Law(Family.weibull, [power, math.log(self.mean) - math.lgamma(1 + power)])

    def _phase_count(self) -> int | None:
        return 1 if self.scv == 1 else None


class LogNormal(_ByMoments):
    """A log-normal time. `mean` and `scv` are those of the time, not of its logarithm."""

    _noun = "lognormal"

    def _law(self) -> Law:
        variance = math.log1p(self.scv)
        return Law(Family.lognormal, [math.log(self.mean) - variance / 2, math.sqrt(variance)])


class Uniform(Distribution):
    """A time spread evenly from `low` to `high`."""

    _noun = "uniform"
    _positional = ("low", "high")

    low: NotNegative
    high: Positive

    if TYPE_CHECKING:

        def __init__(self, low: float, high: float) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.high < self.low:
            raise ValueError(
                f"high must not be below low, got {shown(self.high)} and {shown(self.low)}"
            )
        return self

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def scv(self) -> float:
        return ((self.high - self.low) / self.mean) ** 2 / 12

    def _law(self) -> Law:
        return Law(Family.uniform, [self.low, self.high - self.low])


class Empirical(Distribution):
    """Measured times, each drawn with the same probability."""

    _noun = "empirical"
    _positional = ("values",)

    values: Many[Positive]

    if TYPE_CHECKING:

        def __init__(self, values: Iterable[float]) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.values:
            raise ValueError("values must hold at least one time, got none")
        return self

    @property
    def mean(self) -> float:
        return math.fsum(self.values) / len(self.values)

    @property
    def scv(self) -> float:
        return float(np.var(np.subtract(self.values, self.values[0]))) / self.mean**2

    def _law(self) -> Law:
        return Law(Family.empirical, self.values)
