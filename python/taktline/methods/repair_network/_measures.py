"""From the means that a method finds at each site to the result."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np

from ..._results._estimate import Estimate
from ..._results._repair_network import RepairBaseResult, RepairNetworkResult, RepairSiteResult
from ...models._repair_network import RepairNetwork
from .._shared._statistics import Array


class Mean(IntEnum):
    """In the order of the simulator's columns."""

    IN_REPAIR = 0
    BUSY = 1  # members of the crew
    STOCK = 2
    BACKLOG = 3
    IN_TRANSIT = 4
    RUNNING = 5
    ALL_RUN = 6


def result_of(
    network: RepairNetwork,
    method: str,
    estimate: Callable[[Mean, slice, Array], Estimate],
    details: dict[str, Any],
) -> RepairNetworkResult:
    """`estimate` gives a weighted sum of one mean over some sites, of which the depot is first."""

    def at(site: int, mean: Mean, factor: float = 1.0) -> Estimate:
        return estimate(mean, slice(site, site + 1), np.array([factor]))

    def overall(mean: Mean, weights: list[float]) -> Estimate:
        return estimate(mean, slice(1, None), np.array(weights))

    def share(found: Estimate) -> Estimate:
        return Estimate(min(1.0, found.value), found.error)  # sums round to just over 1

    def shop(site: int, crew: int) -> dict[str, Estimate]:
        return {
            "in_repair": at(site, Mean.IN_REPAIR),
            "utilization": share(at(site, Mean.BUSY, 1 / crew)),
            "stock": at(site, Mean.STOCK),
            "backlog": at(site, Mean.BACKLOG),
        }

    bases = network.bases
    return RepairNetworkResult(
        method=method,
        availability=share(overall(Mean.ALL_RUN, network._weights())),
        running=overall(Mean.RUNNING, [1.0] * len(bases)),
        throughput=overall(Mean.RUNNING, [1 / base.mttf for base in bases]),
        depot=RepairSiteResult(name="depot", **shop(0, network.depot.crew)),
        bases=tuple(
            RepairBaseResult(
                name=name,
                in_transit=at(site, Mean.IN_TRANSIT),
                running=at(site, Mean.RUNNING),
                availability=share(at(site, Mean.ALL_RUN)),
                **shop(site, base.crew),
            )
            for site, (name, base) in enumerate(zip(network._names(), bases, strict=True), 1)
        ),
        details=details,
    )
