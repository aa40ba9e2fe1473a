"""The column of each node, and the edges that go back.

Nodes stand in the even columns. The odd ones between them are channels, in which edges part, carry
their labels and meet. A column that stays empty takes no room.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ._graph import Edge, Node

PERIOD = 4  # a column of large nodes, a channel, a column of small nodes, and a channel


class Columns(NamedTuple):
    of_node: list[int]
    back: set[int]  # the edges that close loops
    downstream: list[int]  # the nodes, in an order in which all other edges lead onwards

    def lane(self, index: int, edge: Edge) -> tuple[int, int]:
        """The first and the last column through which an edge runs level."""
        origin, target = self.of_node[edge.origin], self.of_node[edge.target]
        return (target, origin) if index in self.back else (origin + 1, target - 1)

    def of_label(self, index: int, edge: Edge) -> int:
        return self.of_node[edge.origin] + (0 if index in self.back else 1)


def assign_columns(nodes: Sequence[Node], edges: Sequence[Edge]) -> Columns:
    """Each node stands as far left as it can, but a feeder ends just before the node it feeds."""
    back, downstream = _open_loops(len(nodes), edges)
    feeders: list[list[int]] = [[] for _ in nodes]
    for index, edge in enumerate(edges):
        if index not in back:
            feeders[edge.target].append(edge.origin)

    column = [0 if node.large else PERIOD // 2 for node in nodes]
    group = [[node] for node in range(len(nodes))]  # the nodes that are connected so far
    for node in downstream:
        earliest: dict[int, int] = {}  # the column that each group allows, by its first member
        for feeder in feeders[node]:
            step = PERIOD if nodes[feeder].large == nodes[node].large else PERIOD // 2
            first = group[feeder][0]
            earliest[first] = max(earliest.get(first, 0), column[feeder] + step)
        if not earliest:
            continue
        leader = max(earliest, key=earliest.__getitem__)
        column[node] = earliest.pop(leader)
        earliest[node] = column[node]
        for first, allowed in earliest.items():
            shift = column[node] - allowed
            for member in group[first]:
                column[member] += shift
                group[member] = group[leader]
                group[leader].append(member)
    return Columns(column, back, downstream)


def _open_loops(count: int, edges: Sequence[Edge]) -> tuple[set[int], list[int]]:
    """A depth-first search from the sources, which follows the greatest shares first."""
    leaving: list[list[int]] = [[] for _ in range(count)]
    for index in sorted(range(len(edges)), key=lambda index: -edges[index].share):
        leaving[edges[index].origin].append(index)
    fed = {edge.target for edge in edges}
    back, finished = set(), []
    on_path: dict[int, bool] = {}  # for each node that has been seen
    for start in sorted(range(count), key=fed.__contains__):
        if start in on_path:
            continue
        on_path[start] = True
        path = [(start, iter(leaving[start]))]
        while path:
            node, untried = path[-1]
            if (step := next(untried, None)) is None:
                on_path[node] = False
                finished.append(node)
                path.pop()
            elif (target := edges[step].target) not in on_path:
                on_path[target] = True
                path.append((target, iter(leaving[target])))
            elif on_path[target]:
                back.add(step)
    return back, finished[::-1]
