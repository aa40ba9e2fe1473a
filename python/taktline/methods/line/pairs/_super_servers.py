"""Parallel servers merged into one, after van Vuuren, Adan and Resing-Sassen (2006)."""

from dataclasses import dataclass

import numpy as np

from ...._distributions import fit
from ...._distributions._base import MOST_SCV
from ...._results._line import LineResult
from ....models._line import Line
from ..._shared._context import RunContext
from ._evaluation import differs_from_fit, evaluate_pairs
from ._limits import require_fit
from ._pair import Machine, Waits
from ._superposition import superposed_scv

METHOD = "van-vuuren"
# Two single servers with this scv have 400 phases in each level, and the work grows as scv^-6.
LEAST_SCV = 0.05


@dataclass(frozen=True)
class SuperServer:
    """The shape of its machines is the scv of one server's time, with its waits."""

    servers: int
    mean: float
    scv: float

    def alone(self) -> Machine:
        return self.machine(self.mean, self.scv)

    def delayed(self, waits: Waits, flow: float) -> Machine:
        """The mean is the limit of equations 18 to 20, and the scv is that of section 3.

        The paper's updates say only that flow is conserved, which leaves the means open. But from
        its start they keep the product of a station's two virtual rates at the flow times the
        station's own rate, and that settles them.
        """
        wait, variance = _wait_moments(waits)
        scv = (self.scv * self.mean**2 + variance) / (self.mean + wait) ** 2
        return self.machine(self.mean / waits.active, scv)

    def machine(self, mean: float, shape: float) -> Machine:
        mean, shape = max(mean, self.mean), min(max(shape, LEAST_SCV), MOST_SCV)
        _, generator = fit(1, superposed_scv(shape, self.servers))._phases().matrices()
        onward, ending = np.triu(generator, 1), -generator.sum(axis=1)
        return Machine(self.servers, mean, shape, onward / mean, ending / mean)


def _wait_moments(waits: Waits) -> tuple[float, float]:
    """The mean and variance of one residual gap and a whole one for each server ahead (A.3).

    A gap is the time between two departures from the other machine of the pair.
    """
    other = waits.ended_by
    leaving = np.diag(other.onward.sum(axis=1) + other.ending)
    stays = np.linalg.inv(other.servers * (leaving - other.onward))
    once = stays.sum(axis=1)
    gap, square, cube = once[0], 2 * stays[0] @ once, 6 * stays[0] @ stays @ once
    residual = square / (2 * gap)

    ahead = np.arange(len(waits.places))
    means = residual + ahead * gap
    variances = cube / (3 * gap) - residual**2 + ahead * (square - gap**2)
    mean = float(waits.places @ means)
    return mean, float(waits.places @ (variances + means**2)) - mean**2


def admit(line: Line) -> None:
    require_fit(line, METHOD, LEAST_SCV)


def decompose(line: Line, context: RunContext) -> LineResult:
    stations = [SuperServer(s.servers, s.time.mean, s.time.scv) for s in line.stations]
    fitted = [k for k, station in enumerate(line.stations) if differs_from_fit(station.time)]
    return evaluate_pairs(line, METHOD, stations, fitted, context)
