"""The lead time of a Bernoulli line with unlimited buffers, against its release rate.

Equation numbers are those of Meerkov and Yan. Times are in slots.
"""

from collections.abc import Sequence

import numpy as np

from ...methods.bernoulli_line._shooting import last_where

# The knee is first sought among so many loads, which close in on 1 geometrically because the knee
# may lie very near it. The last is this far from 1, which a float can still tell apart.
_GRID_LOADS = 200
_LEAST_IDLE_SHARE = 1e-14


class Curve:
    def __init__(self, efficiencies: Sequence[float]) -> None:
        self._efficiencies = np.array(efficiencies)
        self.capacity = min(efficiencies)
        self.shortest = self.lead_time(0.0)  # (4.4)

    def lead_time(self, release: float) -> float:
        """The mean lead time at this release rate, by equation 4.1."""
        if self.capacity == 1:
            return float(len(self._efficiencies))
        return float(((1 - release) / (self._efficiencies - release)).sum())

    def release(self, lead_time: float) -> float:
        """The highest release rate that keeps the lead time.

        It is found by a search, because the polynomial 4.5 is too ill-conditioned.
        """
        if self.capacity == 1:
            return 1.0 if lead_time >= self.shortest else 0.0
        return last_where(lambda rate: self.lead_time(rate) <= lead_time, 0.0, self.capacity)

    def knee(self, scale: float) -> float:
        """The release at the greatest curvature, by Definition 3.1. For equal machines, (3.7).

        The plot has the load across, and up it the lead time for each station over `scale`.
        """
        if self.capacity == 1:
            return 1.0
        poles = self._efficiencies / self.capacity
        weights = (1 - self._efficiencies) / (self.capacity * scale * len(poles))

        def derivatives(load: float) -> list[float]:
            near = 1 / (poles - load)
            return [factor * float(weights @ near**n) for n, factor in ((2, 1), (3, 2), (4, 6))]

        def curvature(load: float) -> float:
            first, second, _ = derivatives(load)
            return float(second / (1 + first**2) ** 1.5)

        def rises(load: float) -> bool:
            first, second, third = derivatives(load)
            return third * (1 + first**2) > 3 * first * second**2

        loads = (1 - np.geomspace(1, _LEAST_IDLE_SHARE, _GRID_LOADS)).tolist()
        peak = max(range(len(loads) - 1), key=lambda i: curvature(loads[i]))
        return self.capacity * last_where(rises, loads[max(peak - 1, 0)], loads[peak + 1])
