"""The stations and buffers of a plant as a graph, in which every name has been looked up."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from typing import Any, NamedTuple, TypeVar

from ..._distributions import Distribution
from ..._errors import InputError
from ..._record import labelled
from ..._wording import shown, some, suggestion
from .._line import check_distinct
from .._routes import EXIT, SCRAP, ByName, Shares
from .._station import Station
from ._places import Buffer
from ._product import Product

MOST_LINKS = 10**6

# The names along a link: its origin, any buffers of size 0 that it passes, and its destination.
Path = tuple[str, ...]


class Branch(NamedTuple):
    """This `share` of the parts takes the first of these `paths` that is open."""

    share: float
    paths: tuple[Path, ...]


# For each piece that comes of a part, the branches among which one is drawn.
Routing = tuple[tuple[Branch, ...], ...]
# What some products have in place of the `to` of some places.
Detours = Mapping[str, Any]

_Place = TypeVar("_Place")


class Job(NamedTuple):
    """What a part is: the number of its `product`, and on a route that of its next `step`."""

    product: int
    step: int | None = None


class Family(NamedTuple):
    """The `jobs` that go the same ways, and the number of their routing in each place they come to.

    Attributes:
        entry: For the first step of a route, the path by which its parts come in. It has no origin.
    """

    jobs: tuple[int, ...]
    routings: dict[str, int]
    entry: Path = ()


def reached(starts: Iterable[_Place], onward: Callable[[_Place], Iterable[_Place]]) -> set[_Place]:
    """The `starts`, and all that `onward` leads to from them."""
    found = set(unvisited := list(starts))
    while unvisited:
        for place in onward(unvisited.pop()):
            if place not in found:
                found.add(place)
                unvisited.append(place)
    return found


def destinations(place: Station | Buffer, detour: Any = None) -> tuple[str, ...]:
    """As the place itself names them, or a product in its stead."""
    if not detour and isinstance(place, Station) and place.to_each:
        return place.to_each
    to = detour or place.to or EXIT
    return (to,) if isinstance(to, str) else tuple(to)


class Network:
    """It raises InputError for a name that is repeated or unknown, and for a loop of zero time.

    A buffer of size 0 holds nothing, so a part that is sent there waits where it is for the places
    after that buffer. `routings` has the routes in that form.

    Attributes:
        stations, buffers, places: By their names, as listed. The places are both together.
        targets: For each place, those that it or a product names after it.
        feeders: For each place, and for the exit and the scrap, the places that lead to it so.
        sources: The stations at which parts start, unless they have a route.
        jobs: One for each product, or for each step of its route. Without products there is one.
        routings: For each place that can hold a part, the different ways on from there. Branches
            with a share of 0 are left out.
    """

    def __init__(
        self,
        stations: Sequence[Station],
        buffers: Sequence[Buffer],
        products: Sequence[Product] = (),
    ) -> None:
        named = [(each.name or f"station {j + 1}", each) for j, each in enumerate(stations)]
        self.stations = dict(named)
        self.buffers = {each.name: each for each in buffers}
        self.places: dict[str, Station | Buffer] = {**self.stations, **self.buffers}
        self.products = products
        _check_names([name for name, _ in named], [each.name for each in buffers])
        check_distinct("products", [product.name for product in products])
        self._check_targets()
        self.jobs = [
            Job(number, step)
            for number, product in enumerate(products)
            for step in range(len(product.route)) or [None]
        ] or [Job(0)]
        self._links = 0
        self.families: list[Family] = []
        self._routings: dict[str, dict[Routing, int]] = {
            name: {} for name, place in self.places.items() if getattr(place, "size", 1)
        }
        self._targets: dict[str, dict[str, None]] = {name: {} for name in self.places}
        self.sources: list[str] = []
        self._add_flows()
        self._add_routes()
        self.routings = {
            name: list(found) or [((Branch(1.0, ((name, EXIT),)),),)]
            for name, found in self._routings.items()
        }
        self.targets = {name: tuple(found) for name, found in self._targets.items()}
        self.feeders: dict[str, list[str]] = {name: [] for name in (*self.places, EXIT, SCRAP)}
        for name, targets in self.targets.items():
            for target in targets:
                self.feeders[target].append(name)

    def label(self, name: str) -> str:
        """As messages give it."""
        place = self.places[name]
        return labelled(place._noun, name) if place.name else name

    def unknown(self, name: str, key: str, where: str, *others: str) -> InputError:
        return unknown(name, key, "station or buffer", self.places, where, fixed=others)

    @cached_property
    def starts(self) -> list[str]:
        """The places at which parts come in, on a route or not."""
        return [*dict.fromkeys([*self.sources, *(f.entry[0] for f in self.families if f.entry)])]

    @cached_property
    def endless(self) -> set[str]:
        """The sources that never run out of raw parts."""
        return {name for name in self.sources if not self.stations[name].supply}

    def time_of(self, job: int, station: str) -> Distribution | None:
        if not self.products:
            return self.stations[station]._time()
        number, step = self.jobs[job]
        product = self.products[number]
        of_step = None if step is None else product.route[step].time
        of_product = product.times.get(station) if product.times else None
        return of_step or of_product or self.stations[station]._time()

    def paths(self, origin: str) -> Iterator[Path]:
        for routing in self.routings[origin]:
            yield from paths_of(routing)

    def is_main(self, path: Path) -> bool:
        """Whether a part stays itself at its end, and is not built into another."""
        needs = getattr(self.places.get(path[-1]), "needs", None)
        return not needs or next(iter(needs)) == path[-2]

    @cached_property
    def paths_into(self) -> dict[str, list[Path]]:
        into: dict[str, list[Path]] = {name: [] for name in self.feeders}
        for origin in self.routings:
            for path in dict.fromkeys(self.paths(origin)):
                into[path[-1]].append(path)
        return into

    def precedence(self, path: Path) -> tuple[float, ...]:
        """Of parts that wait for one place, those with a lower value go first.

        It has a distance from that place and a rank for each preference along the path.
        """
        steps = [*pairwise(path)][::-1]
        preferred = self._preferred
        pairs = ((n, preferred[step]) for n, step in enumerate(steps) if step in preferred)
        return (*chain.from_iterable(pairs), math.inf)

    @cached_property
    def _preferred(self) -> dict[tuple[str, str], int]:
        return {
            (origin, name): rank
            for name, place in self.places.items()
            for rank, origin in enumerate(place.prefer)
        }

    def _check_targets(self) -> None:
        ends = {*self.places, EXIT, SCRAP}
        for name, place in self.places.items():
            for target in (target for target in destinations(place) if target not in ends):
                key = "to_each" if getattr(place, "to_each", None) else "to"
                raise self.unknown(target, key, self.label(name), EXIT, SCRAP)
        for product in self.products:
            here = labelled("product", product.name)
            for name, detour in (product.to or {}).items():
                if name not in self.places:
                    raise self.unknown(name, "to", here)
                for target in destinations(self.places[name], detour):
                    if target not in ends:
                        raise self.unknown(target, f"to at {shown(name)}", here, EXIT, SCRAP)
            steps = enumerate(product.route, 1)
            named = [(f"step {number} of its route", step.station) for number, step in steps]
            for key, name in [*named, *(("times", name) for name in product.times or ())]:
                if name not in self.stations:
                    raise unknown(name, key, "station", self.stations, here)

    def _add_flows(self) -> None:
        """Of the products that start at the sources and follow `to`."""
        groups: dict[ByName[Any], list[int]] = {}
        for number, job in enumerate(self.jobs):
            if job.step is None:
                detours = self.products[job.product].to if self.products else None
                groups.setdefault(detours or ByName(), []).append(number)
        if not groups:
            return
        for detours in groups:
            for name, place in self.places.items():
                self._targets[name] |= dict.fromkeys(destinations(place, detours.get(name)))
        self.sources = self._find_sources()
        for detours, jobs in groups.items():
            routings = self._flattened(detours)
            names = self._reached_by(routings) if self.products else routings
            numbers = {
                name: self._number(name, routings[name]) for name in routings if name in names
            }
            self.families.append(Family(tuple(jobs), numbers))

    def _find_sources(self) -> list[str]:
        """A station that only routes use is none, which shows in its having no time without one."""
        fed = {target for targets in self._targets.values() for target in targets}
        routed = {step.station for product in self.products for step in product.route}
        timed = {name for each in self.products if not each.route for name in each.times or ()}
        return [
            name
            for name, each in self.stations.items()
            if each.supply
            or (name not in fed and (each._time() or name in timed or name not in routed))
        ]

    def _reached_by(self, routings: Mapping[str, Routing]) -> set[str]:
        def onward(name: str) -> Iterator[str]:
            paths = paths_of(routings[name])
            return (path[-1] for path in paths if path[-1] in routings and self.is_main(path))

        return reached(self.sources, onward)

    def _add_routes(self) -> None:
        """Each step has a family. It comes right after that of the step before."""
        queues: dict[str, str] = {}  # the buffer in which parts wait for each station
        for name, buffer in self.buffers.items():
            for target in destinations(buffer):
                if self.is_main((name, target)):
                    queues.setdefault(target, name)

        def way_to(origin: Path, station: str) -> Path:
            """As far as the first place that can hold a part."""
            if not (queue := queues.get(station)):
                return (*origin, station)
            return (*origin, queue) if self.buffers[queue].size else (*origin, queue, station)

        def number_of(path: Path) -> int:
            self._count(path[0], len(path) - 1)
            return self._number(path[0], ((Branch(1.0, (path,)),),))

        for job, (product, step) in enumerate(self.jobs):
            if step is None:
                continue
            route = self.products[product].route
            station, is_last = route[step].station, step + 1 == len(route)
            if self.stations[station].needs and station not in queues:
                raise InputError(
                    f"step {step + 1} of its route is the assembly {shown(station)}, so the first "
                    "that this needs must be a buffer, in which the product waits",
                    (labelled("product", self.products[product].name),),
                )
            onward = (station, EXIT) if is_last else way_to((station,), route[step + 1].station)
            routings = {station: number_of(onward)}
            self._targets[station][onward[1]] = None
            if queue := queues.get(station):
                self._targets[queue][station] = None
                if self.buffers[queue].size:
                    routings[queue] = number_of((queue, station))
            self.families.append(Family((job,), routings, () if step else way_to((), station)))

    def _number(self, name: str, routing: Routing) -> int:
        known = self._routings[name]
        return known.setdefault(routing, len(known))

    def _flattened(self, detours: Detours) -> dict[str, Routing]:
        passed: dict[str, tuple[Branch, ...]] = {}  # the buffers of size 0
        for name in self._instant_buffers_from_last(detours):
            if not self.buffers[name].size:
                (passed[name],) = self._routing(name, detours.get(name), passed)
        return {name: self._routing(name, detours.get(name), passed) for name in self._routings}

    def _instant_buffers_from_last(self, detours: Detours) -> list[str]:
        instant = {name: each for name, each in self.buffers.items() if not each.transit_time}
        after = {
            name: [target for target in destinations(each, detours.get(name)) if target in instant]
            for name, each in instant.items()
        }
        try:
            return list(TopologicalSorter(after).static_order())
        except CycleError as error:
            loop = [shown(name) for name in error.args[1][:0:-1]]
            raise InputError(
                f"parts could go round {some(loop)} in no time; a loop needs a station or a "
                "transit_time",
                (self.label(error.args[1][0]),),
            ) from None

    def _routing(self, name: str, detour: Any, passed: Mapping[str, Sequence[Branch]]) -> Routing:
        def first_open(share: float, targets: Sequence[str]) -> Iterator[Branch]:
            """A share that a buffer of size 0 would draw is drawn beforehand."""
            onward = [passed.get(target) or [Branch(1.0, ((target,),))] for target in targets]
            for drawn in itertools.product(*onward):
                paths = tuple((name, *path) for branch in drawn for path in branch.paths)
                self._count(name, sum(len(path) - 1 for path in paths))
                yield Branch(share * math.prod(branch.share for branch in drawn), paths)

        place = self.places[name]
        if not detour and isinstance(place, Station) and place.to_each:
            return tuple(tuple(first_open(1.0, [target])) for target in place.to_each)
        if not isinstance(to := detour or place.to, Shares):
            return (tuple(first_open(1.0, destinations(place, detour))),)
        total = math.fsum(to.values())
        shares = ((share / total, [target]) for target, share in to.items() if share)
        return (tuple(branch for share, target in shares for branch in first_open(share, target)),)

    def _count(self, name: str, links: int) -> None:
        self._links += links
        if self._links > MOST_LINKS:
            raise InputError(
                f"a plant may have {MOST_LINKS:,} links, counting each way through buffers of size "
                "0 and each product that goes its own way, and this one has more",
                (self.label(name),),
            )


def paths_of(routing: Routing) -> Iterator[Path]:
    return (path for branches in routing for branch in branches for path in branch.paths)


def unknown(
    name: str, key: str, noun: str, known: Iterable[str], *place: str, fixed: Iterable[str] = ()
) -> InputError:
    """The error for a `key` that names no `noun`, nor one of the `fixed` words."""
    known = list(known)
    hint = suggestion(name, known, *fixed, if_many="check its spelling")
    advice = hint if known else f"list it in the plant's {noun}s"
    return InputError(f"{key} names {shown(name)}, which is no {noun}; {advice}", place)


def _check_names(stations: Sequence[str], buffers: Sequence[str]) -> None:
    first_use: dict[str, str] = {}
    for noun, names in (("station", stations), ("buffer", buffers)):
        for number, name in enumerate(names, 1):
            here = f"{noun} {number}"
            if name in (EXIT, SCRAP):
                problem = f"the name {shown(name)} is reserved for parts that leave the plant"
                raise InputError(problem, (here,))
            if (first := first_use.setdefault(name, here)) != here:
                raise InputError(
                    f"{first} and {here} must have different names, got {shown(name)} for both"
                )
