"""A plant as the rows of a sheet."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from ....models._line import Line
from ....models._routes import EXIT, Shares
from ....models._station import Station
from ....models.plant._network import Network, destinations
from ....models.plant._places import Buffer
from ....models.plant._plant import Plant
from ._next_cells import Onward
from ._plant_columns import ASSEMBLE, ASSEMBLE_EACH, MERGE
from ._plant_limits import Owner, limit_cells
from ._plant_reading import RAW_PARTS
from ._station_writing import Record, refusal, station_records
from ._task_writing import check_products, lost_tasks, task_cells

_TYPED_DIGITS = 14  # a share that was typed has no more, so the rest is rounding


def layouts(plant: Plant, *, alone: bool) -> Iterator[list[Record]]:
    """Sheets that may hold the plant, from the one that a planner would write to the most literal.

    Only reading one back shows whether it does. One that is `alone` has no worksheets beside it.
    """
    check_products(plant)
    for name, station in plant._network.stations.items():
        if station.supply:
            raise refusal(f"the supply of {plant._network.label(name)}")
    tasks = {name: task_cells(plant, name, alone=alone) for name in plant._network.stations}
    as_shares = _Layout(plant, literal=False, direct_rejects=False).records(tasks)
    as_rejects = _Layout(plant, literal=False, direct_rejects=True).records(tasks)
    yield from [as_shares] if as_shares == as_rejects else [as_shares, as_rejects]
    yield _Layout(plant, literal=True, direct_rejects=False).records(tasks)


def difference(plant: Plant, back: Line | Plant) -> str | None:
    """What of a plant is not in the one that was read back, apart from ways to spell one thing."""
    if not isinstance(back, Plant):
        return "this plant, which would be read as a line"
    if lost := lost_tasks(plant, back):
        return lost
    ours, theirs = plant._network, back._network
    for name, place in ours.places.items():
        if type(other := theirs.places.get(name)) is not type(place) or other is None:
            return f"{ours.label(name)} as it is named"
        for (key, value), given in zip(_spelt(place).items(), _spelt(other).values(), strict=True):
            if value != given:
                return f'"{key}" of {ours.label(name)}'
    if list(ours.places) != list(theirs.places):
        return "this order of stations and buffers"
    limits = [
        [(limit.parts, set(limit.over or ours.places)) for limit in each.limits]
        for each in (plant, back)
    ]
    return None if limits[0] == limits[1] else "these limits"


def _spelt(place: Station | Buffer) -> dict[str, Any]:
    """Its fields, each in one spelling."""
    fields = dict(place) | {"name": None}
    if not isinstance(place.to, Shares):
        fields["to"] = destinations(place)
    return fields


class _Layout:
    """One way to write a plant.

    A `literal` one has a row for every place. The others leave out the places that reading adds by
    itself, and take a station's second share for rejects: where its first goes to the buffer
    after it, or with `direct_rejects` anywhere.
    """

    def __init__(self, plant: Plant, *, literal: bool, direct_rejects: bool) -> None:
        self._plant, self._network = plant, plant._network
        self._literal, self._direct_rejects = literal, direct_rejects
        self._owners: dict[str, Owner] = {
            name: (None if literal else _added_to(self._network, name))
            or (name, "station" if name in self._network.stations else "buffer")
            for name in self._network.places
        }
        self._rows = self._ordered()
        self._numbers = {name: number for number, name in enumerate(self._rows)}

    def records(self, tasks: Mapping[str, Record]) -> list[Record]:
        """`tasks` has further cells for each station."""
        rows = {name: self._records(name, index) for index, name in enumerate(self._rows)}
        for name, records in rows.items():
            records[0] |= tasks.get(name, {})
        for station in self._network.stations.values():
            for place, quantity in (station.needs or {}).items():
                for origin in self._origins(place) if quantity > 1 else ():
                    rows[origin][0]["quantity"] = quantity
        for name, text in limit_cells(self._plant.limits, self._owners).items():
            rows[name][0]["limit"] = text
        return [record for records in rows.values() for record in records]

    def _ordered(self) -> list[str]:
        """Reading leaves out a buffer of 0 places, so to be kept it gets a row below its own."""
        below: dict[str, list[str]] = {}
        for name, (row, role) in list(self._owners.items()):
            if name != row and role == "buffer" and not _is_kept(self._network, name, row):
                self._owners[name] = (name, "buffer")
                below.setdefault(row, []).append(name)
        moved = {name for names in below.values() for name in names}
        rows = (
            name for name, (row, _) in self._owners.items() if row == name and name not in moved
        )
        return [name for row in rows for name in (row, *below.get(row, ()))]

    def _row(self, place: str) -> str:
        return self._owners[place][0] if place in self._owners else place

    def _origins(self, place: str) -> list[str]:
        """The rows whose parts come out of a place."""
        merges = place in self._network.buffers and self._owners[place][1] == "station"
        return [*map(self._row, self._network.feeders[place] if merges else [place])]

    def _follows(self, place: str, name: str) -> bool:
        return place != name and self._owners.get(place) == (name, "buffer")

    def _records(self, name: str, index: int) -> list[Record]:
        place = self._network.places[name]
        if isinstance(place, Buffer):
            records: list[Record] = [{"kind": "buffer", **self._leaving(place), **_cells(place)}]
        else:
            records = station_records(place, index)
            records[0] |= self._station_cells(name, place)
        records[0] |= {"name": name, **self._arriving(name, place)}
        return records

    def _arriving(self, name: str, place: Station | Buffer) -> Record:
        if isinstance(place, Station) and place.needs:
            rows = [min(self._origins(each), key=self._numbers.__getitem__) for each in place.needs]
            main = rows[0] if rows[0] != min(rows, key=self._numbers.__getitem__) else None
            return {"joins": ASSEMBLE_EACH if self._literal else ASSEMBLE, "prefer": main}
        feeders = [each for each in self._network.feeders[name] if self._row(each) != name]
        return {
            "joins": MERGE if isinstance(place, Station) and len(feeders) > 1 else None,
            "prefer": str(Onward(place.prefer)) if self._literal and place.prefer else None,
        }

    def _leaving(self, place: Station | Buffer) -> Record:
        targets = tuple(map(self._row, destinations(place)))
        if isinstance(place.to, Shares):
            return {"next": str(Onward(targets, "shares", tuple(place.to.values())))}
        return {"next": str(Onward(targets))}

    def _station_cells(self, name: str, station: Station) -> Record:
        cells: Record = {"blocking": None if station.blocking == "after" else station.blocking}
        if batch := station.batch:
            cells |= {"batch_size": batch.most, "min_batch": batch.least, "batch_wait": batch.wait}
        first, *others = targets = destinations(station)
        after = [self._network.buffers[each] for each in targets if self._follows(each, name)]
        cells |= _cells(after[0]) if after else {"buffer": None if targets == (EXIT,) else 0}
        if station.to_each:
            ends = {buffer.name: destinations(buffer)[0] for buffer in after}
            rows = tuple(self._row(ends.get(each, each)) for each in targets)
            return cells | {"next": str(Onward(rows, "each"))}
        rejects = self._direct_rejects or self._follows(first, name)
        if isinstance(station.to, Shares) and len(others) == 1 and rejects:
            cells |= self._reject_cells(station, others[0], station.to[others[0]])
            return cells | (self._leaving(after[0]) if after else {"next": self._row(first)})
        return cells | self._leaving(after[0] if after else station)

    def _reject_cells(self, station: Station, target: str, share: float) -> Record:
        """A sheet's share is of all parts, even those that the station scraps or repeats."""
        whole = Fraction(share) * (1 - Fraction(station.rework or station.scrap))
        typed = float(f"{float(whole):.{_TYPED_DIGITS}g}")
        if station.rework:
            return {"reject_to": self._row(target), "scrap": typed}
        return {"rework_to": self._row(target), "rework": typed}


