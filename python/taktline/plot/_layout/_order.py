"""The order of the rows from top to bottom, in which few edges cross."""

from collections import defaultdict
from itertools import product

from ._columns import Columns
from ._rows import Rows

_MOST_SIFTED = 250  # rows; the work grows with their square
_ROUNDS = 3  # further ones hardly ever remove a crossing

# Gap g lies between the columns g and g + 1. A line ends in it on the left or the right, at a row.
_LEFT, _RIGHT = -1, 1
_End = tuple[int, int]  # the side and the row


def order_rows(rows: Rows, columns: Columns) -> list[int]:
    order = _outwards(rows, columns)
    if len(order) <= _MOST_SIFTED:
        sifter = _Sifter(rows, columns)
        for _ in range(_ROUNDS):
            before = order
            for row in sorted(before, key=lambda row: row == rows.main):
                order = sifter.moved(order, row)
            if order == before:
                break
    return order


def _outwards(rows: Rows, columns: Columns) -> list[int]:
    """Feeders lie above the main row, and branches and loops below. A tree has no crossings."""
    # For each row, those that touch it, with a key that is lowest for the one to lie nearest.
    # It starts with whether that row is a feeder, which one that also branches off is not.
    touching: list[dict[int, tuple[bool, int, int]]] = [{} for _ in rows.spans]
    for node, edge, leaving in rows.bends:
        own, other = rows.of_node[node], rows.of_edge[edge]
        for row, neighbour, feeds in ((own, other, not leaving), (other, own, leaving)):
            first, last = rows.spans[neighbour]
            feeder = feeds and edge not in columns.back
            key = (True, columns.of_node[node], 0) if feeder else (False, -first, last)
            touching[row][neighbour] = min(key, touching[row].get(neighbour, key))

    seen: set[int] = set()

    def claim(row: int) -> list[int]:
        found = [other for other in touching[row] if other not in seen]
        seen.update(found)
        return sorted(found, key=lambda other: (touching[row][other], other))

    def with_descendants(nearest_first: list[int]) -> list[int]:
        found, waiting = [], nearest_first[::-1]
        while waiting:
            found.append(row := waiting.pop())
            waiting += claim(row)[::-1]
        return found

    def overlapping(side: list[int], row: int) -> int:
        return sum(rows.spans[other][1] >= rows.spans[row][0] for other in side)

    order: list[int] = []
    for root in (rows.main, *reversed(range(len(rows.spans)))):
        if root in seen:
            continue
        seen.add(root)
        above: list[int] = []
        below: list[int] = []
        feeders_below: list[int] = []
        for row in claim(root):
            if not touching[root][row][0]:
                below.append(row)
            elif overlapping(above, row) <= overlapping(feeders_below, row):
                above.append(row)
            else:
                feeders_below.append(row)
        order += [*with_descendants(above)[::-1], root, *with_descendants(below + feeders_below)]
    return order


class _Sifter:
    """Moves one whole row at a time to its best place, which is known as global sifting."""

    def __init__(self, rows: Rows, columns: Columns) -> None:
        self._spans = rows.spans
        # For each row, by the gap and the side at which its bends start, their other ends.
        self._bends: list[dict[tuple[int, int], list[_End]]] = [
            defaultdict(list) for _ in rows.spans
        ]
        for node, edge, leaving in rows.bends:
            column = columns.of_node[node]
            gap, side = (column, _LEFT) if leaving else (column - 1, _RIGHT)
            lane_side = side if edge in columns.back else -side
            own, other = rows.of_node[node], rows.of_edge[edge]
            self._bends[own][gap, side].append((lane_side, other))
            self._bends[other][gap, lane_side].append((side, own))

    def moved(self, order: list[int], row: int) -> list[int]:
        """The row moves only if that saves a crossing, and then no further than it must."""
        others = [other for other in order if other != row]
        heights: dict[int, float] = {other: place for place, other in enumerate(others)}
        crossings = [0]
        for place, other in enumerate(others):
            heights[row] = place - 0.5
            crossings.append(crossings[-1] + self._change_by_swap(row, other, heights))
        today = order.index(row)
        best = min(range(len(order)), key=lambda place: (crossings[place], abs(place - today)))
        return [*others[:best], row, *others[best:]]

    def _change_by_swap(self, upper: int, lower: int, heights: dict[int, float]) -> int:
        """Two lines that end next to each other cross after the swap if they did not before."""
        (first, last), (other_first, other_last) = self._spans[upper], self._spans[lower]
        if last < other_first or other_last < first:
            return 0

        def round_the_gap(end: _End) -> tuple[int, float]:
            return end[0], end[0] * heights[end[1]]

        change = 0
        for gap, side in self._bends[upper].keys() | self._bends[lower].keys():
            near = (side, upper), (side, lower)
            for far in product(self._ends(upper, gap, side), self._ends(lower, gap, side)):
                if far[0] == far[1] or {far[0][1], far[1][1]} <= {upper, lower}:
                    continue
                if far[0] in near or far[1] in near:
                    continue
                low, high = sorted((round_the_gap(near[0]), round_the_gap(far[0])))
                inside = [low < round_the_gap(end) < high for end in (near[1], far[1])]
                change += 1 if inside[0] == inside[1] else -1
        return change

    def _ends(self, row: int, gap: int, side: int) -> list[_End]:
        first, last = self._spans[row]
        straight = [(-side, row)] if first <= gap < last else []
        return [*straight, *self._bends[row].get((gap, side), ())]
