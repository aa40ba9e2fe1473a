"""A number with its error."""

import math
from dataclasses import dataclass

_MOST_DIGITS = 6


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value and how far off it may be.

    It prints as both, rounded to the error. `float()` and a format such as ".2f" take the value
    alone.

    Attributes:
        value: The number itself.
        error: The possible deviation to either side, in the unit of the value. From a simulation it
            is the half-width of a 95% confidence interval. From an exact chain it estimates the
            numerical error, and from an approximation the error of the model. It is None where that
            is not known.

    Example:
        >>> import taktline as tl
        >>> throughput = tl.Estimate(0.80123, 0.0024)
        >>> print(throughput)
        0.8012 ± 0.0024
        >>> f"{throughput:.1%}", float(throughput)
        ('80.1%', 0.80123)
    """

    value: float
    error: float | None

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __str__(self) -> str:
        """The value to the second digit of its error, and to six digits at most."""
        value, error = self.value, self.error
        if error is None:
            return f"{value:.4g}"
        size = max(abs(value), error)
        if error < size * 10**-_MOST_DIGITS or value == 0 or not 1e-6 <= size < 1e9:
            return f"{value:.{_MOST_DIGITS}g} ± {error:.1g}"
        decimals = max(0, 1 - math.floor(math.log10(error)))
        return f"{value:.{decimals}f} ± {error:.{decimals}f}"

    def _briefly(self) -> str:
        """For a sentence: without an error that is too small to show in four digits."""
        if self.error is not None and self.error > 5e-5 * abs(self.value):
            return str(self)
        return f"{self.value:,.0f}" if 1000 <= abs(self.value) < 1e15 else f"{self.value:.4g}"


def scaled(estimate: Estimate, factor: float) -> Estimate:
    error = None if estimate.error is None else estimate.error * factor
    return Estimate(estimate.value * factor, error)


def quotient(top: Estimate, bottom: Estimate) -> Estimate:
    """With the error that results when both errors push the same way."""
    value = top.value / bottom.value
    if top.error is None or bottom.error is None:
        return Estimate(value, None)
    return Estimate(value, (top.error + value * bottom.error) / bottom.value)
