"""The normal distribution, cut off at zero."""

import math
from functools import lru_cache
from typing import Self

from pydantic import model_validator

from .._core import Family, Law
from .._values import NotNegative, Positive
from .._wording import shown
from ._base import Distribution

# A cut is the place of zero, in standard deviations of the uncut law from its mean.
_UNFELT_CUT = -9.0  # one further down changes no moment in double precision
_FAR_CUT = 4.0  # beyond it the closed form loses digits, and the continued fraction converges fast
_FARTHEST_CUT = 1e6  # there the law is exponential to twelve digits
_FRACTION_TERMS = 60


class Normal(Distribution):
    """A normal time that is cut off at zero, so that it is always positive.

    `mean` and `sd` are those of the times that are drawn, after the cut. While `sd` is below a
    third of `mean` the cut hardly shows. As `sd` nears `mean` the time becomes exponential. Give
    the arguments by keyword.

    Args:
        mean: The mean time, which must be positive.
        sd: The standard deviation, zero or more and below `mean`.

    Example:
        >>> import taktline as tl
        >>> times = tl.Normal(mean=10, sd=6).sample(1_000_000)
        >>> print(f"{times.mean():.1f} {times.std():.1f} {times.min() > 0}")
        10.0 6.0 True
    """

    _noun = "normal"

    mean: Positive
    sd: NotNegative

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.sd >= self.mean:
            raise ValueError(
                "sd must be below the mean, since a normal time that is cut off at zero cannot "
                f"vary more, got {shown(self.sd)} and {shown(self.mean)}; a gamma or a lognormal "
                "time can"
            )
        return self

    @property
    def scv(self) -> float:
        """The variance over the squared mean, which is below 1."""
        return (self.sd / self.mean) ** 2

    def _uncut(self) -> tuple[float, float]:
        """The mean and the standard deviation of the normal law before the cut."""
        if self.mean >= -_UNFELT_CUT * self.sd:
            return self.mean, self.sd
        cut = _cut_for(self.scv)
        sd = self.mean / _excess(cut)[0]
        return -cut * sd, sd

    def _law(self) -> Law:
        return Law(Family.normal, self._uncut())


def _excess(cut: float) -> tuple[float, float]:
    """The mean and the scv of the amount by which a standard normal exceeds `cut`, if it does."""
    if cut < _FAR_CUT:
        hazard = math.sqrt(2 / math.pi) * math.exp(-(cut**2) / 2) / math.erfc(cut / math.sqrt(2))
        mean = hazard - cut
        return mean, (1 - hazard * mean) / mean**2
    rest = 0.0  # of Laplace's continued fraction for the hazard rate
    for term in range(_FRACTION_TERMS, 1, -1):
        rest = term / (cut + rest)
    return 1 / (cut + rest), rest * (cut + rest) - 1


@lru_cache(maxsize=1024)
def _cut_for(scv: float) -> float:
    """By bisection, since the scv rises with the cut."""
    low, high = _UNFELT_CUT, _FARTHEST_CUT
    while low < (middle := (low + high) / 2) < high:
        if _excess(middle)[1] < scv:
            low = middle
        else:
            high = middle
    return middle