def _cells(buffer: Buffer) -> Record:
    return {
        "buffer": buffer.size,
        "transit": buffer.transit_time or None,
        "accumulating": None if buffer.accumulating else "no",
    }


def _is_kept(network: Network, name: str, station: str) -> bool:
    """Whether reading gives a station this buffer, which with no places needs rejects beside it."""
    buffer = network.buffers[name]
    beside_rejects = isinstance(network.stations[station].to, Shares)
    return bool(buffer.size) or (beside_rejects and not isinstance(buffer.to, str))


def _added_to(network: Network, name: str) -> Owner | None:
    """The row for which reading a sheet would add a place of this name, if it looks like one."""
    place, feeders = network.places[name], network.feeders[name]
    target = network.stations.get(place.to) if isinstance(place.to, str) else None
    if isinstance(place, Station):
        added = name.startswith(RAW_PARTS) and place.blocking == "before" and not feeders
        return (str(place.to), "station") if added and target else None
    if target and target.needs and not place.size and name.startswith(f"before {place.to}"):
        return (str(place.to), "station")
    if len(feeders) == 1 and (origin := network.stations.get(feeders[0])):
        if origin.to_each:
            usual = name.startswith(f"after {feeders[0]} for ")
        else:
            usual = name.rstrip("'") == f"after {feeders[0]}".rstrip("'")
        return (feeders[0], "buffer") if usual else None
    return None
