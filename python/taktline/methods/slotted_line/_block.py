"""Two machines with several failure modes and one buffer: the block of the decompositions.

The model is that of Tolio, Matta and Gershwin (2002). It is solved as a level process and not by
their roots, so equal repair probabilities and equally efficient machines need no special case.
"""

from dataclasses import dataclass

import numpy as np

from .._job import Job
from .._levels import Stretch, solve_levels
from .._statistics import Array
from ._stops import Stops, jointly, split


@dataclass(frozen=True)
class Block:
    throughput: float
    level: float
    starved: Array  # the share of the slots, by the mode in which the first machine is down
    blocked: Array  # the same for the second machine's modes


def solve_block(first: Stops, second: Stops, places: int, job: Job) -> Block:
    """For at least two places, with which a machine waits only while the other is down."""
    if not (len(first.lost) or len(second.lost)):  # any level would last; an empty start gives 1
        return Block(1.0, 1.0, first.lost, second.lost)
    (adds, holds), (takes, leaves) = split(first.steps()), split(second.steps())
    # A step's probability serves as its rate, since P - I has the steady state of P.
    empty = Stretch(jointly(holds, _idle(takes)), up=jointly(adds, _idle(takes)))
    between = Stretch(
        jointly(adds, takes) + jointly(holds, leaves),
        up=jointly(adds, leaves),
        down=jointly(holds, takes),
        count=places - 1,
    )
    full = Stretch(jointly(_idle(adds), leaves), down=jointly(_idle(adds), takes))
    levels = solve_levels([empty, between, full], job)
    at_empty, at_between, at_full = (each.total.reshape(len(adds), -1) for each in levels.shares)
    throughput = float(at_empty[0].sum() + at_between[0].sum())
    return Block(throughput, levels.mean, at_empty[1:, 0], at_full[0, 1:])


def _idle(steps: Array) -> Array:
    """An idle machine stays up. It is never down, so those states may lead anywhere."""
    idle = np.zeros_like(steps)
    idle[:, 0] = 1
    return idle
