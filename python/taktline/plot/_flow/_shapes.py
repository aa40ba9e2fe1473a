"""The two things of which a picture is made: outlines and lines of text."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._layout._graph import Point

_ARC = 0.5523  # the handles of a Bezier curve that is a quarter circle, as a share of its radius
_BASELINE = 0.35  # how far below the middle of a line its letters stand, as a share of their size


class Paint(NamedTuple):
    fill: str = "none"
    stroke: str = "none"
    width: float = 1.0


class Outline(NamedTuple):
    """A line through the points, with corners of this radius. If it is filled, it is closed."""

    points: Sequence[Point]
    paint: Paint
    radius: float = 0.0

    def moved(self, x: float, y: float) -> "Outline":
        return self._replace(points=[(x + dx, y + dy) for dx, dy in self.points])

    def steps(self) -> Iterator[tuple[str, Sequence[Point]]]:
        """The commands M, L, C and Z of an SVG path, each with its points."""
        points, closed = self.points, self.paint.fill != "none"
        for j, corner in enumerate(points):
            command = "L" if j else "M"
            if not self.radius or not (closed or 0 < j < len(points) - 1):
                yield command, [corner]
                continue
            before, after = points[j - 1], points[(j + 1) % len(points)]
            radius = min(self.radius, math.dist(corner, before) / 2, math.dist(corner, after) / 2)
            handles = [_towards(corner, end, radius * (1 - _ARC)) for end in (before, after)]
            yield command, [_towards(corner, before, radius)]
            yield "C", [*handles, _towards(corner, after, radius)]
        if closed:
            yield "Z", []


class Text(NamedTuple):
    """One line, whose middle is at the height `y`."""

    x: float
    y: float
    text: str
    size: float
    colour: str
    bold: bool = False

    def moved(self, x: float, y: float) -> "Text":
        return self._replace(x=self.x + x, y=self.y + y)

    def baseline(self) -> float:
        return self.y + _BASELINE * self.size


Shape = Outline | Text


class Group(NamedTuple):
    """Shapes that belong together. A browser shows the `hint` when they are pointed at."""

    shapes: Sequence[Shape]
    hint: str = ""


class Picture(NamedTuple):
    """One band of a drawing, in pixels. Later groups cover earlier ones."""

    width: float
    height: float
    groups: Sequence[Group]


def box(width: float, height: float, paint: Paint, radius: float = math.inf) -> Outline:
    """It is centred on the origin. By default its ends are half circles."""
    x, y = width / 2, height / 2
    return Outline([(-x, -y), (x, -y), (x, y), (-x, y)], paint, radius)


def _towards(start: Point, end: Point, distance: float) -> Point:
    share = distance / math.dist(start, end)
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
