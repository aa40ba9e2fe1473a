"""How variable the arrivals and the service of each station are, taken together.

The constants were fitted to the simulated throughput of 315 seeded lines of `bench/pull_lines.py`.
The benchmark measures the result on other seeds.
"""

import numpy as np

from ...._shared._statistics import Array
from ._layout import Layout, completion_scv
from ._network import Solution

_HORIZON_GROWTH = 0.4  # the power of the number of stations over which cards bridge a delay
_SMOOTHING, _SMOOTHING_WITHOUT_SPARE_CARDS = 0.05, 0.36
_BURSTS = 0.12  # long times come out of a station as bursts, which weigh more than their scv
_LEAST_PEAKEDNESS = 0.1
_RARELY = 1e-3  # the weight of a pacing without which the equations could be singular


class Variability:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        stations = layout.line.stations
        horizon = layout.cards * len(stations) ** (_HORIZON_GROWTH - 1) / layout.unit
        self.least = _least(layout)
        self.servers = np.array(layout.servers)
        self.scvs = np.array([completion_scv(each, horizon) for each in stations])
        # What a backlog feels: the Poisson demand, and each station in the long run.
        self.facing_demand = np.array([(1 + completion_scv(each)) / 2 for each in stations])
        shares = layout.shares[:-1]
        self.thinning = np.minimum.outer(shares, shares) / np.maximum.outer(shares, shares)

    def start(self) -> Array:
        both: Array = (self.scvs + self.scvs.mean()) / 2
        return both.clip(self.least)

    def of(self, solution: Solution, flow: float) -> Array:
        both: Array = (self.scvs + self._arrivals(solution, flow)) / 2
        both *= np.maximum(both, 1) ** _BURSTS * self._smoothing(solution)
        return both.clip(self.least)

    def peakedness(self, v: Array) -> Array:
        """The variance over the mean of the number of busy servers, were there ever so many."""
        arrivals = np.maximum(2 * v - self.scvs, 0)
        ratio: Array = 1 + (arrivals - 1) / (1 + np.sqrt(self.scvs))
        return ratio.clip(_LEAST_PEAKEDNESS)

    def _arrivals(self, solution: Solution, flow: float) -> Array:
        """A station passes on its own scv as far as it is busy, and otherwise that of its arrivals.

        The sums are of scvs less 1, so that a Poisson stream adds nothing and thinning by scrap
        is a factor. Parallel servers blur a high scv.
        """
        excess = self.scvs - 1
        if not excess.any():
            return self.scvs
        roots = np.sqrt(self.servers)
        loads = np.minimum(flow / (self.layout.speeds * self.servers), 1)
        imprint = np.maximum(loads ** (2 * roots), 1e-6)
        pacing = self._pacing(solution) * self.thinning
        own = pacing @ (imprint * np.minimum(excess, excess / roots))
        passed_on = np.eye(len(own)) - pacing * (1 - imprint)
        scvs: Array = 1 + np.linalg.solve(passed_on, own)
        return scvs.clip(0)

    def _pacing(self, solution: Solution) -> Array:
        """[j, k] is the share of the arrivals at station j whose moment station k decides.

        The first of a cell follows the one before it while cards wait, and otherwise whatever
        frees the cards. The rest of a row is due to the supply or the demand.
        """
        layout, count = self.layout, len(self.scvs)
        pacing = np.eye(count, k=-1)
        for i, cell in enumerate(layout.cells):
            loop = -1 if layout.nested else i
            head, tail = cell.stations[0], layout.cells[loop].stations[-1]
            hungry, stocked = solution.hungry[i], solution.stocked[loop]
            if head == tail:  # a station is not its own pace
                withdrawn, completed = stocked, _RARELY
            else:
                withdrawn, completed = (1 - hungry) * np.array([stocked, 1 - stocked])
            row = pacing[head]
            row *= hungry
            row[tail] += completed
            if tail + 1 < count:
                row[tail + 1] += withdrawn
            row /= hungry + withdrawn + completed
        return pacing

    def _smoothing(self, solution: Solution) -> Array | float:
        """A kanban cell that is held back from both sides passes parts on more evenly than the
        birth-death chains at its ends assume, unless a Poisson stream sets the pace."""
        layout, hungry, stocked = self.layout, solution.hungry, solution.stocked
        if layout.nested:
            return 1.0
        between = 4 * hungry * stocked / (hungry + stocked + _RARELY) ** 2
        between[-1] = 0
        between *= (1 - hungry[0]) * solution.no_stock
        sizes, cards = np.array([(len(cell.stations), cell.cards) for cell in layout.cells]).T
        share = _SMOOTHING + _SMOOTHING_WITHOUT_SPARE_CARDS * np.minimum(sizes / cards, 1)
        return np.repeat(1 - share * between, sizes)


def _least(layout: Layout) -> float:
    """The iteration is stiff where nothing varies. This much costs about 0.1% of the flow."""
    spare = []
    for cell in layout.cells:
        loop = slice(cell.stations.start, None) if layout.nested else cell.span
        busy = 1 / layout.speeds[loop]
        spare.append(float(cell.cards - busy.sum()) / len(busy))
    return min(0.02, 1e-4 + 1e-3 * min(spare))
