"""A drawing as pictures: its symbols, placed by the layout, and the arrows between them."""

from collections.abc import Iterator, Sequence
from string import ascii_uppercase

from ..._charts import Drawing, Link
from ..._wording import printable
from .._layout import lay_out
from .._layout._graph import LABEL_HEIGHT, MARK_WIDTH, Band, Edge, Point, Route
from .._palette import INK, WHITE
from ._lettering import width_of
from ._shapes import Group, Outline, Paint, Picture, Shape, Text, box
from ._symbols import LIMITED, NOTE, SMALL, Symbol, symbols

PAGE_WIDTH = 992.0  # pixels, as in a report on a wide screen

_MAIN = Paint(stroke=INK, width=2.0)
_FORWARD, _BACK = Paint(stroke="#66717e", width=1.2), Paint(stroke="#a8478a", width=1.4)
_CORNER, _HALO_LINE = 7.0, 14.0
_HEAD_LENGTH, _HEAD_WIDTH = 7.0, 7.0
_LABEL_PADDING, _LABEL_MARGIN = 2.0, 6.0
_MARK_TIP = 6.0
_LETTERS = [letter for letter in ascii_uppercase if letter not in "IO"]  # these look like digits


def arranged(drawing: Drawing, width: float) -> tuple[list[Symbol], list[Band]]:
    drawn = symbols(drawing.places)
    edges = [Edge(k.origin, k.target, k.share, _label_room(k)) for k in drawing.links]
    return drawn, lay_out([symbol.node for symbol in drawn], edges, width)


def pictures(drawing: Drawing, width: float) -> tuple[list[Picture], list[str]]:
    """One picture for each band, and the sentences that explain them."""
    drawn, bands = arranged(drawing, width)
    marks: dict[int, str] = {}
    for band in bands:
        for route in sorted(band.routes, key=_height_of_mark):
            if not (route.starts and route.ends):
                marks.setdefault(route.edge, _letters(len(marks)))
    key = list(drawing.key)
    if any(route.back for band in bands for route in band.routes):
        key.append("A purple line leads back.")
    if marks:
        key.append("A line that ends at a letter goes on at the same letter.")
    return [_picture(drawing, drawn, band, marks) for band in bands], key


def _label_room(link: Link) -> float:
    return width_of(link.label, NOTE) + 2 * (_LABEL_PADDING + _LABEL_MARGIN) if link.label else 0.0


def _height_of_mark(route: Route) -> float:
    return route.points[-1 if route.starts else 0][1]


def _letters(number: int) -> str:
    before, last = divmod(number, len(_LETTERS))
    return (_letters(before - 1) if before else "") + _LETTERS[last]


def _picture(
    drawing: Drawing, drawn: Sequence[Symbol], band: Band, marks: dict[int, str]
) -> Picture:
    places, branched = drawing.places, not drawing.in_a_row
    halos = [halo.moved(*at) for j, at in band.centres.items() if (halo := drawn[j].halo)]
    lines: list[Shape] = []
    groups = []
    # Where lines share their way, that of the main flow lies on top and that of a loop below.
    for route in sorted(band.routes, key=lambda route: (route.main, not route.back)):
        link = drawing.links[route.edge]
        pen = _BACK if route.back else _MAIN if route.main and branched else _FORWARD
        origin, target = places[link.origin], places[link.target]
        if not set(origin.limits).isdisjoint(target.limits):
            halos.append(Outline(route.points, Paint(stroke=LIMITED, width=_HALO_LINE), _CORNER))
        lines += _arrow(route, pen)
        if route.label:
            groups.append(Group([shape.moved(*route.label) for shape in _label(link.label)]))
        if route.edge in marks:
            hint = f"to {target.name}" if route.starts else f"from {origin.name}"
            groups.append(Group(_mark(route, marks[route.edge], pen.stroke), printable(hint)))
    for index, centre in band.centres.items():
        shapes = [shape.moved(*centre) for shape in drawn[index].shapes]
        groups.append(Group(shapes, printable(places[index].name)))
    return Picture(band.width, band.height, [Group(halos), Group(lines), *groups])


def _arrow(route: Route, pen: Paint) -> Iterator[Outline]:
    *points, (x, y) = route.points
    yield Outline([*points, (x - _HEAD_LENGTH / 2 if route.ends else x, y)], pen, _CORNER)
    if route.ends:
        yield _head((x, y), 1, pen.stroke)
    if route.back:
        # The level part of a loop starts at the third point, after the turn from its origin.
        first = 2 if route.starts else 0
        (right, y), (left, _) = route.points[first : first + 2]
        if route.label:
            right = route.label[0] - MARK_WIDTH
        if right - left > 2 * _HEAD_LENGTH:
            yield _head(((left + right - _HEAD_LENGTH) / 2, y), -1, pen.stroke)


def _head(tip: Point, way: int, colour: str) -> Outline:
    base = -way * _HEAD_LENGTH
    corners = [(0.0, 0.0), (base, -_HEAD_WIDTH / 2), (base, _HEAD_WIDTH / 2)]
    return Outline(corners, Paint(colour)).moved(*tip)


def _label(text: str) -> list[Shape]:
    ground = box(width_of(text, NOTE) + 2 * _LABEL_PADDING, NOTE + _LABEL_PADDING, Paint(WHITE))
    return [ground, Text(0, 0, text, NOTE, INK)]


def _mark(route: Route, letters: str, colour: str) -> list[Shape]:
    """A tag that points the way of the flow, at the end where the route leaves the band."""
    way = -1 if route.back else 1
    x, y = route.points[-1 if route.starts else 0]
    middle = x + (way if route.starts else -way) * MARK_WIDTH / 2
    tip, half = way * MARK_WIDTH / 2, LABEL_HEIGHT / 2
    shoulder = tip - way * _MARK_TIP
    corners = [(-tip, -half), (shoulder, -half), (tip, 0), (shoulder, half), (-tip, half)]
    text = Text(-way * _MARK_TIP / 3, 0, letters, SMALL, WHITE, bold=True)
    return [Outline(corners, Paint(colour)).moved(middle, y), text.moved(middle, y)]
