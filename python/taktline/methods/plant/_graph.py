"""Questions about the shape of a plant."""

import math
from collections.abc import Iterable, Sequence

from ...models._network_checks import reached
from ._flows import FILLABLE
from ._spec import BufferSpec, Link, PlantSpec


def upstream(plant: PlantSpec, places: Iterable[int]) -> set[int]:
    """These places, and all from which parts can come to them."""
    return reached(places, lambda place: (link.origin for link in plant.feeders[place]))


def downstream(plant: PlantSpec, places: Iterable[int]) -> set[int]:
    """These places, and all that their parts can go to."""
    return reached(
        places, lambda place: (k.to for way in plant.ways[place] for k in way if k.to >= 0)
    )


def components(plant: PlantSpec) -> tuple[int, bool]:
    """The number of its unconnected pieces, and whether any flows part and meet again."""

    def neighbours(place: int) -> Iterable[int]:
        yield from (link.origin for link in plant.feeders[place])
        yield from (link.to for way in plant.ways[place] for link in way if link.to >= 0)

    count, seen = 0, set[int]()
    for place in range(len(plant.places)):
        if place not in seen:
            count += 1
            seen |= reached([place], neighbours)
    inner_links = sum(map(len, plant.feeders))
    return count, inner_links > len(plant.places) - count


def inputs_of(plant: PlantSpec, station: int) -> list[list[Link]]:
    """The links to each input of an assembly. Any other station has none."""
    inputs: list[list[Link]] = [[] for _ in plant.stations[station].needs]
    for link in plant.feeders[station] if inputs else ():
        inputs[link.input].append(link)
    return inputs


def size_of(plant: PlantSpec, place: int) -> float:
    """The fewest parts that fill a place. A buffer that no run could fill counts as unlimited."""
    spec = plant.places[place]
    if isinstance(spec, BufferSpec):
        return spec.places if spec.places <= FILLABLE else math.inf
    return 0 if spec.reserves else spec.servers


def most_in(plant: PlantSpec, place: int) -> float:
    """The most pieces that a place can hold."""
    spec = plant.places[place]
    if isinstance(spec, BufferSpec):
        return size_of(plant, place)
    return spec.servers * spec.batch.most * (plant.ways[place][-1][0].piece + 1)


def limits_entered(plant: PlantSpec) -> dict[Link, list[int]]:
    """For the links on which a part must wait for room in limits, the numbers of those."""
    entered: dict[Link, list[int]] = {}
    for number, limit in enumerate(plant.limits):
        for place in limit.places:
            outer = [link for link in plant.feeders[place] if link.origin not in limit.places]
            assembles = place < len(plant.stations) and plant.stations[place].needs
            if not (assembles and len(outer) < len(plant.feeders[place])):
                for link in outer:
                    entered.setdefault(link, []).append(number)
    return entered


def labels(plant: PlantSpec, places: Sequence[int]) -> list[str]:
    return [plant.places[place].label for place in places]
