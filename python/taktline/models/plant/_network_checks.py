"""The rules that hold between the stations, buffers and limits of a plant."""

import math
from collections.abc import Iterable, Sequence

from ..._errors import InputError
from ..._record import labelled
from ..._wording import counted, shown, some
from .._routes import EXIT, SCRAP
from .._station import Station
from ._network import MOST_LINKS, Family, Network, Path, paths_of, reached
from ._places import Limit


def check(network: Network, limits: Sequence[Limit]) -> None:
    for name in network.places:
        _check_feeders(network, name)
    _check_reached(network)
    _check_exits(network)
    for family in network.families if network.products else ():
        if network.jobs[family.jobs[0]].step is None:
            _check_exits_of(network, family)
    for name, station in network.stations.items():
        _check_gathering(network, name, station)
        if station.blocking == "before":
            _check_reserving(network, name)
    for name in network.routings:
        _check_inputs_apart(network, name)
    covered = sum(len(limit.over or network.places) for limit in limits)
    if covered > MOST_LINKS:
        raise InputError(f"limits may be over {MOST_LINKS:,} places in all, got {covered:,}")
    for number, limit in enumerate(limits, 1):
        _check_limit(network, limit, f"limit {number}")


def _check_feeders(network: Network, name: str) -> None:
    place, feeders = network.places[name], dict.fromkeys(network.feeders[name])
    needs = getattr(place, "needs", None) or {}
    for key, named in (("needs", needs), ("prefer", place.prefer)):
        for other in named:
            if other not in network.places:
                raise network.unknown(other, key, network.label(name))
            if other not in feeders:
                hint = (
                    f"parts come from {some([*map(shown, feeders)])}" if feeders else "nothing does"
                )
                raise InputError(
                    f"{key} names {shown(other)}, which does not lead here; {hint}",
                    (network.label(name),),
                )
    if needs and (unused := [other for other in feeders if other not in needs]):
        raise InputError(
            f"{shown(unused[0])} leads here, so needs must give its quantity, or its parts would "
            "never be taken",
            (network.label(name),),
        )


def _check_reached(network: Network) -> None:
    """An assembly is reached only once all that it needs is."""
    lacking = {name: len(each.needs or ()) for name, each in network.stations.items()}

    def onward(name: str) -> Iterable[str]:
        for target in network.targets[name]:
            lacking[target] = lacking.get(target, 0) - 1
            if lacking[target] <= 0 and target in network.places:
                yield target

    found = reached(network.starts, onward)
    if not (lost := [name for name in network.places if name not in found]):
        return
    name = next((name for name in lost if not network.feeders[name]), lost[0])
    missing = [shown(other) for other in network.feeders[name] if other not in found]
    cause = "nothing leads to it" if network.sources else "it is on no product's route"
    if missing and network.sources:
        cause = (
            f"it waits for parts from {some(missing)}, which none reach either. Parts start only "
            "at a station that has a supply, or that nothing leads to"
        )
    raise InputError(f"no part can reach it: {cause}", (network.label(name),))


def _check_exits(network: Network) -> None:
    def before(name: str) -> Iterable[str]:
        return (path[0] for path in network.paths_into[name])

    leaving = reached([EXIT, SCRAP], before)
    if trapped := [name for name in network.routings if name not in leaving]:
        name = trapped[-1]
        targets = dict.fromkeys(shown(path[1]) for path in network.paths(name))
        raise InputError(
            f"there is no way from here to the exit: its parts go to {some(list(targets))}, and "
            f"then round and round; send some to {shown(EXIT)}",
            (network.label(name),),
        )
    has_routes = any(family.entry for family in network.families)  # each ends at the exit
    if not has_routes and reached([EXIT], before).isdisjoint(network.starts):
        raise InputError(f"there is no way to the exit: every part ends as {shown(SCRAP)}")


def _check_exits_of(network: Network, family: Family) -> None:
    """The ways out that other products take are of no use to these."""
    before: dict[str, list[str]] = {}
    for name, number in family.routings.items():
        for path in paths_of(network.routings[name][number]):
            before.setdefault(path[-1] if network.is_main(path) else EXIT, []).append(name)
    leaving = reached([EXIT, SCRAP], lambda name: before.get(name, ()))
    if trapped := [name for name in family.routings if name not in leaving]:
        product = network.products[network.jobs[family.jobs[0]].product]
        raise InputError(
            f"it has no way from {network.label(trapped[-1])} to the exit, and would go round and "
            "round",
            (labelled("product", product.name),),
        )


