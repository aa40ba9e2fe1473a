"""The symbol of each kind of place, drawn around the origin."""

from collections.abc import Sequence
from typing import NamedTuple

from ..._charts import Place
from .._layout._graph import Node
from .._palette import BLUE, GREY, INK, MUTED, VERMILION, WHITE
from ._lettering import width_of, wrapped
from ._shapes import Outline, Paint, Shape, Text, box

NAME, NOTE, SMALL = 12.0, 11.0, 10.0  # the sizes of text
BOLD = 1.13  # how much wider bold text is
LIMITED = "#d9f0e6"

_LEADING = 1.2
_STATION_TEXT, _BUFFER_TEXT = 100.0, 72.0  # the widths at which names wrap
_STATION_LINES, _BUFFER_LINES = 3, 2
_LEAST_WIDTH, _LEAST_HEIGHT, _PADDING, _CORNER = 58.0, 38.0, 5.0, 4.0
_COMMON_SHARE = 0.8  # of the stations; these get one width, so that a long name widens only its own
_CIRCLE, _BELT, _ROLLER, _SIGN, _PLUS = 24.0, 20.0, 9.0, 20.0, 16.0
_HALO = 4.0
_MOST_LIMITS = 2  # that are named at one place
_LIMIT_TEXT, _SLOWEST_TEXT = "#00694d", "#a84a00"

_STATION, _SLOWEST = Paint("#e5f1f8", BLUE), Paint("#fbe3d4", VERMILION, 2.5)
_BUFFER, _CONVEYOR = Paint(WHITE, GREY), Paint("#eef0f3", MUTED, 1.4)
_SIGNS = {  # the paint of each, and the colour of its text
    "exit": (Paint(INK), WHITE),
    "scrap": (Paint("#e3e7eb"), INK),
    "supply": (Paint(WHITE, INK), INK),
    "more": (Paint(WHITE), MUTED),
}


class Symbol(NamedTuple):
    node: Node
    shapes: list[Shape]
    halo: Outline | None  # what lies behind it and its links, if a limit covers it


class _Body(NamedTuple):
    """A symbol without the lines of text above and `below` it."""

    width: float
    height: float
    shapes: list[Shape]
    below: Sequence[str] = ()


def symbols(places: Sequence[Place]) -> list[Symbol]:
    widths = sorted(_station(p, _LEAST_WIDTH).width for p in places if p.kind == "station")
    common = widths[int(_COMMON_SHARE * (len(widths) - 1))] if widths else _LEAST_WIDTH

    def body(place: Place) -> _Body:
        match place.kind:
            case "station":
                return _with_plus_signs(place, _station(place, common))
            case "buffer":
                return _buffer(place)
            case "conveyor":
                return _conveyor(place)
            case _:
                return _sign(place)

    several_limits = len({number for place in places for number in place.limits}) > 1
    return [_lettered(place, body(place), several_limits) for place in places]


def _stack(lines: Sequence[Text], top: float) -> list[Text]:
    stacked = []
    for line in lines:
        stacked.append(line.moved(0, top + _LEADING * line.size / 2))
        top += _LEADING * line.size
    return stacked


def _extent(lines: Sequence[Text]) -> tuple[float, float]:
    widths = (width_of(line.text, line.size) * (BOLD if line.bold else 1) for line in lines)
    return max(widths, default=0.0), _LEADING * sum(line.size for line in lines)


def _note(text: str, size: float = NOTE) -> str:
    """A note holds the user's unit of time, which may be any text."""
    return wrapped(text, size, _STATION_TEXT, 1)[0]


def _station(place: Place, least_width: float) -> _Body:
    name = wrapped(place.name, NAME, _STATION_TEXT, _STATION_LINES)
    lines = [Text(0, 0, line, NAME, INK) for line in name]
    lines += [Text(0, 0, _note(note), NOTE, MUTED) for note in place.notes]
    text_width, text_height = _extent(lines)
    width = max(least_width, text_width + 2 * _PADDING)
    height = max(_LEAST_HEIGHT, text_height + 2 * _PADDING)
    frame = box(width, height, _SLOWEST if place.bottleneck else _STATION, _CORNER)
    return _Body(width, height, [frame, *_stack(lines, -text_height / 2)])


