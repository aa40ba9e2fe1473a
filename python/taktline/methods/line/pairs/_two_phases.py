"""Single servers with Cox-2 times, after Helber (2006)."""

from dataclasses import dataclass
from typing import Self, TypeGuard

import numpy as np

from ...._distributions import Coxian, Distribution
from ...._results._line import LineResult
from ....models._line import Line
from ..._shared._context import RunContext
from ._evaluation import differs_from_fit, evaluate_pairs
from ._limits import require_fit
from ._pair import Machine, Waits

METHOD = "helber"


@dataclass(frozen=True)
class TwoPhases:
    """The shape of its machines is the share of the time in which the station does not wait."""

    mean: float
    to_second: float  # the rate from the first phase into the second
    second: float  # the rate of the second phase

    @classmethod
    def of(cls, time: Distribution) -> Self:
        if _is_cox2(time):
            return cls(time.mean, time.rates[0] * time.probabilities[0], time.rates[1])
        # Two phases even at an scv of 1: the equations depend on the phases, not only on the law.
        rate = 1 / (time.mean * time.scv)
        return cls(time.mean, rate, rate)

    def alone(self) -> Machine:
        return self.machine(self.mean, 1.0)

    def delayed(self, waits: Waits, flow: float) -> Machine:
        return self.machine(self.mean + waits.waiting / flow, waits.active)

    def machine(self, mean: float, shape: float) -> Machine:
        """Equations 76 to 81. The rate at which the first phase ends the time may be negative.

        So may a pair's share of waiting, slightly, and the flows agree only if that is left so.
        """
        mean, shape = max(mean, self.mean / 2), min(max(shape, 1e-100), 2.0)
        to_second = self.to_second * shape
        first = (1 + to_second / self.second) / mean
        ending, last = first - to_second, self.second
        if ending < 0 and first < last:
            # The same law with its phases swapped: the slow rate is then no sum of two fast ones.
            to_second, last = last - ending, first
        return Machine(1, mean, shape, np.array([[0, to_second], [0, 0]]), np.array([ending, last]))


def _is_cox2(time: Distribution) -> TypeGuard[Coxian]:
    return isinstance(time, Coxian) and len(time.rates) == 2


def admit(line: Line) -> None:
    require_fit(line, METHOD, 0.5)


def decompose(line: Line, context: RunContext) -> LineResult:
    times = [station.time for station in line.stations]
    stations = [TwoPhases.of(time) for time in times]
    fitted = [k for k, time in enumerate(times) if not _is_cox2(time) and differs_from_fit(time)]
    return evaluate_pairs(line, METHOD, stations, fitted, context)