def _waiting_room(network: Network, paths: Iterable[Path]) -> float:
    """The most parts that can be ready at once to go along these paths."""
    room = 0.0
    for origin in (path[0] for path in paths):
        if station := network.stations.get(origin):
            room += station.servers * (station.batch.most if station.batch else 1)
        else:
            buffer = network.buffers[origin]
            room += buffer.size if buffer.accumulating else 1
    return room


def _least_batch(network: Network, name: str) -> int:
    """The fewest parts with which a station ever starts."""
    station = network.stations[name]
    if not (batch := station.batch):
        return 1
    if name in network.endless:
        return batch.most
    can_wait = network.feeders[name] or (station.supply and station.supply.buffer)
    if batch.wait and not can_wait:
        return batch._least()
    return batch._least() if batch.wait is None else 1


def _check_reserving(network: Network, name: str) -> None:
    path, *others = network.paths(name)
    if others:
        raise InputError(
            f'blocking "before" needs one destination, got {len(others) + 1:,}; send its parts to '
            "one buffer with places, and from there on",
            (network.label(name),),
        )
    places = network.buffers[path[-1]].size if path[-1] in network.buffers else math.inf
    if taker := network.stations.get(path[-1]):
        places = taker.servers * (taker.batch.most if taker.batch else 1)
        places *= taker.needs[path[-2]] if taker.needs else 1
    if (least := _least_batch(network, name)) > places:
        raise InputError(
            f'with blocking "before" a batch must reserve {least:,} places, but '
            f"{network.label(path[-1])} has {places:,}",
            (network.label(name),),
        )


def _check_gathering(network: Network, name: str, station: Station) -> None:
    least, paths = _least_batch(network, name), network.paths_into[name]
    if name in network.endless:
        return
    wanted: list[tuple[str, int, list[Path], float]] = [
        (f"needs {least * count:,} from {shown(origin)}", least * count, through, 0)
        for origin, count in (station.needs or {}).items()
        if (through := [path for path in paths if path[-2] == origin])
    ]
    if least > 1 and not station.needs:
        raw = station.supply.buffer if station.supply else 0
        wanted.append((f"a batch needs {least:,} parts", least, paths, raw))
    for what, count, through, raw in wanted:
        if count > (room := raw + _waiting_room(network, through)):
            places = dict.fromkeys(network.label(path[-2]) for path in through)
            standing = any(not getattr(network.places[p[0]], "accumulating", True) for p in through)
            raise InputError(
                f"{what}, but only {room:,.0f} can ever wait at "
                f"{some([*places, *['its supply'] * bool(station.supply or not places)])}; "
                + ("a belt that does not accumulate offers one part at a time, so " * standing)
                + f"put a buffer with {counted(count, 'place')} before it",
                (network.label(name),),
            )


def _check_inputs_apart(network: Network, name: str) -> None:
    """An assembly counts the parts that wait at each input, so none may wait at two."""
    pieces = (piece for routing in network.routings[name] for piece in routing)
    for branch in (branch for piece in pieces for branch in piece):
        inputs: dict[str, str] = {}
        for *_, last, target in branch.paths:
            assembles = getattr(network.places.get(target), "needs", None)
            if assembles and inputs.setdefault(target, last) != last:
                raise InputError(
                    f"its parts would wait for {shown(target)} at {shown(inputs[target])} and at "
                    f"{shown(last)} at once; give one of these a place",
                    (network.label(name),),
                )


def _check_limit(network: Network, limit: Limit, where: str) -> None:
    for name in limit.over or network.places:
        if name not in network.places:
            raise network.unknown(name, "over", where)
        if name in network.stations and (least := _least_batch(network, name)) > limit.parts:
            raise InputError(
                f"parts must be at least {least:,} for a batch of {network.label(name)}, "
                f"got {limit.parts:,}",
                (where,),
            )
    if limit.over and network.routings.keys().isdisjoint(limit.over):
        raise InputError("over names only buffers of size 0, which hold no parts", (where,))
