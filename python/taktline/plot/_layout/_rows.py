"""The rows: runs of nodes and edges that are drawn on one level line."""

from collections.abc import Sequence
from typing import NamedTuple

from ._columns import Columns
from ._graph import Edge


class Bend(NamedTuple):
    """An upright line just before or after a node, between its row and that of one of its edges."""

    node: int
    edge: int
    leaving: bool  # whether the node is the origin of the edge


class Rows(NamedTuple):
    of_node: list[int]
    of_edge: list[int]
    spans: list[tuple[int, int]]  # the first and the last column of each row
    bends: list[Bend]
    main: int  # the row with the most nodes


def assign_rows(edges: Sequence[Edge], columns: Columns) -> Rows:
    """A row follows the greatest share, or else the longest way. Of rows that meet, the longest
    goes on."""
    count = len(columns.of_node)
    leaving: list[list[int]] = [[] for _ in range(count)]
    entering: list[list[int]] = [[] for _ in range(count)]
    for index, edge in enumerate(edges):
        if index not in columns.back:
            leaving[edge.origin].append(index)
            entering[edge.target].append(index)

    straight_on: dict[int, int] = {}
    ahead = [0] * count
    for node in reversed(columns.downstream):
        if leaving[node]:
            best = max(leaving[node], key=lambda j: (edges[j].share, ahead[edges[j].target]))
            straight_on[node], ahead[node] = best, ahead[edges[best].target] + 1

    of_node, of_edge = [0] * count, [0] * len(edges)
    spans: list[tuple[int, int]] = []
    lengths: list[int] = []

    def new_row(span: tuple[int, int]) -> int:
        spans.append(span)
        lengths.append(0)
        return len(spans) - 1

    def extend(row: int, last: int) -> int:
        spans[row] = (spans[row][0], last)
        return row

    for node in columns.downstream:
        column = columns.of_node[node]
        arriving = [of_edge[index] for index in entering[node]]
        longest = max(arriving, key=lengths.__getitem__, default=None)
        row = new_row((column, column)) if longest is None else extend(longest, column)
        of_node[node] = row
        lengths[row] += 1
        for index in leaving[node]:
            lane = columns.lane(index, edges[index])
            of_edge[index] = extend(row, lane[1]) if index == straight_on[node] else new_row(lane)
    for index in sorted(columns.back):
        of_edge[index] = new_row(columns.lane(index, edges[index]))

    bends = [
        Bend(node, index, is_origin)
        for index, edge in enumerate(edges)
        for node, is_origin in ((edge.origin, True), (edge.target, False))
        if of_node[node] != of_edge[index]
    ]
    return Rows(of_node, of_edge, spans, bends, lengths.index(max(lengths)))
