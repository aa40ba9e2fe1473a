"""Finds the loops of a plant that can fill up, so that each place in them waits for the next."""

import math
from collections.abc import Iterator
from itertools import islice, product

from ...models.plant._network import reached
from ._graph import limits_entered, makes_pieces, most_in, size_of
from ._spec import BufferSpec, LimitSpec, Link, PlantSpec

# A search that takes more steps than this gives up, and counts what is left as able to jam.
_MOST_STEPS = 300_000
_MOST_CHOICES = 1000  # of what holds up one place

Choice = tuple[int, ...]  # places and limits that hold up a part if all of them are full


def find_jam(plant: PlantSpec) -> list[int] | None:
    """Places and limits that can all be full at once, each with parts that wait for the others.

    The limits are numbered after the places.
    """
    return _Search(plant).run()


def parts_in_jam(plant: PlantSpec, jam: list[int], region: frozenset[int]) -> float:
    """The fewest parts that a region of the plant holds when these are full."""
    count = len(plant.places)
    sizes = {place: size_of(plant, place) for place in jam if place in region}
    limits = [plant.limits[member - count] for member in jam if member >= count]
    with_limit = (
        limit.parts + sum(size for place, size in sizes.items() if place not in limit.places)
        for limit in limits
        if limit.places <= region
    )
    return max([sum(sizes.values()), *with_limit])


class _Search:
    def __init__(self, plant: PlantSpec) -> None:
        self.plant, self.entered, self.steps = plant, limits_entered(plant), 0
        self.choices = {
            place: list(self._choices(ways))
            for place, ways in enumerate(plant.ways)
            if math.isfinite(size_of(plant, place))
        }
        for number, limit in enumerate(plant.limits, len(plant.places)):
            ways = (way for place in sorted(limit.places) for way in plant.ways[place])
            leaving = [way for way in ways if any(link.to not in limit.places for link in way)]
            self.choices[number] = list(self._choices(leaving))
        # A limit holds more than its parts if a station under it makes several pieces.
        self.firm_limits: dict[int, list[LimitSpec]] = {}
        for limit in plant.limits:
            for place in () if makes_pieces(plant, limit.places) else limit.places:
                self.firm_limits.setdefault(place, []).append(limit)
        self.waiters: dict[int, set[int]] = {}
        for waiter, choices in self.choices.items():
            for awaited in (awaited for choice in choices for awaited in choice):
                self.waiters.setdefault(awaited, set()).add(waiter)
        self._rule_out([n for n in self.waiters if n not in self.choices])
        self._rule_out([n for n, choices in self.choices.items() if not choices])
        limits = enumerate(plant.limits, len(plant.places))
        self._rule_out([n for n, limit in limits if self._most_stuck(limit.places) < limit.parts])

    def _most_stuck(self, region: frozenset[int]) -> float:
        plant = self.plant
        stuck = (p for p in region if p in self.choices or math.isinf(size_of(plant, p)))
        return sum(most_in(plant, place) for place in stuck)

    def _choices(self, ways: list[list[Link]]) -> Iterator[Choice]:
        count = len(self.plant.places)
        for way in ways:
            closers = [
                [link.to] * (link.to >= 0) + [count + n for n in self.entered.get(link, ())]
                for link in way
            ]
            yield from islice(product(*closers), _MOST_CHOICES)

    def _rule_out(self, free: list[int]) -> None:
        """These are in no jam, and nor are those that can wait only for them."""
        while free:
            self.choices.pop(gone := free.pop(), None)
            for waiter in self.waiters.pop(gone, ()):
                if self.choices.get(waiter):
                    self.choices[waiter] = [c for c in self.choices[waiter] if gone not in c]
                    if not self.choices[waiter]:
                        free.append(waiter)

    def run(self) -> list[int] | None:
        self._keep_cycles()
        for start in sorted(self.choices):
            if start in self.choices:
                if jam := self._jam_through(start):
                    return jam
                self._rule_out([start])
        return None

    def _keep_cycles(self) -> None:
        """A member of a jam waits only for members that lead back to it."""
        if not self.choices:
            return
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        waits = [(a, b) for a, choices in self.choices.items() for c in choices for b in c]
        size = max(self.choices) + 1
        graph = coo_array(([1] * len(waits), tuple(zip(*waits, strict=True))), shape=(size, size))
        group = connected_components(graph, connection="strong")[1].tolist()
        for waiter, choices in self.choices.items():
            choices[:] = [c for c in choices if all(group[n] == group[waiter] for n in c)]
        self._rule_out([n for n, choices in self.choices.items() if not choices])

    def _jam_through(self, start: int) -> list[int] | None:
        """Tries each choice for each member in turn, depth first."""
        stack: list[tuple[dict[int, Choice], list[int]]] = [({}, [start])]
        while stack:
            chosen, undecided = stack.pop()
            while undecided:
                if (member := undecided.pop()) in chosen:
                    continue
                first, *others = self.choices[member]
                self.steps += 1 + len(others) * len(chosen)
                if self.steps > _MOST_STEPS:
                    return sorted(chosen.keys() | {member})
                if others and not self._fits(list(chosen)):
                    break
                stack += [(chosen | {member: each}, [*undecided, *each]) for each in others]
                chosen[member] = first
                undecided += first
            else:
                if self._fits(jam := sorted(chosen)) and self._can_form(start, chosen):
                    return jam
        return None

    def _fits(self, jam: list[int]) -> bool:
        """Whether the limits over its places allow so many parts."""
        count = len(self.plant.places)
        places = (n if n < count else min(self.plant.limits[n - count].places) for n in jam)
        limits = {limit for place in places for limit in self.firm_limits.get(place, ())}
        self.steps += len(limits) * len(jam)
        return all(parts_in_jam(self.plant, jam, each.places) <= each.parts for each in limits)

    def _can_form(self, start: int, chosen: dict[int, Choice]) -> bool:
        """Not if a member merely waits for the rest, or if the part that would fill it can't come.

        That part would come from outside. It has to give way to those in a preferred buffer of the
        jam, so that buffer is empty at that moment.
        """
        plant = self.plant
        leading_back = reached(
            [start], lambda n: (w for w in self.waiters[n] if n in chosen.get(w, ()))
        )
        if len(leading_back) < len(chosen):
            return False
        if max(chosen) >= len(plant.places):
            return True
        spare = sum(most_in(plant, place) - size_of(plant, place) for place in chosen)
        for place in chosen:
            inner = [link for link in plant.feeders[place] if link.origin in chosen]
            for outer in (link for link in plant.feeders[place] if link.origin not in chosen):
                rivals = [link for link in inner if link.input == outer.input]
                if rivals and not any(self._keeps_out(link, outer, spare) for link in rivals):
                    return True
        return makes_pieces(plant, chosen)

    def _keeps_out(self, inner: Link, outer: Link, spare: float) -> bool:
        buffer = self.plant.places[inner.origin]
        return (
            inner.rank < outer.rank
            and isinstance(buffer, BufferSpec)
            and buffer.places > spare
            and not (buffer.transit or self.plant.is_choice(inner) or inner in self.entered)
        )
