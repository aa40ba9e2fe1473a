"""Open networks of single servers with fixed routes, from two moments of each time.

Queues and merging follow Whitt's queueing network analyzer (1983), and each flow keeps its own
variability through a queue as in Whitt (1994). The last axis of an array runs over the flows, the
steps or the stations; any axis before it runs over networks of one shape, analyzed together.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._errors import ComputationError, UnstableError
from ..._record import labelled
from ..._results._estimate import Estimate
from ..._results._job_shop import ShopStationResult
from ._statistics import Array

_MOST_PASSES = 5000
_TINY = 1e-12


class Routes:
    """The steps of all flows in one row."""

    def __init__(self, routes: Sequence[Sequence[str]]) -> None:
        visited = [station for route in routes for station in route]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(visited))}
        self.names = list(numbers)
        self.station = np.array([numbers[name] for name in visited])
        self.flow = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
        self.first = np.searchsorted(self.flow, np.arange(len(routes)))
        self._order = np.argsort(self.station, kind="stable")
        self._starts = np.searchsorted(self.station[self._order], np.arange(len(numbers)))

    def by_station(self, steps: Array) -> Array:
        return np.add.reduceat(steps[..., self._order], self._starts, axis=-1)

    def by_flow(self, steps: Array) -> Array:
        return np.add.reduceat(steps, self.first, axis=-1)

    def require_capacity(self, loads: Array, cause: str, advice: str = "") -> None:
        """`loads` are those of the stations; the worst is named."""
        if loads[worst := int(loads.argmax())] >= 1 - _TINY:
            raise UnstableError(
                f"is overloaded: {cause} {loads[worst]:.1%} of its time{advice}",
                (labelled("station", self.names[worst]),),
            )


@dataclass(frozen=True)
class Queues:
    utilization: Array  # of each station
    wait: Array
    step_time: Array  # the wait and the work of each step
    lead_time: Array  # of each flow
    lead_variance: Array

    def stations(self, routes: Routes) -> tuple[ShopStationResult, ...]:
        return tuple(
            ShopStationResult(name=name, utilization=Estimate(load, 0.0), wait=Estimate(wait, None))
            for name, load, wait in zip(
                routes.names, self.utilization.tolist(), self.wait.tolist(), strict=True
            )
        )


def queues_of(routes: Routes, rates: Array, scvs: Array, means: Array, variances: Array) -> Queues:
    """From the flows' arrivals and the steps' times. Every station must have spare capacity."""
    at, total = routes.station, routes.by_station
    rate = rates[..., routes.flow]
    share = rate / total(rate)[..., at]
    mean = total(share * means)
    load = total(rate * means)
    service = total(share * (variances + (means - mean[..., at]) ** 2)) / mean**2

    each = _arrival_scvs(routes, scvs, share, rate * means, variances / means**2)
    weight = 1 / (1 + 4 * (1 - load) ** 2 * (1 / total(share**2) - 1))
    wait, spread = _waiting(load, weight * total(share * each) + 1 - weight, service)
    step_time = (wait * mean)[..., at] + means
    variance = routes.by_flow((spread * mean**2)[..., at] + variances)
    return Queues(load, wait * mean, step_time, routes.by_flow(step_time), variance)


def _arrival_scvs(routes: Routes, outside: Array, share: Array, load: Array, scv: Array) -> Array:
    """Of each flow at each of its steps."""
    at = routes.station
    kept, weight = 1 - 2 * load * routes.by_station(load)[..., at], load**2 / share
    arriving = outside[..., routes.flow] + np.zeros_like(load)
    for _ in range(_MOST_PASSES):
        leaving = kept * arriving + share * routes.by_station(weight * (arriving + scv))[..., at]
        before, arriving = arriving, np.roll(leaving, 1, axis=-1)
        arriving[..., routes.first] = outside
        if (np.abs(arriving - before) <= 1e-9 * (1 + before)).all():
            return np.maximum(arriving, 0)
    raise ComputationError(f"the network's flows did not settle in {_MOST_PASSES:,} passes")


def _waiting(rho: Array, ca: Array, cs: Array) -> tuple[Array, Array]:
    """The mean and the variance of a wait, in mean service times (Whitt, 1983)."""
    both = np.maximum(ca + cs, 1e-100)
    smooth = np.exp(-2 * (1 - rho) * (1 - np.minimum(ca, 1)) ** 2 / (3 * rho * both))
    mean = rho * (ca + cs) * smooth / (2 * (1 - rho))
    h = np.where(
        ca <= 1,
        (1 + ca + rho * cs) / (1 + rho * (cs - 1) + rho**2 * (4 * ca + cs)),
        4 * rho / (np.maximum(ca, 1) + rho**2 * (4 * ca + cs)),
    )
    delayed = np.maximum(rho + (ca - 1) * rho * (1 - rho) * h, _TINY * rho)
    delay_scv = 2 * rho - 1 + 4 * (1 - rho) * np.where(cs < 1, 2 * cs + 1, 3 * cs) / (3 * (cs + 1))
    return mean, mean**2 * np.maximum(delay_scv + 1 - delayed, 0) / delayed
