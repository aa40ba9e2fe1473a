"""The one description of a plant, which a `Plant` and every kind of flow line compile to.

Stations and buffers are the places of a graph. A spec is made from a model that has been checked,
so it checks nothing itself.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from ... import _core
from ..._distributions import Distribution
from ...models._control import Circuit
from ...models._model import Model
from ...models._station import Failure
from ...models.plant._hours import Hours, common_period

EXIT, SCRAP = _core.EXIT, _core.SCRAP


class Arrivals(NamedTuple):
    """Raw parts or demands that come one by one, `time` apart, drawn from this random `stream`."""

    time: Distribution
    stream: int


class BatchSpec(NamedTuple):
    """A server takes up to `most` parts once `least` wait, or the oldest has waited `wait`."""

    least: int = 1
    most: int = 1
    wait: float = math.inf


class TaskSpec(NamedTuple):
    """What a station has if it knows products, needs people or keeps to shifts.

    Attributes:
        times: Of the jobs that do not take the station's own, in the order of their numbers.
        changeovers: The set-ups between two products that replace `setup`, likewise. None is none.
        crew, setup_crew, repair_crew: By their numbers.
        hours: None if it has no pauses.
    """

    times: tuple[tuple[int, Distribution], ...] = ()
    load: Distribution | None = None
    setup: Distribution | None = None
    changeovers: tuple[tuple[tuple[int, int], Distribution | None], ...] = ()
    crew: int | None = None
    setup_crew: int | None = None
    repair_crew: int | None = None
    hours: Hours | None = None
    priority: float = 0.0

    @property
    def has_setups(self) -> bool:
        return bool(self.setup or self.changeovers)

    @property
    def crews(self) -> set[int]:
        return {each for each in (self.crew, self.setup_crew, self.repair_crew) if each is not None}

    def setups(self) -> list[Distribution]:
        """The different ones."""
        return [*filter(None, dict.fromkeys([self.setup, *(t for _, t in self.changeovers)]))]


class StationSpec(NamedTuple):
    """A station. Results give it its `name`, and messages its `label`.

    Under one seed, stations with the same `stream` get the same random numbers in any plant.

    Attributes:
        needs: For an assembly, the pieces that it takes from each of its inputs.
        reserves: Whether it starts only once it has a place at its one destination.
        timed: Whether the parts that are scrapped here count, with their lead times.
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
    needs: tuple[int, ...] = ()
    batch: BatchSpec = BatchSpec()
    reserves: bool = False
    timed: bool = True
    tasks: TaskSpec | None = None


class BufferSpec(NamedTuple):
    """A buffer. One that no link leads to is a source, and never runs out unless it has a supply.

    Attributes:
        entry: Whether it holds raw parts or empty pallets, which are no work in process. A part
            that is sent there counts as finished, and only its pallet goes on.
        pallets: How many it holds at the start, even if they do not fit.
        overflows: Whether parts that find it full may use the plant's shared places.
        transit: The time after which a part may leave it.
        stream: That of its choice among routes.
        timed: As for a station.
        job: Of all the parts of an entry that is the start of a route.
    """

    name: str
    places: float = math.inf
    entry: bool = False
    supply: Arrivals | None = None
    pallets: int = 0
    overflows: bool = False
    label: str = ""
    transit: float = 0.0
    accumulating: bool = True
    stream: int = 0
    timed: bool = True
    job: int | None = None


class Link(NamedTuple):
    """The places are numbered from 0, first the stations and then the buffers.

    A part takes the `routing` of its family. Each `piece` that comes of it draws a `branch` by its
    `share`, and takes the first link of that branch which is open. The links of one place are
    listed in that order.

    Attributes:
        to: A place, EXIT or SCRAP.
        input: Of an assembly, the one that it feeds.
        rank: Of the parts that wait for one place, those of a lower rank go first.
    """

    origin: int
    to: int
    piece: int = 0
    branch: int = 0
    share: float = 1.0
    input: int = 0
    rank: int = 0
    routing: int = 0

    @property
    def way(self) -> tuple[int, int, int, int]:
        """What it has in common with the other links of its branch."""
        return self.origin, self.routing, self.piece, self.branch


class CrewSpec(NamedTuple):
    """Alike people. Their `hours` are None if those have no pauses."""

    name: str
    size: int
    hours: Hours | None = None
    walk: Distribution | None = None


class JobSpec(NamedTuple):
    """What a part is: a product, or a step on its route. An operation makes it the `next` job."""

    product: int
    family: int
    next: int


class FamilySpec(NamedTuple):
    """The `jobs` that go the same ways, and their routing in each place that they come to.

    An operation makes them the `next` family.
    """

    jobs: tuple[int, ...]
    routings: Mapping[int, int]
    next: int


