"""Raw parts that arrive one by one."""

import math
from typing import TYPE_CHECKING

from .._distributions import Time, TimeLike
from .._record import Record
from .._values import Places


class Supply(Record):
    """Raw parts that arrive one by one at the first station of a `Line`, or at one of a `Plant`.

    Give the arguments by keyword.

    Args:
        time: The time between two arrivals: a distribution, or a number for a constant time.
        buffer: The places in which parts wait before that station: a whole number from 0, or
            `math.inf`, the default. A part that finds no room is lost.

    Example:
        >>> import taktline as tl
        >>> station = tl.Station(time=tl.Exponential(mean=0.8))
        >>> line = tl.Line([station], supply=tl.Supply(time=tl.Exponential(mean=1)))
        >>> round(tl.evaluate(line).supply.queue.value, 3)  # M/M/1: 0.8**2 / (1 - 0.8)
        3.2
    """

    _noun = "supply"

    time: Time
    buffer: Places = math.inf

    if TYPE_CHECKING:

        def __init__(self, *, time: TimeLike, buffer: float = math.inf) -> None: ...
