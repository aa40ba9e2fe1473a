"""The coordinates of the nodes and edges, in bands of a limited width."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ._columns import PERIOD, Columns
from ._graph import LABEL_HEIGHT, MARK_WIDTH, Band, Edge, Node, Point, Route
from ._rows import Rows
from ._trunks import Trunk, assign_slots

_ARROW = 14.0  # the least length of a line that ends at a node
_SLOT = 10.0  # between upright lines
_CLEARANCE = 12.0  # between rows
_LINE_HEIGHT = 4.0
_MARGIN = 6.0

# What a way of cutting costs, in units of one edge that is cut.
_COST_OF_BAND, _COST_OF_LOOP, _COST_BEFORE_SMALL, _COST_OF_EMPTY_BAND = 3.0, 2.0, 0.5, 2.0
_USUAL_SLOTS = 2  # bends on different heights share a slot, so a channel seldom needs more

_Side = tuple[int, bool]  # a node or a column, and whether the side is that where edges leave


class Placer:
    """Cuts the columns into bands, and places what lies in each. A cut runs down a channel."""

    def __init__(
        self,
        nodes: Sequence[Node],
        edges: Sequence[Edge],
        columns: Columns,
        rows: Rows,
        order: Sequence[int],
    ) -> None:
        self._nodes, self._edges, self._columns = nodes, edges, columns
        self._rows, self._order = rows, order
        self._widths: dict[int, float] = defaultdict(float)
        for node, column in zip(nodes, columns.of_node, strict=True):
            self._widths[column] = max(self._widths[column], node.room)
        for index, edge in enumerate(edges):
            column = columns.of_label(index, edge)
            self._widths[column] = max(self._widths[column], edge.label_width)
        self._bent: dict[_Side, list[int]] = defaultdict(list)
        for node_index, index, leaving in rows.bends:
            self._bent[node_index, leaving].append(index)
        self._start, self._end = min(columns.of_node) - 1, max(columns.of_node) + 1

    def whole(self) -> Band:
        return self._band(self._start, self._end)

    def bands(self, width: float) -> list[Band]:
        return [self._band(left, right) for left, right in pairwise(self._cuts(width))]

    def _cuts(self, width: float) -> list[int]:
        """The cheapest cuts, by dynamic programming. They spare loops and feeders if they can."""
        trunks = Counter((self._columns.of_node[node], leaving) for node, leaving in self._bent)
        slots = {side: min(count, _USUAL_SLOTS) for side, count in trunks.items()}
        lefts = self._lefts(self._start, self._end, slots, 0.0)
        room = width - 2 * (MARK_WIDTH + _MARGIN) - _ARROW
        changes = [0.0] * (self._end + 2)
        for index, edge in enumerate(self._edges):
            first, last = self._columns.lane(index, edge)
            weight = _COST_OF_LOOP if index in self._columns.back else 1.0
            changes[first] += weight
            changes[last + 1] -= weight
        severed = list(accumulate(changes))

        occupied = sorted(set(self._columns.of_node))
        cuts = [self._start, *(column - 1 for column in occupied[1:]), self._end]
        best: list[tuple[float, list[int]]] = [(0.0, [self._start])]
        for count, right in enumerate(cuts[1:], 1):
            options: list[tuple[float, list[int]]] = []
            for cost, before in (best[j] for j in reversed(range(count))):
                used = lefts[right] + self._widths[right] - lefts[before[-1] + 1]
                if used > room and options:
                    break
                if right != self._end:
                    cost += severed[right] + _COST_OF_EMPTY_BAND * (1 - used / room) ** 2
                    cost += _COST_BEFORE_SMALL if (right + 1) % PERIOD else 0.0
                options.append((cost + _COST_OF_BAND, before))
            cost, before = min(options)
            best.append((cost, [*before, right]))
        return best[-1][1]

    def _lefts(self, left: int, right: int, slots: dict[_Side, int], x: float) -> dict[int, float]:
        """Where each column starts. For a channel, that is where its labels do."""
        lefts = {}
        for column in range(left, right + 1):
            if column % 2:
                x += _SLOT * slots.get((column - 1, True), 0)
            elif self._widths[column]:
                x += _SLOT * slots.get((column, False), 0)
                x += _ARROW if column > self._start + 1 or (column, False) in slots else 0.0
            lefts[column] = x
            x += self._widths[column] if column > left else 0.0
        return lefts

    def _band(self, left: int, right: int) -> Band:
        columns, rows = self._columns, self._rows
        inside = {
            node: column for node, column in enumerate(columns.of_node) if left < column < right
        }
        shown = [j for j, e in enumerate(self._edges) if e.origin in inside or e.target in inside]
        levels, height = self._levels(left, right, inside, shown)

        trunks: dict[_Side, dict[int, Trunk]] = defaultdict(dict)
        for (node, leaving), bent in self._bent.items():
            if node in inside:
                trunks[inside[node], leaving][node] = Trunk(
                    near=[
                        levels[rows.of_node[node]],
                        *(levels[rows.of_edge[j]] for j in bent if j in columns.back),
                    ],
                    far=[levels[rows.of_edge[j]] for j in bent if j not in columns.back],
                )
        slots = {side: assign_slots(each) for side, each in trunks.items()}
        counts = {side: max(each.values()) + 1 for side, each in slots.items()}
        x_left = _MARGIN + MARK_WIDTH
        if left == self._start:  # the first of several bands is indented, to line up with the rest
            x_left = _MARGIN if right == self._end else x_left + _ARROW
        lefts = self._lefts(left, right, counts, x_left)
        x_right = lefts[right] + self._widths[right] + _ARROW

        def middle(column: int) -> float:
            return lefts[column] + self._widths[column] / 2

        def from_node(node: int, leaving: bool, lane: float) -> list[Point]:
            """The points from the side of a node to the level of one of its edges."""
            column, y, way = inside[node], levels[rows.of_node[node]], 1 if leaving else -1
            port = (middle(column) + way * self._nodes[node].width / 2, y)
            if y == lane:
                return [port]
            distance = (_SLOT if leaving else _ARROW) + _SLOT * slots[column, leaving][node]
            x = middle(column) + way * (self._widths[column] / 2 + distance)
            return [port, (x, y), (x, lane)]

        routes = []
        for index in shown:
            edge, back, y = self._edges[index], index in columns.back, levels[rows.of_edge[index]]
            starts, ends = edge.origin in inside, edge.target in inside
            x_in, x_out = (x_right, x_left) if back else (x_left, x_right)
            head = from_node(edge.origin, True, y) if starts else [(x_in, y)]
            tail = from_node(edge.target, False, y) if ends else [(x_out, y)]
            labelled = starts and edge.label_width
            label = (middle(columns.of_label(index, edge)), y) if labelled else None
            main = rows.of_edge[index] == rows.main
            routes.append(Route(index, (*head, *tail[::-1]), back, main, starts, ends, label))
        centres = {node: (middle(c), levels[rows.of_node[node]]) for node, c in inside.items()}
        width = x_right + _MARGIN + (MARK_WIDTH if right != self._end else -_ARROW)
        return Band(width, height, centres, routes)

    def _levels(
        self, left: int, right: int, inside: dict[int, int], shown: list[int]
    ) -> tuple[dict[int, float], float]:
        """The y of each row, which is as near to the main row as it fits, and the band's height."""
        outlines = self._outlines(left, right, inside, shown)
        order = [row for row in self._order if row in outlines]
        lengths = Counter(self._rows.of_node[node] for node in inside)
        main = order.index(max(lengths, key=lambda row: (row == self._rows.main, lengths[row])))
        levels: dict[int, float] = {}
        top: dict[int, float] = defaultdict(lambda: math.inf)
        bottom: dict[int, float] = defaultdict(lambda: -math.inf)
        for place in (*range(main, len(order)), *reversed(range(main))):
            outline = outlines[order[place]].items()
            if place >= main:
                y = max(0.0, *(bottom[c] + _CLEARANCE + above for c, (above, _) in outline))
            else:
                y = min(0.0, *(top[c] - _CLEARANCE - below for c, (_, below) in outline))
            levels[order[place]] = y
            for column, (above, below) in outline:
                top[column] = min(top[column], y - above)
                bottom[column] = max(bottom[column], y + below)
        shift = _MARGIN - min(top.values())
        return {row: y + shift for row, y in levels.items()}, max(bottom.values()) + shift + _MARGIN

    def _outlines(
        self, left: int, right: int, inside: dict[int, int], shown: list[int]
    ) -> dict[int, dict[int, tuple[float, float]]]:
        """For each row and each of its columns, the heights that it takes above and below."""
        outlines: dict[int, dict[int, tuple[float, float]]] = defaultdict(dict)

        def take(row: int, column: int, above: float, below: float) -> None:
            old_above, old_below = outlines[row].get(column, (0.0, 0.0))
            outlines[row][column] = (max(above, old_above), max(below, old_below))

        # A node also takes the channels beside it, so that other rows turn off clear of its box.
        for node, column in inside.items():
            box = self._nodes[node]
            for beside in (column - 1, column, column + 1):
                take(self._rows.of_node[node], beside, box.above, box.below)
        for index in shown:
            edge = self._edges[index]
            first, last = self._columns.lane(index, edge)
            if index in self._columns.back:
                first, last = first - 1, last + 1
            label = self._columns.of_label(index, edge) if edge.label_width else None
            for column in range(max(first, left), min(last, right) + 1):
                half = (LABEL_HEIGHT if column in (left, right, label) else _LINE_HEIGHT) / 2
                take(self._rows.of_edge[index], column, half, half)
        return outlines
