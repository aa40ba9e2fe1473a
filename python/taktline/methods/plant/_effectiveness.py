"""The stand-alone rate and the overall equipment effectiveness of a plant's stations."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..._results._estimate import Estimate, quotient, scaled
from ..._results._plant_parts import PlantStationResult
from ...models.plant._network import reached
from ._flows import passing_share
from ._loads import Node, work_of
from ._spec import EXIT, Link, PlantSpec
from ._traffic import families_at

_NO_TIME = 1e-9  # a smaller share of the time is rounding
_GOOD: Node = (0, EXIT)
_LONGEST_LOOP = 500  # places; a way that has not led back by then is taken to lead on


def with_effectiveness(
    plant: PlantSpec, stations: list[PlantStationResult]
) -> Iterator[PlantStationResult]:
    """The errors are those of the shares, all taken to push the same way."""
    rejects = _Rejects(plant)
    for number, (spec, shares) in enumerate(zip(plant.stations, stations, strict=True)):
        families = families_at(plant, number)
        scheduled = _less(Estimate(1.0, 0.0), shares.off)
        if not families or scheduled.value < _NO_TIME:
            yield shares
            continue
        rejected = sum(weight * rejects.share((f, number)) for f, weight in families.items())
        passing = passing_share(spec) * max(0.0, 1 - rejected / sum(families.values()))
        quality = (1 - spec.rework) * passing
        available = _less(scheduled, shares.down, shares.setup)

        work = work_of(plant, number, families)
        setups = Estimate(0.0, 0.0)  # for each time unit of work
        if shares.setup.value and shares.working.value:
            setups = quotient(shares.setup, shares.working)
        work = work._replace(setup=setups.value * work.busy)
        rate = spec.servers * passing / (work.busy + work.downtime(spec))
        yield replace(
            shares,
            stand_alone_rate=Estimate(rate, rate * (setups.error or 0.0) / (1 + setups.value)),
            availability=quotient(available, scheduled),
            performance=quotient(shares.working, available) if available.value > _NO_TIME else None,
            quality=Estimate(quality, 0.0),
            oee=scaled(quotient(shares.working, scheduled), quality),
        )


def _less(whole: Estimate, *parts: Estimate) -> Estimate:
    errors = [each.error for each in (whole, *parts)]
    return Estimate(
        max(0.0, whole.value - math.fsum(part.value for part in parts)),
        None if None in errors else math.fsum(filter(None, errors)),
    )


class _Rejects:
    """Finds the branches whose parts can become good only by passing their station again."""

    def __init__(self, plant: PlantSpec) -> None:
        self._plant = plant
        self._after: dict[Node, list[Node]] = {}
        before: dict[Node, list[Node]] = {}
        for place, families in enumerate(plant.families_at):
            for node in ((family, place) for family in families):
                ends = [self._end(node, k) for way in plant.ways_of(*node) for k in way]
                self._after[node] = ends
                for end in ends:
                    before.setdefault(end, []).append(node)
        self._useful = reached([_GOOD], lambda node: before.get(node, ()))

    def _end(self, node: Node, link: Link) -> Node:
        """A piece that is built into another part has served its purpose."""
        return _GOOD if link.to == EXIT or link.input else self._plant.node_after(node[0], link)

    def share(self, node: Node) -> float:
        """Of the first piece of the parts that leave a station, or the buffer right after it."""
        plant, chooser = self._plant, node
        while len(ways := plant.ways_of(*chooser)) == 1 and len(ways[0]) == 1:
            chooser = self._end(chooser, ways[0][0])
            if chooser[1] < len(plant.stations):
                return 0.0
        firsts = [way for way in ways if not way[0].piece]
        if len(firsts) == 1 or node not in self._useful:
            return 0.0
        return math.fsum(
            way[0].share
            for way in firsts
            if not self._escapes([self._end(chooser, link) for link in way], node)
        )

    def _escapes(self, starts: list[Node], station: Node) -> bool:
        """It follows one way after the other, and gives up early on a long one that goes on."""
        seen, stack = {station}, starts
        while stack and len(seen) < _LONGEST_LOOP:
            if (node := stack.pop()) == _GOOD:
                return True
            if node not in seen and node in self._useful:
                seen.add(node)
                stack += self._after[node]
        return bool(stack)
