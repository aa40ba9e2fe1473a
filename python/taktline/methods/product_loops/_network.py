"""Card loops that feed one another, as places that hold tokens and a table of events.

A token is a card, with or without its part, or the mark of an idle machine. Machines move tokens
in time, and joins move them at once. What follows when a machine finishes thus depends only on
which places are empty, and each case is a row of the table.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from ..._errors import MethodError
from ...models._product_loops import Machines, ProductLoops

MOST_ROWS = 5000


class Machine(NamedTuple):
    place: int  # it works while this is not empty
    mean: float
    phases: int
    outputs: tuple[int, ...]


class Join(NamedTuple):
    """Takes a token from both inputs as soon as it can. Of two joins, the earlier goes first."""

    inputs: tuple[int, int]
    outputs: tuple[int, ...]


class Row(NamedTuple):
    """What a machine's finishing does, if these places held a token (True) or none (False)."""

    machine: Machine
    held: dict[int, bool]
    change: dict[int, int]


@dataclass
class CardLoop:
    cards: int
    places: list[int] = field(default_factory=list)  # among which its cards circulate
    operations: list[list[Machine]] = field(default_factory=list)
    free: int | None = None  # the place of cards that wait for a part
    stock: int | None = None  # that of parts that wait for a card of the next loop


class Network:
    """`loops` are cards and operations. Each but the first draws on its loop in `feeders`."""

    def __init__(
        self, loops: Sequence[tuple[int, Sequence[Machines]]], feeders: Sequence[int]
    ) -> None:
        self.capacities: list[int] = []
        self.start: list[int] = []
        self.joins: list[Join] = []
        self.loops: list[CardLoop] = []
        self.pairs: list[tuple[int, int]] = []  # the idle and the busy place of a parallel machine
        for index, (cards, operations) in enumerate(loops):
            self._add_loop(cards, operations, fed=index > 0, feeding=index in feeders)
        for loop, feeder in zip(self.loops[1:], (self.loops[i] for i in feeders), strict=True):
            assert feeder.stock is not None
            inputs = (feeder.stock, loop.places[0])
            self.joins.append(Join(inputs, (feeder.places[0], loop.places[1])))
        self.machines = [m for loop in self.loops for each in loop.operations for m in each]
        for join in self.joins:
            if all(self.start[place] for place in join.inputs):
                for place in join.inputs:
                    self.start[place] -= 1
                for place in join.outputs:
                    self.start[place] += 1

    def _place(self, capacity: int, start: int = 0) -> int:
        self.capacities.append(capacity)
        self.start.append(start)
        return len(self.start) - 1

    def _add_loop(
        self, cards: int, operations: Sequence[Machines], *, fed: bool, feeding: bool
    ) -> None:
        route = [self._place(cards) for _ in range(fed + len(operations) + feeding)]
        self.start[route[0]] = cards
        loop = CardLoop(
            cards, [*route], [], route[0] if fed else None, route[-1] if feeding else None
        )
        for step, times in enumerate(operations, fed):
            queue, after = route[step], route[(step + 1) % len(route)]
            machines = []
            for time in times:
                place, outputs = queue, [after]
                if len(times) > 1:
                    idle, place = self._place(1, start=1), self._place(1)
                    outputs.insert(0, idle)
                    self.joins.append(Join((queue, idle), (place,)))
                    self.pairs.append((idle, place))
                    loop.places.append(place)
                machines.append(Machine(place, time.mean, time._phase_count() or 1, (*outputs,)))
            loop.operations.append(machines)
        self.loops.append(loop)

    def table(self) -> list[Row]:
        cases = (
            row
            for machine in self.machines
            for row in self._settle(
                Row(machine, {machine.place: True}, {machine.place: -1}), machine.outputs
            )
        )
        rows = list(islice(cases, MOST_ROWS + 1))
        if len(rows) > MOST_ROWS:
            raise MethodError(
                f"the loops have more than {MOST_ROWS:,} kinds of event; "
                "use fewer products or parallel machines"
            )
        return rows

    def _settle(self, first: Row, arriving: tuple[int, ...]) -> Iterator[Row]:
        """The cases in which tokens come to these places, one after the other.

        No join could act before, so only one that gets a token can act now.
        """
        pending = [(first, arriving)]
        while pending:
            (machine, held, change), arriving = pending.pop()
            if not arriving:
                yield Row(machine, held, {place: by for place, by in change.items() if by})
                continue
            place, later = arriving[0], arriving[1:]
            for join in (join for join in self.joins if place in join.inputs):
                other = sum(join.inputs) - place
                taken = change | {other: change.get(other, 0) - 1}
                if change.get(other, 0) > 0 or held.get(other):
                    pending.append((Row(machine, held, taken), join.outputs + later))
                    break
                if other not in held:
                    pending.append(
                        (Row(machine, held | {other: True}, taken), join.outputs + later)
                    )
                    held = held | {other: False}
            else:
                stays = change | {place: change.get(place, 0) + 1}
                pending.append((Row(machine, held, stays), later))


def network_of(model: ProductLoops) -> Network:
    loops = [(loop.cards, loop.operations) for loop in model._loops()]
    return Network(loops, [0] * len(model.products))
