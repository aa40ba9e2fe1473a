"""From a line to the plant that behaves alike, and back."""

import math
from collections.abc import Iterator
from typing import Any

from ..._errors import InputError
from .._control import MOST_CARDS
from .._line import Line
from .._routes import EXIT, SCRAP
from .._station import PLANT_FIELDS, Station
from ._network import Network
from ._places import Buffer, Limit

# With these a station still works as on a line, if it has one place before it and one after,
# and its plant has no products, crews or calendars.
_IN_A_ROW = {"to", "prefer", "supply", "setup_time", "priority", "calendar"}


def plant_fields(line: Line) -> dict[str, Any]:
    """The stations, buffers and limits."""
    _require_convertible(line)
    taken = {EXIT, SCRAP, *line._names()}

    def fresh(name: str) -> str:
        while name in taken:
            name += "'"
        taken.add(name)
        return name

    names = [fresh(name) if name in (EXIT, SCRAP) else name for name in line._names()]
    circuits = line._circuits()
    # Where a part waits for a card, it passes from the stock after one station to the next's queue.
    gates = {each.first for each in circuits} | {each.last + 1 for each in circuits}
    stations, buffers, limits, order = [], [], [], []
    for j, (name, station) in enumerate(zip(names, line.stations, strict=True)):
        between: list[str] = []
        if j < len(line.buffers):
            size = line.buffers[j]
            between.append(fresh(f"after {name}"))
            if j + 1 in gates and size:
                between.append(fresh(f"before {names[j + 1]}"))
                if math.isfinite(size):
                    limits.append(Limit(over=between, parts=min(int(size), MOST_CARDS)))
            onward = [*between[1:], names[j + 1]]
            buffers += [Buffer(a, size=size, to=b) for a, b in zip(between, onward, strict=True)]
        supply = None if j else line.supply
        stations.append(station.replace(name=name, to=next(iter(between), None), supply=supply))
        order.append([name, *between])
    return {"stations": stations, "buffers": buffers, "limits": [*_cards(line, order), *limits]}


def _cards(line: Line, order: list[list[str]]) -> Iterator[Limit]:
    """`order` has for each station its name, and those of the stock and the queue after it."""
    if line.pallets:
        yield Limit(parts=line.pallets.count)
    for first, last, cards, returns in line._circuits():
        queue = order[first - 1][2:] if first else []
        inner = [name for names in order[first:last] for name in names]
        over = [*queue, *inner, *order[last][: 1 if returns == "completion" else 2]]
        whole = (first, last) == (0, len(order) - 1)
        yield Limit(over=None if whole else over, parts=min(cards, MOST_CARDS))


def _require_convertible(line: Line) -> None:
    control, pallets, supply = line.control, line.pallets, line.supply
    gates = {j for each in line._circuits() for j in (each.first - 1, each.last)}
    obstacles = {
        "a demand": line.demand,
        "cards for batches of items": control and control.batch > 1,
        "cards for a supply whose buffer is limited": (
            control and supply and math.isfinite(supply.buffer)
        ),
        "cards that change hands in a buffer of size 0": any(
            j in gates and not size for j, size in enumerate(line.buffers)
        ),
        "shared places": pallets and pallets.shared,
        "a buffer for empty pallets that can fill up": pallets and pallets.buffer < pallets.count,
    }
    for obstacle, present in obstacles.items():
        if present:
            raise InputError(f"a Plant cannot have {obstacle}; keep this one a Line")


def row_of(network: Network) -> list[tuple[str, str | None]] | None:
    """If it is a plain line: its stations in the order of the flow, each with the next buffer."""
    if len(network.sources) > 1 or any(len(each) > 1 for each in network.feeders.values()):
        return None
    row: list[tuple[str, str | None]] = []
    name = network.sources[0]
    while name != EXIT:
        station = network.stations.get(name)
        if not station or not _IN_A_ROW.issuperset(station._plant_fields()):
            return None
        after = station.to or EXIT
        buffer = network.buffers.get(after) if isinstance(after, str) else None
        onward = buffer.to if buffer else after
        if not isinstance(onward, str) or (buffer and (buffer.transit_time or onward == EXIT)):
            return None
        row.append((name, buffer.name if buffer else None))
        name = onward
    return row


def line_of(network: Network, name: str | None, time_unit: str | None) -> Line | None:
    if not (row := row_of(network)):
        return None
    plain = {key: Station.model_fields[key].default for key in PLANT_FIELDS}
    return Line(
        [network.stations[station].replace(name=station, **plain) for station, _ in row],
        [network.buffers[buffer].size if buffer else 0 for _, buffer in row[:-1]],
        supply=network.stations[row[0][0]].supply,
        name=name,
        time_unit=time_unit,
    )
