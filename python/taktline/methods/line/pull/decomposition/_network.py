"""The closed networks of all loops, solved for given rates of the stations.

The cards of a loop wait for a part at its entry, pass its stations, and wait at its exit. Under
echelon kanban the exit stands for the whole next loop (Koukoumialos and Liberopoulos, 2006); under
kanban it is the cell's stock (Di Mascolo, Frein and Dallery, 1996). In both, two adjacent loops
meet in a birth-death chain of the parts that have left the first one's stations and still hold a
card of either. That chain gives the one its exit and the other its entry.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...._shared._statistics import Array
from ._factors import (
    convolved,
    extended,
    from_rates,
    geometric_mean_count,
    geometric_sum,
    joined,
    log_sum,
    normalised,
    top_rate,
)
from ._layout import Layout, Stream

_LEAST_DRIFT = 1e-9  # that an unlimited queue is given while the iteration overloads it
_CERTAIN = 500.0  # the logarithm of a weight beside which all others vanish


@dataclass(frozen=True)
class Queue:
    """The raw parts or demands that wait while no card is at their end of the line."""

    log_ratio: float  # of the probabilities of successive lengths
    places: float

    @classmethod
    def of(cls, stream: Stream, log_service: float, slowing: float = 1.0) -> "Queue":
        """`slowing` scales the margin by which the service exceeds the stream's rate."""
        margin = log_service - math.log(stream.rate)
        if margin > 0:
            margin = math.log1p(slowing * math.expm1(min(margin, _CERTAIN)))
        unlimited = math.isinf(stream.places)
        return cls(-max(margin, _LEAST_DRIFT) if unlimited else -margin, stream.places)

    @property
    def overloaded(self) -> bool:
        return math.isinf(self.places) and self.log_ratio >= -_LEAST_DRIFT

    @property
    def mean(self) -> float:
        return geometric_mean_count(self.log_ratio, self.places)

    @property
    def full(self) -> float:
        if math.isinf(self.places):
            return 0.0
        return math.exp(-geometric_sum(-self.log_ratio, self.places))

    def above(self, length: int) -> float:
        if length >= self.places:
            return 0.0
        falling = -abs(self.log_ratio)  # if the weights rise, they are counted from the top
        rest = geometric_sum(falling, self.places - length - 1)
        first = (length + 1) * min(self.log_ratio, 0.0)
        return math.exp(first + rest - geometric_sum(falling, self.places))

    def factor(self, stream: Stream, cards: int) -> Array:
        factor = -math.log(stream.rate) * np.arange(cards + 1.0)
        factor[0] = min(geometric_sum(self.log_ratio, self.places), _CERTAIN)
        return factor


@dataclass(frozen=True)
class Solution:
    rates: Sequence[Array]  # the logarithms of each station's, with 1, 2, ... parts at it
    rests: list[Array | None]  # the factor of the rest of each station's network
    counts: list[Array]  # the logarithms of the weights of 0, 1, ... parts at each station
    pushes: Array  # the logarithm of each cell's output rate when no card is at its exit
    # For each cell: the chances that cards wait at its entry and that it has stock, and the latter.
    hungry: Array
    stocked: Array
    stock: Array
    raw: Queue | None
    backlog: Queue | None
    no_stock: float  # 1 - stocked[-1], without cancellation
    flow: float


def solve(layout: Layout, rates: Sequence[Array], pushes: Array, slowing: float) -> Solution:
    """One pass against the flow, which needs a guess of the `pushes`, and one with it."""
    cells, supply, demand = layout.cells, layout.supply, layout.demand
    factors = [from_rates(each) for each in rates]
    spans = [
        cell.cards + (0 if layout.nested else following.cards)
        for cell, following in pairwise(cells)
    ]

    backlog = Queue.of(demand, pushes[-1], slowing) if demand else None
    node = backlog.factor(demand, cells[-1].cards) if backlog and demand else None
    afters: list[Array | None] = [None] * len(factors)
    pulls: list[Array] = []  # the factor of each loop without its entry
    for i, cell in reversed(list(enumerate(cells))):
        if pulls:
            node = _seen_across(pulls[-1], spans[i], cell.cards, pushes[i])
        for j in reversed(cell.stations):
            afters[j] = node
            node = factors[j] if node is None else convolved(factors[j], node)
        assert node is not None
        pulls.append(node)
    pulls.reverse()

    hungry, stocked, stock, images = np.zeros((4, len(cells)))
    raw = Queue.of(supply, top_rate(pulls[0])) if supply else None
    node = raw.factor(supply, cells[0].cards) if raw and supply else None
    if node is not None:
        hungry[0] = normalised(node + pulls[0][::-1])[1:].sum()
    rests, no_stock = [], 1.0
    for i, cell in enumerate(cells):
        for j in cell.stations:
            rests.append(joined(node, afters[j]))
            node = factors[j] if node is None else convolved(node, factors[j])
        assert node is not None
        images[i] = top_rate(node)
        if i < len(spans):
            span, cards = spans[i], cells[i + 1].cards
            chances = normalised(extended(node, span)[::-1] + extended(pulls[i + 1], span))
            hungry[i + 1], chances = chances[:cards].sum(), chances[cards:]
            node = _seen_across(node, span, cards, top_rate(pulls[i + 1]))
        elif (finished := afters[-1]) is not None:
            chances = normalised(node[::-1] + finished)
            no_stock = float(chances[0])
        else:
            chances = np.ones(1)
        stocked[i], stock[i] = chances[1:].sum(), chances @ np.arange(len(chances))

    counts = [_counts(factor, rest) for factor, rest in zip(factors, rests, strict=True)]
    if layout.paced:
        flow = 1.0
    elif demand and backlog and backlog.log_ratio < 0:  # else the loss may be too near 1
        flow = demand.rate * (1 - no_stock * backlog.full)
    else:
        heads = (cell.stations[0] for cell in cells)
        flows = [log_sum(counts[j][1:] + rates[j]) - log_sum(counts[j]) for j in heads]
        flow = math.exp(sum(flows) / len(flows))
    return Solution(
        rates, rests, counts, images, hungry, stocked, stock, raw, backlog, no_stock, flow
    )


def _seen_across(neighbour: Array, span: int, cards: int, own_rate: float) -> Array:
    """The node of a loop with `cards` at which it meets a neighbour, in a chain of `span` steps.

    While none of its cards is there, the loop works at its top rate, whose logarithm is given.
    """
    weights, lumped = extended(neighbour, span), span - cards
    factor: Array = weights[lumped:] - log_sum(
        weights[: lumped + 1] - own_rate * np.arange(lumped, -1, -1)
    )
    factor[0] = 0
    return factor


def _counts(factor: Array, rest: Array | None) -> Array:
    if rest is None:  # the only node has all the cards
        return np.append(np.full(len(factor) - 1, -np.inf), 0.0)
    return factor + rest[::-1]
