"""The stations and buffers of a plant as a graph, in which every name has been looked up."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise, product
from typing import NamedTuple

from ..._errors import InputError
from ..._record import labelled
from ..._wording import shown, some, suggestion
from .._routes import EXIT, SCRAP, Shares
from .._station import Station
from ._places import Buffer

MOST_LINKS = 10**6

# The names along a link: its origin, any buffers of size 0 that it passes, and its destination.
Path = tuple[str, ...]


class Branch(NamedTuple):
    """This `share` of the parts takes the first of these `paths` that is open."""

    share: float
    paths: tuple[Path, ...]


def destinations(place: Station | Buffer) -> tuple[str, ...]:
    """As the place itself names them."""
    if isinstance(place, Station) and place.to_each:
        return place.to_each
    return (place.to,) if isinstance(place.to, str) else tuple(place.to or (EXIT,))


class Network:
    """It raises InputError for a name that is repeated or unknown, and for a loop of zero time.

    A buffer of size 0 holds nothing, so a part that is sent there waits where it is for the places
    after that buffer. `pieces` has the routes in that form.

    Attributes:
        stations, buffers, places: By their names, as listed. The places are both together.
        feeders: For each place, and for the exit and the scrap, the places that name it.
        pieces: For each place that can hold a part, and each piece that comes of a part there, the
            branches among which one is drawn. Those with a share of 0 are left out.
    """

    def __init__(self, stations: Sequence[Station], buffers: Sequence[Buffer]) -> None:
        named = [(each.name or f"station {j + 1}", each) for j, each in enumerate(stations)]
        self.stations = dict(named)
        self.buffers = {each.name: each for each in buffers}
        self.places: dict[str, Station | Buffer] = {**self.stations, **self.buffers}
        _check_names([name for name, _ in named], [each.name for each in buffers])
        self.feeders: dict[str, list[str]] = {name: [] for name in (*self.places, EXIT, SCRAP)}
        for name, place in self.places.items():
            for target in destinations(place):
                if target not in self.feeders:
                    key = "to_each" if getattr(place, "to_each", None) else "to"
                    raise self.unknown(target, key, self.label(name), EXIT, SCRAP)
                self.feeders[target].append(name)
        self.pieces = self._flattened()

    def label(self, name: str) -> str:
        """As messages give it."""
        place = self.places[name]
        return labelled(place._noun, name) if place.name else name

    def unknown(self, name: str, key: str, where: str, *others: str) -> InputError:
        hint = suggestion(name, self.places, *others, if_many="check its spelling")
        problem = f"{key} names {shown(name)}, which is no station or buffer; {hint}"
        return InputError(problem, (where,))

    @cached_property
    def sources(self) -> list[str]:
        """The stations at which parts start."""
        return [
            name for name, each in self.stations.items() if each.supply or not self.feeders[name]
        ]

    def paths(self, origin: str) -> Iterator[Path]:
        for branches in self.pieces[origin]:
            for branch in branches:
                yield from branch.paths

    @cached_property
    def paths_into(self) -> dict[str, list[Path]]:
        into: dict[str, list[Path]] = {name: [] for name in self.feeders}
        for origin in self.pieces:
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

    def _flattened(self) -> dict[str, list[list[Branch]]]:
        passed: dict[str, list[Branch]] = {}  # the buffers of size 0
        self._links = 0
        for name in self._instant_buffers_from_last():
            if not self.buffers[name].size:
                (passed[name],) = self._pieces_of(name, passed)
        return {name: self._pieces_of(name, passed) for name in self.places if name not in passed}

    def _instant_buffers_from_last(self) -> list[str]:
        instant = {name: each for name, each in self.buffers.items() if not each.transit_time}
        after = {
            name: [target for target in destinations(each) if target in instant]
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

    def _pieces_of(self, name: str, passed: dict[str, list[Branch]]) -> list[list[Branch]]:
        def first_open(share: float, targets: Sequence[str]) -> Iterator[Branch]:
            """A share that a buffer of size 0 would draw is drawn beforehand."""
            onward = [passed.get(target) or [Branch(1.0, ((target,),))] for target in targets]
            for drawn in product(*onward):
                paths = tuple((name, *path) for branch in drawn for path in branch.paths)
                self._count(name, sum(len(path) - 1 for path in paths))
                yield Branch(share * math.prod(branch.share for branch in drawn), paths)

        place = self.places[name]
        if isinstance(place, Station) and place.to_each:
            return [list(first_open(1.0, [target])) for target in place.to_each]
        if not isinstance(place.to, Shares):
            return [list(first_open(1.0, destinations(place)))]
        total = math.fsum(place.to.values())
        shares = ((share / total, [target]) for target, share in place.to.items() if share)
        return [[branch for share, target in shares for branch in first_open(share, target)]]

    def _count(self, name: str, links: int) -> None:
        self._links += links
        if self._links > MOST_LINKS:
            raise InputError(
                f"a plant may have {MOST_LINKS:,} links, counting each way through buffers of size "
                "0, and this one has more",
                (self.label(name),),
            )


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
