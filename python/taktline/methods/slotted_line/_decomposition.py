"""The decompositions of Tolio and Matta (1998) and of Colledani, Matta and Tolio (2006).

Each buffer gets a block of two machines. The first stops in the modes of the station before
the buffer, and in one more for each mode upstream that starves it; the second likewise for
blocking. With two products each has blocks of its own, and every station has one more mode: the
competition failure, in which it works on the other product.
"""

import numpy as np

from ..._errors import MethodError
from ..._results._estimate import Estimate
from ..._results._slotted_line import SlottedLineResult
from ..._wording import counted
from ...models._slotted_line import SlottedLine
from .._shared._context import RunContext
from .._shared._effort import sweep_effort
from .._shared._fixed_point import Sweep
from .._shared._statistics import Array
from ._block import solve_block
from ._competition import losses
from ._settling import settle
from ._stops import Stops
from ._totals import Columns, result_of

_MOST_MODES = 4  # of each machine of a block, whose work grows with their sixth power
_MOST_PAIRS = 10**6  # of a station and a mode
_SLOWEST_TURN = 1e-12


def admit(line: SlottedLine) -> None:
    if (products := len(line._products())) > 2:
        raise MethodError(f"the decomposition takes one or two products, got {products}")
    for index, places in enumerate(line._places()):
        if min(places) < 2:
            raise MethodError(
                "the decomposition needs at least 2 places, got 1", (f"buffer {index + 1}",)
            )
    stations, modes = len(line.stations), sum(len(each.failure) for each in line.stations)
    if stations * modes > _MOST_PAIRS:
        raise MethodError(
            f"the decomposition takes at most {_MOST_PAIRS // stations:,} failure modes in a line "
            f"of {stations:,} stations, got {modes:,}"
        )


def decompose(line: SlottedLine, context: RunContext) -> SlottedLineResult:
    blocks = _Blocks(line, context)
    iteration = settle(blocks.sweep, blocks.unknowns(), context)
    if np.ptp(line._shares(), axis=0).max() > 1e-9:
        context.warnings.append(
            "the decomposition is meant for stations with the same mix, and may be far off here; "
            "check the result by simulation"
        )
    details = {
        "summary": f"{counted(blocks.levels.size, 'block')} of two stations, in "
        f"{counted(iteration.sweeps, 'sweep')}. The error of this approximation is not known.",
        **iteration.report(context, sweep_effort(len(line.stations))),
    }
    means = blocks.means()
    return result_of(
        line, "decomposition", details, lambda chosen: Estimate(float(means[chosen].sum()), None)
    )


class _Blocks:
    """`lost[product, station, mode]` holds the slots lost there for each part of that product.

    The modes of the whole line are numbered in order. So in a station's row those before its own
    are starving, and those after them blocking. A competition failure is a station's last mode.
    """

    def __init__(self, line: SlottedLine, context: RunContext) -> None:
        self.line, self.context = line, context
        self.places, self.shares = line._places(), line._shares()
        products = len(line._products())
        self.shared = products == 2
        modes = [np.array(station._modes()) for station in line.stations]
        self.failures = [Stops(failure / repair, repair) for failure, repair in modes]
        self.edges = np.cumsum([0, *(len(each.lost) + self.shared for each in self.failures)])
        self.lost = np.zeros((products, len(modes), self.edges[-1]))
        self.repair = np.ones((products, self.edges[-1]))
        self.levels = np.zeros((len(self.places), products))
        for station, failures in enumerate(self.failures):
            own = self.edges[station] + np.arange(len(failures.lost))
            self.lost[:, station, own], self.repair[:, own] = failures.lost, failures.repair
            self._share_station(station)

    def unknowns(self) -> Array:
        return np.concatenate([np.log1p(self.lost).ravel(), np.log(self.repair).ravel()])

    def sweep(self, unknowns: Array) -> Sweep:
        lost, repair = np.split(unknowns, [self.lost.size])
        self.lost = np.expm1(lost.clip(0)).reshape(self.lost.shape)
        self.repair = np.exp(repair.clip(max=0)).reshape(self.repair.shape)
        for buffer in range(len(self.places)):
            self._solve(buffer)
            self._share_station(buffer + 1)
        for buffer in reversed(range(len(self.places))):
            self._solve(buffer)
            self._share_station(buffer)
        image = self.unknowns()
        flows = np.ptp(np.log1p(self.lost.sum(axis=2)), axis=1).max()
        return Sweep(image, float(np.abs(image - unknowns).max(initial=flows)))

    def _solve(self, buffer: int) -> None:
        """Gives the next station its starving, and the one before the buffer its blocking."""
        self.context.poll()
        edge = self.edges[buffer + 1]
        for product, (lost, repair) in enumerate(zip(self.lost, self.repair, strict=True)):
            upstream = Stops(lost[buffer, :edge], repair[:edge])
            downstream = Stops(lost[buffer + 1, edge:], repair[edge:])
            first, second = upstream.lumped(_MOST_MODES), downstream.lumped(_MOST_MODES)
            block = solve_block(first, second, self.places[buffer][product], self.context)
            lost[buffer + 1, :edge] = upstream.share_out(first, block.starved / block.throughput)
            lost[buffer, edge:] = downstream.share_out(second, block.blocked / block.throughput)
            self.levels[buffer, product] = block.level

    def _share_station(self, station: int) -> None:
        """Renews the modes of the station itself: its failures, and the competition."""
        if not self.shared:
            return
        start, end = self.edges[station : station + 2]
        rows, remote = self.lost[:, station], np.r_[:start, end : self.edges[-1]]
        alone = (rows - self._lost_together(rows))[:, remote]
        waits = [Stops(alone[k].clip(0), self.repair[k, remote]) for k in range(2)]
        found = losses(self.failures[station], waits, self.shares[station], self.context)
        # A product that runs out sooner than in its own blocks does so because of the other.
        sooner = -alone.clip(max=0).sum(axis=1)
        for k, own in enumerate(found):
            competition = own.competition + sooner[k]
            rows[k, start:end] = *own.down, competition
            ending = own.contest / competition if competition > own.contest else 1.0
            self.repair[k, end - 1] = max(ending, _SLOWEST_TURN)

    def _lost_together(self, rows: Array) -> Array:
        """The part of a station's losses in which one breakdown holds up both products.

        The paper takes their waits to be independent, and so lets one product work on while the
        other waits for a station that both need. They wait together for at least the shorter of
        their two times. They do for about the mean by flow if the product that is left uses up its
        parts or places at the full speed. This takes the middle.
        """
        flows = 1 / (1 + rows.sum(axis=1, keepdims=True))
        times = rows * flows
        together = (times.min(axis=0) + (times * flows).sum(axis=0) / flows.sum()) / 2
        together[self.edges[1:] - 1] = 0  # a competition failure is no breakdown
        lost: Array = together / flows
        return lost

    def means(self) -> Array:
        """The row of totals of a mean slot."""
        columns = Columns(self.line)
        means = np.ones(columns.count)
        means[columns.output] = output = 1 / (1 + self.lost.sum(axis=2).max(axis=1))
        means[columns.levels] = self.levels
        working = output.sum()
        for station, states in enumerate(columns.states):
            start, end = self.edges[station : station + 2]
            starving = self.lost[:, station, :start].sum(axis=1)
            waiting = starving + self.lost[:, station, end:].sum(axis=1)
            down = working * self.failures[station].lost.sum()
            idle = max(0.0, 1 - working - down)
            # It is starved if every product waits for that reason.
            starved = idle * (starving / waiting.clip(1e-300)).prod()
            means[states] = working, idle - starved, starved, down
        return means
