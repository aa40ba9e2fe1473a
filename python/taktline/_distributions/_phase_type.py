"""Distributions made of exponential phases. Markov chains take these as they are."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from .._core import Family, Law
from .._values import Many, Number, Positive, Probability, is_number, whole
from .._wording import counted, shown
from ._base import Distribution, Scv
from ._general import Constant, capped_gamma_mean
from ._phases import END, Phases, reached

MOST_PHASES = 1000  # where they are listed one by one
_ROUNDING = 1e-9


def _check_length(name: str, values: Sequence[object], wanted: int, reason: str) -> None:
    if len(values) != wanted:
        raise ValueError(
            f"{name} must have {counted(wanted, 'value')}, {reason}, got {len(values)}"
        )


def _check_sum(name: str, chances: Sequence[float]) -> None:
    if abs(math.fsum(chances) - 1) > _ROUNDING:
        raise ValueError(f"{name} must add up to 1, got {math.fsum(chances):.10g}")


class Exponential(Distribution):
    """An exponential time: how long it has lasted says nothing about how long it will last.

    Give the argument by keyword.

    Args:
        mean: The mean time, which must be positive. It is one over the rate.
    """

    _noun = "exponential"

    mean: Positive

    @property
    def scv(self) -> float:
        """The squared coefficient of variation, which is 1."""
        return 1.0

    def _law(self) -> Law:
        return Law(Family.exponential, [self.mean])

    def _capped_mean(self, cap: float) -> float:
        return -self.mean * math.expm1(-cap / self.mean)

    def _phase_count(self) -> int:
        return 1

    def _phases(self) -> Phases:
        return Phases.in_series([1 / self.mean], [])


class Erlang(Distribution):
    """The sum of equal exponential phases, which varies less the more of them there are.

    Give the arguments by keyword.

    Args:
        mean: The positive mean of the whole time, not of one phase.
        k: The number of phases, from 1 to 1e9.
    """

    _noun = "erlang"

    mean: Positive
    k: Annotated[int, BeforeValidator(whole(1, 10**9))]

    @property
    def scv(self) -> float:
        """The squared coefficient of variation, which is 1/k."""
        return 1 / self.k

    def _law(self) -> Law:
        return Law(Family.erlang_mixture, [self.k, 0, self.mean / self.k])

    def _capped_mean(self, cap: float) -> float:
        return capped_gamma_mean(self.k, self.mean / self.k, cap)

    def _phase_count(self) -> int:
        return self.k

    def _phases(self) -> Phases:
        return Phases.in_series([self.k / self.mean] * self.k, [1.0] * (self.k - 1))


class _Listed(Distribution):
    """A distribution given phase by phase."""

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """Kept, since they take a dense solve and the methods ask for them at every station."""
        return self._phases().moments()

    @property
    def mean(self) -> float:
        """The mean of the whole time, over all its phases."""
        return self._moments[0]

    @property
    def scv(self) -> float:
        """The variance of the whole time over its squared mean."""
        return self._moments[1]

    def _law(self) -> Law:
        return self._phases().law()

    def _phase_count(self) -> int:
        return len(self._phases().steps)


class Coxian(_Listed):
    """Exponential phases in series, after each of which the time may end.

    Give the arguments by keyword.

    Args:
        rates: The positive rate of each of 1 to 1,000 phases, which is one over its mean time.
        probabilities: For each phase but the last, the probability that the next one follows.
    """

    _noun = "coxian"
    _lengths: ClassVar = {"rates": (1, MOST_PHASES), "probabilities": (0, MOST_PHASES)}

    rates: Many[Positive]
    probabilities: Many[Probability]

    if TYPE_CHECKING:

        def __init__(self, *, rates: Iterable[float], probabilities: Iterable[float]) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        reason = "one for each phase but the last"
        _check_length("probabilities", self.probabilities, len(self.rates) - 1, reason)
        return self

    def _law(self) -> Law:
        if len(self.rates) != 2 or self.probabilities[0] < 1e-300:
            return super()._law()
        return Law(Family.coxian2, [1 / self.rates[0], self.probabilities[0], 1 / self.rates[1]])

    def _phases(self) -> Phases:
        return Phases.in_series(self.rates, self.probabilities)


class Hyperexponential(_Listed):
    """An exponential time whose rate is drawn at random from several.

    Give the arguments by keyword.

    Args:
        rates: 1 to 1,000 positive rates, each one over a mean time.
        probabilities: The probability of each rate. They must add up to 1.
    """

    _noun = "hyperexponential"
    _lengths: ClassVar = {"rates": (1, MOST_PHASES), "probabilities": (0, MOST_PHASES)}

    rates: Many[Positive]
    probabilities: Many[Probability]

    if TYPE_CHECKING:

        def __init__(self, *, rates: Iterable[float], probabilities: Iterable[float]) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_length("probabilities", self.probabilities, len(self.rates), "one for each rate")
        _check_sum("probabilities", self.probabilities)
        return self

    def _phases(self) -> Phases:
        return Phases.trimmed(
            list(enumerate(self.probabilities)), [[(END, rate)] for rate in self.rates]
        )


class PhaseType(_Listed):
    """The time until a Markov chain leaves its phases.

    Give the arguments by keyword.

    Args:
        initial: The probability of starting in each of 1 to 1,000 phases. They must add up to 1.
        generator: A square matrix with the rate from phase i to phase j in row i and column j, and
            on the diagonal minus the whole rate of leaving the phase. What a row lacks to add up to
            zero is the rate at which the time ends there. It must be able to end from every phase,
            directly or through others.
    """

    _noun = "phase_type"
    _lengths: ClassVar = {"initial": (1, MOST_PHASES), "generator": (0, MOST_PHASES)}

    initial: Many[Probability]
    generator: Many[Many[Number]]

    if TYPE_CHECKING:

        def __init__(
            self, *, initial: Iterable[float], generator: Iterable[Iterable[float]]
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_sum("initial", self.initial)
        size = len(self.initial)
        if len(self.generator) != size:
            raise ValueError(
                f"generator must have {counted(size, 'row')}, one for each phase, "
                f"got {len(self.generator)}"
            )
        for phase, row in enumerate(self.generator):
            name = f"generator row {phase + 1}"
            _check_length(name, row, size, "one for each phase")
            if row[phase] > -1e-30 or any(rate < 0 for to, rate in enumerate(row) if to != phase):
                raise ValueError(
                    f"{name} must be negative on the diagonal and nowhere else, got {shown(row)}"
                )
            if math.fsum(row) > _ROUNDING * -row[phase]:
                raise ValueError(f"{name} must add up to zero or less, got {math.fsum(row):g}")

        leading_to = [
            [phase for phase in range(size) if self.generator[phase][to] > 0] for to in range(size)
        ]
        ending = reached((phase for phase in range(size) if self._end_rate(phase)), leading_to)
        if len(ending) < size:
            endless = min(set(range(size)) - ending)
            raise ValueError(
                f"the time must end from every phase, and never does from {endless + 1}"
            )
        return self

    def _end_rate(self, phase: int) -> float:
        rate = -math.fsum(self.generator[phase])
        return rate if rate > 1e-12 * -self.generator[phase][phase] else 0.0

    def _phases(self) -> Phases:
        steps = [
            [*enumerate(row), (END, self._end_rate(phase))]
            for phase, row in enumerate(self.generator)
        ]
        return Phases.trimmed(list(enumerate(self.initial)), steps)


class Fit(Distribution):
    """What `fit` returns for a time that varies."""

    _noun = "fit"

    mean: Positive
    scv: Scv

    def __repr_name__(self) -> str:
        return "fit"

    def _mixture(self) -> tuple[int, float, float]:
        """Phases, the probability of one fewer, and their rate."""
        k, scv = self._phase_count(), self.scv
        fewer = (k * scv - math.sqrt(max(0.0, k * (1 - (k - 1) * scv)))) / (1 + scv)
        fewer = fewer if fewer > 1e-12 else 0.0
        return k, fewer, (k - fewer) / self.mean

    def _law(self) -> Law:
        if self.scv == 1:
            return Law(Family.exponential, [self.mean])
        if self.scv > 0.5:
            return Law(Family.coxian2, [self.mean / 2, 0.5 / self.scv, self.mean * self.scv])
        k, fewer, rate = self._mixture()
        return Law(Family.erlang_mixture, [k, fewer, 1 / rate])

    def _capped_mean(self, cap: float) -> float:
        if self.scv > 0.5:
            first, second = (math.expm1(-cap / self.mean / share) for share in (0.5, self.scv))
            weight = (self.scv - 1) / (2 * self.scv - 1)
            return -self.mean * (weight * first + (1 - weight) * second)
        k, fewer, rate = self._mixture()
        shorter, longer = (capped_gamma_mean(phases, 1 / rate, cap) for phases in (k - 1, k))
        return fewer * shorter + (1 - fewer) * longer

    def _phase_count(self) -> int:
        # The Coxian with scv 1 is an exponential time.
        return 1 if self.scv == 1 else max(2, math.ceil((1 - 1e-14) / self.scv))

    def _phases(self) -> Phases:
        if self.scv == 1:
            return Phases.in_series([1 / self.mean], [])
        if self.scv > 0.5:
            return Phases.in_series([2 / self.mean, 1 / (self.mean * self.scv)], [0.5 / self.scv])
        k, fewer, rate = self._mixture()
        return Phases.in_series([rate] * k, [1.0] * (k - 2) + [1 - fewer])


def fit(mean: float, scv: float) -> Distribution:
    """A time with this mean and squared coefficient of variation, the same in every method.

    With scv 0 it is constant. From 0.5 up it is the two-phase Coxian whose first rate is 2/mean and
    whose second phase follows with probability 0.5/scv. In between it is a mixture of Erlang times
    with k - 1 and k equal phases, where k is 1/scv rounded up.

    Args:
        mean: The mean time, which must be positive.
        scv: The variance over the squared mean: 0, or from 1e-12 to 1e6.

    Example:
        >>> import taktline as tl
        >>> time = tl.fit(mean=4, scv=(2 / 4) ** 2)  # a standard deviation of 2
        >>> time.mean, time.scv
        (4.0, 0.25)
        >>> tl.fit(mean=4, scv=0)
        Constant(value=4.0)
    """
    if is_number(scv) and scv == 0:
        return Constant(Fit(mean=mean, scv=1).mean)
    return Fit(mean=mean, scv=scv)
