"""Distributions that are not phase-type, but for special values of their parameters."""

import math
from collections.abc import Iterable
from statistics import NormalDist
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from .._core import Family, Law
from .._values import Many, NotNegative, Positive
from .._wording import shown
from ._base import Distribution, Scv
from ._phases import Phases

_UNFELT_EXPONENT = 700.0  # e to more than this, or to less than its negative, leaves the doubles


def capped_gamma_mean(shape: float, scale: float, cap: float) -> float:
    """The mean of a gamma time or `cap`, whichever is less."""
    from scipy.special import gammainc, gammaincc

    below = shape * scale * gammainc(shape + 1, cap / scale)
    return float(below + cap * gammaincc(shape, cap / scale))


class Constant(Distribution):
    """A time that never varies.

    Args:
        value: The time, which must be positive.
    """

    _noun = "constant"
    _positional = ("value",)

    value: Positive

    if TYPE_CHECKING:

        def __init__(self, value: float) -> None: ...

    @property
    def mean(self) -> float:
        """The mean time, which is `value`."""
        return self.value

    @property
    def scv(self) -> float:
        """The squared coefficient of variation, which is 0."""
        return 0.0

    def _law(self) -> Law:
        return Law(Family.constant, [self.value])

    def _capped_mean(self, cap: float) -> float:
        return min(self.value, cap)


class _ByMoments(Distribution):
    """A family whose member is chosen by its moments, so that none is taken for a parameter."""

    mean: Positive
    scv: Scv

    def _phases(self) -> Phases:
        count = round(1 / self.scv)
        return Phases.in_series([count / self.mean] * count, [1.0] * (count - 1))


class Gamma(_ByMoments):
    """A gamma time with shape 1/scv. With a whole shape it is an Erlang time.

    Give the arguments by keyword.

    Args:
        mean: The mean time, which must be positive.
        scv: The variance over the squared mean, from 1e-12 to 1e6.
    """

    _noun = "gamma"

    def _law(self) -> Law:
        return Law(Family.gamma, [1 / self.scv, self.mean * self.scv])

    def _capped_mean(self, cap: float) -> float:
        return capped_gamma_mean(1 / self.scv, self.mean * self.scv, cap)

    def _phase_count(self) -> int | None:
        shape = round(1 / self.scv)
        return shape if math.isclose(shape * self.scv, 1, rel_tol=1e-12) else None


class Weibull(_ByMoments):
    """A Weibull time, whose shape and scale follow from its mean and scv.

    Give the arguments by keyword.

    Args:
        mean: The mean time, which must be positive.
        scv: The variance over the squared mean, from 1e-12 to 1e6. As a time to failure, one below
            1 describes wear, and one above 1 early failures.
    """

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

    def _capped_mean(self, cap: float) -> float:
        from scipy.special import gammainc

        power = self._power()
        exponent = (math.log(cap / self.mean) + math.lgamma(1 + power)) / power
        if exponent < -_UNFELT_EXPONENT:
            return cap
        return self.mean * float(gammainc(power, math.exp(min(exponent, _UNFELT_EXPONENT))))

    def _phase_count(self) -> int | None:
        return 1 if self.scv == 1 else None


class LogNormal(_ByMoments):
    """A time whose logarithm is normal.

    Give the arguments by keyword.

    Args:
        mean: The positive mean of the time itself, not of its logarithm.
        scv: The variance of the time over its squared mean, from 1e-12 to 1e6.
    """

    _noun = "lognormal"

    def _law(self) -> Law:
        variance = math.log1p(self.scv)
        return Law(Family.lognormal, [math.log(self.mean) - variance / 2, math.sqrt(variance)])

    def _capped_mean(self, cap: float) -> float:
        sigma, normal = math.sqrt(math.log1p(self.scv)), NormalDist()
        distance = math.log(cap / self.mean) / sigma
        return self.mean * normal.cdf(distance - sigma / 2) + cap * normal.cdf(
            -distance - sigma / 2
        )


class Uniform(Distribution):
    """A time that is spread evenly over a range.

    Args:
        low: The shortest time, zero or more.
        high: The longest time, which must be positive and at least `low`.
    """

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
        """The mean time, halfway from `low` to `high`."""
        return (self.low + self.high) / 2

    @property
    def scv(self) -> float:
        """The variance over the squared mean, which is 1/3 at most."""
        return ((self.high - self.low) / self.mean) ** 2 / 12

    def _law(self) -> Law:
        return Law(Family.uniform, [self.low, self.high - self.low])

    def _capped_mean(self, cap: float) -> float:
        if self.low < cap < self.high:
            return cap - (cap - self.low) ** 2 / (self.high - self.low) / 2
        return min(self.mean, cap)


class Triangular(Distribution):
    """A time from three estimates. Its density rises straight to `mode`, and then falls straight.

    Args:
        low: The shortest time, zero or more.
        mode: The most likely time, from `low` to `high`.
        high: The longest time, which must be positive.

    Example:
        >>> import taktline as tl
        >>> tl.Triangular(2, 3, 7).mean
        4.0
    """

    _noun = "triangular"
    _positional = ("low", "mode", "high")

    low: NotNegative
    mode: NotNegative
    high: Positive

    if TYPE_CHECKING:

        def __init__(self, low: float, mode: float, high: float) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.low <= self.mode <= self.high:
            raise ValueError(
                "low, mode and high must be in rising order, "
                f"got {shown(self.low)}, {shown(self.mode)} and {shown(self.high)}"
            )
        return self

    @property
    def mean(self) -> float:
        """The mean time, which is the average of `low`, `mode` and `high`."""
        return (self.low + self.mode + self.high) / 3

    @property
    def scv(self) -> float:
        """The variance over the squared mean, which is 1/2 at most."""
        rise, fall = (self.mode - self.low) / self.mean, (self.high - self.mode) / self.mean
        return (rise**2 + rise * fall + fall**2) / 18

    def _below_mode(self) -> float:
        """The probability of a time below the mode."""
        return (self.mode - self.low) / (self.high - self.low) if self.high > self.low else 0.0

    def _law(self) -> Law:
        return Law(Family.triangular, [self.low, self.high - self.low, self._below_mode()])

    def _capped_mean(self, cap: float) -> float:
        width = self.high - self.low
        if self.low < cap <= self.mode:
            return cap - (cap - self.low) ** 3 / (self.mode - self.low) / width / 3
        if self.mode < cap < self.high:
            return self.mean - (self.high - cap) ** 3 / (self.high - self.mode) / width / 3
        return min(self.mean, cap)


class Empirical(Distribution):
    """Measured times, each drawn with the same probability.

    Args:
        values: One or more positive times. No time between them is ever drawn.
    """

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
        """The average of the values."""
        return math.fsum(self.values) / len(self.values)

    @property
    def scv(self) -> float:
        """The variance of the values, as a whole population, over their squared mean."""
        return float(np.var(np.subtract(self.values, self.values[0]))) / self.mean**2

    def _law(self) -> Law:
        return Law(Family.empirical, self.values)

    def _capped_mean(self, cap: float) -> float:
        return math.fsum(min(value, cap) for value in self.values) / len(self.values)
