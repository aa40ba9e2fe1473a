"""The one description of a plant, which every kind of flow line compiles to.

Stations and buffers are the places of a graph. Each station takes its parts from one buffer, and
sends them to another or to the exit. Several stations may send to one buffer, and the links may
form loops. A spec is made from a model that has been checked, so it checks nothing itself.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ... import _core
from ..._distributions import Distribution
from ...models._control import Circuit
from ...models._model import Model
from ...models._station import Failure

EXIT = _core.EXIT


class Arrivals(NamedTuple):
    """Raw parts or demands that come one by one, `time` apart, drawn from this random `stream`."""

    time: Distribution
    stream: int


class StationSpec(NamedTuple):
    """A station. Results give it its `name`, and messages its `label`.

    Under one seed, stations with the same `stream` get the same random numbers in any plant.
    """

    name: str
    label: str
    stream: int
    time: Distribution
    servers: int = 1
    failures: tuple[Failure, ...] = ()
    scrap: float = 0.0
    rework: float = 0.0
    holding_cost: float = 1.0


class BufferSpec(NamedTuple):
    """A buffer. One that no link leads to is a source, and never runs out unless it has a supply.

    Attributes:
        entry: Whether it holds raw parts or empty pallets, which are no work in process. A part
            that is sent there counts as finished, and only its pallet goes on.
        pallets: How many it holds at the start, even if they do not fit.
        overflows: Whether parts that find it full may use the plant's shared places.
    """

    name: str
    places: float = math.inf
    entry: bool = False
    supply: Arrivals | None = None
    pallets: int = 0
    overflows: bool = False


class Link(NamedTuple):
    """The places are numbered from 0, first the stations and then the buffers. `to` may be EXIT."""

    origin: int
    to: int


class ControlSpec(NamedTuple):
    """Pull control: its card loops, the stations of each stage, and how many demands may wait."""

    loops: tuple[Circuit, ...]
    stages: tuple[range, ...]
    demand: Arrivals | None = None
    backlog: float = math.inf


class SharedPlaces(NamedTuple):
    """Places that buffers overflow into. It takes `travel` to get from there to the buffer."""

    places: int
    travel: float


@dataclass(frozen=True, kw_only=True)
class PlantSpec:
    """Stations, buffers and the links between them.

    Attributes:
        tie_order: All stations. Of simultaneous events, those of one listed earlier come first.
        model: What it was compiled from. An engine asks which features that uses.
    """

    stations: tuple[StationSpec, ...]
    buffers: tuple[BufferSpec, ...]
    links: tuple[Link, ...]
    tie_order: tuple[int, ...]
    control: ControlSpec | None = None
    shared: SharedPlaces | None = None
    model: Model[Any]

    @property
    def demand(self) -> Arrivals | None:
        return self.control.demand if self.control else None

    @property
    def loops(self) -> tuple[Circuit, ...]:
        return self.control.loops if self.control else ()

    @cached_property
    def consumers(self) -> list[int]:
        """The station that takes the parts from each buffer."""
        first = len(self.stations)
        return [self._next[first + buffer] for buffer in range(len(self.buffers))]

    @cached_property
    def entry(self) -> int:
        """The buffer from which the parts start. The flows are known only if there is just one."""
        (entry,) = (number for number, buffer in enumerate(self.buffers) if buffer.entry)
        return entry

    @property
    def supply(self) -> Arrivals | None:
        return self.buffers[self.entry].supply

    @property
    def pallets(self) -> int:
        return self.buffers[self.entry].pallets

    @cached_property
    def route(self) -> list[int]:
        """The stations that a good part visits, from the entry until it is finished."""
        ends = (EXIT, entry := len(self.stations) + self.entry)
        route = [self._next[entry]]
        while (buffer := self._next[route[-1]]) not in ends:
            route.append(self._next[buffer])
        return route

    @cached_property
    def _next(self) -> dict[int, int]:
        return dict(self.links)
