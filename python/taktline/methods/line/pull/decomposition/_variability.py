"""How variable the arrivals and the service of each station are, taken together."""

import numpy as np

from ...._statistics import Array
from ._layout import Layout, completion_scv
from ._network import Solution

LEAST_VARIABILITY = 1e-4
P = dict(hz=1.0,he=.4,p=2.0,q=.5,ak=.05,ak2=.36,fade=0,boost=.12,dep=.5,own=0,an=0,z=.1,phi=.5)
_RARELY = 1e-3  # the weight of a pacing that would otherwise leave the equations singular


class Variability:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        stations = layout.line.stations
        per_station = layout.cards / len(stations)
        horizon = P["hz"] * per_station * len(stations) ** P["he"] / layout.unit
        pairs = zip(stations, layout.shares, strict=False)
        self.servers = np.array(layout.servers)
        self.scvs = np.array([completion_scv(each, horizon) for each, share in pairs])
        self.long_run = np.array([completion_scv(each) for each in stations])

    def start(self) -> Array:
        return np.maximum((self.scvs + self.scvs.mean()) / 2, LEAST_VARIABILITY)

    def of(self, solution: Solution, flow: float) -> Array:
        own = 1 + (self.scvs - 1) * self.servers ** -P["own"]
        both = (own + self._arrivals(solution, flow)) / 2
        high = np.maximum(both, 1)
        both *= (1 - self._smoothing(solution) / high ** P["fade"]) * high ** P["boost"]
        return np.maximum(both, LEAST_VARIABILITY)

    def facing_demand(self, solution: Solution) -> Array:
        """That which a backlog feels: of the Poisson demand, and of the stations in the long run."""
        return (self.long_run + 1) / 2

    def peakedness(self, v: Array) -> Array:
        """The variance over the mean of the number of busy servers, if there were ever so many."""
        arrivals = np.maximum(2 * v - self.scvs, 0)
        return np.maximum(1 + (arrivals - 1) / (1 + np.sqrt(self.scvs)), P["z"])

    def _arrivals(self, solution: Solution, flow: float) -> Array:
        """A station passes on its own scv as far as it is busy, and otherwise that of its arrivals.

        The first of a cell is paced by the one before it while cards wait, and otherwise by
        whatever frees the cards. The sums are of scvs less 1, so a Poisson stream adds nothing,
        and thinning by scrap is a factor.
        """
        layout, count = self.layout, len(self.scvs)
        excess = self.scvs - 1
        if not excess.any():
            return self.scvs
        pacing = np.eye(count, k=-1)
        for i, cell in enumerate(layout.cells):
            head, loop = cell.stations.start, -1 if layout.nested else i
            tail = layout.cells[loop].stations[-1]
            hungry, held = solution.hungry[i], solution.stocked[loop]
            circling = _RARELY + (tail != head) * (1 - hungry) * (1 - held)
            row = pacing[head]
            row *= hungry
            row[tail] += circling
            if tail + 1 < count:
                row[tail + 1] += held * (1 - hungry * (tail != head))
            row /= hungry + circling + held * (1 - hungry * (tail != head))
        shares = layout.shares[:-1]
        pacing *= np.minimum.outer(shares, shares) / np.maximum.outer(shares, shares)
        loads = np.minimum(flow / (layout.speeds * self.servers), 1)
        imprint = np.maximum(loads ** (P["p"] * self.servers ** P["q"]), 1e-6)
        passing = np.eye(count) - pacing * (1 - imprint)
        excess = np.minimum(excess, excess * self.servers ** -P["dep"])
        return np.maximum(1 + np.linalg.solve(passing, pacing @ (imprint * excess)), 0)

    def _smoothing(self, solution: Solution) -> Array:
        """A cell that is held back from both sides passes parts on more evenly than the
        birth-death chains at its ends assume."""
        layout, hungry, held = self.layout, solution.hungry, solution.stocked
        sizes = np.array([len(cell.stations) for cell in layout.cells])
        between = 4 * hungry * held / (hungry + held + _RARELY) ** 2
        between[-1] = 0
        between *= (1 - hungry[0]) * solution.no_stock
        cards = np.array([cell.cards for cell in layout.cells])
        share = P["an"] if layout.nested else P["ak"] + P["ak2"] * np.minimum(sizes / cards, 1)
        return np.repeat(share * between, sizes)
