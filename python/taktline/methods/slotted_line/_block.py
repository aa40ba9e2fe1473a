"""Two machines with several failure modes and one buffer: the block of the decompositions.

The model is that of Tolio, Matta and Gershwin (2002). It is solved as a level process and not by
their roots, so equal repair probabilities and equally efficient machines need no special case.
"""

from dataclasses import dataclass

import numpy as np

from .._shared._context import RunContext
from .._shared._levels import Stretch, solve_levels
from .._shared._statistics import Array
from ._stops import Stops, idle, jointly


@dataclass(frozen=True)
class Block:
    throughput: float
    level: float
    starved: Array  # the share of the slots, by the mode in which the first machine is down
    blocked: Array  # the same for the second machine's modes


def solve_block(first: Stops, second: Stops, places: int, context: RunContext) -> Block:
    """For at least two places, with which a machine waits only while the other is down."""
    if not (len(first.lost) or len(second.lost)):  # any level would last; an empty start gives 1
        return Block(1.0, 1.0, first.lost, second.lost)
    upstream, downstream = first.steps(), second.steps()
    shape = len(upstream), len(downstream)
    # A machine that could work does so in each step that leaves it up.
    adds, takes = np.indices(shape).reshape(2, -1) == 0
    # The probability of a step serves as its rate, since P - I has the steady state of P.
    empty = jointly(upstream, idle(downstream))
    between = jointly(upstream, downstream)
    full = jointly(idle(upstream), downstream)
    stretches = [
        Stretch(empty * ~adds, up=empty * adds),
        Stretch(
            between * (adds == takes),
            up=between * (adds & ~takes),
            down=between * (takes & ~adds),
            count=places - 1,
        ),
        Stretch(full * ~takes, down=full * takes),
    ]
    levels = solve_levels(stretches, context)
    at_empty, at_between, at_full = (each.total.reshape(shape) for each in levels.shares)
    throughput = float(at_empty[0].sum() + at_between[0].sum())
    return Block(throughput, levels.mean, at_empty[1:, 0], at_full[0, 1:])
