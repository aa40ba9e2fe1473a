"""Questions about the shape of a plant."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from ...models.plant._network import reached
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


def _neighbours(plant: PlantSpec, place: int) -> list[int]:
    after = (link.to for way in plant.ways[place] for link in way if link.to >= 0)
    return [*(link.origin for link in plant.feeders[place]), *after]


def count_pieces(plant: PlantSpec) -> int:
    """Those that no link connects."""
    count, seen = 0, set[int]()
    for place in range(len(plant.places)):
        if place not in seen:
            count += 1
            seen |= reached([place], partial(_neighbours, plant))
    return count


def places_in_meshes(plant: PlantSpec) -> set[int]:
    """Those where flows part and meet again, which are left when all loose ends are cut off."""
    links = [len(_neighbours(plant, place)) for place in range(len(plant.places))]

    def loosened(place: int) -> Iterator[int]:
        for other in _neighbours(plant, place):
            links[other] -= 1
            if links[other] == 1:
                yield other

    ends = [place for place, count in enumerate(links) if count <= 1]
    return set(range(len(links))) - reached(ends, loosened)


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
    return spec.servers * spec.batch.most * _pieces(plant, place)


def _pieces(plant: PlantSpec, place: int) -> int:
    return 1 + max(way[0].piece for way in plant.ways[place])


def makes_pieces(plant: PlantSpec, places: Iterable[int]) -> bool:
    """Whether any of these makes several pieces of one part."""
    return any(_pieces(plant, place) > 1 for place in places)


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
