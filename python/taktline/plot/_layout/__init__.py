"""A layered layout of a directed graph, from left to right. It knows nothing of how to draw.

The nodes get columns, and are strung on rows that stay straight. The rows are put in order, and the
columns are cut into bands. Edges run level on rows and upright between columns, and so never pass
through a node.
"""

from collections.abc import Sequence

from ._bands import Placer
from ._columns import assign_columns
from ._graph import Band, Edge, Node
from ._order import order_rows
from ._rows import assign_rows

_OVERHANG = 1.15  # a drawing that is this much too wide reads better shrunk than cut


def lay_out(nodes: Sequence[Node], edges: Sequence[Edge], width: float) -> list[Band]:
    """The positions of at least one node and the routes of the edges, the same on every call.

    The bands are about as wide as `width`, or narrower. With `math.inf` there is only one.
    """
    columns = assign_columns(nodes, edges)
    rows = assign_rows(edges, columns)
    placer = Placer(nodes, edges, columns, rows, order_rows(rows, columns))
    whole = placer.whole()
    return [whole] if whole.width <= _OVERHANG * width else placer.bands(width)
