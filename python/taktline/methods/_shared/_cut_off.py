"""Where an exact chain cuts off a queue that has no limit."""

import math

from ._statistics import Array

# A size is enough if its top quarter is in use for this share of the time.
NEGLIGIBLE = 1e-9


def top_quarter(levels: Array, size: float) -> float:
    return float(levels[int(0.75 * size) :].sum())


def longer(size: float, top: float) -> int:
    """A geometric tail falls to its square when the size doubles."""
    return math.ceil(1.1 * size * math.log(NEGLIGIBLE) / math.log(min(top, 0.01)))
