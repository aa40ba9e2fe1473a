"""What the layout takes and what it gives. Lengths are pixels, and y grows downwards."""

from typing import NamedTuple

Point = tuple[float, float]


class Node(NamedTuple):
    """A box. Its links arrive at the left and leave at the right, level with its centre.

    Attributes:
        width: The distance between the two points at which links touch it.
        room: The width that is kept free for it, which may include text above or below it.
        above, below: The heights that are kept free, measured from its centre.
        large: Large and small nodes stand in separate columns, so that the small ones stay narrow.
    """

    width: float
    room: float
    above: float
    below: float
    large: bool


class Edge(NamedTuple):
    """A link between two nodes, which are given by their indices.

    Attributes:
        share: Of the edges that leave a node, the one with the greatest share runs straight on.
        label_width: The room that its label needs, or 0 if it has none.
    """

    origin: int
    target: int
    share: float = 1.0
    label_width: float = 0.0


class Route(NamedTuple):
    """The part of an edge that lies in one band, as level and upright lines from its origin on.

    Attributes:
        edge: The index of the edge.
        back: Whether it closes a loop, and so runs from right to left.
        main: Whether it lies on the longest straight row, which is the main flow.
        starts, ends: Whether the origin, and the target, lie in this band. Otherwise that end of
            the points lies at the side of the band, with `MARK_WIDTH` free beyond it.
        label: The middle of its label, which lies on the line, or None.
    """

    edge: int
    points: tuple[Point, ...]
    back: bool
    main: bool
    starts: bool
    ends: bool
    label: Point | None


class Band(NamedTuple):
    """A strip of the drawing, with its own origin at the top left. Bands are read like lines."""

    width: float
    height: float
    centres: dict[int, Point]
    routes: list[Route]


MARK_WIDTH = 22.0  # of the mark at which an edge leaves a band, or comes into it
LABEL_HEIGHT = 16.0  # of labels and marks
