"""The lengthening of a simulation, step by step, until it is as precise as was asked."""

import math
from abc import ABC, abstractmethod

from ._context import DEFAULT_PRECISION, OutOfTime, RunContext

_HUGE = 1e100  # keeps the square of a hopeless shortfall finite


class CutShort(OutOfTime):
    """The time limit ended a run between two steps, so what it has measured is sound."""


class GrowingRun(ABC):
    """A simulation whose error falls with the root of its length.

    Attributes:
        length: What has been simulated, in the subclass's own unit.
        wanted: The length that it is on its way to.
    """

    # The factor on the length that seems to be needed. It makes it rare to stop just because the
    # spread happens to look small.
    margin: float

    def __init__(self, context: RunContext, longest_step: int) -> None:
        self.context, self.longest_step = context, longest_step
        self.precision = context.options.precision or DEFAULT_PRECISION
        self.length = self.wanted = 0

    @abstractmethod
    def step(self, length: int) -> None:
        """Simulates so much more."""

    @abstractmethod
    def reached(self) -> float:
        """The relative half-width so far."""

    @abstractmethod
    def require_affordable(self, length: float) -> None:
        """Raises InputError if the precision takes a length that nobody would wait for."""

    def next_step(self) -> int:
        """The most that the next step may take."""
        return self.longest_step

    def has_time_for(self, length: int) -> bool:
        """Whether to begin a step of this length."""
        return not self.context.has_used(1)

    def approach(self, needed: float) -> bool:
        """Runs on towards the length that seems to be needed. Says whether to go on after that."""
        self.extend(math.ceil(needed))
        return True

    def extend(self, length: int) -> None:
        """Runs on to this length. Raises CutShort if the time limit comes first."""
        self.wanted = length
        while self.length < length:
            step = min(self.next_step(), length - self.length)
            if self.length and not self.has_time_for(step):
                raise CutShort
            self.context.report("Simulating", self.length / length)
            self.step(step)
            self.length += step

    def extend_to_precision(self) -> None:
        while (reached := self.reached()) > self.precision:
            shortfall = min(reached / self.precision, _HUGE)
            needed = min(self.margin * shortfall**2 * self.length, _HUGE**2)
            self.require_affordable(needed)
            if not self.approach(needed):
                return
