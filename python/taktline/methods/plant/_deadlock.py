"""The deadlocks that the structure of a plant allows, and the error for one that a run meets."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ... import _core
from ..._core import DeadlockCause
from ..._errors import DeadlockError, UnstableError
from ..._wording import counted, shown, some
from ...models._control import MOST_CARDS
from ...models.plant._network import reached
from ._flows import FILLABLE
from ._graph import (
    downstream,
    inputs_of,
    labels,
    limits_entered,
    makes_pieces,
    most_in,
    upstream,
)
from ._jams import find_jam, parts_in_jam
from ._spec import BufferSpec, LimitSpec, Link, PlantSpec
from ._traffic import unbalanced_assemblies

CAN_DEADLOCK = "the plant can deadlock"
_MOST_RISKS = 20  # of loops, since each takes a search
# Each input of an assembly that is tried takes a walk over the plant, so a large one tries few.
_LEAST_TRIALS, _MOST_VISITS = 4, 200_000


class Risk(NamedTuple):
    """The `places` that can get stuck, a sentence on how, and one on what would prevent it.

    `limit` is a further one that does so, if there is any.
    """

    places: list[int]
    cause: str
    remedy: str
    limit: LimitSpec | None = None

    def warning(self) -> str:
        return f"{CAN_DEADLOCK}: {self.cause}; {self.remedy}"


def risks(plant: PlantSpec) -> Iterator[Risk]:
    """It errs on the side of caution where batches meet limits."""
    yield from _of_loops(plant)
    yield from _of_limits(plant)
    yield from _of_assemblies(plant)
    yield from _of_batches(plant)


def _of_loops(plant: PlantSpec) -> Iterator[Risk]:
    for _ in range(_MOST_RISKS):
        if not (jam := find_jam(plant)):
            return
        count = len(plant.places)
        places = [member for member in jam if member < count]
        members = [*labels(plant, places), *(f"limit {n - count + 1}" for n in jam if n >= count)]
        cause = f"{some(members)} can fill up with parts that wait for one another"
        if not (limit := _limit_against(plant, jam)):
            yield Risk(places, cause, "no limit prevents that until the loop has a larger buffer")
            return
        over = some([shown(plant.places[place].name) for place in sorted(limit.places)])
        remedy = f"a limit of {counted(limit.parts, 'part')} over {over} would prevent that"
        yield Risk(places, cause, remedy, limit)
        plant = replace(plant, limits=(*plant.limits, limit))


def _limit_against(plant: PlantSpec, jam: list[int]) -> LimitSpec | None:
    """The loosest one over the whole loop of a jam that leaves no jam in that loop."""
    count = len(plant.places)
    held = {
        n
        for member in jam
        for n in (plant.limits[member - count].places if member >= count else [member])
    }
    region = frozenset(upstream(plant, held) & downstream(plant, held))
    least = 1 + sum(_held_for_more(plant, j, region) for j in region if j < len(plant.stations))
    if makes_pieces(plant, region):
        return None
    alone = _only_jams_in(plant, region)

    def jams_under(parts: int) -> bool:
        return bool(find_jam(replace(alone, limits=(*plant.limits, LimitSpec(region, parts)))))

    most = min(int(parts_in_jam(plant, jam, region)) - 1, MOST_CARDS)
    if most >= least and jams_under(most):
        most = least - 1 + bisect_left(range(least, most), True, key=jams_under)
    return LimitSpec(region, most) if most >= least else None


def _only_jams_in(plant: PlantSpec, region: frozenset[int]) -> PlantSpec:
    """The plant in which whatever is outside the region leaves at once."""
    links = (k if k.origin in region else k._replace(to=_core.EXIT) for k in plant.links)
    entering = (k for k in plant.links if k.origin not in region and k.to in region)
    # A second link from the same branch keeps the way in, and an open way out beside it.
    return replace(plant, links=tuple(sorted([*links, *entering], key=lambda link: link.way)))


def _held_for_more(plant: PlantSpec, station: int, region: Container[int]) -> int:
    """The most parts in a region that can wait for ever for the rest of a batch or a quantity."""
    spec = plant.stations[station]
    least = 1 if math.isfinite(spec.batch.wait) else spec.batch.least
    inputs = {link.input for link in plant.feeders[station] if link.origin in region}
    return sum(least * (spec.needs or (1,))[number] - 1 for number in inputs)


def _of_limits(plant: PlantSpec) -> Iterator[Risk]:
    """All the room in a limit can go to parts that wait for others, which then cannot enter."""
    gates_of: list[list[Link]] = [[] for _ in plant.limits]
    for link, numbers in limits_entered(plant).items():
        for number in numbers:
            gates_of[number].append(link)
    for number, limit in enumerate(plant.limits):
        gates = gates_of[number]
        fed = {k.to for place in limit.places for way in plant.ways[place] for k in way}
        held = {
            j: _held_for_more(plant, j, limit.places)
            for j in sorted(fed)
            if 0 <= j < len(plant.stations)
        }
        waiting: list[tuple[float, list[int]]] = [
            (sum(held.values()), [j for j in held if held[j]])
        ]
        if len(gates) > 1:
            waiting += _waiting_for_pieces(plant, limit, gates)
        most, stations = max(waiting, key=lambda each: each[0])
        if most >= limit.parts:
            remedy = "put the limit over one feeder only"
            if math.isfinite(most):
                remedy = f"a limit of {most + 1:,.0f} parts in its place would prevent that"
            cause = (
                f"all the room in limit {number + 1} can go to parts that wait at "
                f"{some(labels(plant, stations))} for others, which then cannot enter"
            )
            yield Risk(stations, cause, remedy)


def _waiting_for_pieces(
    plant: PlantSpec, limit: LimitSpec, gates: list[Link]
) -> Iterator[tuple[float, list[int]]]:
    """If the gates before one input of an assembly let nothing in: the parts that can pile up under
    the limit meanwhile, and the assemblies that they wait at."""
    inputs = {j: found for j in range(len(plant.stations)) if (found := inputs_of(plant, j))}
    tried: set[frozenset[Link]] = set()
    last_first = (links for each in reversed(inputs.values()) for links in each)
    for links in islice(last_first, max(_LEAST_TRIALS, _MOST_VISITS // len(plant.places))):
        before = upstream(plant, (link.origin for link in links))
        shut = frozenset(gate for gate in gates if gate.to in before or gate in links)
        if shut and len(shut) < len(gates) and shut not in tried:
            tried.add(shut)
            dry = _without_parts(plant, shut)
            stuck = [
                j for j in inputs if j in dry and any(k.origin not in dry for k in plant.feeders[j])
            ]
            piling = (upstream(plant, stuck) - dry) & limit.places
            short = sum(_held_for_more(plant, j, dry & limit.places) for j in stuck)
            if piling:
                yield sum(most_in(plant, place) for place in piling) + short, stuck


def _without_parts(plant: PlantSpec, shut: frozenset[Link]) -> set[int]:
    """The places that pass nothing on while these links are shut."""
    fed: dict[int, set[int]] = {}

    def onward(place: int) -> Iterator[int]:
        for link in (link for way in plant.ways[place] for link in way):
            if link.to >= 0 and link not in shut:
                fed.setdefault(link.to, set()).add(link.input)
                if len(fed[link.to]) >= len(getattr(plant.places[link.to], "needs", ())):
                    yield link.to

    return set(range(len(plant.places))) - reached(plant.entries, onward)


def _of_assemblies(plant: PlantSpec) -> Iterator[Risk]:
    forks = (place for place, ways in enumerate(plant.ways) if sum(map(len, ways)) > 1)
    parted = downstream(plant, forks)
    rejoining = [
        j
        for j in range(len(plant.stations))
        if sum(any(k.origin in parted for k in links) for links in inputs_of(plant, j)) > 1
    ]
    unbalanced = set(unbalanced_assemblies(plant) if rejoining else ())
    causes = [j for j in rejoining if _falls_out_of_step(plant, j, j in unbalanced)]
    if causes:
        yield Risk(
            causes,
            f"the pieces for {some(labels(plant, causes))} come from one source, and one kind can "
            "fill its buffers while another is missing",
            "no limit prevents that, since scrap, shares or quantities put them out of step; "
            "repair such pieces, or give each kind a source of its own",
        )


def _falls_out_of_step(plant: PlantSpec, station: int, unbalanced: bool) -> bool:
    """Whether its inputs share a source, and either do not balance or part by a drawn route."""
    inputs: dict[int, set[int]] = {}  # that each place leads to

    def before(place: int) -> Iterator[int]:
        return (link.origin for link in plant.feeders[place] if link.origin != station)

    for number, links in enumerate(inputs_of(plant, station)):
        for place in reached((link.origin for link in links), before):
            inputs.setdefault(place, set()).add(number)

    def parts_by_chance(place: int) -> bool:
        drawn = (link for way in plant.ways[place] for link in way if plant.is_choice(link))
        served = ({k.input} if k.to == station else inputs.get(k.to) for k in drawn)
        return any(each and each != inputs[place] for each in served)

    common = [place for place, served in inputs.items() if len(served) > 1]
    return bool(common) and (unbalanced or any(map(parts_by_chance, common)))


def _of_batches(plant: PlantSpec) -> Iterator[Risk]:
    """A server that is blocked with the rest of a batch makes no more, though more are needed."""
    for number, station in enumerate(plant.stations):
        least = 1 if math.isfinite(station.batch.wait) else station.batch.least
        for quantity, links in zip(
            station.needs or (1,), inputs_of(plant, number) or [plant.feeders[number]], strict=True
        ):
            needed = least * quantity
            if needed > 1 and links and _sure_to_wait(plant, links, needed) < needed:
                yield Risk(
                    [number],
                    f"{station.label} needs {needed:,} parts at once, and the servers before it "
                    "can be blocked with fewer",
                    f"a buffer of {needed:,} places before it would prevent that",
                )


def _sure_to_wait(plant: PlantSpec, links: list[Link], needed: int) -> float:
    """Where a drawn route leads to several of the links, one that is full can hold up the rest."""
    offers = [_sure_to_offer(plant, link, needed) for link in links]
    if max(offers) >= needed or sum(offers) < needed:
        return sum(offers)
    visits = Counter(place for link in links for place in upstream(plant, [link.origin]))
    is_drawn = any(len(plant.ways[place]) > 1 for place, count in visits.items() if count > 1)
    return max(offers) if is_drawn else sum(offers)


def _sure_to_offer(plant: PlantSpec, link: Link, needed: int) -> float:
    """The fewest parts that wait at a link once its origin can take no more."""
    origin = plant.places[link.origin]
    if isinstance(origin, BufferSpec):
        return origin.places if origin.accumulating else 1
    batch, taker = origin.batch, plant.stations[link.to].batch
    always_full = batch.least == batch.most and math.isinf(batch.wait) and not origin.scrap
    taken_whole = len(plant.feeders[link.to]) == (len(plant.stations[link.to].needs) or 1)
    even = taker.least == taker.most and (batch.most % needed == 0 or needed % batch.most == 0)
    alone = not plant.is_choice(link) and all(len(way) == 1 for way in plant.ways[link.origin])
    return origin.servers * (batch.most if always_full and taken_whole and even and alone else 1)


@contextmanager
def naming_deadlocks(plant: PlantSpec) -> Iterator[None]:
    """Turns what stops the event engine into an error with the names of the places."""
    try:
        yield
    except _core.Deadlock as deadlock:
        raise _error_of(plant, *deadlock.args) from None


def _error_of(
    plant: PlantSpec, cause: DeadlockCause, places: list[int], time: float, limits: list[int]
) -> UnstableError:
    when = f"time {time:.6g} {plant.model.time_unit or ''}".rstrip()
    members = some([*labels(plant, places), *(f"limit {number + 1}" for number in limits)])
    if cause == DeadlockCause.OVERFLOW:
        return UnstableError(
            f"the queue grows without limit: it held over {FILLABLE:,} parts by {when}; give the "
            "buffer a size, or add capacity after it",
            (members,),
        )
    if cause == DeadlockCause.CIRCLING:
        return UnstableError(
            f"parts go round and round among {members}, and by {when} had long ceased to leave; in "
            "a list of destinations, put the way out first"
        )
    if cause == DeadlockCause.NO_PARTS:
        return DeadlockError(f"the plant deadlocks by {when}: no part can reach {members} any more")
    remedies = (risk.remedy for risk in risks(plant) if not set(places).isdisjoint(risk.places))
    remedy = next(remedies, "no further limit prevents that; give these places more room")
    return DeadlockError(
        f"the plant deadlocks at {when}: the parts in the knot of {members} wait for one another "
        f"for good; {remedy}"
    )
