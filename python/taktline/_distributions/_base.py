"""What every distribution can do."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator

from .. import _core
from .._host import instruction_set, require_memory
from .._record import Record
from .._values import between, whole
from ._phases import Phases

LEAST_SCV, MOST_SCV = 1e-12, 1e6

Scv = Annotated[float, BeforeValidator(between(LEAST_SCV, MOST_SCV))]
Seed = Annotated[int, BeforeValidator(whole(0, 2**64 - 1))]


class _Sampling(Record):
    count: Annotated[int, BeforeValidator(whole(0, 10**12))]
    seed: Seed


class Distribution(Record):
    """The distribution of a time, and the base of `Exponential`, `Gamma` and the others.

    Each has a `mean`, in the time unit of the model that uses it, and an `scv`. That is the squared
    coefficient of variation, the variance over mean²: 0 for a constant time, and 1 for an
    exponential one. If these two are all that you know, use `fit`.
    """

    # Some distributions hold these as fields and others derive them.
    if TYPE_CHECKING:

        @property
        def mean(self) -> float: ...
        @property
        def scv(self) -> float: ...

    def sample(self, count: int, *, seed: int = 0) -> NDArray[np.float64]:
        """An array of independent samples, made as the simulators make them.

        Args:
            count: How many to draw, zero or more.
            seed: The seed of the random numbers, a whole number from 0 (the default) to 2**64 - 1.
        """
        asked = _Sampling(count=count, seed=seed)
        require_memory(8 * asked.count, f"{asked.count:,} samples")
        return self._law().sample(asked.count, asked.seed, instruction_set(), lambda: None)

    def _scaled(self, factor: float) -> Self:
        """That of `factor` times the time."""
        times = ("value", "mean", "sd", "low", "mode", "high", "values")
        rates = ("rates", "generator")
        return self.replace(
            **{key: (np.array(each) * factor).tolist() for key, each in self if key in times},
            **{key: (np.array(each) / factor).tolist() for key, each in self if key in rates},
        )

    @abstractmethod
    def _law(self) -> _core.Law:
        """The form that the simulators take."""

    def _capped_mean(self, cap: float) -> float | None:
        """The mean of the time or `cap`, whichever is less. None if there is no formula for it."""
        return None

    def _phase_count(self) -> int | None:
        """None if it is not phase-type. Cheap even where there are millions of phases."""
        return None

    def _phases(self) -> Phases:
        """Only where `_phase_count` is not None."""
        raise NotImplementedError