def _with_plus_signs(place: Place, body: _Body) -> _Body:
    """They sit on the box's sides, and reach into it only as far as its padding."""
    sides = [side for side, has in ((-1, place.assembles), (1, place.forks)) if has]
    reach, arm, pen = _PLUS - _PADDING / 2, _PLUS / 4, Paint(stroke=WHITE, width=1.8)
    plus = [
        box(_PLUS, _PLUS, Paint(VERMILION if place.bottleneck else BLUE)),
        Outline([(-arm, 0), (arm, 0)], pen),
        Outline([(0, -arm), (0, arm)], pen),
    ]
    offset = body.width / 2 + reach - _PLUS / 2
    shapes = [*body.shapes, *(each.moved(side * offset, 0) for side in sides for each in plus)]
    shift = -sum(sides) * reach / 2
    return _Body(body.width + len(sides) * reach, body.height, [s.moved(shift, 0) for s in shapes])


def _name_below(place: Place, width: float) -> list[str]:
    return wrapped(place.name, SMALL, width, _BUFFER_LINES) if place.named else []


def _buffer(place: Place) -> _Body:
    size = place.notes[0]
    width = max(_CIRCLE, width_of(size, NOTE) + 2 * _PADDING)
    shapes: list[Shape] = [box(width, _CIRCLE, _BUFFER), Text(0, 0, size, NOTE, INK)]
    return _Body(width, _CIRCLE, shapes, _name_below(place, _BUFFER_TEXT))


def _conveyor(place: Place) -> _Body:
    size, *others = place.notes
    width = max(_BUFFER_TEXT, width_of(size, NOTE) + 2 * _BELT)
    roller = box(_ROLLER, _ROLLER, _BUFFER)
    shapes: list[Shape] = [
        box(width, _BELT, _CONVEYOR),
        *(roller.moved(side * (width - _BELT) / 2, 0) for side in (-1, 1)),
        Text(0, 0, size, NOTE, INK),
    ]
    return _Body(width, _BELT, shapes, [*_name_below(place, width), *map(_note, others)])


def _sign(place: Place) -> _Body:
    paint, colour = _SIGNS[place.kind]
    width = width_of(place.name, NOTE) + 3 * _PADDING
    shapes: list[Shape] = [box(width, _SIGN, paint), Text(0, 0, place.name, NOTE, colour)]
    return _Body(width, _SIGN, shapes, [_note(note, SMALL) for note in place.notes])


def _lettered(place: Place, body: _Body, name_limits: bool) -> Symbol:
    """Adds the number and the limits above the body, and the name or the bottleneck below it."""
    above = []
    if place.limits and name_limits:
        tags = [f"L{number}" for number in place.limits[:_MOST_LIMITS]]
        tags += ["\N{HORIZONTAL ELLIPSIS}"] if len(place.limits) > _MOST_LIMITS else []
        above.append(Text(0, 0, " ".join(tags), SMALL, _LIMIT_TEXT, bold=True))
    if place.number:
        station = place.kind == "station"
        number = str(place.number) if station else f"B{place.number}"
        above.append(Text(0, 0, number, SMALL, BLUE if station else MUTED, bold=station))
    below = [Text(0, 0, line, SMALL, MUTED) for line in body.below]
    if place.bottleneck:
        below.append(Text(0, 1, "bottleneck", NOTE, _SLOWEST_TEXT, bold=True))

    (above_width, above_height), (below_width, below_height) = _extent(above), _extent(below)
    half, room = body.height / 2 + 1, max(body.width, above_width, below_width)
    shapes = [*body.shapes, *_stack(above, -half - above_height), *_stack(below, half)]
    top, bottom = half + above_height, half + below_height
    halo = None
    if place.limits:
        halo = box(room + 2 * _HALO, top + bottom + 2 * _HALO, Paint(LIMITED), 2 * _CORNER)
        halo = halo.moved(0, (bottom - top) / 2)
    return Symbol(Node(body.width, room, top, bottom, place.kind == "station"), shapes, halo)
