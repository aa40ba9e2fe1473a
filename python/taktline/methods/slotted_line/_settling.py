"""Brings the sweeps to rest, also where two stations are almost equally the bottleneck.

The buffers between two such stations fill or empty over hundreds of sweeps, at a nearly constant
pace. Anderson's mixing then heads for the place where that pace is least, which is no solution. So
whenever it stalls, the drift is followed in growing leaps until it slackens or turns.
"""

import math
from collections.abc import Callable

import numpy as np

from .._shared._context import RunContext
from .._shared._fixed_point import Iteration, Sweep, iterate
from .._shared._statistics import Array

TOLERANCE = 1e-5
MOST_SWEEPS = 500
_PATIENCE = 4
_SWEEPS_AFTER_A_LEAP = 3
_LONGEST_LEAP = 0.5


def settle(sweep: Callable[[Array], Sweep], start: Array, context: RunContext) -> Iteration:
    count, image, step = 0, start, np.zeros_like(start)

    def watched(unknowns: Array) -> Sweep:
        nonlocal count, image, step
        done = sweep(unknowns)
        count, image, step = count + 1, done.image, done.image - unknowns
        return done

    def run(unknowns: Array, most: int, depth: int, patience: float = math.inf) -> float:
        most = min(most, MOST_SWEEPS - count)
        return iterate(
            watched,
            unknowns,
            context,
            tolerance=TOLERANCE,
            most_sweeps=most,
            depth=depth,
            patience=patience,
        ).gap

    def unfinished() -> bool:
        return gap > TOLERANCE and count < MOST_SWEEPS

    gap, patience = math.inf, _PATIENCE
    while unfinished():
        gap = stalled = run(image, MOST_SWEEPS, 8, patience)
        drift, length = np.zeros_like(start), 4.0
        while unfinished() and gap > stalled / 3:
            leap = drift * min(length, _LONGEST_LEAP / (np.abs(drift).max() + 1e-300))
            gap = run(image + leap, _SWEEPS_AFTER_A_LEAP, 0)
            if drift @ step < 0:
                break
            drift, length = step, 2 * length
        patience += 2
    return Iteration(gap <= TOLERANCE, count, gap)