class ProductsSpec(NamedTuple):
    """The sources start the jobs that have `shares`, at random or by a `sequence` of counts."""

    names: tuple[str, ...]
    jobs: tuple[JobSpec, ...]
    families: tuple[FamilySpec, ...]
    shares: Mapping[int, float]
    sequence: tuple[tuple[int, int], ...] = ()

    @property
    def cycle(self) -> int:
        """The parts after which the sequence repeats."""
        return sum(count for _, count in self.sequence) or 1

    def mix_of(self, family: int) -> dict[int, float]:
        """The share of each job in a family."""
        weights = {job: self.shares.get(job, 0.0) for job in self.families[family].jobs}
        total = math.fsum(weights.values())
        return {job: w / total if total else 1 / len(weights) for job, w in weights.items()}


class LimitSpec(NamedTuple):
    """The most pieces that these places may hold together."""

    places: frozenset[int]
    parts: int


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


@dataclass(frozen=True, kw_only=True, eq=False)
class PlantSpec:
    """Stations, buffers and the links between them.

    Attributes:
        tie_order: All stations. Of simultaneous events, those of one listed earlier come first.
        schedule: The hours by which its output is counted, if it has a calendar.
        model: What it was compiled from. An engine asks which features that uses.
        is_line: Whether it is one row, with a buffer before each station. The properties from
            `consumers` on are for such plants.
    """

    stations: tuple[StationSpec, ...]
    buffers: tuple[BufferSpec, ...]
    links: tuple[Link, ...]
    tie_order: tuple[int, ...]
    limits: tuple[LimitSpec, ...] = ()
    control: ControlSpec | None = None
    shared: SharedPlaces | None = None
    products: ProductsSpec | None = None
    crews: tuple[CrewSpec, ...] = ()
    schedule: Hours | None = None
    model: Model[Any]
    is_line: bool = True

    @property
    def demand(self) -> Arrivals | None:
        return self.control.demand if self.control else None

    @property
    def loops(self) -> tuple[Circuit, ...]:
        return self.control.loops if self.control else ()

    @cached_property
    def places(self) -> tuple[StationSpec | BufferSpec, ...]:
        return self.stations + self.buffers

    @cached_property
    def entries(self) -> list[int]:
        """The numbers of the entry buffers among the places."""
        return [n for n, buffer in enumerate(self.buffers, len(self.stations)) if buffer.entry]

    @cached_property
    def supplies(self) -> dict[int, Arrivals]:
        """By the numbers of their entry buffers among the places."""
        numbered = enumerate(self.buffers, len(self.stations))
        return {place: buffer.supply for place, buffer in numbered if buffer.supply}

    @cached_property
    def ways(self) -> list[list[list[Link]]]:
        """For each place, the links of each of its branches."""
        ways: list[list[list[Link]]] = [[] for _ in self.places]
        for (origin, *_), links in groupby(self.links, lambda link: link.way):
            ways[origin].append(list(links))
        return ways

    def ways_of(self, family: int, place: int) -> list[list[Link]]:
        """Those that one family takes."""
        routing = self.products.families[family].routings[place] if self.products else 0
        return [way for way in self.ways[place] if way[0].routing == routing]

    def is_choice(self, link: Link) -> bool:
        """Whether chance or their product decides which parts take its branch."""
        return link.share < 1 or self.ways[link.origin][-1][0].routing > 0

    @cached_property
    def families_at(self) -> list[list[int]]:
        """For each place, those that come there. Without products all parts are of family 0."""
        if not self.products:
            return [[0]] * len(self.places)
        found: list[list[int]] = [[] for _ in self.places]
        for number, family in enumerate(self.products.families):
            for place in family.routings:
                found[place].append(number)
        return found

    def node_after(self, family: int, link: Link) -> tuple[int, int]:
        """The family that a part is of at the end of a link, and the place there."""
        if self.products and link.origin < len(self.stations):
            family = self.products.families[family].next
        return family, link.to

    def start_share(self, family: int) -> float:
        """Of the parts that start where this family does."""
        if not self.products:
            return 1.0
        return math.fsum(
            self.products.shares.get(job, 1.0) for job in self.products.families[family].jobs
        )

    @cached_property
    def has_tasks(self) -> bool:
        return any(station.tasks for station in self.stations)

    @cached_property
    def calendars(self) -> dict[Hours, int]:
        """The different hours that its stations and their crews keep, with a number for each."""
        tasks = [station.tasks for station in self.stations if station.tasks]
        hours = dict.fromkeys([*(each.hours for each in tasks), *(c.hours for c in self.crews)])
        return {each: number for number, each in enumerate(filter(None, hours))}

    @cached_property
    def period(self) -> float | None:
        """After which all its calendars repeat, or else the longest of them does."""
        if not (hours := list(self.calendars)):
            return None
        return common_period(hours) or max(each.period for each in hours)

    @cached_property
    def feeders(self) -> list[list[Link]]:
        """For each place, the links that lead to it."""
        feeders: list[list[Link]] = [[] for _ in self.places]
        for link in self.links:
            if link.to >= 0:
                feeders[link.to].append(link)
        return feeders

    @cached_property
    def consumers(self) -> list[int]:
        """The station that takes the parts from each buffer."""
        first = len(self.stations)
        return [self._next[first + buffer] for buffer in range(len(self.buffers))]

    @cached_property
    def entry(self) -> int:
        """The buffer from which the parts start."""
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
        return {link.origin: link.to for link in self.links}
