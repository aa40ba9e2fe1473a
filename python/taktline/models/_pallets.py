"""What closes a line into a loop."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from .._record import Record
from .._values import Many, NotNegative, Places
from ._control import Count, Stock
from ._station import Station


class Pallets(Record):
    """Pallets that carry the parts of a `Line`, and return from the last station to the first.

    Too few pallets starve the line, and too many block it. A finished pallet that finds its buffer
    full takes a shared place if it may, and otherwise blocks its server. Only `count` may be given
    by position.

    Args:
        count: The number of pallets, from 1 to 1,000,000. It must be less than all places of the
            loop, servers included, since a full loop is deadlocked.
        buffer: The places on the way back from the last station to the first: a whole number from
            0, or `math.inf`, the default.
        shared: The places of a common store into which full buffers overflow; 0 by default.
        travel: The constant time that a pallet takes from a shared place to a place that has come
            free in its buffer; 0 by default.
        sharing: The stations, counted from 1, whose finished pallets may use the shared places.
            With None, the default, all but the last may.

    Example:
        >>> import taktline as tl
        >>> stations = [tl.Station(time=tl.Exponential(mean=1))] * 2
        >>> loop = tl.Line(stations, buffers=[5], pallets=tl.Pallets(3))
        >>> round(tl.evaluate(loop).throughput.value, 4)  # count / (count + 1) without blocking
        0.75
    """

    _noun = "pallets"
    _positional = ("count",)

    count: Count
    buffer: Places = math.inf
    shared: Stock = 0
    travel: NotNegative = 0.0
    sharing: Many[Count] | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            count: int,
            *,
            buffer: float = math.inf,
            shared: int = 0,
            travel: float = 0.0,
            sharing: Iterable[int] | None = None,
        ) -> None: ...

    def _overflows(self, stations: int) -> list[bool]:
        """Whether the buffer before each station may use the shared places."""
        sharing = set(range(1, stations) if self.sharing is None else self.sharing)
        return [(j or stations) in sharing for j in range(stations)]

    def _places(self, stations: Sequence[Station], buffers: Sequence[float]) -> float:
        """In the whole loop, servers included."""
        shared = self.shared * any(self._overflows(len(stations)))
        return self.buffer + sum(buffers) + shared + sum(station.servers for station in stations)

    def _check_fit(self, stations: Sequence[Station], buffers: Sequence[float]) -> None:
        if (highest := max(self.sharing or (), default=0)) > len(stations):
            raise ValueError(f"sharing must list stations from 1 to {len(stations)}, got {highest}")
        if self.count >= (places := self._places(stations, buffers)):
            room = f"count must be from 1 to {places - 1:,}" if places > 1 else "add a place"
            fate = "deadlocks when all are taken" if self.count == places else "cannot hold more"
            raise ValueError(
                f"the loop has {places:,} places, servers included, and {fate}; {room}, "
                f"got {self.count:,}"
            )
