"""The upright lines beside one column, kept apart from each other."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Trunk(NamedTuple):
    """The upright line that the edges on one side of a node share.

    Attributes:
        near: The heights at which lines run from it towards the node's column.
        far: The heights at which lines run from it away from that column.
    """

    near: Sequence[float]
    far: Sequence[float]


def assign_slots(trunks: Mapping[int, Trunk]) -> dict[int, int]:
    """For each trunk its slot, counted from 0 next to the column, so that few lines cross it."""
    spans = {key: (min(*t.near, *t.far), max(*t.near, *t.far)) for key, t in trunks.items()}

    def passing(heights: Sequence[float], key: int) -> int:
        return sum(spans[key][0] < y < spans[key][1] for y in heights)

    def crossings(inner: int, outer: int) -> int:
        return passing(trunks[inner].far, outer) + passing(trunks[outer].near, inner)

    order: list[int] = []
    for key in trunks:
        costs = [0]
        for other in order:
            costs.append(costs[-1] + crossings(other, key) - crossings(key, other))
        order.insert(costs.index(min(costs)), key)

    slots: dict[int, int] = {}
    for key in order:
        top, bottom = spans[key]
        taken = (
            s for other, s in slots.items() if spans[other][0] <= bottom and top <= spans[other][1]
        )
        slots[key] = max(taken, default=-1) + 1
    return slots
