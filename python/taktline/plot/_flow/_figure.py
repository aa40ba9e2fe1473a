"""A drawing on a Matplotlib figure, with its bands one below the other and its key at the end."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from ..._charts import Drawing
from .._palette import INK, MUTED
from ._picture import PAGE_WIDTH, pictures
from ._shapes import Outline, Shape, Text
from ._symbols import NOTE

_PIXELS_PER_INCH, _POINTS_PER_PIXEL = 96, 0.75
_LEAST_WIDTH, _MARGIN, _BETWEEN_BANDS = 440.0, 8.0, 14.0
_TITLE, _TITLE_HEIGHT, _KEY_HEIGHT = 15.0, 30.0, 15.0
_KEY_LETTER = 0.58 * NOTE  # a little more than the mean width of a letter in running text
_MOST_DOTS = 30_000  # in height; older versions of Matplotlib refuse an image of 65,536
_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "C": Path.CURVE4, "Z": Path.CLOSEPOLY}


def paint(figure: Figure, drawing: Drawing) -> None:
    """It also sets the figure's size, so that text is as large in any drawing."""
    bands, key = pictures(drawing, PAGE_WIDTH)
    widest = max(band.width for band in bands)
    width = max(_LEAST_WIDTH, widest) + 2 * _MARGIN
    shapes: list[Shape] = [Text(width / 2, _TITLE_HEIGHT / 2, drawing.title, _TITLE, INK, True)]
    y = _TITLE_HEIGHT
    for band in bands:
        shapes += [s.moved((width - widest) / 2, y) for group in band.groups for s in group.shapes]
        y += band.height + _BETWEEN_BANDS
    for line in textwrap.wrap(" ".join(key), int(width / _KEY_LETTER)):
        shapes.append(Text(width / 2, y, line, NOTE, MUTED))
        y += _KEY_HEIGHT

    figure.set_size_inches(width / _PIXELS_PER_INCH, y / _PIXELS_PER_INCH)
    figure.set_dpi(min(figure.dpi, _MOST_DOTS * _PIXELS_PER_INCH / y))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(y, 0))
    axes.set_axis_off()
    axes.add_collection(_collection([s for s in shapes if isinstance(s, Outline)]), autolim=False)
    plain: dict[str, Any] = {"parse_math": False, "usetex": False, "ha": "center"}
    for text in (shape for shape in shapes if isinstance(shape, Text)):
        size, weight = _POINTS_PER_PIXEL * text.size, "bold" if text.bold else "normal"
        axes.text(
            text.x, text.baseline(), text.text, size=size, color=text.colour, weight=weight, **plain
        )


def _collection(outlines: Sequence[Outline]) -> PathCollection:
    paths = []
    for outline in outlines:
        steps = [
            (point, _CODES[command])
            for command, points in outline.steps()
            for point in points or outline.points[:1]
        ]
        paths.append(Path([point for point, _ in steps], [code for _, code in steps]))
    return PathCollection(
        paths,
        facecolors=[outline.paint.fill for outline in outlines],
        edgecolors=[outline.paint.stroke for outline in outlines],
        linewidths=[_POINTS_PER_PIXEL * outline.paint.width for outline in outlines],
    )
