"""One station that two products share, as each of them sees it.

This is the chain of section 4.1 of Colledani, Matta and Tolio (2006). After each of its parts a
product may be interrupted, by starving or blocking, and meanwhile the other has the station to
itself. The paper fixes the probabilities of the interrupted states and solves for the others, which
can then be negative. Here the chain is solved from its transitions, and agrees with the blocks once
the sweeps have converged.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._shared._context import RunContext
from .._shared._levels import Stretch, solve_levels
from .._shared._statistics import Array
from ._stops import Stops, idle, jointly

_MOST_MODES = 3


@dataclass(frozen=True)
class Losses:
    """The slots that a product loses for each of its parts while it could be worked on."""

    down: Array  # by the station's failure modes
    competition: float  # to the other product
    contest: float  # the chance that the other takes the turn after one of its parts


def losses(
    failures: Stops, interruptions: Sequence[Stops], shares: Sequence[float], context: RunContext
) -> list[Losses]:
    lumps = failures.lumped(_MOST_MODES)
    station = lumps.steps()
    works = station * idle(station)
    after = [each.lumped(_MOST_MODES).steps() for each in interruptions]
    # A product that is available and is not worked on stays available.
    waiting = [np.vstack([np.eye(1, len(steps)), steps[1:]]) for steps in after]

    # The chance that a station which is up takes the product, by its own state and the other's.
    turns = [np.zeros((len(after[k]), len(after[1 - k]))) for k in range(2)]
    for turn, share in zip(turns, shares, strict=True):
        turn[0], turn[0, 0] = 1, share
    first, second = turns[0].reshape(-1, 1), turns[1].T.reshape(-1, 1)
    able, unmoved = first + second, jointly(*waiting)
    moved = first * jointly(after[0], waiting[1]) + second * jointly(waiting[0], after[1])
    steps = (
        jointly(moved, works)
        + jointly(able * unmoved, station - works)
        + jointly((1 - able).clip(0) * unmoved, idle(station))
    )
    states = solve_levels([Stretch(steps)], context).shares[0].total.reshape(*turns[0].shape, -1)

    found = []
    for k, seen in enumerate([states, states.swapaxes(0, 1)]):
        slots = seen[0] @ station  # while it is available: by the other's state and the station's
        made = slots[:, 0] * turns[k][0]
        rate = float(made.sum())
        found.append(
            Losses(
                down=failures.share_out(lumps, slots[:, 1:].sum(axis=0) / rate),
                competition=float(slots[0, 0]) * shares[1 - k] / rate,
                contest=float(made @ waiting[1 - k][:, 0]) * shares[1 - k] / rate,
            )
        )
    return found
