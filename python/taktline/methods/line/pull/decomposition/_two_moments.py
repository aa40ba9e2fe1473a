"""Exponential stations with load-dependent rates that stand in for the real ones.

Each is given the queue of Kingman's formula, which goes with the variability v, the mean of the
scvs of its service and of its arrivals. At the line's flow x, a station of capacity c works off a
queue at the rate x + (c - x) / v. Its rates without a queue are then scaled until its servers are
as busy as that flow requires. With v = 1 these are the station's own rates.
"""

import math

import numpy as np

from ...._shared._statistics import Array
from ._factors import log_sum
from ._layout import Layout
from ._network import Solution
from ._variability import Variability

_LOG_RANGE = 60.0


class TwoMoments:
    """The unknowns are the logarithms of the loss of flow, the slowing, each v and each scale.

    The top rates go with 1 + loss / v, so the loss is given the least v as an offset.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.variability = Variability(layout)
        self.servers = np.array(layout.servers)
        self.capacities = layout.speeds * self.servers
        self.cards = np.array([cell.cards for _, cell in layout.each_station()])
        self.spare = _spare_shares(layout)
        self.tight = self.spare >= 0
        self.queues = self.cards > self.servers
        self.pooling = np.ones(len(self.servers))  # the scv of a cell's time over its stations'
        for cell in layout.cells:
            if self.tight[cell.stations[0]]:
                times = 1 / layout.speeds[cell.span]
                self.capacities[cell.span] = cell.cards / times.sum()
                self.pooling[cell.span] = (times**2).sum() / times.sum() ** 2
        self.stride, self.miss = 1.0, 0.0
        self.logs = [np.log(np.arange(1.0, count + 1)) for count in layout.servers]

    def start(self) -> Array:
        logs = np.log(self.variability.start())
        loss = math.log1p(math.exp(logs.mean()) * (len(logs) - 1) / self.layout.cards)
        scales = logs / self.servers * self.queues
        return np.concatenate(
            [[self._packed(0.0 if self.layout.paced else loss), 0.0], logs, scales]
        )

    def rates(self, unknowns: Array) -> tuple[list[Array], float]:
        flow, slowing, v, scales = self._unpack(unknowns)
        speeds, tops = self.layout.speeds, self._tops(flow, v)
        gains = np.log(tops / self.capacities)
        unqueued = scales + gains / self.servers * self.queues
        levels = np.log(speeds) + np.where(self.tight, gains, unqueued)
        # Regular arrivals keep the number of busy servers near its mean.
        steepness = np.where(self.tight, 0.0, 1 / self.variability.peakedness(v) - 1)
        loads = np.log(np.maximum(flow / speeds, 1.0))
        rates = []
        for j, logs in enumerate(self.logs):
            own = np.full(self.cards[j], math.log(tops[j]))
            own[: len(logs)] = levels[j] + logs + steepness[j] * (logs - loads[j])
            rates.append(own)
        return rates, slowing

    def refit(self, unknowns: Array, solution: Solution) -> tuple[Array, float]:
        flow, _, v, scales = self._unpack(unknowns)
        tops = self._tops(flow, v)
        steps = [
            0.0 if self.tight[j] else self._imbalance(j, v[j], solution) for j in range(len(v))
        ]
        loss_image = self._next_loss(flow, solution.flow, v, tops)

        # A backlog grows and shrinks with the demand's variability as well as the line's. Half of
        # the difference, in logarithms, has already reached the stations with their arrivals.
        fresh, slowing = self.variability.of(solution, flow), 0.0
        if self.layout.demand:
            weights = self._sensitivities(tops, math.exp(solution.pushes[-1]))
            slowing = math.log(weights @ fresh / (weights @ self.variability.facing_demand)) / 2
        image = np.concatenate([[loss_image, slowing], np.log(fresh), scales + steps])
        return image, abs(math.log(min(solution.flow, 1.0) / flow))

    def _next_loss(self, flow: float, found: float, v: Array, tops: Array) -> float:
        """The flow lowers the top rates, and they the flow. A Newton step allows for that.

        Its slope is a guess, so the stride is halved whenever it overshoots.
        """
        own = self.capacities / (self._effective(flow, v) * tops)
        slopes = np.where(self.queues | self.tight, own, 1.0)
        miss = math.log(found / flow)
        if miss * self.miss > 0:
            self.stride = min(1.0, 1.2 * self.stride)
        elif abs(miss) > abs(self.miss) / 2 > 0:
            self.stride /= 2
        self.miss, loss = miss, -math.log(flow)
        step = miss / float(self._sensitivities(tops, flow) @ slopes)
        now = self._packed(loss)
        return now + self.stride * (self._packed(loss - step) - now)

    def _packed(self, loss: float) -> float:
        return math.log(max(loss, 0.0) + self.variability.least)

    def _unpack(self, unknowns: Array) -> tuple[float, float, Array, Array]:
        unknowns = unknowns.clip(-_LOG_RANGE, _LOG_RANGE)
        logs, scales = unknowns[2:].reshape(2, -1)
        v = np.maximum(np.exp(logs), self.variability.least)
        loss = min(max(math.exp(unknowns[0]) - self.variability.least, 0.0), _LOG_RANGE)
        return math.exp(-loss), math.exp(unknowns[1]), v, scales

    def _effective(self, flow: float, v: Array) -> Array:
        """Where no queue can form, a cell as a whole is given its top rate.

        Between two such cells the loss goes with the standard deviation, not with the variance.
        Many servers at a light load hardly feel their variability at all.
        """
        if not self.tight.any():
            return v
        spare, pooled = self.spare.clip(0), v * self.pooling
        crowding = np.minimum(flow / self.capacities, 1) ** (self.servers - 1)
        alone = (pooled / (spare + (1 - spare) * np.sqrt(pooled))) ** crowding
        return np.where(self.tight, alone, v)

    def _tops(self, flow: float, v: Array) -> Array:
        tops: Array = flow + np.maximum(self.capacities - flow, 0) / self._effective(flow, v)
        return tops

    def _sensitivities(self, tops: Array, flow: float) -> Array:
        """About the share of a change in the flow that is due to each top rate."""
        weights: Array = tops / (np.maximum(tops - flow, 0) + flow / self.cards) ** 2
        weights /= weights.sum()
        return weights

    def _imbalance(self, j: int, v: float, solution: Solution) -> float:
        """The logarithm of the work of a station's servers over its flow, both without a queue.

        The flow of the states with a queue exceeds their work by (1/v - 1) times the idle
        capacity. In this form nothing cancels at a bottleneck.
        """
        counts, servers = solution.counts[j], self.layout.servers[j]
        if solution.rests[j] is None and len(counts) > servers + 1:  # it always has a queue
            return 0.0
        low = counts[: servers + 1] - counts[: servers + 1].max()
        weights, speed = np.exp(low), self.layout.speeds[j]
        queued = 0.0
        if len(counts) > len(low):
            queued = math.exp(log_sum(counts[servers + 1 :]) - log_sum(counts))
        busy = np.arange(servers + 1)
        excess = queued * speed * (weights @ busy[::-1]) * (1 / v - 1)
        work = speed * (weights @ busy)
        flow = np.exp(low[1:] + solution.rates[j][:servers]).sum()
        return math.log((work + max(-excess, 0) + 1e-300) / (flow + max(excess, 0) + 1e-300))


def _spare_shares(layout: Layout) -> Array:
    """For the stations of cells in which no part can queue, from 0 to 1: how far the neighbours
    make up for that with cards beyond their servers. For all others -1, as also for a cell with
    no neighbour but streams that cannot wait, whose flow depends on the mean times alone."""
    cells, servers = layout.cells, layout.servers
    shares = np.full(len(servers), -1.0)
    for i, cell in enumerate(cells):
        last = i == len(cells) - 1
        if cell.cards > min(servers[j] for j in cell.stations) or (layout.nested and not last):
            continue
        spare: list[float] = []
        if i:
            own = cells[i - 1].cards - layout.nested * cell.cards
            spare.append(max(0, own - servers[cell.stations.start - 1]))
        elif layout.supply and layout.supply.places:
            spare.append(layout.supply.places)
        if not last:
            spare.append(cells[i + 1].cards - servers[cell.stations.stop])
        elif layout.demand and layout.demand.places:
            spare.append(layout.demand.places)
        if spare:
            shares[cell.span] = np.mean([1 - 2 / (each + 2) for each in spare])
    return shares
